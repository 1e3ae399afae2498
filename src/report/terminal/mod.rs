//! A run as text for people, with ANSI styles.
//!
//! The ten tests most worth writing get a snippet, and the next few a line each. The summary comes
//! last, where the eye lands.

mod changes;
mod listing;
mod next;
mod snippet;
mod style;
mod summary;
mod timings;

use std::fmt::Write;
use std::path::Path;

pub(crate) use changes::changes;
pub use listing::list;
pub use style::{printable, shell_word};
pub use summary::caveats;
pub(crate) use timings::slow_paths;
pub use timings::timings;

use super::survivors::{self, Cause, Group, LEADING};
use crate::record::{MutantId, Record};
use crate::space::Verdicts;
use crate::text::count;
use style::{BOLD, DIM, GUTTER, SURVIVED, place};

/// How much of each section is shown.
struct Lengths {
    snippets: usize,
    /// Mutants listed under their group's snippet.
    siblings: usize,
    /// Lines of the other groups.
    lines: usize,
}

const BRIEF: Lengths = Lengths { snippets: LEADING, siblings: 0, lines: 5 };
const WHOLE: Lengths = Lengths { snippets: usize::MAX, siblings: usize::MAX, lines: 0 };

/// So few survivors are always shown in full.
const FEW: usize = 20;

/// The tests to write, a summary, and what to try next. With `all`, every survivor is listed.
pub fn render(record: &Record, verdicts: &Verdicts, all: bool) -> String {
    render_stored(record, verdicts, all, None)
}

/// The same for a run in `folder`, which the suggested commands then name. `None` is the default run.
pub fn render_stored(
    record: &Record,
    verdicts: &Verdicts,
    all: bool,
    folder: Option<&Path>,
) -> String {
    let missed = survivors::missed(record, verdicts);
    let is_whole = all || missed.len() <= FEW;
    let lengths = if is_whole { WHOLE } else { BRIEF };
    let groups = survivors::groups(record, &missed);
    let (leading, others) = groups.split_at(groups.len().min(lengths.snippets));

    let mut text = String::new();
    for (number, group) in (1..).zip(leading) {
        test_to_write(&mut text, record, number, group, &lengths);
    }
    other_tests(&mut text, record, others, &lengths);
    summary::write(&mut text, record, verdicts);
    let first = groups.first().map(|group| group.mutants[0]);
    text + &next::commands(record, verdicts, first, !is_whole, folder)
}

fn test_to_write(
    text: &mut String,
    record: &Record,
    number: usize,
    group: &Group,
    lengths: &Lengths,
) {
    let first = group.mutants[0];
    let status =
        if Cause::of(record, first) == Cause::NeverReached { "unreached" } else { "survived" };
    let label = format!("{status}: {}", change(record, first));
    let name = format!("test {number}");
    let _ = writeln!(text, "{}", snippet::render(record, first, &name, &group.missing, &label));
    let note = format!(
        "{}{GUTTER}={GUTTER:#}",
        " ".repeat(record[first].start.line.to_string().len() + 1)
    );
    for &id in group.mutants[1..].iter().take(lengths.siblings) {
        let mutant = &record[id];
        let at = match mutant.file == record[first].file {
            true => format!("{}:{}", mutant.start.line, mutant.start.column),
            false => place(mutant),
        };
        let _ = writeln!(text, "{note} {BOLD}also{BOLD:#} at {at}: {}", change(record, id));
    }
    let (advice, promise) = (printable(&group.advice), group.promise());
    let _ = writeln!(text, "{note} {BOLD}help{BOLD:#}: {advice} {BOLD}({promise}){BOLD:#}\n");
}

fn change(record: &Record, id: MutantId) -> String {
    printable(&format!("{}  [{}]", record[id].description, record[id].short_key()))
}

fn other_tests(text: &mut String, record: &Record, groups: &[Group], lengths: &Lengths) {
    if groups.is_empty() {
        return;
    }
    let _ = writeln!(
        text,
        "{SURVIVED}{}{SURVIVED:#}{BOLD}: for the other {}{BOLD:#}",
        count(groups.len(), "more test"),
        count(groups.iter().map(|group| group.mutants.len()).sum(), "mutant"),
    );
    let shown = &groups[..groups.len().min(lengths.lines)];
    let places: Vec<_> = shown.iter().map(|group| place(&record[group.mutants[0]])).collect();
    let width = style::widest(&places);
    for (group, place) in shown.iter().zip(&places) {
        let (missing, promise) = (printable(&group.missing), group.promise());
        let _ = writeln!(text, "  {place:width$}  {missing}  {DIM}({promise}){DIM:#}");
    }
    if shown.len() < groups.len() {
        let _ = writeln!(text, "  {DIM}and {} more{DIM:#}", groups.len() - shown.len());
    }
    text.push('\n');
}
