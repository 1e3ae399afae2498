//! The order of a run that may be stopped by its budget.
//!
//! The planner runs cheap cells first, so a stopped run would have judged the easy mutants. With a
//! budget, mutants are judged in full, a few at a time and by id, which is a hash. The first of
//! them are then a fair sample, wherever the run stops.

use super::stored_state;
use crate::record::{MutantId, Record, State};

const FIRST_SAMPLE: usize = 16;
/// Each sample is this part of all before it, which is the most that a stop can waste.
const GROWTH: usize = 4;

/// The mutants to judge next; none once all have their verdicts.
pub(crate) fn next_sample(record: &Record) -> Vec<MutantId> {
    let (mut pending, judged): (Vec<_>, Vec<_>) = record
        .mutant_ids()
        .partition(|&mutant| stored_state(&record[mutant].row, &record.tests) == State::Pending);
    let run = judged.iter().filter(|&&mutant| !record[mutant].row.cells.is_empty()).count();
    pending.sort_by_key(|&mutant| &record[mutant].key);
    pending.truncate(FIRST_SAMPLE.max(run / GROWTH));
    pending
}
