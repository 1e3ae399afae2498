//! A copy of some code with one mutant's change in it.
//!
//! Only one mutant is ever on, so a copy needs no switches of its own, and nested mutants do not
//! multiply the code. It goes on one line, and still counts steps.

use std::collections::HashSet;

use cargo_mbt_mutators::tokens::{leaves, one_line, without_line_breaks};
use cargo_mbt_mutators::{Mutant, Span};

use super::constants::PLAIN;
use super::woven::{Maker, Woven};

pub(super) struct Copier<'a> {
    source: &'a str,
    pub leaves: Vec<Span>,
    /// What counting steps inserts, by offset.
    counters: Vec<Counter>,
    /// The offsets of the names by which constants call a doubled function.
    calls: Option<&'a HashSet<usize>>,
}

pub(super) struct Counter {
    pub at: usize,
    pub text: String,
    /// The code that it counts.
    pub counted: Span,
}

/// How a copy differs from its code.
pub(super) struct Change<'a> {
    pub edit: Span,
    pub replacement: &'a str,
    /// What to write after a token.
    pub after: &'a dyn Fn(&Span) -> &'a str,
    pub counts_steps: bool,
}

impl<'a> Copier<'a> {
    pub fn new(
        source: &'a str,
        mut counters: Vec<Counter>,
        calls: Option<&'a HashSet<usize>>,
    ) -> Copier<'a> {
        counters.sort_by_key(|counter| (counter.at, counter.counted.start == counter.at));
        Copier { source, leaves: leaves(source).unwrap_or_default(), counters, calls }
    }

    pub fn calls_a_copy(&self, token: &Span) -> bool {
        self.calls.is_some_and(|calls| calls.contains(&token.start))
    }

    /// Writes `host` with the change of `mutant`, which lies inside it.
    pub fn write(&self, into: &mut Woven, host: &Span, mutant: &Mutant) {
        let (edit, replacement) = (mutant.span.clone(), &mutant.replacement);
        self.write_changed(
            into,
            host,
            &Change { edit, replacement, after: &|_| "", counts_steps: true },
        );
    }

    pub fn write_changed(&self, into: &mut Woven, host: &Span, change: &Change) {
        let edit = &change.edit;
        let first = self.counters.partition_point(|counter| counter.at <= host.start);
        let inside = self.counters[first..].iter().take_while(|counter| counter.at <= host.end);
        let kept = inside.filter(|Counter { counted, .. }| {
            let is_around = counted.start <= edit.start && edit.end <= counted.end;
            let is_apart = counted.end <= edit.start
                || edit.end <= counted.start && (counted.is_empty() || edit.start < counted.start);
            let is_edited = edit.start < counted.start && counted.end <= edit.end;
            change.counts_steps
                && host.start < counted.start
                && counted.end <= host.end
                && (is_around || is_apart)
                && !is_edited
        });
        let (mut at, mut is_edited) = (host.start, false);
        for counter in kept.map(Some).chain([None]) {
            let until = counter.map_or(host.end, |counter| counter.at);
            if !is_edited && (edit.start < until || counter.is_none()) {
                self.flatten(into, at..edit.start, change);
                into.add(&one_line(change.replacement), edit.start, Maker::Other);
                (at, is_edited) = (edit.end, true);
            }
            self.flatten(into, at..until, change);
            at = until;
            if let Some(counter) = counter {
                into.add(&counter.text, at, Maker::Other);
            }
        }
    }

    fn flatten(&self, into: &mut Woven, span: Span, change: &Change) {
        let first = self.leaves.partition_point(|leaf| leaf.start < span.start);
        let tokens = self.leaves[first..].iter().take_while(|leaf| leaf.end <= span.end);
        let mut at = span.start;
        for token in tokens.cloned().chain(std::iter::once(span.end..span.end)) {
            match &self.source[at..token.start] {
                "" | " " => into.copy(self.source, at..token.start),
                _ => into.add(" ", at, Maker::Other),
            }
            at = token.end;
            match &self.source[token.clone()] {
                text if text.contains('\n') => {
                    into.add(&without_line_breaks(text), token.start, Maker::Other)
                }
                _ => into.copy(self.source, token.clone()),
            }
            if !token.is_empty() {
                let after = match (change.after)(&token) {
                    "" if self.calls_a_copy(&token) => PLAIN,
                    after => after,
                };
                into.add(after, token.start, Maker::Other);
            }
        }
    }
}
