//! The baselines on which no mutant can be judged.

use std::time::Duration;

use super::measures::Measure;
use crate::job_error::JobError;
use crate::record::{Outcome, Test};
use crate::text::count;

/// Such a test would kill every mutant that it reaches.
pub(super) fn refuse_slow_tests(tests: &[Test], timeout: Option<Duration>) -> Result<(), JobError> {
    let time = |test: &&Test| Duration::from_micros(test.baseline.micros);
    match tests.iter().filter(|test| test.is_trusted()).max_by_key(time).zip(timeout) {
        Some((slowest, timeout)) if time(&slowest) >= timeout => Err(JobError::Input(format!(
            "test `{}` takes {:.2} s before any mutation. Raise `--timeout` well above that",
            slowest.qualified_name(),
            time(&slowest).as_secs_f64()
        ))),
        _ => Ok(()),
    }
}

/// `hindered` are tests that are not broken, each with the measure of ours that it fails by.
pub(super) fn refuse_hindered(
    tests: &[Test],
    hindered: &[(usize, Measure)],
) -> Result<(), JobError> {
    let Some(&(first, measure)) = hindered.first() else { return Ok(()) };
    let ((cause, cure), test) = (measure.cause_and_cure(), &tests[first]);
    let flag = flag_that_leaves_out(test);
    let cure = match cure {
        Some(cure) => format!("{cure}; or leave it out with `{flag}`"),
        None => format!("Leave it out with `{flag}`"),
    };
    let name = test.qualified_name();
    Err(JobError::TestsFail {
        tests: hindered.iter().map(|&(at, _)| tests[at].qualified_name()).collect(),
        message: format!(
            "test `{name}` fails only because of how cargo-mbt runs it: {cause}. {cure}"
        ),
    })
}

pub(super) fn flag_that_leaves_out(test: &Test) -> String {
    if test.is_doctest() { "--tests".to_owned() } else { format!("-- --skip {}", test.name) }
}

pub(super) fn refuse_failures(tests: &[Test]) -> Result<(), JobError> {
    let failing: Vec<&Test> =
        tests.iter().filter(|test| test.is_trusted() && !test.baseline.outcome.passed()).collect();
    let Some(first) = failing.first() else {
        let is_any_trusted = tests.iter().any(Test::is_trusted);
        return if is_any_trusted {
            Ok(())
        } else {
            let message =
                "no test passes reliably, so no mutant can be judged. Fix the tests named above";
            let tests = tests.iter().map(Test::qualified_name).collect();
            Err(JobError::TestsFail { tests, message: message.to_owned() })
        };
    };
    let names: Vec<&str> = failing.iter().take(5).map(|test| test.name.as_str()).collect();
    let (verb, them) = if failing.len() == 1 { ("fails", "it") } else { ("fail", "them") };
    let more = if failing.len() > names.len() { ", …" } else { "" };
    let cure = match first.baseline.outcome {
        Outcome::OutOfMemory => "Raise `--memory-limit`".to_owned(),
        _ => format!("Fix {them}, or run `cargo mbt localize` to find out why"),
    };
    let failure = first.baseline.failure.as_deref().cloned().unwrap_or_default();
    let place = failure.place.map(|place| format!(" at {place}")).unwrap_or_default();
    let message = format!(
        "{} {verb} before any mutation: {}{more}. {cure}.\n\n{} {}{place}:\n{}\n\n\
         If `cargo test` passes, the test may depend on where it is: cargo-mbt runs it in a copy of the \
         workspace. Leave it out with `{}`",
        count(failing.len(), "test"),
        names.join(", "),
        first.name,
        first.baseline.outcome,
        failure.message.trim_end(),
        flag_that_leaves_out(first)
    );
    Err(JobError::TestsFail {
        tests: failing.iter().map(|it| it.qualified_name()).collect(),
        message,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::{Behaviour, Stability};

    fn test(name: &str, outcome: Outcome, stability: Stability) -> Test {
        let baseline = Behaviour { outcome, micros: 2_000_000, ..Behaviour::default() };
        Test { name: name.to_owned(), baseline, stability, ..Test::default() }
    }

    #[test]
    fn only_trusted_tests_are_held_against_a_crate() {
        let passes = test("passes", Outcome::Pass, Stability::Stable);
        let flaky = test("flaky", Outcome::Fail, Stability::Flaky);
        let fails = test("fails", Outcome::Crash, Stability::Varies);
        let named = |tests: &[&Test]| match refuse_failures(&Vec::from_iter(
            tests.iter().copied().cloned(),
        )) {
            Err(JobError::TestsFail { tests, .. }) => tests,
            other => other.map(|()| Vec::new()).unwrap(),
        };
        assert_eq!(named(&[&passes, &flaky]), [""; 0]);
        assert_eq!(named(&[&passes, &flaky, &fails]), ["fails"]);
        assert_eq!(named(&[&flaky]), ["flaky"]);
    }

    #[test]
    fn a_timeout_must_be_above_the_slowest_test() {
        let tests = [test("slow", Outcome::Pass, Stability::Stable)];
        let refuses =
            |seconds| refuse_slow_tests(&tests, Some(Duration::from_secs(seconds))).is_err();
        assert_eq!([1, 2, 3].map(refuses), [true, true, false]);
    }
}
