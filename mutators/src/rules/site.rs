//! An edit in its surroundings, as a rule sees it.

use std::cell::OnceCell;

use syn::{Block, Expr, ImplItem, Item, Stmt, TraitItem};

use super::Edit;
use super::descent::{Nest, Node, holds};
use crate::Span;
use crate::source::{Source, last_name, span};

pub(super) struct File<'a> {
    pub source: Source<'a>,
    pub syntax: &'a syn::File,
    /// What the user named with `--skip-calls`.
    pub rules: &'a super::Rules,
    pub tokens: OnceCell<Vec<Span>>,
}

pub(super) struct Site<'a> {
    pub file: &'a File<'a>,
    pub edit: &'a Edit<'a>,
    /// The innermost node that holds the edit.
    pub nest: &'a Nest<'a>,
}

/// A call of a function, a method or a macro.
pub(super) struct Call<'a> {
    /// The last word of its path, with `!` for a macro.
    pub name: String,
    /// `None` for a method.
    pub path: Option<&'a syn::Path>,
    /// None for a macro.
    pub arguments: Vec<&'a Expr>,
    /// The arguments, with their brackets.
    pub brackets: Span,
}

impl<'a> Call<'a> {
    pub fn at(node: Node<'a>) -> Option<Call<'a>> {
        let (name, path, arguments, brackets) = match node {
            Node::Expression(Expr::MethodCall(call)) => {
                (call.method.to_string(), None, call.args.iter().collect(), call.paren_token.span)
            }
            Node::Expression(Expr::Call(call))
                if let Expr::Path(syn::ExprPath { path, .. }) = &*call.func =>
            {
                (last_name(path), Some(path), call.args.iter().collect(), call.paren_token.span)
            }
            Node::Macro(call) => {
                (last_name(&call.path) + "!", Some(&call.path), Vec::new(), *call.delimiter.span())
            }
            _ => return None,
        };
        Some(Call { name, path, arguments, brackets: brackets.join().byte_range() })
    }

    /// The call that a statement is, apart from any `?` or `.await`.
    pub fn of_statement(statement: &'a Stmt) -> Option<Call<'a>> {
        match statement {
            Stmt::Macro(statement) => Call::at(Node::Macro(&statement.mac)),
            Stmt::Expr(expr, _) => Call::of(expr),
            _ => None,
        }
    }

    /// The call that an expression is, apart from any `?` or `.await`.
    pub fn of(expr: &'a Expr) -> Option<Call<'a>> {
        match expr {
            Expr::Try(tried) => Call::of(&tried.expr),
            Expr::Await(awaited) => Call::of(&awaited.base),
            Expr::Macro(call) => Call::at(Node::Macro(&call.mac)),
            _ => Call::at(Node::Expression(expr)),
        }
    }

    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }

    /// The word before its name, as `Duration` in `Duration::from_secs`.
    pub fn owner(&self) -> String {
        let owner = self.path.and_then(|path| path.segments.iter().nth_back(1));
        owner.map(|segment| segment.ident.to_string()).unwrap_or_default()
    }
}

impl<'a> Site<'a> {
    pub fn text(&self, node: &impl syn::spanned::Spanned) -> &'a str {
        self.file.source.of(node)
    }

    /// The text before and after the edit.
    pub fn change(&self) -> (&'a str, &'a str) {
        (self.file.source.at(self.edit.span.clone()), self.edit.replacement)
    }

    pub fn is_in(&self, node: &impl syn::spanned::Spanned) -> bool {
        holds(&span(node), &self.edit.span)
    }

    /// What holds the edit, the innermost first.
    pub fn nests(&self) -> impl Iterator<Item = &'a Nest<'a>> + use<'a> {
        std::iter::successors(Some(self.nest), |nest| nest.outer)
    }

    /// The same, up to the nearest item.
    pub fn local_nests(&self) -> impl Iterator<Item = &'a Nest<'a>> + use<'a> {
        let is_item = |node| matches!(node, Node::Item(_) | Node::ImplItem(_) | Node::TraitItem(_));
        self.nests().take_while(move |nest| !is_item(nest.node))
    }

    pub fn expressions(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        self.local_nests().filter_map(|nest| match nest.node {
            Node::Expression(expr) => Some(expr),
            _ => None,
        })
    }

    /// The calls whose arguments hold the edit, the innermost first.
    pub fn calls(&self) -> impl Iterator<Item = Call<'a>> + use<'a> {
        let edit = self.edit;
        let calls = self.local_nests().filter_map(|nest| Call::at(nest.node));
        calls.filter(move |call| holds(&call.brackets, &edit.span))
    }

    /// The `if` whose condition holds the edit, outside any block.
    pub fn deciding(&self) -> Option<&'a syn::ExprIf> {
        let nests = self.local_nests().take_while(|nest| !matches!(nest.node, Node::Block(_)));
        let branches = nests.filter_map(|nest| match nest.node {
            Node::Expression(Expr::If(branch)) => Some(branch),
            _ => None,
        });
        branches.into_iter().find(|branch| self.is_in(&branch.cond))
    }

    /// The binary expression whose operator is all that the edit replaces.
    pub fn swapped(&self) -> Option<&'a syn::ExprBinary> {
        match self.nest.node {
            Node::Expression(Expr::Binary(binary)) if span(&binary.op) == self.edit.span => {
                Some(binary)
            }
            _ => None,
        }
    }

    /// The value of the string that the edit replaces.
    pub fn string(&self) -> Option<String> {
        match self.nest.node {
            Node::Expression(Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. })) => {
                Some(text.value())
            }
            _ => None,
        }
    }

    /// The call that is all of the statement that the edit deletes.
    pub fn deleted_call(&self) -> Option<Call<'a>> {
        let statement = self.local_nests().find(|nest| matches!(nest.node, Node::Statement(_)))?;
        match statement.node {
            Node::Statement(it) if self.edit.operator == "statement" => Call::of_statement(it),
            _ => None,
        }
    }

    /// The name and the body of the function around the edit.
    pub fn function(&self) -> Option<(String, &'a Block)> {
        let (signature, body) = self.nests().find_map(|nest| match nest.node {
            Node::Item(Item::Fn(function)) => Some((&function.sig, &*function.block)),
            Node::ImplItem(ImplItem::Fn(method)) => Some((&method.sig, &method.block)),
            Node::TraitItem(TraitItem::Fn(method)) => Some((&method.sig, method.default.as_ref()?)),
            _ => None,
        })?;
        Some((signature.ident.to_string(), body))
    }

    /// The name and the value of the constant or static around the edit.
    pub fn constant(&self) -> Option<(String, &'a Expr)> {
        let (name, value) = self.nests().find_map(|nest| match nest.node {
            Node::Item(Item::Const(constant)) => Some((&constant.ident, &*constant.expr)),
            Node::Item(Item::Static(constant)) => Some((&constant.ident, &*constant.expr)),
            Node::ImplItem(ImplItem::Const(constant)) => Some((&constant.ident, &constant.expr)),
            _ => None,
        })?;
        Some((name.to_string(), value))
    }

    /// The trait, or nothing, and the type of the `impl` block around the edit.
    pub fn implementation(&self) -> Option<(String, String)> {
        self.nests().find_map(|nest| match nest.node {
            Node::Item(Item::Impl(block)) => Some(names_of(block)),
            _ => None,
        })
    }
}

/// The last words of an `impl` block's trait and type; empty where there is none.
pub(super) fn names_of(block: &syn::ItemImpl) -> (String, String) {
    let implemented = block.trait_.as_ref().map(|(path, _)| last_name(path));
    let own = match &*block.self_ty {
        syn::Type::Path(named) => last_name(&named.path),
        _ => String::new(),
    };
    (implemented.unwrap_or_default(), own)
}

/// Whether a name such as `max_size` or `MAX_SIZE` has any of these words.
pub(super) fn has_word(name: &str, words: &[&str]) -> bool {
    name.split('_').any(|own| words.iter().any(|word| own.eq_ignore_ascii_case(word)))
}
