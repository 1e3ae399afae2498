//! The executor that gives each mutant a build of its own.

use std::collections::HashMap;
use std::panic::resume_unwind;

use super::ahead::{Rows, heeding, sharable};
use super::row::Turn;
use super::{
    Batch, Build, Column, Executor, Findings, Home, Runner, Task, Trial, Until, Worker,
    in_parallel, is_presumed, row,
};
use crate::Result;
use crate::build::{Attempt, Edited, PlainDir, PlainKind, Way};
use crate::cancel::Cancel;
use crate::record::{Behaviour, Cell, TestId};

/// Each folder for plain builds costs disk, and a first build of the workspace that keeps several
/// cores busy. It is worth fewer mutants where those cores are free.
const MUTANTS_PER_DIR: usize = 8;
const MUTANTS_PER_DIR_ON_FREE_CORES: usize = 3;
const CORES_OF_A_BUILD: usize = 4;
const MOST_DIRS: usize = 8;

pub(crate) struct Rebuilds<'r, 'a> {
    pub runner: &'r mut Runner<'a>,
    pub role: Role,
}

/// What a build of its own is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// The mutant has no switch. Its steps are counted, which ends hangs sooner.
    Fallback,
    /// To try the very edit that the user would make.
    Confirmation,
    /// The same with no shortcut at all: rustdoc compiles the doctests.
    Reference,
}

impl Executor for Rebuilds<'_, '_> {
    fn run(
        &mut self,
        batch: Batch,
        done: &mut dyn FnMut(&Task, Findings) -> Result<()>,
    ) -> Result<()> {
        let Runner { workers, plain_dirs, columns, measures, build, .. } = &mut *self.runner;
        let (columns, build, limit) = (&*columns, &*build, measures.limit);
        let kind = match self.role {
            _ if columns.iter().any(|column| column.home == Home::PlainBuild) => PlainKind::Lines,
            Role::Fallback => PlainKind::Counters,
            Role::Confirmation | Role::Reference => PlainKind::Nothing,
        };
        let way = if self.role == Role::Reference { Way::Reference } else { Way::Together };
        let dirs = plain_dirs.entry(kind).or_default();
        let wanted = dirs_for(batch.tasks.len(), workers.len());
        for number in dirs.len()..wanted {
            dirs.push(PlainDir::new(build, kind, number)?);
        }
        let work = |(team, dir): &mut (&mut [Worker], &mut PlainDir), task: &Task| {
            let _span = build.span_of(task.mutant).entered();
            tracing::info!(strategy = ?build.schema.strategy(task.mutant), "it gets a build of its own");
            let mut run_cells = |edited: &mut Edited, task: &Task| {
                let ids = task.tests.iter().copied().chain(task.kills.iter().map(|cell| cell.test));
                let tests = Vec::from_iter(ids.clone().map(|test| &columns[test.index()].test));
                let plain = &edited.ready_for(&tests, way)?;
                let starts: HashMap<_, _> = ids.zip(&plain.starts).collect();
                let run = |worker: &mut Worker, test, trial: Trial| {
                    let trial =
                        if way == Way::Reference { trial.without_shortcuts() } else { trial };
                    Ok(match starts[&test] {
                        Some(start) => worker.run(start, trial.plain(), plain)?.behaviour,
                        // A test that the mutant takes away does not fail.
                        None => columns[test.index()].test.baseline.clone(),
                    })
                };
                run_row(team, task, &(batch.order)(task), columns, &run)
            };
            let test = |edited: &mut Edited| {
                doctests_last(task, columns, &mut |part| run_cells(edited, part))
            };
            Ok(match dir.with_mutant(build, (task.mutant, limit), test)? {
                Attempt::Tested(cells) => {
                    Findings { cells, build: Build::Own, ..Findings::default() }
                }
                Attempt::Unviable(error) => {
                    Findings { build: Build::Failed(error), ..Findings::default() }
                }
            })
        };
        let size = match self.role {
            Role::Reference => 1,
            _ => workers.len() / dirs.len().min(batch.tasks.len()).max(1),
        };
        let mut pairs = Vec::from_iter(workers.chunks_exact_mut(size).zip(dirs));
        in_parallel(&mut pairs, batch.tasks, work, done)
    }
}

/// The first of the workers goes through the row, and the others run ahead of it.
fn run_row(
    team: &mut [Worker],
    task: &Task,
    order: &[TestId],
    columns: &[Column],
    run: &(dyn Fn(&mut Worker, TestId, Trial) -> Result<Behaviour> + Sync),
) -> Result<Vec<Cell>> {
    let (rows, (first, helpers)) = (&Rows::new(1), team.split_at_mut(1));
    let run_first = &|worker: &mut Worker, test: TestId, call_off: Option<&Cancel>| {
        heeding(worker, call_off, |it| run(it, test, columns[test.index()].trial).map(Some))
    };
    std::thread::scope(|scope| {
        let own = rows.begin(0, &sharable(order, columns), task.until);
        let helpers = Vec::from_iter(helpers.iter_mut().map(|worker| {
            scope.spawn(move || {
                rows.on_call(|task| rows.help(task, &mut |test, off| run_first(worker, test, off)))
            })
        }));
        let worker = &mut first[0];
        let cells = row::run(task, order, columns, &mut |test, trial, turn| match turn {
            Turn::First => Ok(own
                .cell(test, &mut |it, off| run_first(worker, it, off))?
                .map(|it| it.behaviour)),
            Turn::Again => run(worker, test, trial).map(Some),
        });
        drop(own);
        let mut ends =
            helpers.into_iter().map(|it| it.join().unwrap_or_else(|it| resume_unwind(it)));
        ends.try_for_each(|end: Result<()>| end).and(cells)
    })
}

fn dirs_for(mutants: usize, cores: usize) -> usize {
    let free = mutants.div_ceil(MUTANTS_PER_DIR_ON_FREE_CORES).min(cores / CORES_OF_A_BUILD);
    mutants.div_ceil(MUTANTS_PER_DIR).max(free).min(cores).min(MOST_DIRS)
}

/// To compile the doctests can take longer than the build, so a verdict tries to do without them.
fn doctests_last(
    task: &Task,
    columns: &[Column],
    run: &mut dyn FnMut(&Task) -> Result<Vec<Cell>>,
) -> Result<Vec<Cell>> {
    let (doctests, others): (Vec<_>, Vec<_>) =
        task.tests.iter().partition(|test| columns[test.index()].test.is_doctest());
    if task.until == Until::End || doctests.is_empty() || others.is_empty() {
        return run(task);
    }
    let mut cells = run(&Task { tests: others, settles: false, ..task.clone() })?;
    let kills = cells.iter().filter(|cell| columns[cell.test.index()].kills(cell));
    let kills = Vec::from_iter(task.kills.iter().chain(kills).cloned());
    if kills.iter().all(is_presumed) {
        cells.extend(run(&Task { tests: doctests, kills, ..task.clone() })?);
    }
    Ok(cells)
}

#[cfg(test)]
mod tests {
    use super::dirs_for;

    #[test]
    fn a_few_mutants_share_a_folder_unless_cores_are_free() {
        assert_eq!([0, 1, 8, 9, 99].map(|mutants| dirs_for(mutants, 2)), [0, 1, 1, 2, 2]);
        assert_eq!([1, 4, 12, 33, 99].map(|mutants| dirs_for(mutants, 16)), [1, 2, 4, 5, 8]);
    }
}
