//! Where a value goes: the uses of a local variable, and the calls that an edit serves.

use syn::{Expr, Pat, Stmt};

use super::descent::{Node, holds, macro_arguments};
use super::site::{Call, File, Site};
use crate::{Span, precedence};

/// Methods that compute a value and do nothing else, going by the conventions of std.
const COMPUTING: [&str; 15] = [
    "len",
    "min",
    "max",
    "clamp",
    "abs",
    "pow",
    "div_ceil",
    "next_power_of_two",
    "size_hint",
    "elapsed",
    "capacity",
    "unwrap_or",
    "to_string",
    "clone",
    "display",
];

impl<'a> File<'a> {
    pub fn tokens(&self) -> &[Span] {
        self.tokens.get_or_init(|| crate::tokens::leaves(self.source.0).unwrap_or_default())
    }

    /// The text of a token; empty past the end.
    pub fn token(&self, index: usize) -> &'a str {
        self.tokens().get(index).map_or("", |token| self.source.at(token.clone()))
    }

    /// The indexes of the tokens in `range`.
    pub fn tokens_in(&self, range: Span) -> std::ops::Range<usize> {
        let first_from = |offset| self.tokens().partition_point(|token| token.start < offset);
        first_from(range.start)..first_from(range.end)
    }

    /// The tokens in `range` that name the variable `name`, format strings included.
    pub fn mentions(&self, name: &str, range: Span) -> Vec<usize> {
        let captured = format!("{{{name}");
        let names_it = |&index: &usize| {
            let before = |steps| self.token(index.wrapping_sub(steps));
            let is_field = before(1) == "." && before(2) != ".";
            self.token(index) == name && !is_field || self.token(index).contains(&captured)
        };
        self.tokens_in(range).filter(names_it).collect()
    }
}

/// A `let` of one name.
pub(super) struct Binding<'a> {
    pub name: String,
    pub value: &'a Expr,
    /// The rest of its block.
    pub scope: Span,
    pub block: &'a syn::Block,
}

impl<'a> Site<'a> {
    /// The `let` that is the innermost statement around the edit.
    pub fn binding(&self) -> Option<Binding<'a>> {
        let nest = self.local_nests().find(|nest| matches!(nest.node, Node::Statement(_)))?;
        let (Node::Statement(Stmt::Local(local)), outer) = (nest.node, nest.outer?) else {
            return None;
        };
        let pattern = if let Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
        let (Pat::Ident(name), Node::Block(block)) = (pattern, outer.node) else { return None };
        let (value, scope) = (&*local.init.as_ref()?.expr, nest.span.end..outer.span.end);
        Some(Binding { name: name.ident.to_string(), value, scope, block })
    }

    /// Whether the edit changes only a variable, and nothing reads that but such calls.
    pub fn only_feeds(&self, is_noise: &dyn Fn(&Call) -> bool) -> bool {
        let Some(binding) = self.binding().filter(|it| only_computes(it.value)) else {
            return false;
        };
        let calls = Node::Block(binding.block).descendants().into_iter().filter_map(Call::at);
        let calls: Vec<_> = calls.filter(is_noise).collect();
        if calls.is_empty() {
            return false;
        }
        let mentions = self.file.mentions(&binding.name, binding.scope);
        let is_argument = |&mention: &usize| {
            calls.iter().any(|call| holds(&call.brackets, &self.file.tokens()[mention]))
        };
        !mentions.is_empty() && mentions.iter().all(is_argument)
    }

    /// Whether the edit decides only if such calls are made: it deletes one, or changes a condition
    /// or a body that has nothing else under it.
    pub fn only_decides(&self, is_noise: &dyn Fn(&Call) -> bool) -> bool {
        match (self.nest.node, self.deciding()) {
            (Node::Block(body), _) if self.edit.operator == "body" => only_calls(body, is_noise),
            (_, Some(branch)) => only_branches_to(branch, is_noise),
            _ => self.deleted_call().is_some_and(|call| is_noise(&call)),
        }
    }

    /// Whether a function calls any of `names`.
    pub fn function_calls(&self, names: &[&str]) -> bool {
        self.function().is_some_and(|(_, body)| {
            let body = body.brace_token.span.join().byte_range();
            // Most files need never be split into tokens.
            names.iter().any(|name| self.file.source.at(body.clone()).contains(name))
                && self.file.tokens_in(body).any(|index| {
                    names.contains(&self.file.token(index)) && self.file.token(index + 1) == "("
                })
        })
    }
}

fn only_calls(block: &syn::Block, is_noise: &dyn Fn(&Call) -> bool) -> bool {
    let is_such = |statement| Call::of_statement(statement).is_some_and(|call| is_noise(&call));
    !block.stmts.is_empty() && block.stmts.iter().all(is_such)
}

fn only_branches_to(branch: &syn::ExprIf, is_noise: &dyn Fn(&Call) -> bool) -> bool {
    only_calls(&branch.then_branch, is_noise)
        && only_computes(&branch.cond)
        && branch.else_branch.as_ref().is_none_or(|(_, otherwise)| match &**otherwise {
            Expr::Block(block) => only_calls(&block.block, is_noise),
            Expr::If(next) => only_branches_to(next, is_noise),
            _ => false,
        })
}

/// Whether an expression seems to give a value, and to do nothing else.
pub(super) fn only_computes(expr: &Expr) -> bool {
    Node::Expression(expr).descendants().into_iter().all(|node| match (Call::at(node), node) {
        (Some(call), Node::Macro(tokens)) => {
            call.is(&["format!"])
                && macro_arguments(tokens).is_some_and(|all| all.iter().all(only_computes))
        }
        (Some(call), _) => {
            call.is(&COMPUTING)
                || ["is_", "as_", "saturating_"].iter().any(|start| call.name.starts_with(start))
        }
        (None, Node::Expression(Expr::Binary(binary))) => !precedence::assigns(&binary.op),
        (None, Node::Expression(expr)) => matches!(
            expr,
            Expr::Block(_)
                | Expr::Cast(_)
                | Expr::Field(_)
                | Expr::If(_)
                | Expr::Index(_)
                | Expr::Lit(_)
                | Expr::Macro(_)
                | Expr::Paren(_)
                | Expr::Path(_)
                | Expr::Reference(_)
                | Expr::Unary(_)
        ),
        (None, _) => true,
    })
}
