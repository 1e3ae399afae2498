//! A shortcut that is not taken, where the long way gives the same result.
//!
//! ```text
//! fn eq(&self, other: &Self) -> bool {
//!     if ptr::eq(self, other) { return true; }      without this, it is only slower
//! ```

use syn::{BinOp, Expr, Stmt};

use super::descent::Node;
use super::site::{Call, Site};
use super::{Certainty, Rule};
use crate::source::{bare, number, span};

pub(super) const RULE: Rule =
    Rule { name: "fast-path", reason: "it only takes away a shortcut that saves time", judge };

fn judge(site: &Site) -> Option<Certainty> {
    if let Some(branch) = site.deciding().filter(|_| is_forced_to(site, "true")) {
        let spares_a_loop = branch.else_branch.is_none()
            && asks_if_empty(&branch.cond, false)
            && branch
                .then_branch
                .stmts
                .iter()
                .any(|it| matches!(it, Stmt::Expr(Expr::ForLoop(_), _)));
        return spares_a_loop.then_some(Certainty::Unsure);
    }
    let branch = bypassed(site)?;
    let returns = matches!(branch.then_branch.stmts.last()?, Stmt::Expr(Expr::Return(_), _));
    if is_called_a_fast_path(site, branch) {
        return Some(Certainty::sure_if(returns && branch.then_branch.stmts.len() == 1));
    }
    if let Some(call) = identity_check(&branch.cond) {
        let compares = ["eq", "ne", "cmp", "partial_cmp"].contains(&site.function()?.0.as_str());
        // A method of the crate's own may be all that handles some values, such as empty ones.
        let is_of_std = ["ptr", "Arc", "Rc"].contains(&call.owner().as_str());
        return Some(Certainty::sure_if(compares && is_of_std));
    }
    let is_cached =
        matches!(&*branch.cond, Expr::Let(found) if site.text(&found.expr).contains("cache"));
    let fails = site.text(&branch.then_branch).contains("Err(");
    (returns && !fails && (is_cached || asks_if_empty(&branch.cond, true)))
        .then_some(Certainty::Unsure)
}

fn is_forced_to(site: &Site, value: &str) -> bool {
    site.edit.operator == "condition" && site.edit.replacement == value
}

/// The `if` whose branch the edit does away with.
fn bypassed<'a>(site: &Site<'a>) -> Option<&'a syn::ExprIf> {
    if site.edit.operator != "return" {
        return site.deciding().filter(|_| is_forced_to(site, "false"));
    }
    site.expressions()
        .find_map(|expr| if let Expr::If(branch) = expr { Some(branch) } else { None })
}

/// Whether a comment just before the `if`, or at the start of its branch, starts with these words.
fn is_called_a_fast_path(site: &Site, branch: &syn::ExprIf) -> bool {
    let says_so = |offset: usize| {
        let mut above = site.file.source.at(0..offset).trim_end().lines().rev().peekable();
        let comments =
            std::iter::from_fn(|| above.next_if(|line| line.trim_start().starts_with("//")));
        let first = comments.last().unwrap_or("").to_lowercase().replace('-', " ");
        first.trim_start_matches(|c: char| !c.is_alphabetic()).starts_with("fast path")
    };
    says_so(span(&branch.if_token).start)
        || branch.then_branch.stmts.first().is_some_and(|first| says_so(span(first).start))
}

fn identity_check(condition: &Expr) -> Option<Call<'_>> {
    Call::at(Node::Expression(bare(condition)))
        .filter(|call| call.is(&["ptr_eq"]) || call.is(&["eq"]) && call.owner() == "ptr")
}

/// Whether a condition is `truth` just when something is empty or zero.
fn asks_if_empty(condition: &Expr, truth: bool) -> bool {
    match bare(condition) {
        Expr::MethodCall(call) => truth && call.method == "is_empty",
        Expr::Unary(not) => asks_if_empty(&not.expr, !truth),
        Expr::Binary(binary) => match binary.op {
            BinOp::Or(_) => {
                asks_if_empty(&binary.left, truth) && asks_if_empty(&binary.right, truth)
            }
            BinOp::Eq(_) => truth && number(&binary.right) == Some(0.0),
            BinOp::Ne(_) | BinOp::Gt(_) => !truth && number(&binary.right) == Some(0.0),
            _ => false,
        },
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn a_declared_or_evident_shortcut_only_saves_time() {
        skips(
            &RULE,
            &[
                (
                    "fn eq(&self, o: &Self) -> bool { if «ptr::eq(self, o)» { return true; } g() }",
                    "false",
                ),
                ("\n// Fast path: nothing to escape.\nif «is_plain(s)» { return s; } g()", "false"),
                ("if «is_plain(s)» {\n// fast-path\nreturn s; } g()", "false"),
            ],
        );
    }

    #[test]
    fn another_early_return_may_be_needed() {
        doubts(
            &RULE,
            &[
                ("fn merge(a: A, b: A) { if «Arc::ptr_eq(&a, &b)» { return; } g() }", "false"),
                (
                    "fn cmp(&self, o: &Self) -> O { if «self.ptr_eq(o)» { return Equal; } g() }",
                    "false",
                ),
                ("if n == 0 { «return 0;» } g()", ""),
                ("if let Some(it) = cache.get(k) { «return it;» } g()", ""),
                ("if «n != 0» { for i in v { g(i); } }", "true"),
            ],
        );
    }

    #[test]
    fn a_shortcut_that_is_wrongly_taken_matters() {
        keeps(&[
            (
                "fn eq(&self, o: &Self) -> bool { if «ptr::eq(self, o)» { return true; } g() }",
                "true",
            ),
            ("\n// Fast path.\nif n «<» 8 { return s; } g()", "<="),
            ("\n// Not the fast path.\nif «is_odd(s)» { return s; } g()", "false"),
            ("if n == 0 { «return Err(Empty);» } g()", ""),
        ]);
    }

    #[test]
    fn identity_is_a_shortcut_in_any_comparison() {
        for name in ["eq", "ne", "cmp", "partial_cmp"] {
            skips(
                &RULE,
                &[(
                    &format!(
                        "fn {name}(a: A, b: A) -> O {{ if «Rc::ptr_eq(a, b)» {{ return SAME; }} g() }}"
                    ),
                    "false",
                )],
            );
        }
        keeps(&[(
            "fn eq(a: A, b: A) -> bool { if «a.id.eq(b)» { h(); return true; } g() }",
            "false",
        )]);
    }

    #[test]
    fn a_declared_shortcut_is_only_sure_if_it_just_returns() {
        skips(
            &RULE,
            &[(
                "\n    // Fast path: it is\n    // plain.\n    if «is_plain(s)» { return s; } g()",
                "false",
            )],
        );
        doubts(
            &RULE,
            &[
                ("\n// Fast path.\nif «is_plain(s)» { h(); return s; } g()", "false"),
                ("\n// Fast path.\nif «is_plain(s)» { h(s) } else { g(s) }", "false"),
                ("if «is_plain(s)» {\n// Fast path.\nh(); return s; } g()", "false"),
            ],
        );
    }

    #[test]
    fn only_a_return_for_an_empty_input_or_a_cached_value_is_a_shortcut() {
        doubts(
            &RULE,
            &[
                ("if v.is_empty() { «return 0;» } g()", ""),
                ("if a.is_empty() || n == 0 { «return 0;» } g()", ""),
                ("if «n == 0» { h(); return 0; } g()", "false"),
            ],
        );
        keeps(&[
            ("if !v.is_empty() { «return 0;» } g()", ""),
            ("if v.is_sorted() { «return 0;» } g()", ""),
            ("if v.is_empty() || done { «return 0;» } g()", ""),
            ("if n == 1 { «return 0;» } g()", ""),
            ("if n != 0 { «return 0;» } g()", ""),
            ("if n < 9 { «return 0;» } g()", ""),
            ("if let Some(it) = users.get(k) { «return it;» } g()", ""),
        ]);
    }

    #[test]
    fn only_a_check_for_emptiness_just_spares_a_loop() {
        doubts(
            &RULE,
            &[
                ("if «!v.is_empty()» { for i in v { g(i); } }", "true"),
                ("if «n > 0» { let k = h(); for i in v { g(i, k); } }", "true"),
            ],
        );
        keeps(&[
            ("if «ready» { for i in v { g(i); } }", "true"),
            ("if «n > 1» { for i in v { g(i); } }", "true"),
            ("if «n != 0» { g(); }", "true"),
            ("if «n != 0» { for i in v { g(i); } } else { h(); }", "true"),
        ]);
    }
}
