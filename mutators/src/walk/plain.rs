//! A function's variables, as the code inside its macros sees them.
//!
//! Each call that is opened is written out as plain code that binds and uses the same variables, at
//! the same places. The code outside macros is not shown this, so its mutants do not depend on it.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use super::grammar::{self, Part, regrouped};
use crate::locals::Locals;
use crate::source::Source;

/// `None` if the body has no macro that is opened.
pub(super) fn locals(
    source: Source,
    signature: &syn::Signature,
    body: &syn::Block,
    named: &[String],
) -> Option<Locals> {
    let mut writer = Writer { named, has_opened: false };
    let tokens = source.of(body).contains('!').then(|| writer.write(body.to_token_stream()))?;
    let body = writer.has_opened.then(|| syn::parse2(tokens).ok())??;
    Some(Locals::of(source, signature, &body))
}

/// The variables inside an expression that no function holds.
pub(super) fn locals_of_value(source: Source, value: &syn::Expr) -> Locals {
    let function: syn::ItemFn = syn::parse_quote!(fn f() { #value });
    Locals::of(source, &function.sig, &function.block)
}

struct Writer<'a> {
    named: &'a [String],
    has_opened: bool,
}

impl Writer<'_> {
    fn write(&mut self, tokens: TokenStream) -> TokenStream {
        let mut written: Vec<TokenTree> = Vec::new();
        for tree in tokens {
            let TokenTree::Group(group) = &tree else {
                written.push(tree);
                continue;
            };
            let parts = match &written[..] {
                [.., TokenTree::Ident(name), TokenTree::Punct(mark)] if mark.as_char() == '!' => {
                    grammar::parts(&name.to_string(), group, self.named)
                }
                _ => None,
            };
            match parts {
                Some(parts) => {
                    self.has_opened = true;
                    drop_the_name(&mut written);
                    written.extend(self.write(as_plain_code(&parts, group)));
                }
                None => written.push(regrouped(group, self.write(group.stream()))),
            }
        }
        written.into_iter().collect()
    }
}

/// Takes `path::name!` off the end.
fn drop_the_name(written: &mut Vec<TokenTree>) {
    written.truncate(written.len() - 2);
    while let [.., TokenTree::Punct(first), TokenTree::Punct(second)] = &written[..]
        && [first.as_char(), second.as_char()] == [':', ':']
    {
        written.truncate(written.len() - 2);
        let is_segment = |word: &proc_macro2::Ident| {
            ["crate", "self", "super"].iter().any(|it| word == it)
                || syn::parse2::<syn::Ident>(quote!(#word)).is_ok()
        };
        written.pop_if(|last| matches!(last, TokenTree::Ident(word) if is_segment(word)));
    }
}

fn as_plain_code(parts: &[Part], arguments: &Group) -> TokenStream {
    let place = arguments.span();
    let statements = parts.iter().map(|part| match part {
        Part::Operands(values) => quote_spanned!(place=> [#(#values),*];),
        Part::Quoted(value)
        | Part::Guard(value)
        | Part::Check(value)
        | Part::Handler(None, value) => {
            quote_spanned!(place=> [#value];)
        }
        Part::Handler(Some(pattern), handler) => {
            quote_spanned!(place=> match () { #pattern => #handler };)
        }
        Part::Body(statements) => quote_spanned!(place=> async move { #(#statements)* };),
        Part::Lazy(..) => TokenStream::new(),
    });
    match arguments.delimiter() {
        Delimiter::Brace => quote_spanned!(place=> { #(#statements)* }),
        _ => quote_spanned!(place=> ({ #(#statements)* })),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_macro_goes_with_its_whole_path_and_nothing_more() {
        for (before, path) in [
            ("a ;", "m!"),
            ("a ;", "b::c::m!"),
            ("a ;", "::b::m!"),
            ("a ;", "crate::m!"),
            ("a ;", "self::m!"),
            ("a ;", "super::super::m!"),
            ("return", "::b::m!"),
        ] {
            let tokens: TokenStream = format!("{before} {path}").parse().unwrap();
            let mut written = Vec::from_iter(tokens);
            drop_the_name(&mut written);
            assert_eq!(TokenStream::from_iter(written).to_string(), before, "{path}");
        }
    }

    #[test]
    fn only_a_macro_that_is_opened_gives_another_view_of_the_variables() {
        for (body, expected) in [
            ("m!({ let a = 1; });", Some(1)),
            ("m! { { let a = 1; } } g();", Some(1)),
            ("other!({ let a = 1; });", None),
            ("m - ({ let a = !1; });", None),
        ] {
            let source = format!("fn f() {{ {body} }}");
            let function: syn::ItemFn = syn::parse_str(&source).unwrap();
            let seen = locals(Source(&source), &function.sig, &function.block, &["m".into()]);
            assert_eq!(seen.map(|it| it.all.len()), expected, "{body}");
        }
    }
}
