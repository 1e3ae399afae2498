//! Blocks and their statements.

use syn::{Block, Expr, Stmt};

use super::Walker;
use crate::operators::Target;
use crate::source::{last_name, span};
use crate::{Slot, attributes, noise, purity};

/// What a block is the body of.
#[derive(Clone, Copy)]
pub(crate) enum Owner<'a> {
    Function,
    Then(&'a syn::ExprIf),
    /// A block that is an expression of its own, whose temporaries belong to the code around it.
    Expression,
    Other,
}

impl Walker<'_> {
    pub(super) fn block(&mut self, block: &Block, owner: Owner) {
        self.statements(&block.stmts, owner);
    }

    pub(super) fn loop_body(&mut self, body: &Block) {
        self.count_step(Slot::Before(span(body).start + 1));
        self.block(body, Owner::Other);
    }

    pub(super) fn statements(&mut self, statements: &[Stmt], owner: Owner) {
        for (index, statement) in statements.iter().enumerate() {
            if let Stmt::Item(item) = statement {
                self.item(item);
                continue;
            }
            self.node(statement, |walker| {
                let whole = span(statement);
                walker.enter_region(Slot::Before(whole.start), whole);
                if !noise::is_noise(statement) {
                    walker.offer(Target::Statement { statements, index, owner });
                    match statement {
                        Stmt::Expr(tail, None)
                            if walker.outlives_its_block(tail, &statements[..index], owner) =>
                        {
                            walker.expression(tail, None)
                        }
                        _ => walker.statement(statement),
                    }
                }
            });
        }
    }

    /// Before edition 2024, a temporary of a block's last expression is dropped after the block's
    /// variables, and maybe later still. In a switch it would be dropped at once.
    fn outlives_its_block(&self, tail: &Expr, before: &[Stmt], owner: Owner) -> bool {
        (matches!(owner, Owner::Expression) || before.iter().any(|it| self.may_leave_a_drop(it)))
            && !self.source.of(tail).starts_with('#')
            && purity::may_leave_a_temporary(tail)
    }

    /// Whether it may declare a variable that the end of its block drops.
    fn may_leave_a_drop(&self, statement: &Stmt) -> bool {
        match statement {
            Stmt::Local(local) => {
                let (pattern, all) = (span(&local.pat), &self.context.locals.all);
                let mut own = all.iter().filter(|it| pattern.contains(&it.at)).peekable();
                own.peek().is_none() || own.any(|it| it.may_be_dropped())
            }
            Stmt::Macro(call) => !last_name(&call.mac.path).contains("assert"),
            _ => false,
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        let has_attributes = !attributes::leading(statement).is_empty();
        match statement {
            Stmt::Local(local) => self.local(local),
            // An attribute cannot move into a switch with its expression.
            Stmt::Expr(expr, _) if has_attributes => {
                self.context.root = None;
                if !matches!(
                    expr,
                    Expr::Block(_)
                        | Expr::If(_)
                        | Expr::Match(_)
                        | Expr::ForLoop(_)
                        | Expr::Unsafe(_)
                ) {
                    self.keep_verbatim();
                }
                self.expression(expr, None);
            }
            Stmt::Expr(expr, _) => self.root(expr),
            Stmt::Macro(call) => {
                self.enter_root(span(&call.mac));
                self.macro_arguments(&call.mac);
            }
            Stmt::Item(_) => {}
        }
    }

    fn local(&mut self, local: &syn::Local) {
        let Some(init) = &local.init else { return };
        let pattern = if let syn::Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
        let moves = matches!(pattern, syn::Pat::Ident(name) if name.by_ref.is_none());
        if init.diverge.is_none() && (moves || !purity::is_place(&init.expr)) {
            self.root(&init.expr);
        } else {
            self.context.root = None;
            self.expression(&init.expr, None);
        }
        if let Some((_, otherwise)) = &init.diverge {
            self.expression(otherwise, None);
        }
    }
}
