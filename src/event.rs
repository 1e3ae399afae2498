//! What a job tells its caller while it works.

use std::sync::Arc;
use std::time::Duration;

use crate::record::Mutant;

/// Something that happened in a job. Events come from any thread.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A phase begins, and the one before it is over.
    Phase(Phase),
    /// One test of the baseline, or one mutant, is through with this phase.
    #[non_exhaustive]
    Advanced {
        /// Its share of the phase's `work`.
        work: u64,
        /// Whether it is a mutant on which no test changed its outcome.
        missed: bool,
    },
    /// The baseline has shown which mutants no test runs.
    #[non_exhaustive]
    Unreached {
        /// How many they are.
        mutants: usize,
    },
    /// Tests reach this mutant, and all of them pass.
    Survived(Box<Mutant>),
    /// Every mutant has its status. What follows only finds the other tests that kill them.
    #[non_exhaustive]
    VerdictsKnown {
        /// About how long that will take.
        rest: Duration,
    },
    /// A fast way to run cells that this job cannot take, and why.
    SlowPath(String),
    /// The most suspicious lines so far: as soon as a test is seen to fail, and when they change.
    #[non_exhaustive]
    Ranked {
        /// The best first.
        leads: Vec<Lead>,
        /// Whether mutants have had a say, or only coverage and the panic.
        uses_mutants: bool,
    },
    /// Something that the user should know.
    Warning(String),
    /// A detail for `--verbose`.
    Detail(String),
}

/// A suspicious line, in a ranking that may still change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lead {
    /// From the workspace root.
    pub file: String,
    /// Counts from 1.
    pub line: u32,
    /// The strongest reason to suspect it, in words.
    pub evidence: String,
}

/// A part of a job. `work` estimates its cost, in units of its own. A phase can come many times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields count what they are named after")]
pub enum Phase {
    /// Building the crate with all its mutants.
    #[non_exhaustive]
    Building { mutants: usize },
    /// Building it again with optimisation, because the tests dominate.
    Optimising,
    /// Running each test on the original.
    #[non_exhaustive]
    Baseline { tests: usize },
    /// Running tests on mutants.
    #[non_exhaustive]
    Testing { mutants: usize, work: u64 },
    /// Running the long tests that were put off.
    #[non_exhaustive]
    Finishing { mutants: usize, work: u64 },
    /// Giving tests that seem to hang their full time.
    #[non_exhaustive]
    Confirming { mutants: usize },
    /// Running the remaining tests on mutants that are already killed.
    #[non_exhaustive]
    Filling { mutants: usize, work: u64 },
    /// Building and running mutants one by one.
    #[non_exhaustive]
    Rebuilding { mutants: usize },
    /// Nothing more will happen.
    Done,
}

/// Passes events to the caller, and writes the ones that explain a run to the log.
#[derive(Clone)]
pub(crate) struct Events<'a>(Arc<dyn Fn(Event) + Send + Sync + 'a>);

impl<'a> Events<'a> {
    pub fn new(receive: impl Fn(Event) + Send + Sync + 'a) -> Events<'a> {
        Events(Arc::new(receive))
    }

    /// Sends [`Phase::Done`] when it is dropped, however the job ends.
    pub fn until_done(&self) -> impl Drop + use<'a> {
        struct Guard<'a>(Events<'a>);
        impl Drop for Guard<'_> {
            fn drop(&mut self) {
                self.0.begin(Phase::Done);
            }
        }
        Guard(self.clone())
    }

    pub fn send(&self, event: Event) {
        self.0(event);
    }

    pub fn begin(&self, phase: Phase) {
        tracing::debug!(?phase);
        self.send(Event::Phase(phase));
    }

    pub fn warn(&self, message: String) {
        tracing::warn!("{message}");
        self.send(Event::Warning(message));
    }

    pub fn detail(&self, message: String) {
        tracing::info!("{message}");
        self.send(Event::Detail(message));
    }
}
