//! What it means for two programs to differ on a test.

mod cost;
mod infection;
mod numbers;
mod results;

pub use cost::{ByMemory, BySteps};
pub use infection::ByInfection;
pub use results::{ByFailure, ByOutcome, ByOutput};

use super::Origin;
use crate::record::{Behaviour, MutantId, Purpose, Record, TestId};
use crate::{Error, Result};

/// `d(t, x, y)`: whether two programs differ on a test.
///
/// It is asked only about tests that were run on one of the programs or that infect one; on any
/// other test both behave as the original. `examples/differentiator.rs` implements one.
pub trait Differentiator: Sync {
    /// Its name, as reports show it.
    fn name(&self) -> &str;

    /// Whether `x` and `y` differ on `test`.
    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool;

    /// Says why, if `record` does not hold what it takes to compare programs with `origin`.
    fn check(&self, _record: &Record, _origin: Origin) -> Result<()> {
        Ok(())
    }

    /// What it could not see in `record`, a sentence each.
    fn caveats(&self, _record: &Record) -> Vec<String> {
        Vec::new()
    }
}

/// A program whose behaviours a record holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Program {
    /// The user's crate as it is.
    Original,
    /// One of its mutants.
    Mutant(MutantId),
}

impl Program {
    /// What it does on a test.
    pub fn behaviour(self, record: &Record, test: TestId) -> &Behaviour {
        match self {
            Program::Original => &record[test].baseline,
            Program::Mutant(mutant) => record.behaviour(mutant, test),
        }
    }

    /// The tests on which it was run or infected, with repeats and in no order.
    pub(super) fn observed(self, record: &Record) -> impl Iterator<Item = TestId> {
        let row = match self {
            Program::Original => None,
            Program::Mutant(mutant) => Some(&record[mutant].row),
        };
        row.into_iter().flat_map(|row| {
            row.cells.iter().map(|cell| cell.test).chain(row.infected_by.iter().flatten().copied())
        })
    }
}

impl From<MutantId> for Program {
    fn from(mutant: MutantId) -> Program {
        Program::Mutant(mutant)
    }
}

/// The differentiators that come with the tool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// One passes and the other does not
    #[default]
    Outcome,
    /// The outcome, or the failure's message or place, differs
    Failure,
    /// That, or what the test prints, differs
    Output,
    /// The mutated expression ever took another value
    Weak,
    /// The outcome differs, or the number of calls and loop iterations does
    Steps,
    /// The outcome differs, or the peak memory does
    Memory,
}

impl Kind {
    /// Its name, as `--differentiator` takes it.
    pub fn name(self) -> String {
        self.build(None).name().to_owned()
    }

    /// Whether a tolerance means anything to it.
    pub fn takes_tolerance(self) -> bool {
        matches!(self, Kind::Output | Kind::Steps | Kind::Memory)
    }

    /// The differentiator, with its own default where no tolerance is given.
    pub fn build(self, tolerance: Option<f64>) -> Box<dyn Differentiator> {
        match self {
            Kind::Outcome => Box::new(ByOutcome),
            Kind::Failure => Box::new(ByFailure),
            Kind::Output => Box::new(ByOutput { tolerance }),
            Kind::Weak => Box::new(ByInfection),
            Kind::Steps => Box::new(BySteps { tolerance: tolerance.unwrap_or(0.0) }),
            Kind::Memory => Box::new(ByMemory { tolerance: tolerance.unwrap_or(0.1) }),
        }
    }
}

/// Refuses a record of which only the kills are known.
fn require_behaviours(record: &Record, name: &str) -> Result<()> {
    if record.run.purpose == Purpose::Imported {
        return Err(Error::usage(format!(
            "an imported matrix tells only which tests kill, so it cannot answer under `{name}`. \
             Leave out --differentiator"
        )));
    }
    Ok(())
}

/// "a, b, c and 2 more", for the trusted tests that `chosen` picks; `None` if there are none.
fn name_tests(record: &Record, chosen: impl Fn(&crate::record::Test) -> bool) -> Option<String> {
    const NAMED: usize = 3;
    let tests: Vec<_> = record.tests.iter().filter(|t| t.is_trusted() && chosen(t)).collect();
    let names: Vec<_> = tests.iter().take(NAMED).map(|test| format!("{:?}", test.name)).collect();
    let names = names.join(", ");
    match tests.len() {
        0 => None,
        1..=NAMED => Some(names),
        all => Some(format!("{names} and {} more", all - NAMED)),
    }
}
