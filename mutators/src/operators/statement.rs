//! Deletes a call or an assignment.
//!
//! ```text
//! seen.insert(x); next(x)
//! ```
//! becomes
//! ```text
//! next(x)
//! ```

use syn::{Expr, Stmt};

use super::{Change, Site, Target};
use crate::source::{last_name, span};
use crate::tokens::mentions;
use crate::walk::statements::Owner;
use crate::{Switch, precedence, purity};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Target::Statement { statements, index, owner } = site.target else { return Vec::new() };
    let (statement, is_last) = (&statements[index], index + 1 == statements.len());
    // Emptying the body, or forcing the condition, does the same.
    let is_duplicate = statements.len() == 1
        && match owner {
            Owner::Function => true,
            Owner::Then(branch) => branch.else_branch.is_none() && purity::is_pure(&branch.cond),
            Owner::Expression | Owner::Other => false,
        };
    // Without its first value, a variable either does not compile or is never read.
    let initialises = site.locals.first_assignments.contains(&span(statement));
    if is_duplicate || initialises || !only_has_effects(statement) {
        return Vec::new();
    }
    let text = site.source.of(statement);
    let may_diverge =
        is_last && mentions(text, &["exit", "abort", "unreachable_unchecked", "resume_unwind"]);
    let reaches_further = may_diverge || site.in_closure || site.locals.may_settle(text);
    vec![
        site.replace(span(statement), "")
            .switched(Switch::Statement)
            .reaching_further(reaches_further),
    ]
}

fn only_has_effects(statement: &Stmt) -> bool {
    const EFFECTS: [&str; 8] =
        ["print", "println", "write", "writeln", "try", "assert", "assert_eq", "assert_ne"];
    match statement {
        Stmt::Expr(Expr::Binary(binary), Some(_)) => precedence::assigns(&binary.op),
        Stmt::Expr(expr, Some(_)) => {
            matches!(
                expr,
                Expr::Call(_)
                    | Expr::MethodCall(_)
                    | Expr::Assign(_)
                    | Expr::Try(_)
                    | Expr::Await(_)
            )
        }
        Stmt::Macro(call) => {
            call.semi_token.is_some() && EFFECTS.contains(&last_name(&call.mac.path).as_str())
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn effects_are_deleted() {
        for statement in ["g();", "a.b()?;", "a = b;", "a += b;", "g().await;", "println!(\"a\");"]
        {
            check("statement", &format!("fn f() {{ «{statement}» c }}"), &[""]);
        }
        check("statement", "fn f() { let a = g(); a == b; unknown!(); return; }", &[]);
    }

    #[test]
    fn a_lone_statement_is_left_to_the_body_or_the_condition() {
        check("statement", "fn f() { g(); }", &[]);
        check("statement", "fn f() { if a { g(); } }", &[]);
        check("statement", "fn f() { if h() { «g();» } }", &[""]);
        check("statement", "fn f() { if a { «g();» } else {} }", &[""]);
        check("statement", "fn f() { loop { «g();» } }", &[""]);
    }

    #[test]
    fn a_variable_keeps_its_first_value() {
        check("statement", "fn f() { let a; a = 1; a }", &[]);
        check("statement", "fn f() { let a: u8; if g() { a = 1; } else { a = 2; } a }", &[]);
        check("statement", "fn f() { let mut a; loop { a = g(); «a = h(a);» } }", &[""]);
        check("statement", "fn f() { let mut a; { a = 1; } «a = 2;» a }", &[""]);
        check("statement", "fn f() { let a; if let Some(mut a) = b { c; «a = 1;» } }", &[""]);
        check("statement", "fn f(mut a: u8) { { let a; a = 1; } «a = 2;» }", &[""]);
        check("statement", "fn f() { let a; «b = 1;» }", &[""]);
    }

    #[test]
    fn a_statement_may_give_a_value_a_type_or_a_capture() {
        for (body, reaches_further) in [
            ("let mut a; a = 1; a = 2;", true),
            ("let mut n = 0; n += b;", true),
            ("let n = 0; g(n); n", false),
            ("let h = |x| x; h(1);", true),
            ("let r = Ok(1); g(r);", true),
            ("let r = Err(1); g(r);", true),
            ("let r = match a { 1 => None, _ => b }; g(r);", false),
            ("let mut v = Vec::new(); v.push(1);", true),
            ("let mut v: Vec<_> = Vec::new(); v.push(1);", true),
            ("let mut v: Vec<u8> = Vec::new(); v.push(1);", false),
            ("let mut s = String::new(); s.push('a');", false),
            ("let a = b.len(); g(a);", false),
            ("let (s, r) = unbounded(); s.send(n);", true),
            ("let (s, r) = bounded(4); s.send(n);", true),
            ("let (s, r) = bounded::<u8>(4); s.send(n);", false),
            ("let s = connect(to); s.send(n);", false),
            ("let mut m = Map::new(); let e = m.entry(k); e.push(1);", true),
            ("let v = Vec::new(); let n = v.len(); g(n);", false),
            ("let mut m: Map<K, V> = Map::new(); let e = m.entry(k); e.push(1);", false),
            ("move || { drop(a); }", true),
            ("let a = b; exit(1);", true),
        ] {
            assert_eq!(mutants_in("statement", body)[0].reaches_further, reaches_further, "{body}");
        }
    }
}
