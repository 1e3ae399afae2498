//! As much of a file's structure as it takes to say what a test is missing.

use std::collections::HashSet;
use std::ops::Range;

use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Visibility};

use crate::text::Lines;

type Span = Range<usize>;

/// All is empty for a file that cannot be parsed, and for the arguments of macros.
#[derive(Default)]
pub struct Syntax {
    /// An outer one comes before those inside it.
    pub branches: Vec<Branch>,
    /// An outer one comes before those inside it.
    pub operations: Vec<Operation>,
    /// The name of each function or method that is called, and where.
    pub calls: Vec<(usize, String)>,
    /// The lines of the functions that only the crate's own code can call.
    pub private: HashSet<u32>,
}

/// Code that runs only for some inputs.
pub struct Branch {
    pub code: Span,
    /// The condition, pattern or sequence that decides it.
    pub head: Span,
    pub kind: BranchKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BranchKind {
    Then,
    Else,
    /// With the start of its `match`.
    Arm(usize),
    While,
    For,
    LetElse,
}

/// An operator between two operands.
pub struct Operation {
    pub left: Span,
    pub right: Span,
}

impl Syntax {
    pub fn of(source: &str) -> Syntax {
        // The offsets stay. Doc comments can be most of a file's tokens, and plain ones cost nothing.
        let code = source
            .replacen('\u{feff}', "   ", usize::from(source.starts_with('\u{feff}')))
            .replace("///", "// ");
        let mut reader =
            Reader { syntax: Syntax::default(), lines: Lines::new(source), in_trait: false };
        if let Ok(file) = syn::parse_str(&code) {
            reader.visit_file(&file);
        }
        reader.syntax.calls.sort();
        reader.syntax
    }

    /// The names that are called in `code`.
    pub fn calls_in(&self, code: Span) -> impl Iterator<Item = &str> {
        let from = |offset| self.calls.partition_point(|(at, _)| *at < offset);
        self.calls[from(code.start)..from(code.end.max(code.start))].iter().map(|(_, name)| &**name)
    }
}

struct Reader<'a> {
    syntax: Syntax,
    lines: Lines<'a>,
    in_trait: bool,
}

impl Reader<'_> {
    fn branch(&mut self, code: Span, head: Span, kind: BranchKind) {
        self.syntax.branches.push(Branch { code, head, kind });
    }

    fn call(&mut self, name: &syn::Ident) {
        self.syntax.calls.push((span(name).start, name.to_string()));
    }

    fn function(&mut self, name: &syn::Ident, visibility: &Visibility) {
        if !matches!(visibility, Visibility::Public(_)) && name != "main" {
            self.syntax.private.insert(self.lines.line_of(span(name).start));
        }
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::If(branch) => {
                self.branch(braces(&branch.then_branch), span(&branch.cond), BranchKind::Then);
                if let Some((_, otherwise)) = &branch.else_branch {
                    self.branch(span(otherwise), span(&branch.cond), BranchKind::Else);
                }
            }
            Expr::Match(choice) => {
                let kind = BranchKind::Arm(span(&choice.match_token).start);
                choice
                    .arms
                    .iter()
                    .for_each(|arm| self.branch(span(&arm.body), span(&arm.pat), kind));
            }
            Expr::While(it) => self.branch(braces(&it.body), span(&it.cond), BranchKind::While),
            Expr::ForLoop(it) => self.branch(braces(&it.body), span(&it.expr), BranchKind::For),
            Expr::Binary(it) => {
                self.syntax
                    .operations
                    .push(Operation { left: span(&it.left), right: span(&it.right) });
            }
            Expr::MethodCall(call) => self.call(&call.method),
            Expr::Call(call) if let Expr::Path(function) = &*call.func => {
                function.path.segments.last().iter().for_each(|last| self.call(&last.ident));
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let Some(init) = &local.init
            && let Some((_, otherwise)) = &init.diverge
        {
            let head = span(&local.let_token).start..span(&init.expr).end;
            self.branch(span(otherwise), head, BranchKind::LetElse);
        }
        visit::visit_local(self, local);
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.function(&function.sig.ident, &function.vis);
        visit::visit_item_fn(self, function);
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        let outer = std::mem::replace(&mut self.in_trait, block.trait_.is_some());
        visit::visit_item_impl(self, block);
        self.in_trait = outer;
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !self.in_trait {
            self.function(&method.sig.ident, &method.vis);
        }
        visit::visit_impl_item_fn(self, method);
    }
}

fn span(node: &impl Spanned) -> Span {
    node.span().byte_range()
}

fn braces(block: &syn::Block) -> Span {
    block.brace_token.span.join().byte_range()
}
