//! What a run tells its observer while it works.

/// Receives events, from any thread.
pub type Events<'a> = &'a (dyn Fn(Event) + Sync);

/// Something that happened in a run.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// A phase begins, and the one before it is over.
    Phase(Phase),
    /// One test of the baseline, or one mutant, is finished.
    Advanced {
        /// Its share of the phase's `work`.
        work: u64,
        /// Whether it is a mutant on which no test changed its outcome.
        missed: bool,
    },
    /// Something that the user should know.
    Warning(String),
    /// A detail for `--verbose`.
    Detail(String),
}

/// A stage of a run. `work` estimates its cost, in units of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "the fields count what they are named after")]
pub enum Phase {
    /// Building the schema.
    Building { mutants: usize },
    /// Building it again with optimisation, because the tests dominate.
    Optimising,
    /// Running each test on the original.
    Baseline { tests: usize },
    /// Running mutants behind their switches.
    Switching { mutants: usize, work: u64 },
    /// Running the cells that were put off, of this many mutants.
    Finishing { mutants: usize, work: u64 },
    /// Building and running mutants one by one.
    Rebuilding { mutants: usize, work: u64 },
    /// Nothing more will happen.
    Done,
}
