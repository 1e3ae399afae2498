//! Why the tests miss a mutant, and which tests are most worth writing.

mod boundary;
mod groups;
mod unreached;
mod worth;

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;

pub(crate) use groups::{Group, LEADING, groups};
pub use unreached::{UnreachedRange, unreached_ranges};

use crate::record::{Mutant, MutantId, Record};
use crate::space::{Status, Verdicts};
use crate::text::count;

/// How far the tests got with a mutant that they did not kill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// No test runs the code.
    NeverReached,
    /// Tests run it, but the mutant gives the original's value each time.
    NeverDiffered,
    /// The mutant gives another value, and no test notices.
    Unnoticed,
    /// No test notices, and whether the value differed is not known.
    NoneFailed,
}

impl Cause {
    /// The cause for a mutant that no test killed.
    pub fn of(record: &Record, mutant: MutantId) -> Cause {
        match (record.reaching(mutant), record[mutant].row.infected_by.as_deref()) {
            (Some([]), _) => Cause::NeverReached,
            (_, Some([])) => Cause::NeverDiffered,
            (_, Some(_)) => Cause::Unnoticed,
            (_, None) => Cause::NoneFailed,
        }
    }

    /// The cause in two or three words, for lists.
    pub fn brief(self) -> &'static str {
        match self {
            Cause::NeverReached => "never reached",
            Cause::NeverDiffered => "never differed",
            Cause::Unnoticed => "differed unnoticed",
            Cause::NoneFailed => "no test noticed",
        }
    }

    /// What kind of test would kill it.
    pub fn advice(self) -> &'static str {
        match self {
            Cause::NeverReached => "Add a test that runs this code.",
            Cause::NeverDiffered => {
                "Add a test with an input on which the two versions give different values."
            }
            Cause::Unnoticed => "The inputs are there: assert on what this value leads to.",
            Cause::NoneFailed => "Add an assertion on something that depends on this code.",
        }
    }
}

/// Why no test killed a mutant, as one clause without a full stop.
pub fn why(record: &Record, mutant: MutantId) -> String {
    let reaching = record.reaching(mutant).map(<[_]>::len);
    let reach = match reaching {
        Some(1) => "1 test reaches this".to_owned(),
        Some(tests) => format!("{tests} tests reach this"),
        None => "the tests ran".to_owned(),
    };
    match Cause::of(record, mutant) {
        Cause::NeverReached => "never reached: no test runs this code".to_owned(),
        Cause::NeverDiffered if boundary::is_moved_by(&record[mutant]) => {
            match boundary::operands(record, mutant) {
                Some((left, right)) => format!("{reach}, but never with {left} == {right}"),
                None => format!("{reach}, but never with both sides equal"),
            }
        }
        Cause::NeverDiffered if ["number", "char"].contains(&&*record[mutant].operator) => {
            format!("{reach}, but the operation's value never differed")
        }
        Cause::NeverDiffered => format!("{reach}, but the value never differed"),
        Cause::Unnoticed => {
            let infected = record[mutant].row.infected_by.as_ref().map_or(0, Vec::len);
            format!("the value differed in {}, and no test noticed", count(infected, "test"))
        }
        Cause::NoneFailed => format!("{reach}, and no test noticed the change"),
    }
}

/// Every survived or unreached mutant, the one most worth a test first.
pub fn ranked(record: &Record, verdicts: &Verdicts) -> Vec<MutantId> {
    let mut missed = missed(record, verdicts);
    let doubts = worth::doubts(record, &missed);
    // One new test tends to kill a mutant's neighbours too.
    let mut neighbours = HashMap::new();
    for &mutant in &missed {
        *neighbours.entry(home(&record[mutant])).or_insert(0_usize) += 1;
    }
    missed.sort_by_cached_key(|&mutant| {
        let is_unreached = verdicts.status(mutant) == Status::Unreached;
        let worth = (100.0 * worth::of(record, mutant)) as u32;
        (
            doubts.contains_key(&mutant),
            is_unreached,
            Reverse((worth, neighbours[&home(&record[mutant])])),
        )
    });
    missed
}

/// Every survived or unreached mutant, in the order of the record.
pub(crate) fn missed(record: &Record, verdicts: &Verdicts) -> Vec<MutantId> {
    record.mutant_ids().filter(|&mutant| verdicts.status(mutant).is_missed()).collect()
}

/// The reached survivors in groups, one for each function. Groups and their members are in the
/// order of [`ranked`].
pub fn by_function(record: &Record, verdicts: &Verdicts) -> Vec<Vec<MutantId>> {
    let mut groups: Vec<Vec<MutantId>> = Vec::new();
    let mut group_of = HashMap::new();
    for mutant in ranked(record, verdicts) {
        if verdicts.status(mutant) == Status::Survived {
            let group = *group_of.entry(home(&record[mutant])).or_insert(groups.len());
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            groups[group].push(mutant);
        }
    }
    groups
}

fn home(mutant: &Mutant) -> (&str, Option<&str>) {
    (&mutant.file, mutant.function.as_deref())
}
