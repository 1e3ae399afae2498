//! Forces or negates the condition of an `if`, a `while` or a match guard.
//!
//! ```text
//! if ready(x) {
//! ```
//! becomes
//! ```text
//! if true {   or   if false {   or   if !ready(x) {
//! ```

use syn::Expr;

use super::{Change, Decides, Site, Target, early_return, method};
use crate::source::{bare, quoted, span};
use crate::{Forced, Switch, purity};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Target::Condition { condition, decides } = site.target else { return Vec::new() };
    let outcomes: &[Forced] = match decides {
        // Deleting its `return` is the same as never taking the branch.
        Decides::Branch(branch) if early_return::is_guard_clause(branch) => {
            &[Forced::To(true), Forced::Negated]
        }
        Decides::Branch(_) => &[Forced::To(true), Forced::To(false), Forced::Negated],
        // A loop that never ends says nothing about the tests.
        Decides::Loop => &[Forced::To(false)],
        Decides::Arm => &[],
    };
    let wanted = outcomes
        .iter()
        .filter(|&&to| to != Forced::Negated || !is_negated_by_another_family(condition));
    wanted.map(|&to| force(site, condition, to, "condition")).collect()
}

pub(super) fn guards(site: &Site) -> Vec<Change> {
    let Target::Condition { condition, decides: Decides::Arm } = site.target else {
        return Vec::new();
    };
    [true, false].map(|value| force(site, condition, Forced::To(value), "guard")).into()
}

fn force(site: &Site, condition: &Expr, to: Forced, noun: &str) -> Change {
    let text = site.source.of(condition);
    let change = match to {
        Forced::To(value) => site
            .replace(span(condition), value.to_string())
            .described(format!("replace the {noun} {} with `{value}`", quoted(text))),
        Forced::Negated => {
            let is_tight = matches!(
                condition,
                Expr::Path(_)
                    | Expr::Call(_)
                    | Expr::MethodCall(_)
                    | Expr::Field(_)
                    | Expr::Paren(_)
                    | Expr::Macro(_)
            );
            site.replace(
                span(condition),
                if is_tight { format!("!{text}") } else { format!("!({text})") },
            )
            .described(format!("negate the {noun} {}", quoted(text)))
        }
    };
    let pure = purity::is_pure(condition);
    // An unevaluated condition no longer settles a type, nor makes a closure capture.
    let takes_more_away =
        to != Forced::Negated && !pure && (site.in_closure || site.locals.may_settle(text));
    // To ask the type of what holds a field would make a closure capture all of that.
    let pure = pure && !(site.in_closure && purity::has_a_field(condition));
    change.switched(Switch::Condition { to, pure }).reaching_further(takes_more_away)
}

fn is_negated_by_another_family(condition: &Expr) -> bool {
    match bare(condition) {
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Not(_)),
        Expr::Binary(binary) => matches!(binary.op, syn::BinOp::Eq(_) | syn::BinOp::Ne(_)),
        Expr::MethodCall(call) => method::has_opposite(call),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};
    use crate::{Forced, Switch};

    #[test]
    fn conditions_are_forced_and_negated() {
        check("condition", "fn f() { if «a < b» {} }", &["true", "false", "!(a < b)"]);
        check("condition", "fn f() { if «a.b()» {} }", &["true", "false", "!a.b()"]);
        check("condition", "fn f() { while «a» {} }", &["false"]);
        check("guard", "fn f() { match a { b if «b > c» => {} } }", &["true", "false"]);
    }

    #[test]
    fn no_mutant_of_another_family_is_repeated() {
        for condition in ["!a", "(a == b)", "a != b", "a.is_some()"] {
            check("condition", &format!("fn f() {{ if «{condition}» {{}} }}"), &["true", "false"]);
        }
        check("condition", "fn f() { if «a» { return; } }", &["true", "!a"]);
    }

    #[test]
    fn patterns_and_configuration_are_not_forced() {
        check("condition", "fn f() { if let A = a {} if !cfg!(unix) {} while true {} }", &[]);
    }

    #[test]
    fn only_a_condition_without_effects_is_pure() {
        for (condition, pure) in [
            ("a.len() > *b[c]", true),
            ("a == Some(1)", true),
            ("a.pop() > b", false),
            ("g(a)", false),
        ] {
            let mutant = mutants_in("condition", &format!("if {condition} {{}}")).remove(0);
            assert_eq!(mutant.switch, Some(Switch::Condition { to: Forced::To(true), pure }));
        }
    }

    #[test]
    fn forcing_may_take_a_type_away() {
        let mutants =
            mutants_in("condition", "let mut s = Set::new(); if s.insert(1) {} if g() {}");
        let further: Vec<_> = mutants.iter().map(|mutant| mutant.reaches_further).collect();
        assert_eq!(further, [true, true, false, false, false, false]);
    }

    #[test]
    fn a_closure_may_capture_less_without_its_condition() {
        for (body, is_pure, reaches_further) in [
            ("if g() { h() }", false, false),
            ("|| if g() { h() }", false, true),
            ("if a.b { h() }", true, false),
            ("|| if a { h() }", true, false),
            ("|| if a.b { h() }", false, false),
        ] {
            let forced = crate::operators::mutants_in("condition", body).remove(0);
            let Some(crate::Switch::Condition { pure, .. }) = forced.switch else {
                panic!("{body}")
            };
            assert_eq!((pure, forced.reaches_further), (is_pure, reaches_further), "{body}");
        }
    }
}
