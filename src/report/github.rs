//! `--format github`: workflow commands that mark each survivor in a pull request.

use std::collections::HashMap;
use std::fmt::Write;

use super::limits;
use super::survivors::{self, Cause};
use crate::gate::Baseline;
use crate::record::{MutantId, Record};
use crate::space::{Status, Verdicts};

/// A warning for each survivor that is not in the baseline, and a notice of the kills by each limit.
pub fn render(record: &Record, verdicts: &Verdicts, baseline: Option<&Baseline>) -> String {
    let mut missed = new_survivors(record, verdicts, baseline);
    // GitHub shows only a step's first ten warnings, so each line gets one before any gets two.
    let mut marks = HashMap::new();
    let mut turn = |&id: &MutantId| {
        *marks.entry((&record[id].file, record[id].start.line)).and_modify(|n| *n += 1).or_insert(0)
    };
    let turns: HashMap<MutantId, usize> = missed.iter().map(|id| (*id, turn(id))).collect();
    missed.sort_by_key(|id| turns[id]);

    let mut text = String::new();
    for id in missed {
        let mutant = &record[id];
        let (start, end) = (mutant.start, mutant.end);
        let file = property(&path_in_repository(record, &mutant.file));
        let _ = write!(text, "::warning file={file},line={},endLine={}", start.line, end.line);
        // Columns are only allowed within one line.
        if start.line == end.line {
            let _ = write!(text, ",col={},endColumn={}", start.column, end.column);
        }
        let status =
            if verdicts.status(id) == Status::Unreached { "Unreached" } else { "Surviving" };
        let title = property(&format!("{status} mutant {}", mutant.short_key()));
        let _ = writeln!(text, ",title={title}::{}", data(&explanation(record, id).join("\n")));
    }
    for note in limits::notes(record, verdicts) {
        let _ = writeln!(text, "::notice title=Killed only by a limit::{}", data(&note));
    }
    text
}

/// The survivors that a baseline does not accept, the one most worth a test first.
pub(super) fn new_survivors(
    record: &Record,
    verdicts: &Verdicts,
    baseline: Option<&Baseline>,
) -> Vec<MutantId> {
    let mut missed = survivors::ranked(record, verdicts);
    if let Some(baseline) = baseline {
        let unknown = baseline.could_not_know(record, verdicts);
        missed.retain(|id| !baseline.accepts(&record[*id]) && !unknown.contains(id));
    }
    missed
}

/// Three sentences: the change, why the tests miss it, and what to do.
pub(super) fn explanation(record: &Record, id: MutantId) -> [String; 3] {
    [
        format!("The tests miss this change: {}.", crate::select::change(&record[id])),
        format!("{}.", capital(&survivors::why(record, id))),
        Cause::of(record, id).advice().to_owned(),
    ]
}

/// A clause as the start of a sentence.
pub(super) fn capital(clause: &str) -> String {
    let (initial, rest) = clause.split_at_checked(1).unwrap_or(("", clause));
    initial.to_uppercase() + rest
}

/// Code hosts name a file from the repository's root, which may lie above the workspace.
pub(super) fn path_in_repository(record: &Record, file: &str) -> String {
    let mut names = Vec::new();
    for name in record.run.repository_prefix.split_terminator('/').chain(file.split('/')) {
        if name != ".." || names.pop_if(|last| *last != "..").is_none() {
            names.push(name);
        }
    }
    names.join("/")
}

fn data(text: &str) -> String {
    let escaped = text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    super::terminal::printable(&escaped)
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
