//! What attributes say of the code under them.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

use crate::source::last_name;

/// Whether the code is a test, or exists only for tests.
pub(crate) fn is_test(attributes: &[Attribute]) -> bool {
    const MARKS: [&str; 6] = ["test", "bench", "rstest", "test_case", "quickcheck", "proptest"];
    attributes.iter().any(|attribute| {
        let name = last_name(attribute.path());
        MARKS.contains(&name.as_str())
            || name.ends_with("_test")
            || name == "cfg" && arguments(&attribute.meta).iter().any(|it| needs_test(it, &[]))
    })
}

/// Whether the code exists only for verifiers and fuzzers, or for those and tests.
pub(crate) fn is_for_verifiers(attributes: &[Attribute]) -> bool {
    const FLAGS: [&str; 15] = [
        "kani",
        "creusot",
        "prusti",
        "verus_keep_ghost",
        "flux",
        "hax",
        "crux",
        "mirai",
        "miri",
        "loom",
        "shuttle",
        "fuzzing",
        "fuzzing_afl",
        "fuzzing_honggfuzz",
        "fuzzing_libfuzzer",
    ];
    let cfgs = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    cfgs.flat_map(|cfg| arguments(&cfg.meta)).any(|predicate| needs_test(&predicate, &FLAGS))
}

fn needs_test(predicate: &Meta, or_flags: &[&str]) -> bool {
    let inner = arguments(predicate);
    match last_name(predicate.path()).as_str() {
        "test" | "doctest" => true,
        "all" => inner.iter().any(|it| needs_test(it, or_flags)),
        "any" => !inner.is_empty() && inner.iter().all(|it| needs_test(it, or_flags)),
        flag => or_flags.contains(&flag),
    }
}

/// The predicates of the `cfg` attributes.
pub(crate) fn predicates(attributes: &[Attribute]) -> impl Iterator<Item = String> {
    let lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists
        .filter(|list| list.path.is_ident("cfg"))
        .map(|list| list.tokens.to_string().trim_end_matches([',', ' ']).to_owned())
}

/// Whether the code has cargo-mutants' `#[mutants::skip]`.
pub(crate) fn is_skipped(attributes: &[Attribute]) -> bool {
    all(attributes)
        .iter()
        .any(|meta| meta.path().to_token_stream().to_string() == "mutants :: skip")
}

/// The values of `#[path]`.
pub(crate) fn paths(attributes: &[Attribute]) -> Vec<String> {
    let value = |meta: &Meta| match &meta.require_name_value().ok()?.value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(path), .. }) => Some(path.value()),
        _ => None,
    };
    all(attributes).iter().filter(|meta| meta.path().is_ident("path")).filter_map(value).collect()
}

/// The attributes, with those under any `cfg_attr` taken as present.
fn all(attributes: &[Attribute]) -> Vec<Meta> {
    fn unfold(meta: Meta) -> Vec<Meta> {
        if meta.path().is_ident("cfg_attr") {
            arguments(&meta).into_iter().skip(1).flat_map(unfold).collect()
        } else {
            vec![meta]
        }
    }
    attributes.iter().flat_map(|attribute| unfold(attribute.meta.clone())).collect()
}

fn arguments(meta: &Meta) -> Vec<Meta> {
    let list = meta
        .require_list()
        .and_then(|list| list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated));
    list.map(|list| list.into_iter().collect()).unwrap_or_default()
}

/// The attributes in front of any node. syn hangs a statement's on whichever part comes first.
pub(crate) fn leading(node: &impl ToTokens) -> Vec<Attribute> {
    let parser = |input: syn::parse::ParseStream| {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<proc_macro2::TokenStream>()?;
        Ok(attributes)
    };
    syn::parse::Parser::parse2(parser, node.to_token_stream()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::all;

    #[test]
    fn the_condition_of_cfg_attr_is_no_attribute() {
        let item: syn::ItemFn = syn::parse_quote!(
            #[cfg_attr(test, inline, cold)]
            fn f() {}
        );
        let names = all(&item.attrs).into_iter().map(|it| crate::source::last_name(it.path()));
        assert_eq!(Vec::from_iter(names), ["inline", "cold"]);
    }
}
