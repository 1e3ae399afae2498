//! Swaps a bitwise operator, or the direction of a shift.
//!
//! ```text
//! flags & mask << 2
//! ```
//! becomes
//! ```text
//! flags | mask << 2   or   flags & mask >> 2
//! ```

use super::{Change, Site};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    site.swap_operator(|operator| match operator {
        "&" => &["|", "^"],
        "|" => &["&", "^"],
        "^" => &["|", "&"],
        _ => &[],
    })
}

pub(super) fn shifts(site: &Site) -> Vec<Change> {
    site.swap_operator(|operator| match operator {
        "<<" => &[">>"],
        ">>" => &["<<"],
        _ => &[],
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn each_operator_becomes_the_others() {
        check("bitwise", "fn f() { «a & b» }", &["a | b", "a ^ b"]);
        check("bitwise", "fn f() { «a | b» }", &["a & b", "a ^ b"]);
        check("bitwise", "fn f() { «a ^ b» }", &["a | b", "a & b"]);
        check("shift", "fn f() { «a as u8 >> 1» }", &["(a as u8) << 1"]);
    }

    #[test]
    fn equivalent_swaps_are_left_out() {
        check("bitwise", "fn f() { «a | 0» }", &["a & 0"]);
        check("shift", "fn f() { «a << 0» }", &[]);
    }
}
