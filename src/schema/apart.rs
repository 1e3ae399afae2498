//! Gives each copy of an `async fn`'s body a future of its own.
//!
//! rustc's time for one future grows faster than the square of its variables. With some dozens of
//! copies in it, a request handler would take minutes.

use cargo_mbt_mutators::tokens::one_line;
use cargo_mbt_mutators::{Function, Returns, Span};
use quote::ToTokens;
use syn::{FnArg, Pat, ReturnType, Type};

use super::words;

/// These leave a function's body and its return type as they fit each other.
const HARMLESS_ATTRIBUTES: [&str; 20] = [
    "allow",
    "async_recursion",
    "cfg",
    "debug_handler",
    "delete",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "get",
    "inline",
    "instrument",
    "main",
    "must_use",
    "patch",
    "path",
    "post",
    "put",
    "skip",
    "warn",
];

/// What goes before and after a copy. It takes the parameters over as an `async fn` does, so that they
/// are dropped in the same order. `leaves` are the tokens of `source`.
pub(super) fn around(function: &Function, source: &str, leaves: &[Span]) -> Option<[String; 2]> {
    let heading = words::heading(function, source, leaves).iter();
    let heading = Vec::from_iter(heading.map(|leaf| &source[leaf.clone()]));
    let is_harmless = |attribute: &[&str]| {
        let path = attribute.iter().skip(1).take_while(|it| !["(", "]", "="].contains(it));
        path.last().is_some_and(|name| HARMLESS_ATTRIBUTES.contains(name))
    };
    let is_fit = heading.contains(&"async")
        && heading.split(|it| *it == "#").skip(1).all(is_harmless)
        && function.returns == Returns::Named
        && !function.in_macro;
    is_fit.then_some(())?;
    let text = format!("fn {}", &source[function.span.start..function.body.start]);
    let signature: syn::Signature = syn::parse_str(&text).ok()?;
    let mut taken = String::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(_) => taken += "let _=&self;",
            FnArg::Typed(it) if it.attrs.is_empty() => take(&it.pat, &mut taken)?,
            FnArg::Typed(_) => return None,
        }
    }
    let returned = match &signature.output {
        ReturnType::Default => "()".to_owned(),
        ReturnType::Type(_, it) if matches!(**it, Type::Never(_)) => return None,
        ReturnType::Type(_, it) => one_line(&it.to_token_stream().to_string()),
    };
    // The first `return` gives the block its type, which `?` and coercions need.
    let typed = format!("if false{{let __r:{returned}=loop{{}};return __r}}");
    Some([format!("async move{{{taken}{typed}return "), ";}.await".to_owned()])
}

/// `None` if the parameter keeps a part of its value, which would then be dropped too late.
fn take(pattern: &Pat, taken: &mut String) -> Option<()> {
    match pattern {
        Pat::Ident(it) if it.by_ref.is_none() && it.subpat.is_none() => {
            let (name, mutable) = (&it.ident, if it.mutability.is_some() { "mut " } else { "" });
            *taken += &format!("let {mutable}{name}={name};");
            Some(())
        }
        Pat::Tuple(it) => it.elems.iter().try_for_each(|it| take(it, taken)),
        Pat::TupleStruct(it) => it.elems.iter().try_for_each(|it| take(it, taken)),
        _ => None,
    }
}
