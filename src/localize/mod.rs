//! From failing tests to suspicious lines and candidate fixes. No I/O.
//!
//! A [`Localization`] reads a record once: which tests reach each [`Line`], and the [`Effect`] of
//! each mutant. Every [`Method`] ranks the lines from that, so none needs a cell of its own.

mod causes;
mod combined;
mod effect;
mod evidence;
mod implied;
mod lines;
mod macros;
mod method;
mod plan;
mod promise;
mod ranking;
mod reading;
mod shift;
mod stopped;
#[cfg(test)]
pub(crate) mod tests;

pub use combined::{Signal, Weights};
pub use effect::Effect;
pub use evidence::Evidence;
pub use lines::Line;
pub use method::Method;
pub use plan::{Cells, EXACT_PLACES};
pub use ranking::Suspect;
pub use shift::Shift;
pub(crate) use stopped::Stopped;

use std::collections::HashMap;

use crate::record::{Record, TestId};
use crate::space::{Differentiator, Origin, ProgramSpace};
use crate::{Error, Result};

/// What the user knows, beyond the record.
#[derive(Clone, Debug, Default)]
pub struct Focus {
    /// The failing tests to explain; all, if empty. The other failing tests count for nothing.
    pub tests: Vec<TestId>,
}

/// What a record tells of where its failures come from.
pub struct Localization<'a> {
    record: &'a Record,
    differentiator: &'a dyn Differentiator,
    failing: Vec<TestId>,
    passing: usize,
    effects: Vec<Effect>,
    lines: Vec<Line<'a>>,
    /// For each line.
    readings: Vec<reading::Reading<'a>>,
    /// By the index of the line.
    invocations: HashMap<usize, macros::Invocation<'a>>,
    /// What `combined` makes of each line.
    weighed: Vec<combined::Weighed>,
    implied: Vec<implied::Implied<'a>>,
}

impl<'a> Localization<'a> {
    /// Reads `record`, or says that no test in it fails reliably. The differentiator decides what
    /// kills a mutant under Metallaxis; [`crate::space::ByFailure`] is the usual one.
    pub fn new(
        record: &'a Record,
        differentiator: &'a dyn Differentiator,
        focus: &Focus,
    ) -> Result<Localization<'a>> {
        let mut failing = failing_tests(record);
        if failing.is_empty() {
            return Err(nothing_fails(record));
        }
        failing.retain(|test| focus.tests.is_empty() || focus.tests.contains(test));
        if failing.is_empty() {
            return Err(Error::usage("none of the chosen tests fails. Choose one that does"));
        }
        let from_specification = ProgramSpace::new(record, Origin::Specification, differentiator)?;
        let from_original = ProgramSpace::new(record, Origin::Original, differentiator)?;
        let effects: Vec<_> = (record.mutant_ids())
            .filter_map(|id| Effect::new(&from_specification, &from_original, &failing, id))
            .collect();
        let lines = lines::reached(record, &failing, &effects);
        let passing = record.test_ids().filter(|&test| passes(record, test)).count();
        let mut localization = Localization {
            record,
            differentiator,
            failing,
            passing,
            effects,
            readings: reading::of(record, &lines),
            invocations: macros::invocations(record, &lines),
            lines,
            weighed: Vec::new(),
            implied: Vec::new(),
        };
        localization.weighed = combined::weigh(&localization, Weights::default(), None);
        localization.implied = implied::lines(&localization, &localization.weighed);
        Ok(localization)
    }

    /// The record that it is made from.
    pub fn record(&self) -> &'a Record {
        self.record
    }

    /// The failing tests that it explains, ascending.
    pub fn failing(&self) -> &[TestId] {
        &self.failing
    }

    /// How many tests pass reliably on the original.
    pub fn passing(&self) -> usize {
        self.passing
    }

    /// The tested mutants that a failing test reaches, in the record's order.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The mutants that make every test pass, the likeliest first.
    pub fn fixes(&self) -> Vec<&Effect> {
        self.likeliest_first(|effect| effect.is_fix)
    }

    /// The mutants that make some failing tests pass and break none, the likeliest first.
    pub fn partial_fixes(&self) -> Vec<&Effect> {
        self.likeliest_first(|effect| effect.is_harmless_gain() && !effect.is_fix)
    }

    /// By tests gained, then by the rank of the line, then precise and small changes first.
    fn likeliest_first(&self, wanted: impl Fn(&Effect) -> bool) -> Vec<&Effect> {
        let mut order = vec![usize::MAX; self.effects.len()];
        for suspect in self.ranking(Method::Combined) {
            suspect.line.effects.iter().for_each(|&index| order[index] = suspect.rank);
        }
        let mut found: Vec<_> = self.effects.iter().zip(order).filter(|(e, _)| wanted(e)).collect();
        found.sort_by_cached_key(|(effect, rank)| {
            (std::cmp::Reverse(effect.now_pass.len()), *rank, self.boldness(effect))
        });
        found.into_iter().map(|(effect, _)| effect).collect()
    }

    fn boldness(&self, effect: &Effect) -> (bool, usize) {
        let mutant = &self.record[effect.mutant];
        (self.is_blunt(effect), strsim::levenshtein(&mutant.original, &mutant.replacement))
    }
}

/// The tests that fail on the original every time, ascending.
pub fn failing_tests(record: &Record) -> Vec<TestId> {
    let fails = |&test: &TestId| record[test].is_trusted() && !passes(record, test);
    record.test_ids().filter(fails).collect()
}

fn passes(record: &Record, test: TestId) -> bool {
    record[test].is_trusted() && record[test].baseline.outcome.passed()
}

fn nothing_fails(record: &Record) -> Error {
    let flaky: Vec<_> = record.tests.iter().filter(|test| !test.is_trusted()).collect();
    let Some(first) = flaky.first() else {
        return Error::in_crate(
            "no test fails, so there is no fault to find. Write a test that shows the bug, or run \
             `cargo mbt mutate` to see what the tests would miss",
        );
    };
    let others = match flaky.len() - 1 {
        0 => "is".to_owned(),
        more => format!("and {more} more are"),
    };
    Error::in_crate(format!(
        "no test fails reliably: `{}` {others} flaky, passing in some runs and failing in others. \
         Make the failure repeat (fix the seed, the clock or the order of threads), and run again",
        first.name.escape_debug()
    ))
}
