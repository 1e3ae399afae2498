//! Expressions: which of their parts are regions, and which end the life of temporaries.

use syn::Expr;

use super::statements::Owner;
use super::{Literals, Mode, Walker};
use crate::operators::{Decides, Target};
use crate::source::{bare, children, has_let, span};
use crate::{Slot, Span, noise, purity};

/// A longer array is a table of data. Only its first and last entries are mutated.
const LONGEST_LIST: usize = 16;

impl Walker<'_> {
    /// Walks an expression at whose end temporaries are dropped.
    pub(super) fn root(&mut self, expr: &Expr) {
        self.scoped(|walker| {
            walker.enter_root(span(expr));
            walker.expression(expr, None);
        });
    }

    pub(super) fn enter_root(&mut self, root: Span) {
        if self.context.mode == Mode::Anything {
            self.context.root = Some(root);
        }
    }

    /// For code that the compiler evaluates.
    pub(super) fn enter_evaluated(&mut self, code: Span) {
        self.context.mode = Mode::CompileTime;
        self.found.outline.evaluated.push(code);
        if self.context.literals == Literals::InAClosure {
            self.context.literals = Literals::Evaluated;
        }
    }

    pub(super) fn keep_verbatim(&mut self) {
        self.context.literals = Literals::Verbatim;
        if self.context.mode == Mode::Anything {
            self.context.mode = Mode::Verbatim;
        }
    }

    fn verbatim(&mut self, expr: &Expr, parent: &Expr) {
        self.scoped(|walker| {
            walker.keep_verbatim();
            walker.expression(expr, Some(parent));
        });
    }

    pub(super) fn expression(&mut self, expr: &Expr, parent: Option<&Expr>) {
        self.offer(Target::Expression { expr, parent });
        if self.context.literals == Literals::InAClosure && borrows_a_list(expr) {
            return self.scoped(|walker| {
                walker.keep_verbatim();
                children(expr).into_iter().for_each(|child| walker.part(child, Some(expr)));
            });
        }
        match expr {
            Expr::Block(block) => self.block(&block.block, Owner::Expression),
            Expr::Unsafe(block) => self.block(&block.block, Owner::Expression),
            Expr::Async(block) => self.scoped(|walker| {
                walker.context.in_closure = true;
                walker.block(&block.block, Owner::Other);
            }),
            Expr::Const(block) => self.scoped(|walker| {
                walker.enter_evaluated(span(block));
                walker.block(&block.block, Owner::Other);
            }),
            Expr::Closure(closure) => self.scoped(|walker| walker.closure(closure)),
            Expr::If(branch) => self.branch(branch),
            Expr::While(repeat) => {
                self.condition(&repeat.cond, Decides::Loop);
                self.loop_body(&repeat.body);
            }
            Expr::Loop(repeat) => self.loop_body(&repeat.body),
            Expr::ForLoop(repeat) => {
                self.expression(&repeat.expr, Some(expr));
                self.loop_body(&repeat.body);
            }
            Expr::Match(choice) => {
                self.expression(&choice.expr, Some(expr));
                (0..choice.arms.len()).for_each(|index| self.arm(&choice.arms, index));
            }
            Expr::Binary(binary) if matches!(binary.op, syn::BinOp::And(_) | syn::BinOp::Or(_)) => {
                self.expression(&binary.left, Some(expr));
                self.scoped(|walker| {
                    if !has_let(&binary.right) {
                        walker.enter_region(
                            Slot::AroundOperand(span(&binary.right)),
                            span(&binary.right),
                        );
                    }
                    walker.expression(&binary.right, Some(expr));
                });
            }
            Expr::Macro(call) => self.macro_arguments(&call.mac),
            Expr::Struct(literal) => {
                for field in &literal.fields {
                    self.attributed(&field.attrs, |walker| {
                        walker.expression(&field.expr, Some(expr))
                    });
                }
                literal.rest.iter().for_each(|rest| self.expression(rest, Some(expr)));
            }
            Expr::Array(array) => self.list(&array.elems.iter().collect::<Vec<_>>(), Some(expr)),
            // The length is part of the type.
            Expr::Repeat(array) => self.expression(&array.expr, Some(expr)),
            Expr::MethodCall(call) if noise::has_noisy_arguments(expr) => {
                self.expression(&call.receiver, Some(expr))
            }
            Expr::Call(_) if noise::has_noisy_arguments(expr) => {}
            // Behind a switch, `&0` would not be promoted, and the 1 of `1 as u64` would be an `i32`.
            Expr::Reference(reference) if purity::is_promotable(&reference.expr) => {
                self.scoped(|walker| {
                    // It is sure to be promoted in a copy too, which spares one of all that is around it.
                    let is_sure =
                        reference.mutability.is_none() && is_made_of_literals(&reference.expr);
                    if is_sure && walker.context.root.is_some() {
                        walker.enter_root(span(expr));
                    }
                    walker.verbatim(&reference.expr, expr)
                })
            }
            Expr::Cast(cast) if is_signed_literal(&cast.expr) => self.verbatim(&cast.expr, expr),
            Expr::Unary(unary) if is_signed_literal(&unary.expr) => {
                self.verbatim(&unary.expr, expr)
            }
            _ => children(expr).into_iter().for_each(|child| self.part(child, Some(expr))),
        }
    }

    /// An operand, argument or element, which may have a `cfg` of its own.
    fn part(&mut self, expr: &Expr, parent: Option<&Expr>) {
        if !self.source.of(expr).starts_with('#') {
            return self.expression(expr, parent);
        }
        self.node(expr, |walker| {
            walker.keep_verbatim();
            walker.expression(expr, parent);
        });
    }

    pub(super) fn list(&mut self, elements: &[&Expr], parent: Option<&Expr>) {
        for (index, element) in elements.iter().enumerate() {
            let is_data = elements.len() > LONGEST_LIST && purity::is_promotable(element);
            if !is_data || index == 0 || index == elements.len() - 1 {
                self.part(element, parent);
            }
        }
    }

    fn closure(&mut self, closure: &syn::ExprClosure) {
        self.context.in_closure = true;
        let is_in_an_item = self.context.function.is_none() && self.context.masks.is_none();
        if is_in_an_item && self.context.literals == Literals::Evaluated {
            self.context.literals = Literals::InAClosure;
        }
        match &*closure.body {
            Expr::Block(body) if body.label.is_none() => self.loop_body(&body.block),
            body => {
                self.count_step(Slot::Around(span(body)));
                self.enter_region(Slot::Around(span(body)), span(body));
                self.root(body);
            }
        }
    }

    fn branch(&mut self, branch: &syn::ExprIf) {
        if !noise::guards_only_noise(branch) {
            self.condition(&branch.cond, Decides::Branch(branch));
        }
        self.block(&branch.then_branch, Owner::Then(branch));
        let Some((_, otherwise)) = &branch.else_branch else { return };
        self.scoped(|walker| {
            if let Expr::If(_) = **otherwise {
                walker.enter_region(Slot::Around(span(otherwise)), span(otherwise));
            }
            walker.expression(otherwise, None);
        });
    }

    pub(super) fn condition(&mut self, condition: &Expr, decides: Decides) {
        if has_let(condition) {
            return self.expression(condition, None);
        }
        if !noise::is_fixed(condition) {
            self.offer(Target::Condition { condition, decides });
            self.root(condition);
        }
    }

    fn arm(&mut self, arms: &[syn::Arm], index: usize) {
        let arm = &arms[index];
        self.node(arm, |walker| {
            if let syn::Pat::Guard(guarded) = &arm.pat {
                walker.scoped(|walker| walker.guard(&guarded.guard));
            }
            let body = span(&arm.body);
            let slot = match &*arm.body {
                Expr::Block(block) if block.label.is_none() => Slot::Before(body.start + 1),
                _ => Slot::Around(body.clone()),
            };
            // A guard's lines are run before the arm is chosen.
            let is_guarded = matches!(arm.pat, syn::Pat::Guard(_));
            walker
                .enter_region(slot, if is_guarded { body } else { span(&arm.pat).start..body.end });
            walker.offer(Target::Arm { arms, index });
            walker.root(&arm.body);
        });
    }

    pub(super) fn guard(&mut self, guard: &Expr) {
        if !has_let(guard) {
            self.enter_region(Slot::AroundOperand(span(guard)), span(guard));
        }
        self.condition(guard, Decides::Arm);
    }
}

fn is_signed_literal(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Unary(unary) => is_signed_literal(&unary.expr),
        other => matches!(other, Expr::Lit(_)),
    }
}

fn is_made_of_literals(expr: &Expr) -> bool {
    match expr {
        Expr::Array(_) | Expr::Tuple(_) => children(expr).into_iter().all(is_made_of_literals),
        other => matches!(other, Expr::Lit(_)),
    }
}

/// As `["a"][..]` does, which may promote the list.
fn borrows_a_list(expr: &Expr) -> bool {
    let borrowed = match expr {
        Expr::Index(index) => &index.expr,
        Expr::MethodCall(call) if call.args.is_empty() => &call.receiver,
        _ => return false,
    };
    matches!(bare(borrowed), Expr::Array(_)) && purity::is_promotable(borrowed)
}
