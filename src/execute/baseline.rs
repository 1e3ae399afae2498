//! Runs each test alone on the original, more than once, with the probes on.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Settings;
use super::settings::MEMORY_FLOOR;
use super::suite::Start;
use super::transcript::{EXITED_EARLY, STACK_OVERFLOW};
use super::trial::Trial;
use super::worker::{Observed, Stage, Worker};
use crate::Result;
use crate::error::IoContext;
use crate::record::{Behaviour, Outcome, Purpose, Stability, Test};
use crate::runtime::memory::PROBING;

/// Up to this many runs are made of a test that is quick, or that varies.
const MOST_RUNS: usize = 4;
const MOST_RUNS_IF_VARYING: usize = 10;
const TIME_FOR_RUNS: Duration = Duration::from_millis(6);
const TIME_FOR_RUNS_IF_VARYING: Duration = Duration::from_millis(150);

/// `localize` expects tests that hang.
const PATIENCE: (u64, Duration) = (300_000_000, Duration::from_secs(20));
/// A test that needs more than the usual limit is given up to this.
const MOST_MEMORY: u64 = 16 << 30;

/// What the runs of one test on the original showed.
pub(super) struct Baseline {
    /// With its behaviour and stability.
    pub test: Test,
    /// The conditions of its cells.
    pub trial: Trial,
    /// The probes that any run reached, ascending.
    pub seen: Vec<u32>,
    /// The marks that any run left, by mutant number.
    pub infection: BTreeMap<u32, u32>,
}

pub(super) fn observe(
    worker: &mut Worker,
    (test, start): &(Test, Start),
    settings: &Settings,
    purpose: Purpose,
    stage: &Stage,
) -> Result<Baseline> {
    let (fuel, time) = if purpose == Purpose::Localize { PATIENCE } else { (0, Duration::MAX) };
    let memory = settings.memory_limit.unwrap_or(MEMORY_FLOOR);
    let time = settings.timeout.filter(|_| purpose == Purpose::Localize).unwrap_or(time);
    let mut trial = Trial {
        active: Some(PROBING),
        fuel,
        watched_from: 0,
        time,
        memory,
        prints: u64::MAX,
        runs_alone: false,
        needs_stack: false,
        needs_new_process: false,
        is_cut: false,
        is_sampled: false,
    };
    let first = first_run(
        worker,
        start,
        &mut trial,
        settings.memory_limit.is_none() && purpose == Purpose::Mutate,
        stage,
    )?;
    let mut baseline = Baseline {
        test: Test { baseline: first.behaviour.clone(), ..test.clone() },
        trial,
        seen: Vec::new(),
        infection: BTreeMap::new(),
    };
    baseline.add_probes(worker)?;
    baseline.trial.runs_alone = first.touches_shared_things;
    baseline.trial.needs_new_process = first.needs_new_process;
    let (mut runs, mut spent, mut most_steps) =
        (1, first.behaviour.micros, first.behaviour.steps.unwrap_or(0));
    while matches!(start, Start::Run { .. })
        && baseline.wants_another_run(runs, Duration::from_micros(spent))
    {
        let Observed { behaviour: again, needs_new_process, .. } =
            worker.run(start, baseline.trial, stage)?;
        baseline.trial.needs_new_process |= needs_new_process;
        let took_another_path = baseline.add_probes(worker)?
            || again.steps != first.behaviour.steps && again.outcome.passed();
        (runs, spent, most_steps) =
            (runs + 1, spent + again.micros, most_steps.max(again.steps.unwrap_or(0)));
        baseline.compare(again, took_another_path);
    }
    let Behaviour { outcome, peak_kib, .. } = baseline.test.baseline;
    let (steps, time) = if outcome == Outcome::Hang {
        (0, Duration::ZERO)
    } else {
        (most_steps, Duration::from_micros(spent / runs as u64))
    };
    baseline.trial = Trial {
        fuel: settings.fuel_for(steps),
        watched_from: settings.watched_from(steps),
        time: settings.time_for(time),
        memory: settings.memory_limit.unwrap_or(trial.memory.max(if outcome.passed() {
            u64::from(peak_kib) << 12
        } else {
            0
        })),
        prints: if outcome == Outcome::Hang { 0 } else { first.bytes_printed },
        ..baseline.trial
    };
    if let (Start::Run { program, argument, protocol }, Purpose::Localize, Outcome::Fail) =
        (start, purpose, outcome)
    {
        let traced = worker.run_program(
            &program.with("RUST_BACKTRACE", "1"),
            argument,
            *protocol,
            trial,
            stage,
        )?;
        baseline.test.frames = stage.scenery.frames(&traced.printed, &program.usual.folder);
    }
    Ok(baseline)
}

/// Runs the test, and again with more room for as long as it lacks that.
fn first_run(
    worker: &mut Worker,
    start: &Start,
    trial: &mut Trial,
    may_take_more_memory: bool,
    stage: &Stage,
) -> Result<Observed> {
    loop {
        let observed = worker.run(start, *trial, stage)?;
        // Thread stacks count against the limit too.
        let lacks_memory = observed.behaviour.outcome == Outcome::OutOfMemory
            || observed.printed.contains("failed to spawn thread")
                && !observed.behaviour.outcome.passed();
        if lacks_memory && may_take_more_memory && trial.memory < MOST_MEMORY {
            trial.memory *= 4;
        } else if says(&observed.behaviour, STACK_OVERFLOW) && !trial.needs_stack {
            trial.needs_stack = true;
        } else {
            return Ok(observed);
        }
    }
}

pub(super) fn says(behaviour: &Behaviour, message: &str) -> bool {
    behaviour.failure.as_ref().is_some_and(|failure| failure.message == message)
}

/// `cargo test` passes a test that calls `exit(0)`, but does not run the tests after it.
pub(super) fn exits_early(behaviour: &Behaviour) -> bool {
    says(behaviour, EXITED_EARLY)
}

impl Baseline {
    /// Adds what the last run reached and infected. Returns whether that differs from before.
    fn add_probes(&mut self, worker: &Worker) -> Result<bool> {
        let seen = worker.memory.seen(worker.memory.probes).cannot("read", "shared memory")?;
        let infection = worker.memory.infection().cannot("read", "shared memory")?;
        let differs = seen != self.seen
            || !infection.iter().map(|(number, _)| number).eq(self.infection.keys());
        self.seen.extend(seen);
        self.seen.sort_unstable();
        self.seen.dedup();
        for (number, marks) in infection {
            *self.infection.entry(number).or_default() |= marks;
        }
        Ok(differs)
    }

    fn wants_another_run(&self, runs: usize, spent: Duration) -> bool {
        let varies = self.test.stability == Stability::Varies || self.test.output_varies;
        let fails = !self.test.baseline.outcome.passed();
        match self.test.baseline.outcome {
            Outcome::Hang | Outcome::OutOfMemory => false,
            _ if self.test.stability == Stability::Flaky => false,
            _ if runs < 2 || fails && runs < 3 => true,
            _ if varies || fails => runs < MOST_RUNS_IF_VARYING && spent < TIME_FOR_RUNS_IF_VARYING,
            _ => runs < MOST_RUNS && spent < TIME_FOR_RUNS,
        }
    }

    fn compare(&mut self, again: Behaviour, took_another_path: bool) {
        let (test, passed) = (&mut self.test, again.outcome.passed());
        test.output_varies |=
            again.output != test.baseline.output || again.failure != test.baseline.failure;
        if passed != test.baseline.outcome.passed() {
            test.stability = Stability::Flaky;
            if passed {
                test.baseline = again;
            }
            return;
        }
        // The first run also pays for starting the server.
        test.baseline.micros = test.baseline.micros.min(again.micros);
        if took_another_path {
            test.stability = Stability::Varies;
        }
    }
}
