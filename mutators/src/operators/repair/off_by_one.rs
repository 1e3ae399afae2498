//! Moves an index, a bound or another integer by one.
//!
//! ```text
//! items[last]
//! ```
//! becomes
//! ```text
//! items[last + 1]   or   items[last - 1]
//! ```

use syn::{BinOp, Expr};

use super::is_more_than_a_value;
use crate::operators::{Change, Site};
use crate::source::{number, span};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(expr) = site.expression() else { return Vec::new() };
    if !takes_a_term(expr) || is_more_than_a_value(site, expr) || !is_whole_integer(site, expr) {
        return Vec::new();
    }
    let text = site.source.of(expr);
    ["+", "-"].map(|sign| site.replace(span(expr), format!("{text} {sign} 1"))).into()
}

/// Whether `+ 1` can follow it without parentheses. The `number` family moves a literal term.
fn takes_a_term(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(binary) => match binary.op {
            BinOp::Add(_) | BinOp::Sub(_) => {
                number(&binary.left).or(number(&binary.right)).is_none()
            }
            op => matches!(op, BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_)),
        },
        Expr::Cast(_) | Expr::Field(_) | Expr::MethodCall(_) | Expr::Path(_) => true,
        _ => false,
    }
}

/// Whether it is an integer, and no operand: moving a sum covers its terms.
fn is_whole_integer(site: &Site, expr: &Expr) -> bool {
    let is_it = |other: &Expr| span(other) == span(expr);
    match site.parent() {
        Some(Expr::Range(_)) => true,
        Some(Expr::Index(index)) => is_it(&index.index),
        Some(Expr::MethodCall(call)) if is_it(&call.receiver) => false,
        Some(Expr::Binary(binary)) if !crate::precedence::assigns(&binary.op) => false,
        Some(Expr::Cast(_) | Expr::Reference(_) | Expr::Unary(_)) => false,
        _ => site.locals.scopes.is_integer(expr),
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[track_caller]
    fn moves(marked: &str) {
        let text = marked.split(['«', '»']).nth(1).unwrap();
        let source = format!("fn f(n: u32, s: &str) {{ {marked} }}");
        check("off-by-one", &source, &[&format!("{text} + 1"), &format!("{text} - 1")]);
    }

    #[test]
    fn indexes_and_bounds_move_whatever_is_known_of_them() {
        moves("a[«self.at»]");
        moves("0..«a - b»");
        moves("«a * 2»..");
    }

    #[test]
    fn other_values_move_if_they_are_integers() {
        moves("g(«n», s)");
        moves("a.push(«s.len()»)");
        moves("n += «n as u8»;");
        moves("P { n, m: «n» }");
    }

    #[test]
    fn operands_and_sums_with_a_literal_stay() {
        let body = "a[n + 1]; a[1 + n]; a[2]; a[n << 1]; n < 3; n.pow(2); g(&n, !n); n = 1;";
        check("off-by-one", &format!("fn f(n: u32) {{ {body} }}"), &[]);
    }
}
