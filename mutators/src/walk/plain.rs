//! A function's variables, as the code inside its macros sees them.
//!
//! Each call that is opened is written out as plain code that binds and uses the same variables, at
//! the same places. The code outside macros is not shown this, so its mutants do not depend on it.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::Parser;

use super::grammar::{self, Part, regrouped};
use super::macros;
use crate::locals::Locals;
use crate::source::Source;

/// As the code outside macros sees them, and that inside, if the body has a macro that is opened.
pub(super) fn locals(
    source: Source,
    signature: &syn::Signature,
    body: &syn::Block,
    named: &[String],
) -> (Locals, Option<Locals>) {
    let written_out = |opens_std| {
        let mut writer = Writer { named, opens_std, has_opened: false, has_opened_std: false };
        let tokens = source.of(body).contains('!').then(|| writer.write(body.to_token_stream()))?;
        let is_new = if opens_std { writer.has_opened_std } else { writer.has_opened };
        Some(Locals::of(source, signature, &is_new.then(|| syn::parse2(tokens).ok())??))
    };
    let (mut outside, mut inside) = (Locals::of(source, signature, body), written_out(false));
    // What is declared in std's macros changes no mutant, but it has its needs like all else.
    if let Some(all) = written_out(true) {
        inside.iter_mut().for_each(|inside| inside.needs.extend(all.needs.clone()));
        outside.needs.extend(all.needs);
    }
    (outside, inside)
}

/// The variables inside an expression that no function holds.
pub(super) fn locals_of_value(source: Source, value: &syn::Expr) -> Locals {
    let function: syn::ItemFn = syn::parse_quote!(fn f() { #value });
    Locals::of(source, &function.sig, &function.block)
}

struct Writer<'a> {
    named: &'a [String],
    opens_std: bool,
    has_opened: bool,
    has_opened_std: bool,
}

impl Writer<'_> {
    fn write(&mut self, tokens: TokenStream) -> TokenStream {
        let mut written: Vec<TokenTree> = Vec::new();
        for tree in tokens {
            let TokenTree::Group(group) = &tree else {
                written.push(tree);
                continue;
            };
            let name = match &written[..] {
                [.., TokenTree::Ident(name), TokenTree::Punct(mark)] if mark.as_char() == '!' => {
                    Some(name.to_string())
                }
                _ => None,
            };
            match name.and_then(|name| self.open(&name, group)) {
                Some(code) => {
                    drop_the_name(&mut written);
                    written.extend(self.write(code));
                }
                None => written.push(regrouped(group, self.write(group.stream()))),
            }
        }
        written.into_iter().collect()
    }

    fn open(&mut self, name: &str, arguments: &Group) -> Option<TokenStream> {
        if self.opens_std
            && may_declare(arguments.stream())
            && let Some(parts) = of_std(name, arguments)
        {
            self.has_opened_std = true;
            return Some(as_plain_code(&parts, arguments));
        }
        let parts = grammar::parts(name, arguments, self.named)?;
        self.has_opened = true;
        Some(as_plain_code(&parts, arguments))
    }
}

/// Whether code may hold a closure, an `async` block, a variable of its own or a `match`.
fn may_declare(code: TokenStream) -> bool {
    code.into_iter().any(|tree| match tree {
        TokenTree::Group(group) => may_declare(group.stream()),
        TokenTree::Punct(mark) => mark.as_char() == '|',
        TokenTree::Ident(word) => ["async", "let", "for", "match"].iter().any(|it| word == it),
        TokenTree::Literal(_) => false,
    })
}

fn of_std(name: &str, arguments: &Group) -> Option<Vec<Part>> {
    let values = match name {
        "matches" => {
            let (value, guard) = macros::of_matches.parse2(arguments.stream()).ok()?;
            [value].into_iter().chain(guard).collect()
        }
        _ if macros::OF_STD.contains(&name) => macros::arguments.parse2(arguments.stream()).ok()?,
        _ => return None,
    };
    Some(vec![Part::Operands(values.into_iter().collect())])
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
            assert_eq!(seen.1.map(|it| it.all.len()), expected, "{body}");
        }
    }
}
