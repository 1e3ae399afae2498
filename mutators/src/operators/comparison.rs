//! Moves the boundary of a comparison, turns it round, or narrows it to equality.
//!
//! ```text
//! len < limit
//! ```
//! becomes
//! ```text
//! len <= limit
//! ```

use super::{Change, Site};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    site.swap_operator(|operator| match operator {
        "<" => &["<=", ">", "=="],
        "<=" => &["<", ">=", "=="],
        ">" => &[">=", "<", "=="],
        ">=" => &[">", "<=", "=="],
        "==" => &["!="],
        "!=" => &["=="],
        _ => &[],
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn each_comparison_has_its_boundary() {
        check("comparison", "fn f() { «a < 3» }", &["a <= 3", "a > 3", "a == 3"]);
        check("comparison", "fn f() { «a <= 0» }", &["a < 0", "a >= 0", "a == 0"]);
        check("comparison", "fn f() { «a > 1» }", &["a >= 1", "a < 1", "a == 1"]);
        check("comparison", "fn f() { «a >= b» }", &["a > b", "a <= b", "a == b"]);
        check("comparison", "fn f() { «a == \"b\"» }", &["a != \"b\""]);
        check("comparison", "fn f() { «a != b» }", &["a == b"]);
    }

    #[test]
    fn a_cast_is_not_left_before_an_angle_bracket() {
        check(
            "comparison",
            "fn f() { «a + b as u8 > c» }",
            &["(a + b as u8) < c", "a + b as u8 >= c", "a + b as u8 == c"],
        );
    }
}
