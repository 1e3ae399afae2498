//! Differentiators over what a test shows: `outcome`, `failure` and `output`, each stricter than the last.

use super::{Differentiator, Origin, Program, name_tests, numbers, require_behaviours};
use crate::Result;
use crate::record::{Behaviour, Outcome, Record, Test, TestId};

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

/// The programs end in different ways, or fail with different messages or at different places.
pub struct ByFailure;

impl Differentiator for ByFailure {
    fn name(&self) -> &str {
        "failure"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        ends_differ(&record[test], x.behaviour(record, test), y.behaviour(record, test), None)
    }

    fn check(&self, record: &Record, _: Origin) -> Result<()> {
        require_behaviours(record, self.name())
    }
}

/// As [`ByFailure`], or the test prints something else.
#[derive(Default)]
pub struct ByOutput {
    /// Two numbers count as equal if they are at most this far apart, or this share of the larger.
    pub tolerance: Option<f64>,
}

impl Differentiator for ByOutput {
    fn name(&self) -> &str {
        "output"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        let (x, y) = (x.behaviour(record, test), y.behaviour(record, test));
        if ends_differ(&record[test], x, y, self.tolerance) {
            return true;
        }
        let [printed_x, printed_y] = [x, y].map(|b| b.output.as_deref().unwrap_or(""));
        !record[test].output_varies
            && !was_stopped(x)
            && !numbers::same_text(printed_x, printed_y, self.tolerance)
    }

    fn check(&self, record: &Record, _: Origin) -> Result<()> {
        require_behaviours(record, self.name())
    }

    fn caveats(&self, record: &Record) -> Vec<String> {
        let varying = name_tests(record, |test| test.output_varies);
        Vec::from_iter(varying.map(|tests| {
            format!("output that varies between runs of the original is not compared: {tests}")
        }))
    }
}

fn ends_differ(test: &Test, x: &Behaviour, y: &Behaviour, tolerance: Option<f64>) -> bool {
    if x.outcome != y.outcome {
        return true;
    }
    match (&x.failure, &y.failure) {
        _ if was_stopped(x) => false,
        (Some(x), Some(y)) => {
            x.place != y.place
                || !(test.output_varies || numbers::same_text(&x.message, &y.message, tolerance))
        }
        (x, y) => x.is_some() != y.is_some(),
    }
}

/// Where a limit stops a program, and what it has printed by then, is chance.
fn was_stopped(behaviour: &Behaviour) -> bool {
    matches!(behaviour.outcome, Outcome::Hang | Outcome::OutOfMemory)
}
