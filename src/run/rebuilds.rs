//! The executor that gives each mutant a build of its own.

use std::collections::HashMap;

use super::{
    Batch, Build, Executor, Findings, Home, Runner, Task, Trial, Worker, in_parallel, row,
};
use crate::Result;
use crate::build::{Attempt, PlainBuild, PlainDir, PlainKind, Way};
use crate::platform::Deadlocks;

/// Each folder for plain builds costs a first build of the workspace, and disk.
const MUTANTS_PER_DIR: usize = 3;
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
        let Runner { workers, plain_dirs, columns, measures, build } = &mut *self.runner;
        let (columns, build, limit) = (&*columns, &*build, measures.limit);
        let kind = match self.role {
            _ if columns.iter().any(|column| column.home == Home::PlainBuild) => PlainKind::Lines,
            Role::Fallback => PlainKind::Counters,
            Role::Confirmation | Role::Reference => PlainKind::Nothing,
        };
        let way = if self.role == Role::Reference { Way::Reference } else { Way::Together };
        let deadlocks =
            if self.role == Role::Reference { Deadlocks::Timed } else { Deadlocks::Proved };
        let dirs = plain_dirs.entry(kind).or_default();
        let wanted = batch.tasks.len().div_ceil(MUTANTS_PER_DIR).min(workers.len()).min(MOST_DIRS);
        for number in dirs.len()..wanted {
            dirs.push(PlainDir::new(build, kind, number)?);
        }
        let work = |(worker, dir): &mut (&mut Worker, &mut PlainDir), task: &Task| {
            let _span = build.span_of(task.mutant).entered();
            tracing::info!(strategy = ?build.schema.strategy(task.mutant), "it gets a build of its own");
            let ids = task.tests.iter().copied().chain(task.kills.iter().map(|cell| cell.test));
            let tests = Vec::from_iter(ids.clone().map(|test| &columns[test.index()].test));
            let run_cells = |plain: &PlainBuild| {
                let starts: HashMap<_, _> = ids.zip(&plain.starts).collect();
                row::run(task, &(batch.order)(task), columns, &mut |test, trial, _| {
                    Ok(Some(match starts[&test] {
                        Some(start) => {
                            worker
                                .run(start, Trial { deadlocks, ..trial.plain() }, plain)?
                                .behaviour
                        }
                        // A test that the mutant takes away does not fail.
                        None => columns[test.index()].test.baseline.clone(),
                    }))
                })
            };
            Ok(match dir.with_mutant(build, (task.mutant, limit), (&tests, way), run_cells)? {
                Attempt::Tested(cells) => {
                    Findings { cells, build: Build::Own, ..Findings::default() }
                }
                Attempt::Unviable(error) => {
                    Findings { build: Build::Failed(error), ..Findings::default() }
                }
            })
        };
        let mut pairs = Vec::from_iter(workers.iter_mut().zip(dirs));
        in_parallel(&mut pairs, batch.tasks, work, done)
    }
}
