//! What it means for two programs to differ on a test.

use crate::record::{Behaviour, MutantId, Record, TestId};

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
}

/// `d(t, x, y)`: whether two programs differ on a test.
pub trait Differentiator: Sync {
    /// Its name, as reports show it.
    fn name(&self) -> &str;

    /// Whether `x` and `y` differ on `test`.
    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool;
}

/// One program passes and the other does not.
pub struct ByOutcome;

impl Differentiator for ByOutcome {
    fn name(&self) -> &str {
        "outcome"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        x.behaviour(record, test).outcome.passed() != y.behaviour(record, test).outcome.passed()
    }
}
