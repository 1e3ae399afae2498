//! What one mutant is worth to `combined`.

use super::method::ochiai;
use super::{Effect, Localization, Shift, Signal, passes};
use crate::record::{Record, TestId};

/// To mend a test by taking code away is often an accident, and counts as breaking at least so many.
const BROKEN_IF_BLUNT: usize = 3;
const BLUNT_OPERATORS: [&str; 7] =
    ["body", "condition", "guard", "pattern", "statement", "arm", "return"];

/// What becomes of a failure, where a pass is 1. Less for progress; less again for another value,
/// which shows only that the failing check depends on the line; little for another failure, since
/// almost any line can cause one.
const PROGRESS: f64 = 0.4;
const OTHER_VALUE: f64 = 0.25;
const ELSEWHERE: f64 = 0.1;

/// How much a mutant looks like a fix. As in Ochiai, passing tests count against it by their root.
/// Against a pass they count by the root of that: a rough change at the fault breaks tests too.
pub(super) fn promise(
    localization: &Localization,
    effect: &Effect,
    without: Option<Signal>,
) -> f64 {
    let uses = |signal| without != Some(signal);
    let broken = if uses(Signal::Breaks) { effect.now_fail } else { 0 };
    let is_blunt = uses(Signal::Bluntness) && localization.is_blunt(effect);
    let least = if is_blunt { BROKEN_IF_BLUNT } else { 0 };
    let of_a_pass = (1.0 + broken.max(least) as f64).powf(-0.25);
    let of_a_change = (1.0 + broken as f64).powf(-0.5);
    let gain = |shift: &Shift| match shift {
        Shift::Same => 0.0,
        Shift::Passes if uses(Signal::Passes) => of_a_pass,
        _ if !uses(Signal::Changes) => 0.0,
        Shift::Elsewhere => of_a_change * ELSEWHERE,
        Shift::Further if uses(Signal::Progress) => of_a_change * PROGRESS,
        // To close half of the gap is as good as to get further.
        Shift::Nearer(share) if uses(Signal::Progress) => {
            of_a_change * (OTHER_VALUE + 2.0 * share * (PROGRESS - OTHER_VALUE))
        }
        _ => of_a_change * OTHER_VALUE,
    };
    // Faults often come in twins, of which a mutant can mend only one. So one test counts for much.
    let squares = effect.shifts.iter().map(|shift| gain(shift).powi(2));
    (squares.sum::<f64>() / effect.shifts.len() as f64).sqrt()
}

/// The share of the passing tests that reach a mutant and still pass. Two more count as passing, so
/// that to break the only one tells less than to break all of many.
pub(super) fn spared(localization: &Localization, effect: &Effect) -> f64 {
    if effect.now_fail == 0 {
        return 1.0;
    }
    let Localization { record, passing, .. } = localization;
    let reaching = record.reaching(effect.mutant).map_or(*passing, |it| passing_among(record, it));
    1.0 - effect.now_fail.min(reaching) as f64 / (reaching + 2) as f64
}

/// The Ochiai of the tests that infect a mutant, or 0 if it has no promise. Many tests may
/// reach a line, and only the failing one with a value at its boundary.
pub(super) fn infection(localization: &Localization, effect: &Effect, promise: f64) -> f64 {
    if promise == 0.0 {
        return 0.0;
    }
    let Localization { record, failing, .. } = localization;
    let tests = record.candidates(effect.mutant);
    let failed = tests.iter().filter(|test| failing.contains(test)).count();
    let passed = passing_among(record, &tests);
    ochiai(failed as f64, passed as f64, failing.len() as f64)
}

fn passing_among(record: &Record, tests: &[TestId]) -> usize {
    tests.iter().filter(|&&test| passes(record, test)).count()
}

impl Localization<'_> {
    pub(super) fn is_blunt(&self, effect: &Effect) -> bool {
        BLUNT_OPERATORS.contains(&self.record[effect.mutant].operator.as_str())
    }
}
