//! Swaps a method or function of std for its counterpart.
//!
//! ```text
//! names.iter().any(is_valid)
//! ```
//! becomes
//! ```text
//! names.iter().all(is_valid)
//! ```

use syn::Expr;

use super::{Change, Site};
use crate::source::span;

/// Pairs whose results are each other's negation.
const OPPOSITES: [(&str, &str); 6] = [
    ("is_some", "is_none"),
    ("is_ok", "is_err"),
    ("eq", "ne"),
    ("is_eq", "is_ne"),
    ("is_lt", "is_ge"),
    ("is_gt", "is_le"),
];

/// Pairs with the same signature.
const COUNTERPARTS: [(&str, &str); 40] = [
    ("min", "max"),
    ("min_by", "max_by"),
    ("min_by_key", "max_by_key"),
    ("any", "all"),
    ("starts_with", "ends_with"),
    ("strip_prefix", "strip_suffix"),
    ("trim_start", "trim_end"),
    ("trim_start_matches", "trim_end_matches"),
    ("find", "rfind"),
    ("position", "rposition"),
    ("split_once", "rsplit_once"),
    ("first", "last"),
    ("first_mut", "last_mut"),
    ("split_first", "split_last"),
    ("push_back", "push_front"),
    ("pop_back", "pop_front"),
    ("front", "back"),
    ("floor", "ceil"),
    ("sin", "cos"),
    ("sum", "product"),
    ("to_lowercase", "to_uppercase"),
    ("to_ascii_lowercase", "to_ascii_uppercase"),
    ("make_ascii_lowercase", "make_ascii_uppercase"),
    ("is_lowercase", "is_uppercase"),
    ("is_ascii_lowercase", "is_ascii_uppercase"),
    ("is_positive", "is_negative"),
    ("checked_add", "checked_sub"),
    ("checked_mul", "checked_div"),
    ("saturating_add", "saturating_sub"),
    ("wrapping_add", "wrapping_sub"),
    ("overflowing_add", "overflowing_sub"),
    ("leading_zeros", "trailing_zeros"),
    ("count_ones", "count_zeros"),
    ("rotate_left", "rotate_right"),
    ("to_be_bytes", "to_le_bytes"),
    ("from_be_bytes", "from_le_bytes"),
    ("is_subset", "is_superset"),
    ("is_some_and", "is_none_or"),
    ("lt", "le"),
    ("gt", "ge"),
];

/// Pairs of methods that take one argument and give different types.
const ADAPTORS: [(&str, &str); 4] = [
    ("take", "skip"),
    ("take_while", "skip_while"),
    ("split", "rsplit"),
    ("union", "intersection"),
];

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let (name, arguments) = match site.expression() {
        Some(Expr::MethodCall(call)) => (&call.method, Some(call.args.len())),
        Some(Expr::Call(call)) => match &*call.func {
            // A bare name may be anything.
            Expr::Path(function) if function.path.segments.len() > 1 => {
                (&function.path.segments[function.path.segments.len() - 1].ident, None)
            }
            _ => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    let alike = other_of(&OPPOSITES, name).or(other_of(&COUNTERPARTS, name));
    let adaptor = other_of(&ADAPTORS, name).filter(|_| arguments == Some(1));
    let swap = |other: &str| site.replace(span(name), other).reaching_further(adaptor.is_some());
    alike.or(adaptor).map(swap).into_iter().collect()
}

pub(super) fn has_opposite(call: &syn::ExprMethodCall) -> bool {
    other_of(&OPPOSITES, &call.method).is_some()
}

fn other_of(pairs: &[(&'static str, &'static str)], name: &syn::Ident) -> Option<&'static str> {
    let both_ways = pairs.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
    both_ways.into_iter().find(|(from, _)| name == from).map(|(_, to)| to)
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn methods_and_paths_are_swapped_both_ways() {
        check(
            "method",
            "fn f() { «a.min(b).is_none()» }",
            &["a.max(b).is_none()", "a.min(b).is_some()"],
        );
        check("method", "fn f() { «cmp::max(a, min(b, c))» }", &["cmp::min(a, min(b, c))"]);
        check("method", "fn f() { «a.take(n)».take() }", &["a.skip(n)"]);
        check("method", "fn f() { «mem::take(a)» }", &[]);
    }
}
