//! What one mutant does to the failing and the passing tests.

use super::{Shift, passes};
use crate::record::{MutantId, Record, State, TestId};
use crate::space::ProgramSpace;

/// A mutant's positions from the specification and from the original, split by how each test does
/// on the original. In a row that is not complete, the counts of passing tests are lower bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    /// The mutant.
    pub mutant: MutantId,
    /// The failing tests that it turns to pass, ascending: f2p.
    pub now_pass: Vec<TestId>,
    /// How many passing tests it turns to fail: p2f.
    pub now_fail: usize,
    /// How many failing tests kill it.
    pub failing_killers: usize,
    /// How many passing tests kill it.
    pub passing_killers: usize,
    /// What becomes of each failure, in the order of the failing tests.
    pub shifts: Vec<Shift>,
    /// Whether every passing test that could notice it was run.
    pub is_complete: bool,
    /// Whether every test passes on it, the failing ones outside the focus too.
    pub is_fix: bool,
    /// Whether every test was run on a plain build of it.
    pub is_confirmed: bool,
}

impl Effect {
    /// `None` for a mutant that was not tested, or that none of `failing` reaches.
    pub(super) fn new(
        from_specification: &ProgramSpace,
        from_original: &ProgramSpace,
        failing: &[TestId],
        mutant: MutantId,
    ) -> Option<Effect> {
        let record = from_original.record();
        // A mutant that infects no failing test needs no cell to show that it leaves them as they are.
        let is_known = match record[mutant].row.state {
            State::Pending => not_run(record, mutant).all(|test| passes(record, test)),
            state => state.is_tested(),
        };
        if !is_reached(record, mutant, failing) || !is_known {
            return None;
        }
        let (wrong, kills) = (from_specification.position(mutant), from_original.position(mutant));
        let passing = |tests: &[TestId]| tests.iter().filter(|&&test| passes(record, test)).count();
        // A pass that does not repeat is no gain.
        let is_steady = |test| record[mutant].row.cell(test).is_none_or(|cell| !cell.unstable);
        let is_complete = record[mutant].row.state == State::Complete
            || !not_run(record, mutant).any(|test| passes(record, test));
        Some(Effect {
            mutant,
            now_pass: failing.iter().copied().filter(|&test| !wrong.contains(test)).collect(),
            now_fail: passing(wrong.tests()),
            failing_killers: failing.iter().filter(|&&test| kills.contains(test)).count(),
            passing_killers: passing(kills.tests()),
            shifts: (failing.iter())
                .map(|&test| match is_steady(test) {
                    true => Shift::of(&record[test], record.behaviour(mutant, test)),
                    false => Shift::Elsewhere,
                })
                .collect(),
            is_complete,
            is_fix: is_complete && wrong.norm() == 0,
            is_confirmed: record[mutant].row.rebuilt
                && from_original.tests().all(|test| record[mutant].row.cell(test).is_some()),
        })
    }

    /// Whether it is known to make a failing test pass and to break none.
    pub fn is_harmless_gain(&self) -> bool {
        self.is_complete && self.now_fail == 0 && !self.now_pass.is_empty()
    }
}

/// Where reach is not known, as for a constant, any test may reach the mutant.
pub(super) fn is_reached(record: &Record, mutant: MutantId, by: &[TestId]) -> bool {
    let reaching = record.reaching(mutant);
    reaching.is_none_or(|tests| by.iter().any(|test| tests.binary_search(test).is_ok()))
}

/// The trusted tests that could tell a mutant from the original, and have not been run on it.
pub(super) fn not_run(record: &Record, mutant: MutantId) -> impl Iterator<Item = TestId> {
    let row = &record[mutant].row;
    let is_open = matches!(row.state, State::Pending | State::Partial);
    let candidates = if is_open { record.candidates(mutant) } else { Vec::new() };
    candidates
        .into_iter()
        .filter(move |&test| record[test].is_trusted() && row.cell(test).is_none())
}
