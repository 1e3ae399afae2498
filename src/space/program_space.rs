//! Tests, an origin and a differentiator.

use super::{Differentiator, Position, Program};
use crate::record::{MutantId, Purpose, Record, State, TestId};
use crate::{Error, Result};

/// The program that positions are measured from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// The user's crate as it is. The ones of a position are the tests that kill.
    #[default]
    Original,
    /// An imagined correct program. All that is known of it is that it passes every test, so under
    /// any differentiator the ones of a position are the tests that do not pass.
    Specification,
    /// A mutant.
    Mutant(MutantId),
}

/// Gives each program of a record a position. Flaky tests are no dimension of it.
pub struct ProgramSpace<'a> {
    record: &'a Record,
    origin: Origin,
    differentiator: &'a dyn Differentiator,
    /// The tests on which the origin may be unlike the original.
    origin_tests: Vec<TestId>,
}

impl<'a> ProgramSpace<'a> {
    /// The space over all tests of `record`, or why the record cannot give it.
    pub fn new(
        record: &'a Record,
        origin: Origin,
        differentiator: &'a dyn Differentiator,
    ) -> Result<ProgramSpace<'a>> {
        differentiator.check(record, origin)?;
        let origin_tests = match origin {
            Origin::Original => Vec::new(),
            Origin::Specification => {
                record.test_ids().filter(|&test| !record[test].baseline.outcome.passed()).collect()
            }
            Origin::Mutant(mutant) if record[mutant].row.state != State::Complete => {
                return Err(Error::usage(format!(
                    "mutant {} cannot be the origin: not every test was run on it. Choose one \
                     that was killed or survived, in a run without --first-kill",
                    record[mutant].short_key().escape_debug()
                )));
            }
            Origin::Mutant(mutant) => Program::Mutant(mutant).observed(record).collect(),
        };
        Ok(ProgramSpace { record, origin, differentiator, origin_tests })
    }

    /// The space from the original, whether or not the differentiator can see all it looks for.
    pub(super) fn of_kills(record: &'a Record, differentiator: &'a dyn Differentiator) -> Self {
        ProgramSpace { record, origin: Origin::Original, differentiator, origin_tests: Vec::new() }
    }

    /// The record that it is made from.
    pub fn record(&self) -> &'a Record {
        self.record
    }

    /// The program at norm 0.
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// What tells programs apart in it.
    pub fn differentiator(&self) -> &'a dyn Differentiator {
        self.differentiator
    }

    /// Its dimensions, ascending.
    pub fn tests(&self) -> impl Iterator<Item = TestId> + Clone + use<'a> {
        let record = self.record;
        record.test_ids().filter(move |&test| record[test].is_trusted())
    }

    /// The mutants whose positions are known on every test.
    pub fn mutants(&self) -> impl Iterator<Item = MutantId> + Clone + use<'a> {
        let record = self.record;
        record.mutant_ids().filter(move |&mutant| record[mutant].row.state == State::Complete)
    }

    /// The d-vector from the origin to `program`. A cell that was not run counts as the original's,
    /// which is certain only for the original and for [`ProgramSpace::mutants`].
    pub fn position(&self, program: impl Into<Program>) -> Position {
        let (record, program) = (self.record, program.into());
        let differs = |origin, test| self.differentiator.differs(record, test, origin, program);
        (program.observed(record).chain(self.origin_tests.iter().copied()))
            .filter(|&test| record[test].is_trusted())
            .filter(|&test| match self.origin {
                Origin::Original => differs(Program::Original, test),
                Origin::Mutant(mutant) => differs(Program::Mutant(mutant), test),
                Origin::Specification => !program.behaviour(record, test).outcome.passed(),
            })
            .collect()
    }

    /// The label of the deviance from `x` to `y`, if there is one.
    pub fn deviance(&self, x: impl Into<Program>, y: impl Into<Program>) -> Option<Vec<TestId>> {
        self.position(x).deviance_to(&self.position(y))
    }
}

impl Record {
    /// Says why, if some mutant was tested without learning all the tests that kill it.
    pub fn require_whole_rows(&self) -> Result<()> {
        let is_cut_short =
            |m: MutantId| self[m].row.state == State::Partial && !self.is_killed_by_unknown(m);
        if !self.run.first_kill && !self.mutant_ids().any(is_cut_short) {
            return Ok(());
        }
        let (cause, cure) = match self.run.purpose {
            Purpose::Imported => (
                "this matrix stops at the first kill of each mutant",
                "Run every test on every mutant (in Stryker, with `disableBail`)",
            ),
            _ if self.run.first_kill => (
                "this run was made with --first-kill",
                "Run `cargo mbt mutate` without --first-kill",
            ),
            Purpose::Mutate => (
                "this run was stopped before every test had run on every mutant",
                "Run `cargo mbt mutate` again to finish it",
            ),
            _ => (
                "this run left out tests that it had no need of",
                "Run `cargo mbt mutate` once the tests pass",
            ),
        };
        Err(Error::usage(format!(
            "{cause}, so it cannot tell all the tests that kill a mutant, which positions and \
             minimal sets need. {cure}"
        )))
    }
}
