//! Fields that are packed into one number. Where no bits overlap, `|` and `^` are the same.
//!
//! ```text
//! high << 8 | low      `^` differs only if `low` can pass 255, which syntax does not tell
//! ```

use syn::{BinOp, Expr};

use super::site::Site;
use super::{Certainty, Rule};
use crate::source::{bare, number};

pub(super) const RULE: Rule =
    Rule { name: "bits", reason: "`|` and `^` are the same where no bits overlap", judge };

fn judge(site: &Site) -> Option<Certainty> {
    let joined = site.swapped().filter(|_| matches!(site.change(), ("|", "^") | ("|=", "^=")))?;
    (is_field(&joined.left) || is_field(&joined.right)).then_some(Certainty::Unsure)
}

/// A value that is shifted or masked into its place. A single bit is a flag, which may be set twice.
fn is_field(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Cast(cast) => is_field(&cast.expr),
        Expr::Binary(binary) => match binary.op {
            BinOp::Shl(_) => number(&binary.left).is_none(),
            BinOp::BitAnd(_) => true,
            BinOp::BitOr(_) => is_field(&binary.left) || is_field(&binary.right),
            _ => false,
        },
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps};
    use super::RULE;

    #[test]
    fn packed_fields_seldom_overlap() {
        doubts(&RULE, &[("g((high << 8) «|» low)", "^"), ("g(0x80 «|» (n & 0x7f) as u8)", "^")]);
    }

    #[test]
    fn flags_can_overlap() {
        keeps(&[
            ("g(a «|» b)", "^"),
            ("g(set «|» (1 << i))", "^"),
            ("g((high << 8) «|» low)", "&"),
        ]);
    }

    #[test]
    fn one_field_makes_a_chain_of_them_packed() {
        doubts(
            &RULE,
            &[("g(((high << 8) | low) «|» tag)", "^"), ("g((low | (high << 8)) «|» tag)", "^")],
        );
        keeps(&[("g((a | b) «|» c)", "^"), ("g((a + b) «|» c)", "^")]);
    }
}
