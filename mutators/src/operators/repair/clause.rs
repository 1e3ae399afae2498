//! Drops one side of `&&` or `||`.
//!
//! ```text
//! ready && !done
//! ```
//! becomes
//! ```text
//! ready   or   !done
//! ```

use syn::{BinOp, Expr};

use crate::operators::{Change, Site};
use crate::purity;
use crate::source::{has_let, quoted, span};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(whole @ Expr::Binary(binary)) = site.expression() else { return Vec::new() };
    if !matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) || has_let(whole) {
        return Vec::new();
    }
    let drop = |(kept, dropped): (&Expr, &Expr)| {
        let text = site.source.of(dropped);
        let takes_more_away =
            !purity::is_pure(dropped) && (site.in_closure || site.locals.may_settle(text));
        site.replace(span(whole), site.source.of(kept))
            .described(format!("drop the clause {}", quoted(text)))
            .reaching_further(takes_more_away)
    };
    [(&*binary.left, &*binary.right), (&*binary.right, &*binary.left)].map(drop).into()
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn either_side_is_dropped() {
        check("clause", "fn f() { if «a && !b» {} }", &["a", "!b"]);
        check("clause", "fn f() { «a || b && c» }", &["a", "b && c", "a || b", "a || c"]);
        assert_eq!(mutants_in("clause", "a && !b")[0].description, "drop the clause `!b`");
    }

    #[test]
    fn patterns_and_other_operators_stay() {
        check("clause", "fn f() { if let A = a && b {} a & b }", &[]);
    }

    #[test]
    fn a_dropped_call_may_take_a_type_or_a_capture_away() {
        let further = |body| -> Vec<_> {
            mutants_in("clause", body).iter().map(|mutant| mutant.reaches_further).collect()
        };
        assert_eq!(further("let mut s = Set::new(); s.is_empty() || s.insert(1)"), [true, false]);
        assert_eq!(further("|| a && g(b)"), [true, false]);
        assert_eq!(further("a && g(b)"), [false, false]);
    }
}
