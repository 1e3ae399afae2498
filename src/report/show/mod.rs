//! One mutant, one test, or the mutants of a place, for people and as JSON.

mod cell;
mod mutant;
mod place;
mod test;

pub(crate) use cell::CellReport;
pub use mutant::MutantReport;
pub(crate) use place::{PlaceReport, at_place, in_function};
pub use test::TestReport;

use super::limits;
use crate::record::{Behaviour, Purpose, Record};

/// How many lines of a failure or of output are shown, unless all are asked for.
const BRIEF_LINES: usize = 4;

/// How a test ended and what it cost, then its failure and its output, a line each.
fn behaviour_lines(
    record: &Record,
    subject: &str,
    behaviour: &Behaviour,
    all: bool,
) -> Vec<String> {
    if record.run.purpose == Purpose::Imported {
        return vec![subject.to_owned()];
    }
    let place = behaviour.failure.as_ref().and_then(|failure| failure.place.as_ref());
    let place = place.map_or(String::new(), |place| {
        format!("{} at {place}", if behaviour.outcome.passed() { ", with a panic" } else { "" })
    });
    let steps =
        behaviour.steps.map(|steps| format!(", {}", crate::text::count(steps as usize, "step")));
    let mut lines =
        vec![format!("{subject} {}{place}{}", behaviour.outcome, steps.unwrap_or_default())];
    lines.extend(behaviour.stop().map(limits::stop_clause));
    let message = behaviour.failure.as_ref().map(|failure| failure.message.as_str());
    // The usual message of a hang says no more than that line.
    let message = message.filter(|&it| behaviour.stop().is_none_or(|stop| stop.message() != it));
    for (mark, text) in [("", message), ("prints: ", behaviour.output.as_deref())] {
        let text = text.unwrap_or("").trim();
        let shown = if all { usize::MAX } else { BRIEF_LINES };
        lines.extend(text.lines().take(shown).map(|line| match line.char_indices().nth(200) {
            Some((end, _)) if !all => format!("{mark}{}…", &line[..end]),
            _ => format!("{mark}{line}"),
        }));
        lines.extend(text.lines().nth(shown).map(|_| "…".to_owned()));
    }
    lines
}
