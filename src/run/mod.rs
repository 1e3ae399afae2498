//! Runs cells in confinement: a program, a test, a mutant and limits give a behaviour. It does not
//! know why a cell was asked for.

mod ahead;
mod company;
mod cores;
mod load;
mod memory;
mod optimise;
mod pool;
mod profile;
mod rebuilds;
mod retry;
mod row;
mod scratch;
mod script;
mod slow_paths;
mod spares;
mod switches;
mod task;
mod traces;
mod transcript;
mod trial;
mod turns;
mod worker;

use std::collections::HashMap;

pub(crate) use load::{Load, LoadMeter};
pub(crate) use optimise::Optimising;
pub(crate) use pool::in_parallel;
pub(crate) use profile::Busy;
pub(crate) use rebuilds::{Rebuilds, Role};
pub(crate) use script::{Ending, ScriptRunner};
pub(crate) use switches::Switches;
pub(crate) use task::{Batch, Build, Executor, Extent, Findings, PutOff, Task, Until};
pub(crate) use transcript::{Expansion, PathMapper, exits_early, overflows_stack};
pub(crate) use trial::{Company, Isolation, Stack, Switch, Trial};
pub(crate) use worker::{Observed, Worker};

use crate::Result;
use crate::build::{Checkout, FirstBuild, Measures, PlainDir, PlainKind, SchemaBuild, Start};
use crate::record::{Behaviour, Cell, Limit, MutantId, Stop, Test, TestId};

/// A build, its tests, and the workers that run them.
pub(crate) struct Runner<'a> {
    // First, so that their processes end before the build's folders are unlocked.
    workers: Vec<Worker>,
    /// For the time in which the cells of the others wait. Each is made when it gets its first task.
    spares: Vec<Option<Worker>>,
    /// The most workers that a batch has had at work.
    most_at_once: usize,
    plain_dirs: HashMap<PlainKind, Vec<PlainDir>>,
    /// Once heavy tests have been sampled.
    busy: Option<profile::Busy>,
    pub columns: Vec<Column>,
    pub measures: Measures,
    pub build: SchemaBuild<'a>,
}

/// One test, and how its cells are run.
pub(crate) struct Column {
    /// With what it does on the original.
    pub test: Test,
    pub start: Start,
    pub trial: Trial,
    pub home: Home,
    pub load: Load,
    /// Whether its program was kept when others were built again.
    pub is_of_first_build: bool,
}

/// The builds in which a test passes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Home {
    /// With the functions that it enters there on the original.
    Schema { entered: Vec<u32> },
    /// Only those without switches.
    PlainBuild,
}

impl Column {
    /// Runs one of its cells in the schema.
    fn run(&self, worker: &mut Worker, trial: Trial, build: &SchemaBuild) -> Result<Behaviour> {
        let first = FirstBuild(build);
        let checkout: &dyn Checkout = if self.is_of_first_build { &first } else { build };
        Ok(worker.run(&self.start, trial, checkout)?.behaviour)
    }

    pub fn kills(&self, cell: &Cell) -> bool {
        cell.behaviour.outcome.passed() != self.test.baseline.outcome.passed()
    }
}

/// Whether a cell may yet pass, if it is given its time.
pub(crate) fn is_presumed(cell: &Cell) -> bool {
    cell.behaviour.stop() == Some(Stop::Presumed)
}

fn has_timed_out(behaviour: &Behaviour) -> bool {
    behaviour.stop() == Some(Stop::Limit(Limit::Time))
}

impl<'a> Runner<'a> {
    pub fn new(
        build: SchemaBuild<'a>,
        measures: Measures,
        workers: Vec<Worker>,
        columns: Vec<Column>,
    ) -> Runner<'a> {
        let (spares, most_at_once, plain_dirs) = (Vec::new(), workers.len(), HashMap::new());
        Runner { workers, spares, most_at_once, plain_dirs, busy: None, columns, measures, build }
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Runs one cell behind its switch, whether or not it could differ, and presumes no hang.
    pub fn behaviour_of(&mut self, mutant: MutantId, test: TestId) -> Result<Behaviour> {
        let column = &self.columns[test.index()];
        let trial = Trial { switch: Switch::On(mutant), ..column.trial.against_the_clock() };
        column.run(&mut self.workers[0], trial, &self.build)
    }
}
