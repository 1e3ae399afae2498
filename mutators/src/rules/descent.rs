//! Finds the syntax around each edit, in one walk down a file.

use std::cell::OnceCell;

use proc_macro2::{Delimiter, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Block, Expr, Stmt, Token};

use super::Edit;
use super::site::{File, Site};
use crate::Span;
use crate::source::{Source, span};
use crate::transcriber::{Code, transcribers};

/// A piece of syntax that can stand around an edit.
#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Item(&'a syn::Item),
    ImplItem(&'a syn::ImplItem),
    TraitItem(&'a syn::TraitItem),
    Block(&'a Block),
    Statement(&'a Stmt),
    Expression(&'a Expr),
    Field(&'a syn::FieldValue),
    Macro(&'a syn::Macro),
}

/// A node, and all that are around it.
pub(super) struct Nest<'a> {
    pub node: Node<'a>,
    pub span: Span,
    pub outer: Option<&'a Nest<'a>>,
}

/// Shows `visit` each edit that lies in an item, with its index.
pub(super) fn to_each_edit(
    source: &str,
    edits: &[Edit],
    rules: &super::Rules,
    visit: &mut dyn FnMut(usize, &Site),
) {
    // Doc comments can be most of a file's tokens, and plain ones cost nothing.
    let code = source.replace("/// ", "//  ").replace("///\n", "// \n");
    let Ok(syntax) = crate::parse::file(&code) else { return };
    let file = File { source: Source(source), syntax: &syntax, rules, tokens: OnceCell::new() };
    let items = syntax.items.iter().map(Node::Item).collect();
    Descent { file: &file, edits, visit }.among(items, None, (0..edits.len()).collect());
}

struct Descent<'a> {
    file: &'a File<'a>,
    edits: &'a [Edit<'a>],
    visit: &'a mut dyn FnMut(usize, &Site),
}

impl Descent<'_> {
    /// Hands each edit down to the node that holds it. Those that none holds have arrived.
    fn among(&mut self, nodes: Vec<Node>, outer: Option<&Nest>, mut edits: Vec<usize>) {
        for node in nodes {
            if edits.is_empty() {
                return;
            }
            let nest = Nest { node, span: node.span(), outer };
            let is_inside = |&index: &usize| {
                let edit = &self.edits[index];
                // A body of one statement is replaced as a body, not as that statement.
                let is_whole_body = edit.operator == "body" && edit.span.start == nest.span.start;
                holds(&nest.span, &edit.span) && !is_whole_body
            };
            let inside: Vec<usize>;
            (inside, edits) = edits.into_iter().partition(is_inside);
            if !inside.is_empty() {
                self.enter(&nest, inside);
            }
        }
        let Some(nest) = outer else { return };
        for index in edits {
            (self.visit)(index, &Site { file: self.file, edit: &self.edits[index], nest });
        }
    }

    fn enter(&mut self, nest: &Nest, edits: Vec<usize>) {
        let Node::Macro(call) = nest.node else {
            return self.among(nest.node.children(), Some(nest), edits);
        };
        if call.path.is_ident("macro_rules") {
            let rules = transcribers(call, self.file.source.0);
            let nodes = rules.iter().flat_map(|rule| match &rule.code {
                Code::Statements(code) => Vec::from_iter(code.iter().map(Node::Statement)),
                Code::Methods(code) => Vec::from_iter(code.iter().map(Node::ImplItem)),
            });
            return self.among(nodes.collect(), Some(nest), edits);
        }
        match macro_arguments(call) {
            Some(arguments) => {
                self.among(arguments.iter().map(Node::Expression).collect(), Some(nest), edits)
            }
            None => {
                let code = code_in_braces(call);
                self.among(code.iter().map(Node::Statement).collect(), Some(nest), edits)
            }
        }
    }
}

pub(super) fn holds(outer: &Span, inner: &Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// A macro's arguments, if they are expressions between commas or semicolons.
pub(super) fn macro_arguments(call: &syn::Macro) -> Option<Vec<Expr>> {
    let parse = |input: ParseStream| {
        let mut arguments = Vec::new();
        while !input.is_empty() {
            arguments.push(input.parse()?);
            if !input.is_empty() && input.parse::<Option<Token![;]>>()?.is_none() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(arguments)
    };
    call.parse_body_with(parse).ok()
}

/// As in the branches of `cfg_if!`.
fn code_in_braces(call: &syn::Macro) -> Vec<Stmt> {
    let code = |tree| match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            Block::parse_within.parse2(group.stream()).ok()
        }
        _ => None,
    };
    call.tokens.clone().into_iter().filter_map(code).flatten().collect()
}

impl<'a> Node<'a> {
    fn span(self) -> Span {
        match self {
            Node::Item(item) => span(item),
            Node::ImplItem(item) => span(item),
            Node::TraitItem(item) => span(item),
            Node::Block(block) => block.brace_token.span.join().byte_range(),
            Node::Statement(statement) => span(statement),
            Node::Expression(expr) => span(expr),
            Node::Field(field) => span(field),
            Node::Macro(call) => {
                span(&call.path).start..call.delimiter.span().close().byte_range().end
            }
        }
    }

    pub(super) fn children(self) -> Vec<Node<'a>> {
        let mut children = Children(Vec::new());
        match self {
            Node::Item(item) => visit::visit_item(&mut children, item),
            Node::ImplItem(item) => visit::visit_impl_item(&mut children, item),
            Node::TraitItem(item) => visit::visit_trait_item(&mut children, item),
            Node::Block(block) => visit::visit_block(&mut children, block),
            Node::Statement(statement) => visit::visit_stmt(&mut children, statement),
            Node::Expression(expr) => visit::visit_expr(&mut children, expr),
            Node::Field(field) => visit::visit_field_value(&mut children, field),
            Node::Macro(_) => {}
        }
        children.0
    }

    /// This node and all that are in it, but for those in the arguments of macros.
    pub(super) fn descendants(self) -> Vec<Node<'a>> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&node) = all.get(next) {
            all.extend(node.children());
            next += 1;
        }
        all
    }
}

struct Children<'a>(Vec<Node<'a>>);

impl<'a> Visit<'a> for Children<'a> {
    fn visit_item(&mut self, item: &'a syn::Item) {
        self.0.push(Node::Item(item));
    }
    fn visit_impl_item(&mut self, item: &'a syn::ImplItem) {
        self.0.push(Node::ImplItem(item));
    }
    fn visit_trait_item(&mut self, item: &'a syn::TraitItem) {
        self.0.push(Node::TraitItem(item));
    }
    fn visit_block(&mut self, block: &'a Block) {
        self.0.push(Node::Block(block));
    }
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        self.0.push(Node::Statement(statement));
    }
    fn visit_expr(&mut self, expr: &'a Expr) {
        self.0.push(Node::Expression(expr));
    }
    fn visit_field_value(&mut self, field: &'a syn::FieldValue) {
        self.0.push(Node::Field(field));
    }
    fn visit_macro(&mut self, call: &'a syn::Macro) {
        self.0.push(Node::Macro(call));
    }
    fn visit_attribute(&mut self, _: &'a syn::Attribute) {}
    fn visit_type(&mut self, _: &'a syn::Type) {}
}
