//! Swaps an arithmetic operator.
//!
//! ```text
//! a + b
//! ```
//! becomes
//! ```text
//! a - b
//! ```

use super::{Change, Site};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    site.swap_operator(|operator| match operator {
        "+" => &["-", "*"],
        "-" => &["+", "/"],
        "*" => &["+", "/"],
        "/" => &["*", "%"],
        "%" => &["/", "+"],
        _ => &[],
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn each_operator_has_two_others() {
        check("arithmetic", "fn f() { «a + b» }", &["a - b", "a * b"]);
        check("arithmetic", "fn f() { «a - b» }", &["a + b", "a / b"]);
        check("arithmetic", "fn f() { «a * b» }", &["a + b", "a / b"]);
        check("arithmetic", "fn f() { «a / b» }", &["a * b", "a % b"]);
        check("arithmetic", "fn f() { «a % b» }", &["a / b", "a + b"]);
        assert_eq!(mutants_in("arithmetic", "a % b")[0].description, "replace `%` with `/`");
    }

    #[test]
    fn grouping_is_kept() {
        check(
            "arithmetic",
            "fn f() { «a - b * c» }",
            &["a / (b * c)", "a + b * c", "a - (b + c)", "a - b / c"],
        );
    }

    #[test]
    fn pointless_swaps_are_left_out() {
        check("arithmetic", "fn f() { «a + 0» }", &["a * 0"]);
        check("arithmetic", "fn f() { «a + 1» }", &["a - 1"]);
        check("arithmetic", "fn f() { «a * 1.0» }", &["a + 1.0"]);
        check("arithmetic", "fn f() { «a + \"b\"» }", &[]);
    }
}
