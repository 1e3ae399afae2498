//! Kills that rest on a limit alone. With a higher limit the tests may pass, so reports count them apart.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::record::{Limit, MutantId, Record, Stop, TestId};
use crate::space::Verdicts;
use crate::text::count;

/// The mutants that nothing but one limit killed.
#[derive(Serialize)]
pub struct Kills {
    pub limit: Limit,
    pub mutants: usize,
    /// The flag that raises the limit.
    pub flag: Option<&'static str>,
}

/// An entry for each limit that killed a mutant on its own.
pub fn kills(record: &Record, verdicts: &Verdicts) -> Vec<Kills> {
    let mut counts = BTreeMap::new();
    for limit in record.mutant_ids().filter_map(|id| verdicts.limit(id)) {
        *counts.entry(limit).or_insert(0) += 1;
    }
    counts
        .into_iter()
        .map(|(limit, mutants)| Kills { limit, mutants, flag: limit.flag() })
        .collect()
}

/// How many mutants nothing but a limit killed.
pub fn total(record: &Record, verdicts: &Verdicts) -> usize {
    record.mutant_ids().filter_map(|id| verdicts.limit(id)).count()
}

/// What follows the number of kills in a summary; nothing if no kill rests on a limit.
pub fn aside(record: &Record, verdicts: &Verdicts) -> String {
    match total(record, verdicts) {
        0 => String::new(),
        total => format!(" ({total} only by a limit)"),
    }
}

/// A clause for each limit that killed a mutant on its own.
pub fn notes(record: &Record, verdicts: &Verdicts) -> Vec<String> {
    let note = |kills: &Kills| {
        format!("{} killed {}", count(kills.mutants, "mutant"), only_by(kills.limit))
    };
    kills(record, verdicts).iter().map(note).collect()
}

/// What follows "killed": the limit, and what to do about it.
pub fn only_by(limit: Limit) -> String {
    match limit.flag() {
        Some(flag) => {
            format!("only by {}: the tests may pass with a higher `{flag}`", phrase(limit))
        }
        None => {
            "only by a limit that this run does not name: `cargo mbt mutate --fresh` tells which"
                .to_owned()
        }
    }
}

/// Why a test was stopped, as a clause.
pub fn stop_clause(stop: Stop) -> String {
    match stop {
        Stop::Proved | Stop::Deadlock => {
            "proved to hang: no higher limit would let it pass".to_owned()
        }
        Stop::Presumed => {
            "presumed to hang: it ran out of steps, and was not tried against the clock".to_owned()
        }
        Stop::Limit(limit) => match limit.flag() {
            Some(flag) => format!("stopped by {}, which `{flag}` raises", phrase(limit)),
            None => "stopped by a limit that this run does not name".to_owned(),
        },
    }
}

/// The tests that are only presumed to hang on a mutant, ascending.
pub fn presumed(record: &Record, mutant: MutantId) -> Vec<TestId> {
    let cells = record[mutant].row.cells.iter();
    cells.filter(|cell| cell.behaviour.stop() == Some(Stop::Presumed)).map(|it| it.test).collect()
}

fn phrase(limit: Limit) -> String {
    match limit {
        Limit::Steps => "the step limit".to_owned(),
        other => format!("the {} limit", other.name()),
    }
}
