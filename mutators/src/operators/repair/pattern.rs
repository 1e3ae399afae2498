//! Never takes the branch of an `if let`, whose condition cannot be forced.
//!
//! ```text
//! if let Some(name) = name { greet(name) } else { wave() }
//! ```
//! becomes
//! ```text
//! { wave() }
//! ```

use syn::{Expr, Stmt};

use crate::operators::{Change, Site};
use crate::source::{has_let, quoted, span};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(whole @ Expr::If(branch)) = site.expression() else { return Vec::new() };
    // Deleting that `return` does the same.
    let only_returns = matches!(branch.then_branch.stmts[..], [Stmt::Expr(Expr::Return(_), _)]);
    if !has_let(&branch.cond) || only_returns && branch.else_branch.is_none() {
        return Vec::new();
    }
    let start = span(&branch.if_token).start;
    // What is left stays in its place, so that a panic in it does too.
    let change = match &branch.else_branch {
        Some((word, _)) => site.replace(start..span(word).end, ""),
        None => site.replace(start..span(whole).end, "{}"),
    };
    let description = format!("skip the branch for {}", quoted(site.source.of(&branch.cond)));
    // The branch may be what gives the other one its type.
    vec![change.described(description).reaching_further(true)]
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn only_the_other_branch_is_left() {
        check("pattern", "fn f() { «if let A(a) = b { g(a) } else» { h() } }", &[""]);
        check("pattern", "fn f() { «if let A = b { g(); }» h() }", &["{}"]);
        check("pattern", "fn f() { if a {} else «if let A = b {} else» if c {} }", &[""]);
        let description = &mutants_in("pattern", "if let A = b {}")[0].description;
        assert_eq!(description, "skip the branch for `let A = b`");
    }

    #[test]
    fn what_other_families_change_stays() {
        check("pattern", "fn f() { if a { g() } if let A = b { return; } }", &[]);
    }
}
