//! Answers "which cells next?" for every job. It does no I/O: a record and a goal go in, and a
//! step comes out. Its caller takes the step, tells it what was found, and asks again.
//!
//! Cheap cells come first, as they show what the dear ones will cost and often make them needless:
//! short cells behind switches, then long ones, optimised if that pays, then builds of their own.

mod due;
mod facts;
mod killers;
pub(crate) mod localize;
mod long;
mod optimising;
mod payoff;
mod rows;
mod sample;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::time::Duration;

pub(crate) use facts::{Facts, Means, Optimiser};
pub(crate) use killers::Killers;
pub(crate) use rows::{Standing, extend, is_missed, stored_state};
pub(crate) use sample::Sample;

use crate::record::{MutantId, Record, Test, TestId};
use crate::run::{Extent, Findings, Optimising, PutOff, Task, Until};
use due::Due;
use long::{Verdicts, seconds_of};
use payoff::Payoff;

/// Cells to run of one mutant.
#[derive(Clone, Debug)]
pub struct Request {
    /// The mutant.
    pub mutant: MutantId,
    /// The tests. Those on which it cannot differ, or that have been run, are passed over.
    pub tests: Vec<TestId>,
}

/// What is to be known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal<'a> {
    pub cells: Wanted<'a>,
    pub until: Until,
    pub hangs: Hangs,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Wanted<'a> {
    All,
    Rows(&'a [MutantId]),
    /// Rows too, which stand for more to come.
    Sample(&'a Sample),
    Cells(&'a [Request]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hangs {
    /// No status may rest on a presumed hang.
    Confirm,
    Presume,
}

impl Goal<'_> {
    /// Every mutant's status.
    pub const VERDICTS: Goal<'static> = Goal { until: Until::FirstKill, ..Goal::MATRIX };
    /// Every cell.
    pub const MATRIX: Goal<'static> =
        Goal { cells: Wanted::All, until: Until::End, hangs: Hangs::Confirm };
    /// As a horizon: any cell may be asked for, even one that has been run.
    pub const ANY: Goal<'static> = Goal { cells: Wanted::Cells(&[]), ..Goal::MATRIX };
}

/// What to do next.
#[derive(Debug, PartialEq)]
pub(crate) enum Step {
    Switch {
        tasks: Vec<Task>,
        extent: Extent,
    },
    Optimise(Optimising),
    Rebuild {
        tasks: Vec<Task>,
        /// For a task's mutant, others that give the very same program, and so share its cells.
        twins: HashMap<MutantId, Vec<MutantId>>,
    },
}

pub(crate) struct Planner {
    facts: Facts,
    /// The most that any goal will ask for, and so all that an optimised build must hold.
    horizon: Goal<'static>,
    put_off: HashMap<(MutantId, TestId), PutOff>,
    /// The cells that a switch has failed to decide.
    doubtful: HashSet<(MutantId, TestId)>,
    verdicts: Verdicts,
}

impl Planner {
    pub fn new(facts: Facts, horizon: Goal<'static>) -> Planner {
        let (put_off, doubtful, verdicts) = Default::default();
        Planner { facts, horizon, put_off, doubtful, verdicts }
    }

    /// `None` once the goal is reached.
    pub fn next(&self, record: &Record, goal: Goal) -> Option<Step> {
        let rows = self.due(record, goal);
        self.switch(record, goal, &rows).or_else(|| self.rebuild(record, goal, &rows))
    }

    /// Notes the cells that a task left undone.
    pub fn note(&mut self, mutant: MutantId, findings: &Findings) {
        self.put_off.extend(findings.put_off.iter().map(|&(test, why)| ((mutant, test), why)));
        self.doubtful.extend(findings.doubtful.iter().map(|&test| (mutant, test)));
    }

    /// Notes what a task took whose cells were run whole.
    pub fn note_time(&mut self, task: &Task, findings: &Findings, tests: &[Test]) {
        if task.until == Until::FirstKill {
            self.verdicts.note(task, findings, tests);
        }
    }

    /// Notes that the build has been optimised, or that this has failed.
    pub fn note_optimised(&mut self, has_switch: impl Fn(MutantId) -> bool) {
        self.facts.optimiser = Optimiser::Never;
        let rows = self.facts.means.iter_mut().zip(&self.facts.candidates);
        for ((means, candidates), mutant) in rows.zip((0..).map(MutantId)) {
            // A mutant that no test is run on has no use for its switch.
            if *means == Means::Switch && !candidates.is_empty() && !has_switch(mutant) {
                *means = Means::Build;
            }
        }
    }

    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// About how long a goal will take; `None` if it is reached.
    pub fn time_for(&self, record: &Record, goal: Goal) -> Option<Duration> {
        let rows = self.due(record, goal);
        let mut cells = self.long_cells(record, goal, &Vec::from_iter(&rows));
        let rebuilt = |row: &Due| {
            let cells =
                row.rebuilt.iter().map(|&it| self.seconds(record, row.mutant, it, goal.until));
            self.facts.build_seconds + cells.sum::<f64>()
        };
        let mut seconds = seconds_of(&cells)
            + rows.iter().filter(|row| row.needs_build).map(rebuilt).sum::<f64>();
        if self.facts.optimiser != Optimiser::Never {
            cells.retain(|cell| !self.is_short(record, cell));
            seconds -= self.gain(record, goal, &cells);
        }
        seconds /= self.facts.workers as f64;
        (!rows.is_empty()).then(|| Duration::from_secs_f64(seconds))
    }

    fn switch(&self, record: &Record, goal: Goal, rows: &[Due]) -> Option<Step> {
        let rows = Vec::from_iter(rows.iter().filter(|row| row.needs_switch));
        if rows.is_empty() {
            return None;
        }
        if self.facts.optimiser == Optimiser::IfItPays
            && let Some(step) = self.short_cells(record, goal, &rows)
        {
            return Some(step);
        }
        let mut long = self.long_cells(record, goal, &rows);
        let chosen = match self.facts.optimiser {
            Optimiser::Always => long.clone(),
            Optimiser::Never => Vec::new(),
            Optimiser::IfItPays => match self.payoff(record, goal, &long) {
                Payoff::No => Vec::new(),
                Payoff::Unknown { seconds } => {
                    return Some(self.first_rows(record, goal, &rows, seconds));
                }
                Payoff::Yes(chosen) => chosen,
            },
        };
        let waiting: HashSet<_> = chosen.iter().map(|cell| (cell.mutant, cell.test)).collect();
        long.retain(|cell| !waiting.contains(&(cell.mutant, cell.test)));
        if chosen.is_empty() || !long.is_empty() {
            return Some(self.whole_cells(record, goal, &rows, &long));
        }
        self.before_optimising(record, goal, &rows, &chosen)
            .or_else(|| Some(Step::Optimise(self.optimising(record, &chosen))))
    }

    /// A heavy test waits for all that are cheaper, as one that was put off does.
    fn may_be_short(&self, mutant: MutantId, test: TestId) -> bool {
        !self.put_off.contains_key(&(mutant, test)) && !self.facts.is_heavy(test)
    }

    fn short_cells(&self, record: &Record, goal: Goal, rows: &[&Due]) -> Option<Step> {
        let task = |row: &&Due| {
            let mut tests = row.switched.clone();
            tests.retain(|&test| self.may_be_short(row.mutant, test));
            (!tests.is_empty() || row.switched.is_empty())
                .then(|| row.switch_task(record, tests, goal))
        };
        let mut tasks = Vec::from_iter(rows.iter().filter_map(task));
        sort(&mut tasks, record, |task| work(record, task, Extent::Short));
        (!tasks.is_empty()).then_some(Step::Switch { tasks, extent: Extent::Short })
    }

    fn rebuild(&self, record: &Record, goal: Goal, rows: &[Due]) -> Option<Step> {
        let (mut tasks, mut firsts) = (Vec::new(), HashMap::new());
        let mut twins: HashMap<_, Vec<_>> = HashMap::new();
        for row in rows.iter().filter(|row| row.needs_build) {
            let mut task = row.task(record, row.rebuilt.clone(), goal);
            // To build it once more for the rest of its row would cost more than to go on now.
            if self.horizon.until == Until::End
                && work(record, &task, Extent::Whole) as f64 / 1e6 <= self.facts.build_seconds
            {
                task.until = Until::End;
            }
            let first = match self.facts.means[row.mutant.index()] {
                Means::BuildOf(value) => {
                    let kills = Vec::from_iter(task.kills.iter().map(|cell| cell.test));
                    *firsts.entry((value, task.tests.clone(), kills)).or_insert(row.mutant)
                }
                Means::Switch | Means::Build => row.mutant,
            };
            match first == row.mutant {
                true => tasks.push(task),
                false => twins.entry(first).or_default().push(row.mutant),
            }
        }
        (!tasks.is_empty()).then_some(Step::Rebuild { tasks, twins })
    }
}

/// The microseconds that a task's tests take on the original, as far as they will be started.
pub(crate) fn work(record: &Record, task: &Task, extent: Extent) -> u64 {
    let baselines = task.tests.iter().map(|&test| &record[test].baseline);
    baselines.filter(|baseline| extent.holds(baseline)).map(|baseline| baseline.micros).sum()
}

/// What costs nothing comes first. Verdicts then go by id, which is a hash, so that the first are a
/// fair sample. Whole rows go by cost, so that no worker is left with a long one at the end.
fn sort(tasks: &mut [Task], record: &Record, cost: impl Fn(&Task) -> u64) {
    tasks.sort_by_cached_key(|task| {
        let is_free = task.tests.is_empty() && task.kills.is_empty();
        let cost = if task.until == Until::End { cost(task) } else { 0 };
        (!is_free, Reverse(cost), &record[task.mutant].key)
    });
}
