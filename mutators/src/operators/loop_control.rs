//! Swaps `break` and `continue`.
//!
//! ```text
//! if done { break; }
//! ```
//! becomes
//! ```text
//! if done { continue; }
//! ```

use syn::Expr;

use super::{Change, Site};
use crate::source::span;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let change = match site.expression() {
        Some(Expr::Break(leave)) if leave.expr.is_none() => {
            site.replace(span(&leave.break_token), "continue")
        }
        Some(Expr::Continue(next)) => site.replace(span(&next.continue_token), "break"),
        _ => return Vec::new(),
    };
    // It changes what is moved and initialised afterwards, and maybe the loop's type.
    vec![change.reaching_further(true)]
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn each_becomes_the_other() {
        check(
            "loop-control",
            "fn f() { loop { «break 'a; continue;» break 1; } }",
            &["continue 'a; continue;", "break 'a; break;"],
        );
    }
}
