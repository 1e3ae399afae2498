//! A run as text for people, with ANSI styles.
//!
//! The few survivors most worth a test get a snippet, the other functions a line each, and code
//! that no test reaches is folded into ranges. The summary comes last, where the eye lands.

mod listing;
mod next;
mod snippet;
mod style;
mod summary;
mod timings;

use std::fmt::Write;
use std::path::Path;

pub use listing::list;
pub use style::{printable, shell_word};
pub use summary::caveats;
pub use timings::timings;

use super::survivors::{self, Cause, UnreachedRange};
use crate::record::{MutantId, Record};
use crate::space::Verdicts;
use crate::text::count;
use style::{BOLD, DIM, GUTTER, SURVIVED, UNREACHED, place};

/// How much of each section is shown.
struct Limits {
    snippets: usize,
    /// Survivors listed under their function's snippet.
    siblings: usize,
    /// Lines of the other functions, and of the unreached ranges.
    lines: usize,
    /// Whether the mutants of an unreached range are listed.
    unreached_mutants: bool,
}

const BRIEF: Limits = Limits { snippets: 6, siblings: 3, lines: 10, unreached_mutants: false };
const WHOLE: Limits = Limits {
    snippets: usize::MAX,
    siblings: usize::MAX,
    lines: usize::MAX,
    unreached_mutants: true,
};

/// So few misses are always shown in full.
const FEW: usize = 12;

/// What the tests miss, a summary, and what to try next. With `all`, every miss is listed.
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
    let limits = if all || verdicts.tally().missed() <= FEW { WHOLE } else { BRIEF };
    let groups = survivors::by_function(record, verdicts);
    let ranges = survivors::unreached_ranges(record, verdicts);
    let (featured, others) = groups.split_at(groups.len().min(limits.snippets));

    let mut text = String::new();
    for group in featured {
        function(&mut text, record, group, &limits);
    }
    other_functions(&mut text, record, others, &limits);
    unreached(&mut text, record, &ranges, &limits);
    summary::write(&mut text, record, verdicts);
    let first = groups.first().or(ranges.first().map(|range| &range.mutants));
    let is_cut = !others.is_empty()
        || featured.iter().any(|group| group.len() - 1 > limits.siblings)
        || !(ranges.is_empty() || limits.unreached_mutants);
    text += &next::commands(record, verdicts, first.map(|group| group[0]), is_cut, folder);
    text
}

/// A snippet for a function's best survivor, and a line for each of the others.
fn function(text: &mut String, record: &Record, group: &[MutantId], limits: &Limits) {
    let (best, siblings) = (group[0], &group[1..]);
    let _ = writeln!(text, "{}", snippet::render(record, best));
    let indent = " ".repeat(record[best].start.line.to_string().len() + 1);
    let mut shown = siblings[..siblings.len().min(limits.siblings)].to_vec();
    shown.sort();
    for &id in &shown {
        let mutant = &record[id];
        let _ = writeln!(
            text,
            "{indent}{GUTTER}={GUTTER:#} {BOLD}also{BOLD:#} at {}:{}: {}  [{}]  {DIM}{}{DIM:#}",
            mutant.start.line,
            mutant.start.column,
            printable(&mutant.description),
            printable(mutant.short_key()),
            Cause::of(record, id).brief(),
        );
    }
    if shown.len() < siblings.len() {
        let rest = siblings.len() - shown.len();
        let _ = writeln!(text, "{indent}{GUTTER}={GUTTER:#} {DIM}and {rest} more here{DIM:#}");
    }
    text.push('\n');
}

fn other_functions(text: &mut String, record: &Record, groups: &[Vec<MutantId>], limits: &Limits) {
    if groups.is_empty() {
        return;
    }
    let total = groups.iter().map(Vec::len).sum();
    let _ = writeln!(
        text,
        "{SURVIVED}survived{SURVIVED:#}{BOLD}: {} in {}{BOLD:#}",
        count(total, "more mutant"),
        count(groups.len(), "other function"),
    );
    let shown = &groups[..groups.len().min(limits.lines)];
    let places: Vec<_> = shown.iter().map(|group| place(&record[group[0]])).collect();
    let width = style::widest(&places);
    for (group, place) in shown.iter().zip(&places) {
        let best = &record[group[0]];
        let _ = write!(text, "  {place:width$}  {}", style::headline(best));
        let _ = match group.len() - 1 {
            0 => writeln!(text),
            rest => writeln!(text, "  {DIM}+{rest} more{DIM:#}"),
        };
    }
    close_section(text, groups.len() - shown.len(), "more function");
}

fn unreached(text: &mut String, record: &Record, ranges: &[UnreachedRange], limits: &Limits) {
    if ranges.is_empty() {
        return;
    }
    let total = ranges.iter().map(|range| range.mutants.len()).sum();
    let _ = writeln!(
        text,
        "{UNREACHED}never reached{UNREACHED:#}{BOLD}: {} in code that no test runs{BOLD:#}",
        count(total, "mutant"),
    );
    let shown = &ranges[..ranges.len().min(limits.lines)];
    let places: Vec<_> = shown.iter().map(lines_of).collect();
    let width = style::widest(&places);
    for (range, place) in shown.iter().zip(&places) {
        let mutants = count(range.mutants.len(), "mutant");
        let _ = writeln!(text, "  {place:width$}  {mutants}{}", names(&range.functions));
        for &id in range.mutants.iter().filter(|_| limits.unreached_mutants) {
            let mutant = &record[id];
            let _ = writeln!(
                text,
                "    {DIM}at {}:{}: {}  [{}]{DIM:#}",
                mutant.start.line,
                mutant.start.column,
                printable(&mutant.description),
                printable(mutant.short_key()),
            );
        }
    }
    close_section(text, ranges.len() - shown.len(), "more range");
}

fn close_section(text: &mut String, left_out: usize, noun: &str) {
    if left_out > 0 {
        let _ = writeln!(text, "  {DIM}and {}{DIM:#}", count(left_out, noun));
    }
    text.push('\n');
}

fn lines_of(range: &UnreachedRange) -> String {
    let start = format!("{}:{}", printable(range.file), range.first_line);
    if range.last_line > range.first_line { format!("{start}-{}", range.last_line) } else { start }
}

fn names(functions: &[&str]) -> String {
    printable(&match functions {
        [] => String::new(),
        [only] => format!(" in `{only}`"),
        [first, second] => format!(" in `{first}` and `{second}`"),
        [first, rest @ ..] => format!(" in `{first}` and {} other functions", rest.len()),
    })
}
