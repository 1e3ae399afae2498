//! Swaps `&&` and `||`.
//!
//! ```text
//! a && b
//! ```
//! becomes
//! ```text
//! a || b
//! ```

use super::{Change, Site};
use crate::source::has_let;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    // A chain with a `let` anywhere in it takes no `||`.
    if site.expression().is_some_and(has_let) || site.parent().is_some_and(has_let) {
        return Vec::new();
    }
    site.swap_operator(|operator| match operator {
        "&&" => &["||"],
        "||" => &["&&"],
        _ => &[],
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn grouping_is_kept() {
        check("logical", "fn f() { «a || b» }", &["a && b"]);
        check("logical", "fn f() { «a && b && c» }", &["(a || b) && c", "a && b || c"]);
    }

    #[test]
    fn let_chains_are_left_alone() {
        check("logical", "fn f() { if a && b && let Some(c) = d && c {} }", &[]);
    }
}
