//! One survivor, drawn as rustc draws a diagnostic.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::style::{GUTTER, SURVIVED, printable};
use crate::record::{MutantId, Record};
use crate::text::Lines;

/// `name: title`, and the mutant's line with `label` under it.
pub fn render(record: &Record, id: MutantId, name: &str, title: &str, label: &str) -> String {
    let (mutant, label) = (&record[id], printable(label));
    let title = Level::WARNING.with_name(name).primary_title(printable(title));
    let group = match excerpt(record, id) {
        Some((source, span)) => Group::with_title(title).element(
            Snippet::source(source)
                .line_start(mutant.start.line as usize)
                .path(printable(&mutant.file))
                .annotation(AnnotationKind::Primary.span(span).label(label)),
        ),
        None => Group::with_title(title).element(Level::NOTE.message(label)),
    };
    Renderer::styled().warning(SURVIVED).line_num(GUTTER).render(&[group])
}

/// The line on which a mutant starts, and its bytes in that line. The label says what the rest is.
fn excerpt(record: &Record, id: MutantId) -> Option<(&str, std::ops::Range<usize>)> {
    let (source, span) = record.span(id)?;
    let line = Lines::new(source).range(record[id].start.line)?;
    let within = span.start - line.start..span.end.clamp(span.start, line.end) - line.start;
    Some((&source[line], within))
}
