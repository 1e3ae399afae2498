//! The cells that take long: how they are shared out, and whether an optimised build pays for them.

use std::collections::{BTreeMap, HashMap};

use super::due::Due;
use super::rows::kills;
use super::{Goal, Optimiser, Planner, Step, Wanted, sort};
use crate::record::{MutantId, Outcome, Record, Stability, TestId};
use crate::run::{Extent, Optimising, PutOff, Until, is_presumed};

/// A cell takes about this share of its test's time on the original, as kills end it early.
const SHARE_RUN: f64 = 0.4;
const SHARE_RUN_TO_FIRST_KILL: f64 = 0.1;
/// An optimised build takes about this many times as long as the plain one.
const BUILD_FACTOR: f64 = 1.5;
/// Optimising saves about this much of a long cell's time.
const SHARE_SAVED: f64 = 0.75;
/// A test program is optimised if it saves this share of the whole build's cost.
const SHARE_OF_A_PROGRAM: f64 = 0.2;
/// No task should be longer than this part of a worker's share.
const TASKS_OF_A_WORKER: usize = 4;

pub(super) struct LongCell {
    mutant: MutantId,
    test: TestId,
    /// What it is likely to take.
    seconds: f64,
}

fn seconds_of(cells: &[LongCell]) -> f64 {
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

    /// In seconds of one worker.
    fn cost_of_optimising(&self) -> f64 {
        (0.5 + self.facts.build_seconds * BUILD_FACTOR) * self.facts.workers as f64
    }

    /// Takes out the cells for which an optimised build pays; none if it does not.
    pub(super) fn take_cells_to_optimise(
        &self,
        record: &Record,
        cells: &mut Vec<LongCell>,
    ) -> Vec<LongCell> {
        let cost = self.cost_of_optimising();
        let program = |cell: &LongCell| (&record[cell.test].package, &record[cell.test].target);
        // Optimising can change undefined behaviour, of which a crash is the sign.
        let crashes = |mutant: MutantId| {
            record[mutant].row.cells.iter().any(|it| it.behaviour.outcome == Outcome::Crash)
        };
        let mut is_defined = HashMap::new();
        for cell in &*cells {
            is_defined
                .entry(cell.mutant)
                .or_insert_with(|| !(self.facts.has_unsafe_code && crashes(cell.mutant)));
        }
        let mut savings: HashMap<_, f64> = HashMap::new();
        for cell in cells.iter().filter(|cell| is_defined[&cell.mutant]) {
            *savings.entry(program(cell)).or_default() += cell.seconds * SHARE_SAVED;
        }
        savings.retain(|_, saved| *saved > cost * SHARE_OF_A_PROGRAM);
        let pays = savings.values().sum::<f64>() > cost;
        let is_chosen = |cell: &mut LongCell| {
            pays && savings.contains_key(&program(cell)) && is_defined[&cell.mutant]
        };
        cells.extract_if(.., is_chosen).collect()
    }

    /// The optimised build replaces the first one, and grows with each switch that it keeps. So the
    /// short cells of later goals go before it, if they are few. If they are many and may meet
    /// undefined behaviour, it waits for them.
    pub(super) fn before_optimising(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        chosen: &[LongCell],
    ) -> Option<Step> {
        let is_last = matches!(goal.cells, Wanted::All) && goal.until == self.horizon.until;
        if is_last || self.is_open_ended() || self.facts.optimiser == Optimiser::Always {
            return None;
        }
        let later = self.due(record, self.horizon);
        let mut short = self.long_cells(record, self.horizon, &Vec::from_iter(&later));
        short.retain(|it| {
            !self.put_off.contains_key(&(it.mutant, it.test))
                && Extent::Short.holds(&record[it.test].baseline)
        });
        if seconds_of(&short) <= self.cost_of_optimising() {
            self.switch(record, self.horizon, &later)
        } else {
            self.facts.has_unsafe_code.then(|| self.whole_cells(record, goal, rows, chosen))
        }
    }

    fn is_open_ended(&self) -> bool {
        !matches!(self.horizon.cells, Wanted::All)
    }

    pub(super) fn optimising(&self, record: &Record, chosen: &[LongCell]) -> Optimising {
        let mut seconds: BTreeMap<TestId, f64> = BTreeMap::new();
        chosen.iter().for_each(|cell| *seconds.entry(cell.test).or_default() += cell.seconds);
        if self.is_open_ended() {
            let mutants =
                record.mutant_ids().filter(|it| !self.facts.candidates[it.index()].is_empty());
            return Optimising {
                seconds,
                tests: record.test_ids().collect(),
                mutants: mutants.collect(),
            };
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
        Optimising {
            seconds,
            tests: tests.collect(),
            mutants: later.iter().map(|row| row.mutant).collect(),
        }
    }
}
