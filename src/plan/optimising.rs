//! What goes into an optimised build, and what must be run before it.

use std::collections::{BTreeMap, HashSet};

use super::due::Due;
use super::long::{LongCell, seconds_of};
use super::payoff::program_of;
use super::rows::kills;
use super::{Goal, Optimiser, Planner, Step, Wanted};
use crate::record::{Record, Stability, TestId};
use crate::run::{Extent, Optimising, is_presumed};

/// What each worker spends on first verdicts before all dependencies are optimised.
const SECONDS_FOR_FIRST_VERDICTS: f64 = 8.0;

impl Planner {
    /// What goals after this one will ask for, as far as that is known.
    pub(super) fn later(&self, record: &Record, goal: Goal) -> Vec<Due> {
        let is_last = matches!(goal.cells, Wanted::All) && goal.until == self.horizon.until;
        if is_last || self.is_open_ended() { Vec::new() } else { self.due(record, self.horizon) }
    }

    pub(super) fn short_among(&self, record: &Record, rows: &[Due]) -> Vec<LongCell> {
        let mut cells = self.long_cells(record, self.horizon, &Vec::from_iter(rows));
        cells.retain(|cell| self.is_short(record, cell));
        cells
    }

    pub(super) fn is_short(&self, record: &Record, cell: &LongCell) -> bool {
        self.may_be_short(cell.mutant, cell.test)
            && Extent::Short.holds(&record[cell.test].baseline)
    }

    /// The optimised build replaces programs of the first one, and grows with each switch that it
    /// keeps. So their short cells of later goals go before it, if they are few, and so do all cells
    /// of mutants that may be undefined.
    pub(super) fn before_optimising(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        chosen: &[LongCell],
    ) -> Option<Step> {
        if self.facts.optimiser == Optimiser::Always {
            return None;
        }
        if let Some(step) = self.first_verdicts(record, goal, rows, chosen) {
            return Some(step);
        }
        let (mut later, is_replaced) = (self.later(record, goal), self.replaced(record, chosen));
        later.iter_mut().for_each(|row| row.switched.retain(|&test| is_replaced(test)));
        later.retain(|row| !row.switched.is_empty());
        if seconds_of(&self.short_among(record, &later)) <= self.cost_of_optimising()
            && let Some(step) = self.short_cells(record, self.horizon, &Vec::from_iter(&later))
        {
            return Some(step);
        }
        let undefined = self.undefined(record);
        let rows = Vec::from_iter(later.iter().filter(|row| undefined.contains(&row.mutant)));
        let cells = self.long_cells(record, self.horizon, &rows);
        (!rows.is_empty()).then(|| self.whole_cells(record, self.horizon, &rows, &cells))
    }

    /// To optimise all dependencies takes long, and the user should have a survivor to look at meanwhile.
    fn first_verdicts(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        chosen: &[LongCell],
    ) -> Option<Step> {
        let is_heavy = |test| self.facts.is_heavy(test);
        let mut cells = record.mutants.iter().flat_map(|mutant| &mutant.row.cells);
        let has_survivor = record.mutants.iter().any(|mutant| {
            !mutant.row.cells.is_empty() && super::is_missed(&mutant.row, &record.tests)
        });
        if has_survivor
            || !chosen.iter().any(|cell| is_heavy(cell.test))
            || cells.any(|cell| is_heavy(cell.test))
        {
            return None;
        }
        let seconds = SECONDS_FOR_FIRST_VERDICTS * self.facts.workers as f64;
        Some(self.first_rows(record, goal, rows, seconds))
    }

    /// Tells the tests whose programs are built again for these cells. Those of heavy tests always are.
    fn replaced<'r>(
        &self,
        record: &'r Record,
        chosen: &[LongCell],
    ) -> impl Fn(TestId) -> bool + 'r {
        let tests = chosen.iter().map(|cell| cell.test);
        let tests = tests.chain(record.test_ids().filter(|&it| self.facts.is_heavy(it)));
        let programs: HashSet<_> = tests.map(|test| program_of(record, test)).collect();
        let is_all = self.facts.has_dynamic_libraries;
        move |test| is_all || programs.contains(&program_of(record, test))
    }

    pub(super) fn is_open_ended(&self) -> bool {
        !matches!(self.horizon.cells, Wanted::All)
    }

    pub(super) fn optimising(&self, record: &Record, chosen: &[LongCell]) -> Optimising {
        let mut seconds: BTreeMap<TestId, f64> = BTreeMap::new();
        chosen.iter().for_each(|cell| *seconds.entry(cell.test).or_default() += cell.seconds);
        let has_heavy_tests = chosen.iter().any(|cell| self.facts.is_heavy(cell.test));
        if self.is_open_ended() {
            let mutants =
                record.mutant_ids().filter(|it| !self.facts.candidates[it.index()].is_empty());
            let (tests, mutants) = (record.test_ids().collect(), mutants.collect());
            return Optimising { seconds, has_heavy_tests, tests, mutants };
        }
        let mut later = self.due(record, self.horizon);
        later.retain(|row| {
            !self.facts.candidates[row.mutant.index()].is_empty()
                && self.facts.is_switched(row.mutant)
        });
        let tests = later.iter().flat_map(|row| {
            // A kill that is in doubt is run again.
            let kills = Vec::from_iter(kills(&record[row.mutant].row, &record.tests));
            let is_in_doubt = kills.len() == 1
                && record[kills[0].test].stability == Stability::Varies
                || kills.iter().all(|cell| is_presumed(cell));
            let again = kills.into_iter().filter(move |_| is_in_doubt).map(|cell| cell.test);
            row.switched.iter().copied().chain(again)
        });
        let is_replaced = self.replaced(record, chosen);
        Optimising {
            seconds,
            has_heavy_tests,
            tests: tests.filter(|&test| is_replaced(test)).collect(),
            mutants: later.iter().map(|row| row.mutant).collect(),
        }
    }
}
