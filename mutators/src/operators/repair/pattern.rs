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
    let otherwise = branch.else_branch.as_ref().map_or("{}", |(_, code)| site.source.of(code));
    let taken_away = site.source.at(span(whole).start..span(&branch.then_branch).end);
    let change = site.replace(span(&branch.if_token).start..span(whole).end, otherwise);
    let description = format!("skip the branch for {}", quoted(site.source.of(&branch.cond)));
    let reaches_further = site.in_closure || site.locals.may_settle(taken_away);
    vec![change.described(description).reaching_further(reaches_further)]
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn only_the_other_branch_is_left() {
        check("pattern", "fn f() { «if let A(a) = b { g(a) } else { h() }» }", &["{ h() }"]);
        check("pattern", "fn f() { «if let A = b { g(); }» h() }", &["{}"]);
        check("pattern", "fn f() { if a {} else «if let A = b {} else if c {}» }", &["if c {}"]);
        let description = &mutants_in("pattern", "if let A = b {}")[0].description;
        assert_eq!(description, "skip the branch for `let A = b`");
    }

    #[test]
    fn what_other_families_change_stays() {
        check("pattern", "fn f() { if a { g() } if let A = b { return; } }", &[]);
    }
}
