//! Code that the rest of its function may depend on without running it: a use that gives a variable
//! its type, or that makes a closure own it. A switch cannot take such code away.
//!
//! Syntax cannot tell which use that is. So each that could be counts, unless another is sure to serve.

mod captures;
mod fallback;
mod inference;
#[cfg(test)]
mod tests;

use crate::Span;
use crate::locals::Local;
use crate::source::Source;
use crate::tokens::mentions;

#[derive(Clone)]
pub(crate) struct Need {
    /// The variable; none for the arms that give a `match` its type.
    name: Option<String>,
    /// The uses that may serve, in order.
    uses: Vec<Span>,
    /// From the first use that is sure to serve to the last.
    sure: Option<Span>,
    /// The variable's declaration, or the closure.
    origin: usize,
    /// Whether the function would compile without it, and behave differently.
    pub is_silent: bool,
}

impl Need {
    pub fn is_lost_by(&self, replaced: &Span, replacement: &str) -> bool {
        let is_replaced = |code: &Span| replaced.start <= code.start && code.end <= replaced.end;
        self.origin < replaced.start
            && self.sure.as_ref().is_none_or(is_replaced)
            && self.uses.iter().any(is_replaced)
            && self.name.as_deref().is_none_or(|name| !mentions(replacement, &[name]))
    }
}

pub(crate) fn of(
    source: Source,
    signature: &syn::Signature,
    body: &syn::Block,
    locals: &[Local],
) -> Vec<Need> {
    let mut needs = inference::needs(source, signature, body, locals);
    needs.extend(captures::needs(source, body, locals));
    needs
}

fn hull(spans: impl Iterator<Item = Span>) -> Option<Span> {
    spans.reduce(|all, next| all.start.min(next.start)..all.end.max(next.end))
}
