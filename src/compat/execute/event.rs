//! What a run tells its observer while it works.

use crate::event as now;

/// Receives events, from any thread.
#[deprecated = "use `job::OnEvent`"]
pub type Events<'a> = &'a (dyn Fn(Event) + Sync);

/// Something that happened in a run.
#[derive(Clone, Debug, PartialEq)]
#[deprecated = "use `job::Event`"]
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
#[deprecated = "use `job::Phase`"]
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

/// Passes on the events that have a counterpart here.
pub(super) fn adapt(events: Events<'_>) -> now::Events<'_> {
    now::Events::new(move |event| match event {
        now::Event::Phase(phase) => events(Event::Phase(phase_of(phase))),
        now::Event::Advanced { work, missed } => events(Event::Advanced { work, missed }),
        now::Event::Warning(message) => events(Event::Warning(message)),
        now::Event::Detail(message) => events(Event::Detail(message)),
        _ => {}
    })
}

fn phase_of(phase: now::Phase) -> Phase {
    match phase {
        now::Phase::Building { mutants } => Phase::Building { mutants },
        now::Phase::Optimising => Phase::Optimising,
        now::Phase::Baseline { tests } => Phase::Baseline { tests },
        now::Phase::Testing { mutants, work } => Phase::Switching { mutants, work },
        now::Phase::Finishing { mutants, work } | now::Phase::Filling { mutants, work } => {
            Phase::Finishing { mutants, work }
        }
        now::Phase::Confirming { mutants } => Phase::Finishing { mutants, work: 0 },
        now::Phase::Rebuilding { mutants } => Phase::Rebuilding { mutants, work: mutants as u64 },
        now::Phase::Done => Phase::Done,
    }
}
