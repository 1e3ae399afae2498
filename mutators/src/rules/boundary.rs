//! A boundary that an earlier check rules out, or at which both branches do the same.
//!
//! ```text
//! if a != b { return a > b; }      `>=` is the same, since the two are never equal here
//! ```

use std::cmp::Ordering;

use syn::{BinOp, Block, Expr, Stmt};

use super::descent::{Nest, Node, macro_arguments};
use super::site::Site;
use super::{Certainty, Rule, quantity, uses};
use crate::source::{bare, last_name, number, span};

pub(super) const RULE: Rule = Rule {
    name: "boundary",
    reason: "the two sides are never equal here, or it makes no difference if they are",
    judge,
};

fn judge(site: &Site) -> Option<Certainty> {
    let comparison = site.swapped().filter(|_| quantity::moves_a_boundary(site))?;
    let sides = Sides { site, left: &comparison.left, right: &comparison.right };
    sides.ruled_out().max(sides.ties_agree()).or(sides.is_bounded().then_some(Certainty::Unsure))
}

struct Sides<'a> {
    site: &'a Site<'a>,
    left: &'a Expr,
    right: &'a Expr,
}

impl Sides<'_> {
    /// Sure if nothing between the check and the comparison can change a side.
    fn ruled_out(&self) -> Option<Certainty> {
        let mut until = span(self.left).start;
        for nest in self.site.local_nests() {
            if let Some(checked) = self.known_unequal_from(nest) {
                let is_kept = |side| {
                    uses::only_computes(side)
                        && variables(side)
                            .iter()
                            .all(|name| self.site.file.mentions(name, checked..until).is_empty())
                };
                return Some(Certainty::sure_if(is_kept(self.left) && is_kept(self.right)));
            }
            // What follows the comparison in a loop comes before its next turn.
            if let Node::Expression(
                Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) | Expr::Closure(_),
            ) = nest.node
            {
                until = nest.span.end;
            }
        }
        None
    }

    /// `x % n < n`, or `i < n` in `for i in 0..n`.
    fn is_bounded(&self) -> bool {
        let is_remainder = |side: &Expr| matches!(bare(side), Expr::Binary(it) if matches!(it.op, BinOp::Rem(_)) && self.are(side, &it.right));
        let counts_up_to = |expr: &Expr| match expr {
            Expr::ForLoop(repeat) if let Expr::Range(range) = bare(&repeat.expr) => {
                let end = range.end.as_deref().filter(|_| self.site.text(&range.limits) == "..");
                let sides = [self.left, self.right].map(|side| self.site.text(side));
                let counter = self.site.text(&repeat.pat);
                end.map(|end| self.site.text(end))
                    .is_some_and(|end| sides == [counter, end] || sides == [end, counter])
            }
            _ => false,
        };
        is_remainder(self.left)
            || is_remainder(self.right)
            || self.site.expressions().any(counts_up_to)
    }

    /// The offset from which a node knows the sides to be unequal, on its way to the edit.
    fn known_unequal_from(&self, nest: &Nest) -> Option<usize> {
        let under = |condition: &Expr, truth: bool, code: crate::Span| {
            (code.contains(&self.site.edit.span.start) && self.excludes(condition, truth))
                .then_some(code.start)
        };
        match nest.node {
            Node::Expression(Expr::If(branch)) => {
                under(&branch.cond, true, span(&branch.then_branch))
                    .or_else(|| under(&branch.cond, false, span(&branch.else_branch.as_ref()?.1)))
            }
            Node::Expression(Expr::While(repeat)) => under(&repeat.cond, true, span(&repeat.body)),
            Node::Expression(Expr::Binary(both)) => match both.op {
                BinOp::And(_) => under(&both.left, true, span(&both.right)),
                BinOp::Or(_) => under(&both.left, false, span(&both.right)),
                _ => None,
            },
            Node::Block(block) => {
                let checks = block.stmts.iter().filter(|statement| self.stops_if_equal(statement));
                let ends = checks.map(|statement| span(statement).end);
                ends.filter(|&end| end <= self.site.edit.span.start).max()
            }
            _ => None,
        }
    }

    fn stops_if_equal(&self, statement: &Stmt) -> bool {
        match statement {
            Stmt::Expr(Expr::If(branch), _) => {
                diverges(&branch.then_branch) && self.excludes(&branch.cond, false)
            }
            Stmt::Macro(syn::StmtMacro { mac, attrs, .. }) if attrs.is_empty() => {
                let arguments = || macro_arguments(mac).unwrap_or_default();
                match last_name(&mac.path).as_str() {
                    "assert" | "ensure" => {
                        arguments().first().is_some_and(|it| self.excludes(it, true))
                    }
                    "assert_ne" => matches!(&arguments()[..], [a, b, ..] if self.are(a, b)),
                    _ => false,
                }
            }
            _ => false,
        }
    }

    /// Whether the sides are unequal whenever `condition` is `truth`.
    fn excludes(&self, condition: &Expr, truth: bool) -> bool {
        match bare(condition) {
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr, .. }) => {
                self.excludes(expr, !truth)
            }
            Expr::Binary(syn::ExprBinary { left, op, right, .. }) => match (op, truth) {
                (BinOp::And(_), true) | (BinOp::Or(_), false) => {
                    self.excludes(right, truth)
                        || self.excludes(left, truth) && uses::only_computes(right)
                }
                _ => {
                    self.order_if_equal(left, right).and_then(|order| holds(op, order))
                        == Some(!truth)
                }
            },
            _ => false,
        }
    }

    /// How the operands of another comparison would stand, if the sides were equal.
    fn order_if_equal(&self, one: &Expr, other: &Expr) -> Option<Ordering> {
        if self.are(one, other) {
            return Some(Ordering::Equal);
        }
        let value = |operand: &Expr| {
            let side = [self.left, self.right].into_iter().find(|side| self.are(operand, side));
            number(operand).or_else(|| number(side?))
        };
        value(one)?.partial_cmp(&value(other)?)
    }

    /// `if a > b { a } else { b }`, or `if a > most { most = a; }`. Equal values of other types than
    /// numbers can still be told apart.
    fn ties_agree(&self) -> Option<Certainty> {
        let Node::Expression(Expr::If(branch)) = self.site.nest.outer?.node else { return None };
        let agree = match (only_expression(&branch.then_branch)?, &branch.else_branch) {
            (Expr::Assign(assignment), None) => self.are(&assignment.left, &assignment.right),
            (one, Some((_, otherwise))) if let Expr::Block(other) = &**otherwise => {
                self.are(one, only_expression(&other.block)?)
            }
            _ => false,
        };
        let is_number =
            |side: &Expr| number(side).is_some() || self.site.text(side).ends_with(".len()");
        let is_sure =
            (is_number(self.left) || is_number(self.right)) && uses::only_computes(&branch.cond);
        agree.then_some(Certainty::sure_if(is_sure))
    }

    /// Whether these are the two sides, in either order.
    fn are(&self, one: &Expr, other: &Expr) -> bool {
        let text = |expr| self.site.text(bare(expr));
        let (own, theirs) = ((text(self.left), text(self.right)), (text(one), text(other)));
        own == theirs || own == (theirs.1, theirs.0)
    }
}

/// Whether a comparison holds for operands in this order; `None` for any other operator.
fn holds(operator: &BinOp, order: Ordering) -> Option<bool> {
    match operator {
        BinOp::Eq(_) => Some(order.is_eq()),
        BinOp::Ne(_) => Some(order.is_ne()),
        BinOp::Lt(_) => Some(order.is_lt()),
        BinOp::Le(_) => Some(order.is_le()),
        BinOp::Gt(_) => Some(order.is_gt()),
        BinOp::Ge(_) => Some(order.is_ge()),
        _ => None,
    }
}

fn variables(expr: &Expr) -> Vec<String> {
    let name = |node| match node {
        Node::Expression(Expr::Path(variable)) => Some(last_name(&variable.path)),
        _ => None,
    };
    Node::Expression(expr).descendants().into_iter().filter_map(name).collect()
}

fn only_expression(block: &Block) -> Option<&Expr> {
    if let [Stmt::Expr(expr, _)] = &block.stmts[..] { Some(expr) } else { None }
}

fn diverges(block: &Block) -> bool {
    match block.stmts.last() {
        Some(Stmt::Expr(Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _)) => true,
        Some(
            Stmt::Macro(syn::StmtMacro { mac, .. })
            | Stmt::Expr(Expr::Macro(syn::ExprMacro { mac, .. }), _),
        ) => ["panic", "unreachable", "bail"].contains(&last_name(&mac.path).as_str()),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn an_earlier_check_rules_the_boundary_out() {
        skips(
            &RULE,
            &[
                ("if a.x != b.x { return a.x «>» b.x; }", ">="),
                ("if a == b { g(a) } else if b «<» a { h() }", "<="),
                ("if a == b || c { return; } g(); h(a «<=» b);", "<"),
                ("assert_ne!(a, b); g(a «>» b);", ">="),
                ("if i >= v.len() { panic!() } g(i «<» v.len());", "<="),
                ("if n < 10 { return; } g(n «>» 5);", ">="),
                ("g(a == 0 || a «>» 0)", ">="),
            ],
        );
    }

    #[test]
    fn a_side_may_have_changed_since() {
        doubts(
            &RULE,
            &[
                ("if a != b { a += 1; g(a «>» b); }", ">="),
                ("if a != b { while a «<» b { a += 1; } }", "<="),
                ("if self.a != b { self.step(); g(self.a «>» b); }", ">="),
                ("for i in 0..v.len() { g(i «<» v.len()); }", "<="),
                ("g(x % n «<» n);", "<="),
                ("if next() != b { g(next() «>» b); }", ">="),
            ],
        );
    }

    #[test]
    fn a_tie_can_go_either_way() {
        skips(
            &RULE,
            &[("if n «>» 9 { 9 } else { n }", ">="), ("if s.len() «>» w { w = s.len(); }", ">=")],
        );
        doubts(&RULE, &[("if a «>» b { a } else { b }", ">=")]);
    }

    #[test]
    fn other_boundaries_matter() {
        keeps(&[
            ("if a != b { return a «>» b; }", "<"),
            ("if a != b { g() } else { h(a «>» b) }", ">="),
            ("if a != b || c { g(a «>» b); }", ">="),
            ("if a == b && c { return; } g(a «>» b);", ">="),
            ("if a == b { g(); } g(a «>» b);", ">="),
            ("g(a «>» b); assert!(a != b);", ">="),
            ("if n < 5 { return; } g(n «>» 5);", ">="),
            ("if 9 > n { g(n «>» 5); }", ">="),
            ("if 1 > 2 || m < 9 { return; } g(n «>» 5);", ">="),
            ("for i in 0..=n { g(i «<» n); }", "<="),
            ("if a != c { g(a «>» b); }", ">="),
            ("if n «>» most { most = n; best = i; }", ">="),
        ]);
    }

    #[test]
    fn any_check_that_fails_for_equal_sides_rules_the_boundary_out() {
        skips(
            &RULE,
            &[
                ("while a != b { g(a «>» b); }", ">="),
                ("if !(a == b) { g(a «>» b); }", ">="),
                ("if a <= b { return; } g(a «>» b);", ">="),
                ("if n > 9 { g(n «>» 5); }", ">="),
                ("assert!(a != b, \"the same\"); g(a «>» b);", ">="),
                ("ensure!(a != b, Same); g(a «>» b);", ">="),
                ("if a == b { h(); return; } g(a «>» b);", ">="),
                ("if a == b { unreachable!(); } g(a «>» b);", ">="),
                ("if a == b { bail!(\"the same\"); } g(a «>» b);", ">="),
                ("assert_ne!(a, b); a += 1; assert_ne!(a, b); g(a «>» b);", ">="),
            ],
        );
    }

    #[test]
    fn a_check_that_lets_equal_sides_pass_rules_nothing_out() {
        keeps(&[
            ("if ready { g(a «>» b); }", ">="),
            ("while a == b { g(a «>» b); }", ">="),
            ("assert!(a >= b); g(a «>» b);", ">="),
            ("assert_eq!(a, b); g(a «>» b);", ">="),
            ("assert_ne!(a, c); g(a «>» b);", ">="),
            ("ensure!(let Some(_) = c => Missing); g(a «>» b);", ">="),
            ("debug_assert_ne!(a, b); g(a «>» b);", ">="),
            ("#[cfg(unix)] assert_ne!(a, b); g(a «>» b);", ">="),
        ]);
    }

    #[test]
    fn only_its_own_modulus_or_end_bounds_a_value() {
        doubts(&RULE, &[("for i in 0..n { g(n «>» i); }", ">="), ("g(n «>» x % n);", ">=")]);
        keeps(&[
            ("g(x % m «<» n);", "<="),
            ("g(x / n «<» n);", "<="),
            ("for i in 0..n { g(j «<» n); }", "<="),
        ]);
    }
}
