//! What an executor is asked, and what it answers.

use crate::Result;
use crate::record::{Behaviour, Cell, MutantId, TestId};

/// Enough to tell a cell's pace beside the time of a start.
pub(super) const SHORT_STEPS: u64 = 50_000;

/// Runs cells of mutants, behind switches or in builds of their own.
pub(crate) trait Executor {
    /// Runs the tasks side by side, each as soon as a worker is free, and calls `done` on this
    /// thread for each. After an error, `done` still gets what other workers finish.
    fn run(
        &mut self,
        batch: Batch,
        done: &mut dyn FnMut(&Task, Findings) -> Result<()>,
    ) -> Result<()>;
}

#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub tasks: &'a [Task],
    /// A task's tests in the order in which to run them. It is asked when the task begins.
    pub order: &'a (dyn Fn(&Task) -> Vec<TestId> + Sync),
}

/// The cells to run of one mutant.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Task {
    pub mutant: MutantId,
    pub tests: Vec<TestId>,
    pub until: Until,
    /// The cells that are known to kill it, or presumed to.
    pub kills: Vec<Cell>,
    /// Whether these are the last cells of its row, so that a kill in doubt is to be settled.
    pub settles: bool,
    /// Whether a hang may be confirmed sooner, once it seems to be all that the mutant does.
    pub may_confirm: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Until {
    /// A presumed hang is none.
    FirstKill,
    End,
}

/// How far cells are run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Extent {
    /// One that takes more than [`SHORT_STEPS`] is put off.
    Short,
    Whole,
}

impl Extent {
    /// Whether a test that behaves so on the original is started at all.
    pub fn holds(self, baseline: &Behaviour) -> bool {
        self == Extent::Whole || baseline.steps.unwrap_or(0) < SHORT_STEPS / 2
    }
}

/// What came of a task.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    /// In the order in which they were run. A later cell of a test replaces an earlier one.
    pub cells: Vec<Cell>,
    pub build: Build,
    /// Tests whose cell only a plain build can decide.
    pub doubtful: Vec<TestId>,
    pub put_off: Vec<(TestId, PutOff)>,
}

/// The build in which a task was run.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Build {
    /// The schema, with the functions that the cells entered.
    Shared { entered: Vec<u32> },
    #[default]
    Own,
    /// Its own, which failed with this error.
    Failed(String),
}

/// Why a cell was left for later.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PutOff {
    /// Its test is long, and may take this many seconds at the most.
    LongTest { most: f64 },
    /// It has run on, or another cell of its row has. At that pace a limit stops it in this time.
    RunsOn { seconds: f64 },
}
