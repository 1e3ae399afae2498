//! The survivors that a project has accepted for now.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::record::{Mutant, MutantId, Record};
use crate::space::{Status, Verdicts};
use crate::text::count;

const TITLE: &str = "# cargo-mbt baseline, format 1";
const COVERS_MACROS: &str = "# It covers the code inside macros.";

/// Known survivors, by their ids, which stay the same when lines move.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Baseline {
    keys: HashSet<String>,
    covers: Covers,
}

/// The code in which a baseline's run made mutants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Covers {
    #[default]
    Everything,
    /// Of macros only std's, as in version 0.1.0.
    FewMacros,
}

impl Covers {
    fn of(record: &Record) -> Covers {
        if record.run.has_opened_macros() { Covers::Everything } else { Covers::FewMacros }
    }

    fn of_file(text: &str) -> Covers {
        let has = |wanted| text.split(['\n', '\r']).any(|line| line.trim() == wanted);
        if has(TITLE) && !has(COVERS_MACROS) { Covers::FewMacros } else { Covers::Everything }
    }
}

impl Baseline {
    /// The mutants that a run missed.
    pub fn of(record: &Record, verdicts: &Verdicts) -> Baseline {
        let keys = missed(record, verdicts).map(|mutant| mutant.key.clone()).collect();
        Baseline { keys, covers: Covers::of(record) }
    }

    /// A file to commit. It has no line numbers, so it changes only when the survivors do.
    pub fn file_text(record: &Record, verdicts: &Verdicts) -> String {
        Baseline::text(record, verdicts, Covers::of(record))
    }

    fn text(record: &Record, verdicts: &Verdicts, covers: Covers) -> String {
        let mut mutants: Vec<_> = missed(record, verdicts).collect();
        mutants.sort_by_key(|m| (&m.file, &m.function, &m.description, &m.key));
        let mut text = format!(
            "{TITLE}\n# Survivors that `--baseline` accepts. Only the id that starts a line is read.\n"
        );
        if covers == Covers::Everything {
            let _ = writeln!(text, "{COVERS_MACROS}");
        }
        for Mutant { key, file, function, description, .. } in mutants {
            let function = function.as_ref().map_or(String::new(), |name| format!(" {name}"));
            let about = format!("{file}{function}: {description}").replace(char::is_control, " ");
            let _ = writeln!(text, "{key} {about}");
        }
        text
    }

    /// The same, followed by the entries of an earlier file of which the run says nothing: those of
    /// inactive mutants, of other files that still `exist`, and any that filters may have left out.
    pub fn renewed_text(
        earlier: &str,
        record: &Record,
        verdicts: &Verdicts,
        exists: impl Fn(&str) -> bool,
    ) -> String {
        let statuses: HashMap<_, _> =
            record.mutant_ids().map(|id| (record[id].key.as_str(), verdicts.status(id))).collect();
        let is_other = |line: &&str| {
            let (key, about) =
                line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
            let file = about.split_inclusive(".rs").next().unwrap_or_default();
            match statuses.get(key) {
                Some(status) => *status == Status::Inactive,
                None if key.is_empty() || key.starts_with('#') => false,
                None => {
                    record.run.is_filtered || !record.sources.contains_key(file) && exists(file)
                }
            }
        };
        let others = earlier.lines().filter(is_other).map(|line| format!("{line}\n"));
        let others: String = others.collect();
        let is_of_this_run = |line: &str| {
            line.split_whitespace().next().is_some_and(|key| statuses.contains_key(key))
        };
        // What the run has left out is still covered only as far as it was.
        let is_whole = !record.run.is_filtered && others.lines().all(is_of_this_run);
        let covers = match Covers::of_file(earlier) {
            Covers::FewMacros if !is_whole => Covers::FewMacros,
            _ => Covers::of(record),
        };
        Baseline::text(record, verdicts, covers) + &others
    }

    /// Whether `text` was made by [`Baseline::file_text`].
    pub fn is_file_text(text: &str) -> bool {
        text.lines().any(|line| line.trim() == TITLE)
    }

    /// Whether these are the bytes of such a file, as it is written.
    pub(crate) fn is_saved_as(bytes: &[u8]) -> bool {
        bytes.starts_with(TITLE.as_bytes())
    }

    /// Reads [`Baseline::file_text`], or the JSON report of a run.
    pub fn parse(text: &str) -> Result<Baseline, String> {
        if text.trim_start().starts_with('{') {
            return Baseline::from_report(text);
        }
        let mut keys = HashSet::new();
        for (line, number) in text.split('\n').flat_map(|l| l.trim_end().split('\r')).zip(1..) {
            match line.split_whitespace().next() {
                Some(key) if key.len() == 16 && key.bytes().all(|b| b.is_ascii_hexdigit()) => {
                    keys.insert(key.to_ascii_lowercase());
                }
                Some(word) if !word.starts_with('#') => {
                    return Err(format!("line {number} does not start with a mutant's whole id"));
                }
                _ => {}
            }
        }
        Ok(Baseline { keys, covers: Covers::of_file(text) })
    }

    fn from_report(text: &str) -> Result<Baseline, String> {
        #[derive(Deserialize)]
        struct Report {
            mutants: Vec<Entry>,
            tool_version: Option<IgnoredAny>,
            macros_left_alone: Option<IgnoredAny>,
        }
        #[derive(Deserialize)]
        struct Entry {
            id: String,
            status: String,
        }
        let report: Report = serde_json::from_str(text)
            .map_err(|error| format!("it is not the JSON report of a run ({error})"))?;
        let is_missed = |entry: &Entry| matches!(entry.status.as_str(), "survived" | "unreached");
        let keys = report.mutants.into_iter().filter(is_missed).map(|entry| entry.id).collect();
        let covers = match (report.tool_version, report.macros_left_alone) {
            (Some(_), None) => Covers::FewMacros,
            _ => Covers::Everything,
        };
        Ok(Baseline { keys, covers })
    }

    /// Whether a mutant may survive.
    pub fn accepts(&self, mutant: &Mutant) -> bool {
        self.keys.contains(&mutant.key)
    }

    /// The survivors of a kind that its own run did not make. They are accepted too.
    pub(crate) fn could_not_know(&self, record: &Record, verdicts: &Verdicts) -> HashSet<MutantId> {
        let is_new = |&id: &MutantId| verdicts.status(id).is_missed() && !self.accepts(&record[id]);
        match self.covers {
            Covers::Everything => HashSet::new(),
            Covers::FewMacros => super::later_kinds::among(
                record,
                &Vec::from_iter(record.mutant_ids().filter(is_new)),
            ),
        }
    }

    /// A note if the baseline could be tighter.
    pub(super) fn progress(&self, record: &Record, verdicts: &Verdicts) -> Option<String> {
        let killed = record.mutant_ids().filter(|&m| verdicts.status(m) == Status::Killed);
        let gained = killed.filter(|&mutant| self.accepts(&record[mutant])).count();
        (gained > 0).then(|| {
            format!(
                "the tests now kill {} of the baseline. To keep it so, renew the baseline from a \
                 whole run: `cargo mbt gate --save-baseline FILE`",
                count(gained, "survivor")
            )
        })
    }
}

fn missed<'a>(record: &'a Record, verdicts: &'a Verdicts) -> impl Iterator<Item = &'a Mutant> {
    record.mutant_ids().filter(|&m| verdicts.status(m).is_missed()).map(|mutant| &record[mutant])
}
