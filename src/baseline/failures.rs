//! Finds out whether a test that fails alone in the schema fails under `cargo test` too.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Duration;

use super::measures::{Measure, Suspect};
use crate::Result;
use crate::build::{PlainBuild, PlainDir, PlainKind, Protocol, SchemaBuild, Start, Way};
use crate::platform::{PLACEHOLDER, Program};
use crate::record::{Behaviour, Outcome, Purpose, Stability, Test};
use crate::run::{Column, Home, Trial, Worker, exits_early};

/// Of so many tests that fail there too, it is asked whether a measure of ours is the cause.
const MOST_EXAMINED: usize = 3;

enum OnPlainBuild {
    PassesAlone(Behaviour),
    PassesAmongOthers,
    FailsBy(Measure),
    Fails,
}

/// Changes the columns of the tests that only fail because of how we run them, with a warning each.
/// Returns those that one of our measures keeps from passing.
pub(super) fn explain(
    columns: &mut [Column],
    build: &SchemaBuild,
    worker: &mut Worker,
    purpose: Purpose,
) -> Result<Vec<(usize, Measure)>> {
    let warn = |test: &Test, what: &str| {
        build.site.events.warn(format!("test `{}` {what}", test.qualified_name()));
    };
    for Column { test, .. } in &mut *columns {
        if test.stability == Stability::Flaky {
            warn(test, "is flaky: it both passes and fails on the original, so it kills no mutant");
        } else if exits_early(&test.baseline) && purpose == Purpose::Mutate {
            test.stability = Stability::Flaky;
            warn(test, "ends its process before it has passed, so it kills no mutant");
        }
    }
    let is_suspect = |&at: &usize| {
        let test = &columns[at].test;
        test.is_trusted() && matches!(test.baseline.outcome, Outcome::Fail | Outcome::Crash)
    };
    let suspects = Vec::from_iter((0..columns.len()).filter(is_suspect));
    if suspects.is_empty() {
        return Ok(Vec::new());
    }
    let mut hindered = Vec::new();
    for (at, found) in
        suspects.iter().zip(on_plain_build(&suspects, columns, build, worker, purpose)?)
    {
        let Column { test, trial, home, .. } = &mut columns[*at];
        match found {
            OnPlainBuild::Fails => {}
            OnPlainBuild::FailsBy(measure) => hindered.push((*at, measure)),
            OnPlainBuild::PassesAmongOthers => {
                test.stability = Stability::Flaky;
                warn(
                    test,
                    "passes only after other tests, or only at times: it fails when it is run alone, so it kills no mutant",
                );
            }
            OnPlainBuild::PassesAlone(behaviour) => {
                trial.time = build.site.options.time_for(Duration::from_micros(behaviour.micros));
                (test.baseline, *home) = (behaviour, Home::PlainBuild);
                let flag = super::refusals::flag_that_leaves_out(test);
                let what = "fails when all mutants are compiled into one build, so every mutant is rebuilt for it";
                warn(test, &format!("{what}. To leave it out, add `{flag}`"));
            }
        }
    }
    Ok(hindered)
}

fn on_plain_build(
    suspects: &[usize],
    columns: &[Column],
    build: &SchemaBuild,
    worker: &mut Worker,
    purpose: Purpose,
) -> Result<Vec<OnPlainBuild>> {
    let mut printed_together = HashMap::new();
    let mut examine = |worker: &mut Worker,
                       plain: &PlainBuild,
                       start: &Start,
                       trial: Trial|
     -> Result<_> {
        let alone = worker.run(start, trial, plain)?.behaviour;
        // Among all the others would be those that the project does not want run.
        let is_settled = alone.outcome.passed() || build.site.options.tests.leaves_some_out();
        let (Start::Run { program, argument, protocol: Protocol::Libtest }, Purpose::Mutate, false) =
            (start, purpose, is_settled)
        else {
            return Ok(if alone.outcome.passed() {
                OnPlainBuild::PassesAlone(alone)
            } else {
                OnPlainBuild::Fails
            });
        };
        let printed = match printed_together.entry(program.file.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let all = with_all_tests(&program.usual, &build.site.tools.selection.test_args);
                let time =
                    columns.iter().fold(trial.time, |sum, it| sum.saturating_add(it.trial.time));
                let trial = Trial { time, ..trial };
                new.insert(worker.run_program(&all, "", Protocol::ExitCode, trial, plain)?.printed)
            }
        };
        let passes = printed.contains(&format!("\ntest {argument} ... ok"));
        Ok(if passes { OnPlainBuild::PassesAmongOthers } else { OnPlainBuild::Fails })
    };
    let (kind, way) = match purpose {
        Purpose::Mutate => (PlainKind::Lines, Way::Reference),
        _ => (PlainKind::Nothing, Way::Together),
    };
    let tests = Vec::from_iter(suspects.iter().map(|&at| &columns[at].test));
    PlainDir::new(build, kind, 0)?.with_original(build, |original| {
        let plain = &original.ready_for(&tests, way)?;
        let mut turns = 0..if purpose == Purpose::Mutate { MOST_EXAMINED } else { 0 };
        let each = suspects.iter().zip(&plain.starts).map(|(&at, start)| {
            let (Some(start), usual) = (start, columns[at].trial) else {
                return Ok(OnPlainBuild::Fails);
            };
            let trial = Trial { time: usual.time.saturating_mul(10), ..usual.plain() };
            match (examine(worker, plain, start, trial)?, start) {
                (OnPlainBuild::Fails, &Start::Run { ref program, ref argument, protocol })
                    if turns.next().is_some() =>
                {
                    let (program, site) = (&program.usual, &build.site);
                    let suspect = Suspect { program, name: argument, protocol, trial, plain, site };
                    Ok(suspect
                        .measure_at_fault(worker)?
                        .map_or(OnPlainBuild::Fails, OnPlainBuild::FailsBy))
                }
                (found, _) => Ok(found),
            }
        });
        each.collect()
    })
}

/// The program as `cargo test` starts it.
fn with_all_tests(alone: &Program, test_args: &[String]) -> Arc<Program> {
    let mut all = alone.clone();
    all.arguments.truncate(alone.arguments.iter().position(|it| it == PLACEHOLDER).unwrap_or(0));
    all.arguments.extend(test_args.iter().map(Into::into));
    Arc::new(all)
}
