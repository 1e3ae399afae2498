//! Goes through the cells of one task, in either executor, and settles a kill that is in doubt.

use std::collections::BTreeMap;

use super::{Column, Task, Trial, Until, is_presumed};
use crate::Result;
use crate::record::{Behaviour, Cell, Stability, TestId};

/// How often a kill by nothing but a varying test is tried again.
const RERUNS: usize = 2;

/// A failure is looked for until presumed hangs have taken this part of the time that confirms one.
const PART_FOR_LOOKING: u32 = 4;

/// Whether a cell is run for the first time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Turn {
    First,
    /// It must not be put off.
    Again,
}

/// Runs a cell, unless it leaves it for another time.
type RunCell<'a> = &'a mut dyn FnMut(TestId, Trial, Turn) -> Result<Option<Behaviour>>;

struct Row<'a> {
    columns: &'a [Column],
    run: RunCell<'a>,
    /// Earlier ones too.
    kills: BTreeMap<TestId, Cell>,
    new: Vec<Cell>,
}

pub(super) fn run<'a>(
    task: &Task,
    order: &[TestId],
    columns: &'a [Column],
    run: RunCell<'a>,
) -> Result<Vec<Cell>> {
    let kills = task.kills.iter().map(|cell| (cell.test, cell.clone())).collect();
    let (mut row, mut is_whole) = (Row { columns, run, kills, new: Vec::new() }, true);
    for &test in order {
        if task.until == Until::FirstKill {
            if task.may_confirm && row.has_presumed_for_long() {
                row.confirm_a_hang()?;
            }
            if row.is_killed() {
                return Ok(row.new);
            }
        }
        is_whole &= row.run_cell(test, columns[test.index()].trial, Turn::First)?;
    }
    let settles = task.settles && is_whole;
    if settles || task.until == Until::End && (task.kills.is_empty() || !is_whole) {
        row.repeat_a_lone_varying_kill()?;
    }
    if settles {
        row.confirm_a_hang()?;
    }
    Ok(row.new)
}

impl Row<'_> {
    /// Returns whether it was run.
    fn run_cell(&mut self, test: TestId, trial: Trial, turn: Turn) -> Result<bool> {
        let Some(behaviour) = (self.run)(test, trial, turn)? else { return Ok(false) };
        self.add(Cell { test, behaviour, unstable: false });
        Ok(true)
    }

    fn add(&mut self, cell: Cell) {
        match self.columns[cell.test.index()].kills(&cell) {
            true => self.kills.insert(cell.test, cell.clone()),
            false => self.kills.remove(&cell.test),
        };
        self.new.push(cell);
    }

    fn is_killed(&self) -> bool {
        !self.kills.values().all(is_presumed)
    }

    /// After a few hangs in a row, a real failure is unlikely to come.
    fn has_presumed_for_long(&self) -> bool {
        let spent: u64 = self.kills.values().map(|cell| cell.behaviour.micros).sum();
        let limits = self.kills.keys().map(|test| self.columns[test.index()].trial.time);
        limits
            .min()
            .is_some_and(|limit| u128::from(spent) >= (limit / PART_FOR_LOOKING).as_micros())
    }

    /// Gives presumed hangs their time, the quickest first, until one of them kills.
    fn confirm_a_hang(&mut self) -> Result<()> {
        let mut tests = Vec::from_iter(self.kills.keys().copied());
        tests.sort_by_key(|test| self.columns[test.index()].trial.time);
        for test in tests {
            if self.is_killed() {
                break;
            }
            self.run_cell(test, self.columns[test.index()].trial.against_the_clock(), Turn::Again)?;
        }
        Ok(())
    }

    /// A verdict that rests on one varying test alone may be chance.
    fn repeat_a_lone_varying_kill(&mut self) -> Result<()> {
        let Some(only) = self.kills.values().next().filter(|_| self.kills.len() == 1).cloned()
        else {
            return Ok(());
        };
        let column = &self.columns[only.test.index()];
        if column.test.stability != Stability::Varies || only.unstable || is_presumed(&only) {
            return Ok(());
        }
        for _ in 0..RERUNS {
            let again = (self.run)(only.test, column.trial, Turn::Again)?;
            if again.is_some_and(|again| again.outcome.passed() != only.behaviour.outcome.passed())
            {
                self.add(Cell { unstable: true, ..only });
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
