//! Deletes `!` or `-`.
//!
//! ```text
//! !done
//! ```
//! becomes
//! ```text
//! done
//! ```

use syn::{Expr, UnOp};

use super::{Change, Site};
use crate::source::{number, span};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    match site.expression() {
        Some(Expr::Unary(unary)) => match unary.op {
            UnOp::Neg(_) if number(&unary.expr) == Some(0.0) => Vec::new(),
            UnOp::Neg(_) | UnOp::Not(_) => {
                // `return!x` must not become `returnx`.
                let is_glued =
                    site.source.at(0..span(unary).start).ends_with(char::is_alphanumeric);
                vec![site.replace(span(&unary.op), if is_glued { " " } else { "" })]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn negations_are_deleted() {
        check("unary", "fn f() { g(«!a, -b, *c, -0») }", &["a, -b, *c, -0", "!a, b, *c, -0"]);
        check("unary", "fn f() { «return-a» }", &["return a"]);
        assert_eq!(mutants_in("unary", "!a")[0].description, "delete `!`");
    }
}
