//! Deletes an early `return`.
//!
//! ```text
//! if let Some(hit) = cached { return hit; }
//! ```
//! becomes
//! ```text
//! if let Some(hit) = cached {  }
//! ```

use syn::{Expr, Stmt};

use super::{Change, Site, Target};
use crate::source::span;
use crate::walk::statements::Owner;
use crate::{Switch, purity};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    // Only a branch without `else` is sure to need no value.
    let Target::Statement { statements, index, owner: Owner::Then(branch) } = site.target else {
        return Vec::new();
    };
    if branch.else_branch.is_some() || !is_return(&statements[index]) {
        return Vec::new();
    }
    // What the rest of the branch moved is now used afterwards.
    let reaches_further = site.in_closure || !is_guard_clause(branch);
    vec![
        site.replace(span(&statements[index]), "")
            .switched(Switch::Statement)
            .reaching_further(reaches_further),
    ]
}

/// Whether an `if` does nothing but return.
pub(super) fn is_guard_clause(branch: &syn::ExprIf) -> bool {
    branch.else_branch.is_none()
        && matches!(&branch.then_branch.stmts[..], [only] if is_return(only))
        && purity::is_pure(&branch.cond)
}

fn is_return(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Expr(Expr::Return(_), _))
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn an_early_return_is_deleted() {
        check("return", "fn f() { if let A = a { g(); «return 1;» } 2 }", &[""]);
        check("return", "fn f() { if a { return 1; } else { g() } return 2; }", &[]);
    }

    #[test]
    fn only_a_guard_clause_is_sure_to_have_moved_nothing() {
        let mutants = mutants_in("return", "if a { return; } if a { g(b); return; }");
        assert_eq!((mutants[0].reaches_further, mutants[1].reaches_further), (false, true));
    }
}
