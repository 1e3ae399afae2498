//! Widens an equality of numbers to an order, or narrows an inequality to one.
//!
//! ```text
//! len == limit
//! ```
//! becomes
//! ```text
//! len <= limit   or   len >= limit
//! ```

use syn::Expr;

use crate::operators::{Change, Site};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(Expr::Binary(binary)) = site.expression() else { return Vec::new() };
    // Many other types can be equal, but have no order.
    if ![&binary.left, &binary.right].iter().any(|side| site.locals.scopes.is_integer(side)) {
        return Vec::new();
    }
    site.swap_operator(|operator| match operator {
        "==" => &["<=", ">="],
        "!=" => &["<", ">"],
        _ => &[],
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn equality_of_integers_becomes_an_order() {
        check("relation", "fn f() { a «==» b.len() }", &["<=", ">="]);
        check("relation", "fn f(a: u8) { a «!=» b }", &["<", ">"]);
    }

    #[test]
    fn other_types_and_operators_stay() {
        check("relation", "fn f(a: Colour) { a == b; 1 < 2 }", &[]);
    }
}
