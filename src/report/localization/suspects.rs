//! Suspicious lines, drawn as rustc draws diagnostics.

use std::fmt::Write;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Report;
use crate::localize::{Line, Suspect};
use crate::record::{MutantId, Record};
use crate::report::terminal::printable;
use crate::text::{Lines, count};

/// How many members of a tie are named, once the snippets have run out.
const NAMED: usize = 8;

impl Report<'_> {
    /// The first `top` suspects, and those that tie with the last of them.
    pub(super) fn suspects(&self, text: &mut String, ranking: &[Suspect], top: usize) {
        let (shown, rest) = ranking.split_at(top.min(ranking.len()));
        for suspect in shown {
            let _ = writeln!(text, "{}\n", self.snippet(suspect));
        }
        let Some(last) = shown.last() else { return };
        let tied: Vec<_> = rest.iter().take_while(|other| other.rank == last.rank).collect();
        if !tied.is_empty() {
            let noun = if self.by_function { "more function" } else { "more line" };
            let places: Vec<_> = tied.iter().take(NAMED).map(|it| place(it.line)).collect();
            let more = if tied.len() > NAMED { ", …" } else { "" };
            let (tied, places) = (count(tied.len(), noun), places.join(", "));
            let _ = writeln!(text, "{tied} tied at #{}: {places}{more}\n", last.rank);
        }
    }

    fn snippet(&self, suspect: &Suspect) -> String {
        let line = suspect.line;
        let name = match suspect.tied {
            1 => format!("#{}", suspect.rank),
            tied => format!("#{} (a tie of {tied})", suspect.rank),
        };
        let within = line.function.map(|function| format!("in `{}`, ", function.name));
        let title = format!("{}score {:.2}", within.unwrap_or_default(), suspect.score);
        let title = Level::WARNING.with_name(name).primary_title(printable(&title));
        let mut evidence = self.localization.evidence(line, self.method).into_iter();
        let mut group = Group::with_title(title);
        let record = self.localization.record();
        match record.sources.get(line.file).and_then(|source| Lines::new(source).line(line.number))
        {
            Some(code) => {
                let first = evidence.next().expect("there is always evidence");
                let span = underlined(record, line, code, first.mutant);
                let label = AnnotationKind::Primary.span(span).label(printable(&first.words));
                let snippet = Snippet::source(code).line_start(line.number as usize);
                group = group.element(snippet.path(printable(line.file)).annotation(label));
            }
            None => group = group.element(Level::NOTE.message(place(line))),
        }
        let notes = evidence.map(|evidence| Level::NOTE.message(printable(&evidence.words)));
        Renderer::styled().render(&[group.elements(notes)])
    }
}

/// The part of a line that a mutant changes, or else all its code.
fn underlined(record: &Record, line: &Line, code: &str, mutant: Option<MutantId>) -> Range<usize> {
    let end = code.trim_end().len();
    let whole = end - code.trim().len()..end;
    let is_here = |&mutant: &MutantId| record[mutant].start.line == line.number;
    let Some(mutant) = mutant.filter(is_here).map(|mutant| &record[mutant]) else { return whole };
    let offset = |column: u32| code.char_indices().nth((column as usize).saturating_sub(1));
    let Some((start, _)) = offset(mutant.start.column) else { return whole };
    let own_end = offset(mutant.end.column).filter(|_| mutant.end.line == line.number);
    start..own_end.map_or(end, |(at, _)| at).max(start)
}

pub(super) fn place(line: &Line) -> String {
    format!("{}:{}", printable(line.file), line.number)
}
