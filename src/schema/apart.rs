//! Gives each copy of an `async fn`'s body a future of its own.
//!
//! rustc's time for one future grows faster than the square of its variables. With some dozens of
//! copies in it, a request handler would take minutes.

use cargo_mbt_mutators::tokens::one_line;
use cargo_mbt_mutators::{Function, Returns, Span};
use quote::ToTokens;
use syn::{FnArg, Pat, ReturnType, Type};

use super::words;

/// The bytes of copies that one future can hold. Each further future counts towards rustc's limit of depth.
const MOST_IN_ONE_FUTURE: usize = 16 << 10;

/// These leave a function's body and its return type as they are.
const HARMLESS_ATTRIBUTES: [&str; 17] = [
    "allow",
    "cfg",
    "debug_handler",
    "delete",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "get",
    "inline",
    "main",
    "must_use",
    "patch",
    "post",
    "put",
    "skip",
    "warn",
];
/// These put the body into an `async move` block, which takes the parameters as it comes to use them.
const CAPTURING_ATTRIBUTES: [&str; 2] = ["async_recursion", "instrument"];
/// The wrappers that web frameworks give a handler. A pattern leaves nothing of them to drop.
const EXTRACTORS: [&str; 8] =
    ["ConnectInfo", "Extension", "Form", "Json", "Path", "Query", "State", "TypedHeader"];

/// What goes before and after each of so many copies, if they are better apart. `leaves` are the
/// tokens of `source`.
pub(super) fn around(
    function: &Function,
    copies: usize,
    source: &str,
    leaves: &[Span],
) -> Option<[String; 2]> {
    let heading = words::heading(function, source, leaves).iter();
    let heading = Vec::from_iter(heading.map(|leaf| &source[leaf.clone()]));
    let names = heading.split(|it| *it == "#").skip(1).map(|attribute| {
        let path = attribute.iter().skip(1).take_while(|it| !["(", "]", "="].contains(it));
        path.last().copied().unwrap_or_default()
    });
    let others = Vec::from_iter(names.filter(|name| !HARMLESS_ATTRIBUTES.contains(name)));
    let is_fit = heading.contains(&"async")
        && copies * function.body.len() > MOST_IN_ONE_FUTURE
        && others.iter().all(|name| CAPTURING_ATTRIBUTES.contains(name))
        // Under that macro, they would take them over after all.
        && (others.is_empty() || !source.contains("async_trait"))
        && function.returns == Returns::Named
        && !function.in_macro;
    is_fit.then_some(())?;
    let text = format!("fn {}", &source[function.span.start..function.body.start]);
    let signature: syn::Signature = syn::parse_str(&text).ok()?;
    let mut taken = String::new();
    // An `async fn` takes its parameters over like this, and so drops the last one first.
    for input in signature.inputs.iter().filter(|_| others.is_empty()) {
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
        Pat::TupleStruct(it)
            if EXTRACTORS
                .iter()
                .any(|name| it.path.segments.last().is_some_and(|it| it.ident == name)) =>
        {
            it.elems.iter().try_for_each(|it| take(it, taken))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    /// What takes the parameters over in each of many copies, if they are apart.
    fn taking(heading: &str) -> Option<String> {
        let source = format!("{heading} {{ work() }}");
        let outline = cargo_mbt_mutators::outline("a.rs", &source, &Default::default()).unwrap();
        let leaves = cargo_mbt_mutators::tokens::leaves(&source).unwrap();
        assert_eq!(super::around(&outline.functions[0], 2, &source, &leaves), None);
        let [before, _] = super::around(&outline.functions[0], 9999, &source, &leaves)?;
        Some(before["async move{".len()..before.find("if false").unwrap()].to_owned())
    }

    #[test]
    fn a_copy_is_apart_only_where_it_can_drop_the_parameters_as_the_function_does() {
        for (heading, expected) in [
            ("#[inline] async fn f(a: A, Json(mut b): B)", Some("let a=a;let mut b=b;")),
            ("#[tracing::instrument(skip_all)] async fn f(a: A, _: B)", Some("")),
            ("use async_trait; #[instrument] async fn f(a: A)", None),
            ("#[throws] async fn f(a: A)", None),
            ("async fn f(a: A, _: B)", None),
            ("async fn f(a: A, Own(b): B)", None),
            ("async fn f() -> impl Debug", None),
            ("fn f(a: A)", None),
        ] {
            assert_eq!(taking(heading).as_deref(), expected, "{heading}");
        }
    }
}
