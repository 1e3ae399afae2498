//! The cells that take long: what they cost, and how they are shared out.

use std::collections::HashMap;

use super::due::Due;
use super::{Goal, Planner, Step, sort};
use crate::record::{MutantId, Record, Test, TestId};
use crate::run::{Extent, Findings, PutOff, Task, Until};

/// A cell takes about this share of its test's time on the original, as kills end it early.
const SHARE_RUN: f64 = 0.4;
/// The same where the first kill ends its row, until verdicts show otherwise.
const SHARE_RUN_TO_FIRST_KILL: f64 = 0.3;
/// That guess weighs as much as tests of so many seconds.
const SECONDS_OF_THE_GUESS: f64 = 1.0;
/// What the cells that run on take of a verdict. The clock decides after that, however fast they are.
const SECONDS_RUNNING_ON: f64 = 1.0;

#[derive(Clone, Copy)]
pub(super) struct LongCell {
    pub mutant: MutantId,
    pub test: TestId,
    /// What it is likely to take.
    pub seconds: f64,
}

/// What the verdicts that needed long cells have taken, in seconds.
#[derive(Default)]
pub(super) struct Verdicts {
    /// Of all their tests on the original.
    usual: f64,
    spent: f64,
}

impl Verdicts {
    /// A cell counts for no more than its test, as it may have waited for a core or for its limit.
    pub fn note(&mut self, task: &Task, found: &Findings, tests: &[Test]) {
        let usual = |test: TestId| tests[test.index()].baseline.micros;
        let spent = found.cells.iter().map(|cell| cell.behaviour.micros.min(usual(cell.test)));
        self.usual += task.tests.iter().map(|&test| usual(test)).sum::<u64>() as f64 / 1e6;
        self.spent += spent.sum::<u64>() as f64 / 1e6;
    }

    /// What they would be expected to take now.
    pub fn asked(&self) -> f64 {
        self.usual * self.share()
    }

    fn share(&self) -> f64 {
        (self.spent + SHARE_RUN_TO_FIRST_KILL * SECONDS_OF_THE_GUESS)
            / (self.usual + SECONDS_OF_THE_GUESS)
    }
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
        let baseline = &record[test].baseline;
        let usual = baseline.micros as f64 / 1e6;
        let share = if until == Until::FirstKill { self.verdicts.share() } else { SHARE_RUN };
        match self.put_off.get(&(mutant, test)) {
            Some(PutOff::RunsOn { seconds }) => *seconds,
            Some(PutOff::LongTest { most }) => most.min(usual * share),
            // A heavy test runs to its end, unless a kill has ended its row.
            None if self.facts.is_heavy(test) && until == Until::End => usual,
            None if self.facts.is_heavy(test) || !Extent::Short.holds(baseline) => usual * share,
            None => usual,
        }
    }

    /// Every cell of these rows that is to run behind a switch. Those of one mutant stand together.
    pub(super) fn long_cells(&self, record: &Record, goal: Goal, rows: &[&Due]) -> Vec<LongCell> {
        let of_row = |&&Due { mutant, ref switched, .. }: &&Due| {
            let seconds = |test| self.seconds(record, mutant, test, goal.until);
            let runs_on =
                |test| matches!(self.put_off.get(&(mutant, test)), Some(PutOff::RunsOn { .. }));
            let running_on = switched.iter().filter(|&&it| runs_on(it)).map(|&it| seconds(it));
            let part = match goal.until {
                Until::FirstKill => (SECONDS_RUNNING_ON / running_on.sum::<f64>().abs()).min(1.0),
                Until::End => 1.0,
            };
            Vec::from_iter(switched.iter().map(|&test| LongCell {
                mutant,
                test,
                seconds: seconds(test) * if runs_on(test) { part } else { 1.0 },
            }))
        };
        rows.iter().flat_map(of_row).collect()
    }

    /// Runs rows for about so many seconds of one worker. They go by id, and so are a fair sample.
    pub(super) fn first_rows(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        mut seconds: f64,
    ) -> Step {
        let mut rows = Vec::from_iter(rows.iter().copied().filter(|it| !it.switched.is_empty()));
        rows.sort_by_key(|row| &record[row.mutant].key);
        let mut taken = 0;
        rows.retain(|&row| {
            let fits = seconds > 0.0 || taken < self.facts.workers;
            seconds -= seconds_of(&self.long_cells(record, goal, &[row]));
            taken += 1;
            fits
        });
        self.whole_cells(record, goal, &rows, &self.long_cells(record, goal, &rows))
    }

    /// Runs `cells` to their end, and settles the rows that have none.
    pub(super) fn whole_cells(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        cells: &[LongCell],
    ) -> Step {
        let of_row: HashMap<_, _> =
            cells.chunk_by(|a, b| a.mutant == b.mutant).map(|row| (row[0].mutant, row)).collect();
        let task = |row: &&Due| {
            let cells = of_row.get(&row.mutant).copied().unwrap_or_default();
            (!cells.is_empty() || row.switched.is_empty())
                .then(|| row.switch_task(record, cells.iter().map(|it| it.test).collect(), goal))
        };
        let mut tasks = Vec::from_iter(rows.iter().filter_map(task));
        sort(&mut tasks, record, |task| {
            let seconds =
                task.tests.iter().map(|&test| self.seconds(record, task.mutant, test, goal.until));
            (seconds.sum::<f64>() * 1e6) as u64
        });
        Step::Switch { tasks, extent: Extent::Whole }
    }
}
