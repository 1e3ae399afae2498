//! The order of a run that may be stopped by its budget.
//!
//! The planner runs cheap cells first, so a stopped run would have judged the easy mutants. With a
//! budget, mutants are judged in full, a sample at a time and by id, which is a hash. The first of
//! them are then a fair sample, wherever the run stops.

use std::time::Duration;

use super::long::{LongCell, seconds_of};
use super::{Goal, Planner, stored_state};
use crate::record::{MutantId, Record, State};

const FEWEST_FOR_A_WORKER: usize = 8;
/// Cores are idle while a sample's last row ends, so there should be few samples. But a few
/// mutants tell little about the pace: a sample is at most this many times all before it.
const GROWTH: usize = 2;
/// A sample should take this share of the time that is left, which is what a stop can waste.
const SHARE_OF_THE_TIME_LEFT: f64 = 1.0 / 3.0;
/// A build must pay within this share of the time that is left, as it may take longer than is thought.
const SHARE_TO_PAY_IN: f64 = 0.6;

/// Mutants whose verdicts are wanted now, and what may follow them.
#[derive(Debug)]
pub(crate) struct Sample {
    pub mutants: Vec<MutantId>,
    /// How many the samples before it had.
    pub before: usize,
    /// How many are pending, with its own.
    pending: usize,
    left: Duration,
}

impl Sample {
    pub fn taken(&self) -> usize {
        self.before + self.mutants.len()
    }
}

impl Planner {
    /// `None` once all mutants have their verdicts. So many were taken `before`, in the time `spent`.
    pub fn next_sample(
        &self,
        record: &Record,
        before: usize,
        [spent, left]: [Duration; 2],
    ) -> Option<Sample> {
        let is_pending =
            |&it: &MutantId| stored_state(&record[it].row, &record.tests) == State::Pending;
        let mut mutants = Vec::from_iter(record.mutant_ids().filter(is_pending));
        let pending = mutants.len();
        let in_time = before as f64 * left.div_duration_f64(spent) * SHARE_OF_THE_TIME_LEFT;
        let fewest = FEWEST_FOR_A_WORKER * self.facts.workers.max(2);
        mutants.sort_by_key(|&mutant| &record[mutant].key);
        mutants.truncate((in_time as usize).min(before * GROWTH).max(fewest));
        (pending > 0).then_some(Sample { mutants, before, pending, left })
    }

    /// How many times the long `cells` of a sample stand for all that the budget has time for.
    pub(super) fn repeats(
        &self,
        record: &Record,
        goal: Goal,
        sample: &Sample,
        cells: &[LongCell],
    ) -> f64 {
        let (undefined, later) = (self.undefined(record), self.later(record, goal));
        let rows = Vec::from_iter(later.iter().filter(|it| undefined.contains(&it.mutant)));
        // These would have to run before an optimised build.
        let ahead = seconds_of(&self.long_cells(record, self.horizon, &rows));
        let seconds = seconds_of(cells);
        let to_come =
            (self.verdicts.asked() + seconds) * sample.pending as f64 / sample.taken() as f64;
        let left = sample.left.as_secs_f64() * self.facts.workers as f64 - ahead;
        if seconds > 0.0 { (to_come.min(left * SHARE_TO_PAY_IN) / seconds).max(1.0) } else { 1.0 }
    }
}
