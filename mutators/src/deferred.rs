//! Variables that are declared without a value.

use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use crate::Span;
use crate::source::{Source, span};
use crate::tokens::mentions;

/// The statements that give such a variable its first value.
pub(crate) fn first_assignments(source: Source, body: &syn::Block) -> Vec<Span> {
    let mut finder = Finder { source, unassigned: Vec::new(), found: Vec::new() };
    finder.visit_block(body);
    finder.found
}

struct Finder<'a> {
    source: Source<'a>,
    /// Those that no statement on the way here has named.
    unassigned: Vec<String>,
    found: Vec<Span>,
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_block(&mut self, block: &'ast syn::Block) {
        let outside = self.unassigned.clone();
        for statement in &block.stmts {
            if let Stmt::Expr(Expr::Assign(assignment), _) = statement
                && self.unassigned.iter().any(|name| name == self.source.of(&assignment.left))
            {
                self.found.push(span(statement));
            }
            visit::visit_stmt(self, statement);
            self.unassigned.retain(|name| !mentions(self.source.of(statement), &[name]));
            self.unassigned.extend(declared_without_value(statement));
        }
        self.unassigned = outside;
    }

    fn visit_pat_ident(&mut self, shadow: &'ast syn::PatIdent) {
        self.unassigned.retain(|name| shadow.ident != name);
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

fn declared_without_value(statement: &Stmt) -> Option<String> {
    let Stmt::Local(syn::Local { pat, init: None, .. }) = statement else { return None };
    match if let Pat::Type(typed) = pat { &typed.pat } else { pat } {
        Pat::Ident(binding) => Some(binding.ident.to_string()),
        _ => None,
    }
}
