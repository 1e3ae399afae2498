//! One survivor, drawn as rustc draws a diagnostic.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::style::{GUTTER, SURVIVED, headline, printable};
use crate::record::{MutantId, Record};
use crate::report::survivors;
use crate::text::Lines;

pub fn render(record: &Record, id: MutantId) -> String {
    let mutant = &record[id];
    let why = printable(&survivors::why(record, id));
    let title = Level::WARNING.with_name("survived").primary_title(headline(mutant));
    let group = match excerpt(record, id) {
        Some((source, span)) => Group::with_title(title).element(
            Snippet::source(source)
                .line_start(mutant.start.line as usize)
                .path(printable(&mutant.file))
                .annotation(AnnotationKind::Primary.span(span).label(why)),
        ),
        None => Group::with_title(title).element(Level::NOTE.message(why)),
    };
    Renderer::styled().warning(SURVIVED).line_num(GUTTER).render(&[group])
}

/// The line on which a mutant starts, and its bytes in that line. The title says what the rest is.
fn excerpt(record: &Record, id: MutantId) -> Option<(&str, std::ops::Range<usize>)> {
    let (source, span) = record.span(id)?;
    let line = Lines::new(source).range(record[id].start.line)?;
    let within = span.start - line.start..span.end.clamp(span.start, line.end) - line.start;
    Some((&source[line], within))
}
