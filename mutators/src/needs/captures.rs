//! The uses that make a closure or an `async` block own a value, and so decide when that is dropped.

use std::cell::LazyCell;

use syn::Expr;
use syn::visit::{self, Visit};

use super::{Need, hull};
use crate::Span;
use crate::locals::Local;
use crate::source::{Source, span};
use crate::tokens::leaves;

pub(super) fn needs(source: Source, body: &syn::Block, locals: &[Local]) -> Vec<Need> {
    let sees_sizes = source.of(body).contains("size_of_val");
    let mut finder = Finder { source, locals, sees_sizes, needs: Vec::new() };
    finder.visit_block(body);
    finder.needs
}

struct Finder<'a> {
    source: Source<'a>,
    locals: &'a [Local],
    /// Then it matters what a closure borrows or copies, too.
    sees_sizes: bool,
    needs: Vec<Need>,
}

#[derive(Clone, Copy, PartialEq)]
enum Takes {
    Never,
    Maybe,
    Surely,
}

impl Finder<'_> {
    fn closure(&mut self, closure: Span, moves: bool) {
        let text = self.source.at(closure.clone());
        let tokens = LazyCell::new(|| leaves(text).unwrap_or_default());
        let words = LazyCell::new(|| Vec::from_iter(tokens.iter().map(|it| &text[it.clone()])));
        let matters = |local: &&Local| {
            local.at < closure.start
                && (self.sees_sizes || local.may_be_dropped())
                && text.contains(&local.name)
        };
        for local in self.locals.iter().filter(matters) {
            let in_format = format!("{{{}", local.name);
            let own = (0..words.len())
                .filter(|&at| words[at] == local.name || words[at].contains(&in_format));
            let uses = Vec::from_iter(own.map(|at| {
                let place = closure.start + tokens[at].start..closure.start + tokens[at].end;
                (place, takes(&words, at, moves))
            }));
            let is_shadowed =
                self.locals.iter().any(|it| it.name == local.name && closure.contains(&it.at));
            let sure = uses.iter().filter(|(_, takes)| *takes == Takes::Surely && !is_shadowed);
            let serving =
                uses.iter().filter(|(_, takes)| *takes != Takes::Never || self.sees_sizes);
            self.needs.push(Need {
                name: Some(local.name.clone()),
                uses: serving.map(|(place, _)| place.clone()).collect(),
                sure: hull(sure.map(|(place, _)| place.clone())),
                origin: closure.start,
                is_silent: true,
            });
        }
    }
}

/// Whether the variable that is named by the word `at` goes into the closure, and all of it.
fn takes(words: &[&str], at: usize, moves: bool) -> Takes {
    match (&words[..at], &words[at + 1..]) {
        ([.., "drop", "("], [")", ..]) => Takes::Surely,
        ([.., "(" | "," | "=", "&"] | [.., "&", "mut"], _) if !moves => Takes::Never,
        _ if !moves && words[at].contains('"') => Takes::Never,
        _ if !moves => Takes::Maybe,
        ([.., "."] | [.., "_", "="] | [.., "match"], _) | (_, [":", ..]) => Takes::Maybe,
        (_, [".", _, "(", ..]) => Takes::Surely,
        // From edition 2021 on, a field is captured alone.
        (_, [".", ..]) => Takes::Maybe,
        _ => Takes::Surely,
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        if let Expr::Closure(syn::ExprClosure { capture, .. })
        | Expr::Async(syn::ExprAsync { capture, .. }) = expr
        {
            self.closure(span(expr), capture.is_some());
        }
        visit::visit_expr(self, expr);
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}
