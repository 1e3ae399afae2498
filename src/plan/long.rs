//! The cells that take long: what they cost, and how they are shared out.

use std::collections::HashMap;

use super::due::Due;
use super::{Goal, Planner, Step, sort};
use crate::record::{MutantId, Record, TestId};
use crate::run::{Extent, PutOff, Until};

/// A cell takes about this share of its test's time on the original, as kills end it early.
const SHARE_RUN: f64 = 0.4;
const SHARE_RUN_TO_FIRST_KILL: f64 = 0.1;
/// A test that starts a binary runs to its end, but the first kill ends its row.
const SHARE_OF_STARTS_TO_FIRST_KILL: f64 = 0.3;
/// No task should be longer than this part of a worker's share.
const TASKS_OF_A_WORKER: usize = 4;

pub(super) struct LongCell {
    pub mutant: MutantId,
    pub test: TestId,
    /// What it is likely to take.
    pub seconds: f64,
}

pub(super) fn seconds_of(cells: &[LongCell]) -> f64 {
    cells.iter().map(|cell| cell.seconds).sum()
}

impl Planner {
    /// What a cell is likely to take.
    pub(super) fn seconds(
        &self,
        record: &Record,
        mutant: MutantId,
        test: TestId,
        until: Until,
    ) -> f64 {
        let usual = record[test].baseline.micros as f64 / 1e6;
        let share = if until == Until::FirstKill { SHARE_RUN_TO_FIRST_KILL } else { SHARE_RUN };
        match self.put_off.get(&(mutant, test)) {
            Some(PutOff::RunsOn { seconds }) => *seconds,
            Some(PutOff::LongTest { most }) => most.min(usual * share),
            None if until == Until::FirstKill && self.facts.starts_a_binary(test) => {
                usual * SHARE_OF_STARTS_TO_FIRST_KILL
            }
            None => usual,
        }
    }

    /// Every cell of these rows that is to run behind a switch. Those of one mutant stand together.
    pub(super) fn long_cells(&self, record: &Record, goal: Goal, rows: &[&Due]) -> Vec<LongCell> {
        let cells = rows.iter().flat_map(|row| row.switched.iter().map(|&test| (row.mutant, test)));
        let long = |(mutant, test)| LongCell {
            mutant,
            test,
            seconds: self.seconds(record, mutant, test, goal.until),
        };
        cells.map(long).collect()
    }

    /// Runs `cells` to their end, and settles the rows that have none. A row that was put off is
    /// split if it would keep one worker busy after the others.
    pub(super) fn whole_cells(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        cells: &[LongCell],
    ) -> Step {
        let most = seconds_of(cells) / (TASKS_OF_A_WORKER * self.facts.workers) as f64;
        let of_row: HashMap<_, _> =
            cells.chunk_by(|a, b| a.mutant == b.mutant).map(|row| (row[0].mutant, row)).collect();
        let mut tasks = Vec::new();
        for row in rows {
            let Some(cells) = of_row.get(&row.mutant) else {
                tasks.extend(
                    row.switched.is_empty().then(|| row.switch_task(record, Vec::new(), goal)),
                );
                continue;
            };
            let is_split = goal.until == Until::End
                && self.facts.workers > 1
                && seconds_of(cells) > most
                && cells.iter().all(|cell| self.put_off.contains_key(&(cell.mutant, cell.test)));
            let parts = cells.chunks(if is_split { 1 } else { cells.len() });
            tasks.extend(parts.map(|part| {
                row.switch_task(record, part.iter().map(|it| it.test).collect(), goal)
            }));
        }
        sort(&mut tasks, record, |task| {
            let seconds =
                task.tests.iter().map(|&test| self.seconds(record, task.mutant, test, goal.until));
            (seconds.sum::<f64>() * 1e6) as u64
        });
        Step::Switch { tasks, extent: Extent::Whole }
    }
}
