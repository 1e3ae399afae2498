//! Runs each test alone on the original, more than once, with the probes on.

use std::collections::{BTreeMap, HashSet};
use std::time::Duration;

use crate::Result;
use crate::build::{Checkout, Start};
use crate::error::IoContext;
use crate::platform::Deadlocks;
use crate::record::{Behaviour, Outcome, Purpose, Stability, Test};
use crate::run::{
    Company, Expansion, Isolation, Load, LoadMeter, Observed, PathMapper, Stack, Switch, Trial,
    Worker, overflows_stack,
};
use crate::settings::{MEMORY_FLOOR, Options};

/// Up to this many runs are made of a test that is quick, or that varies.
const MOST_RUNS: usize = 4;
const MOST_RUNS_IF_VARYING: usize = 10;
/// Of a test that fails. The baseline that follows a draft runs it as often as any.
const RUNS_OF_A_DRAFT: usize = 2;
const TIME_FOR_RUNS: Duration = Duration::from_millis(6);
const TIME_FOR_RUNS_IF_VARYING: Duration = Duration::from_millis(150);
/// Threads and temporary names make most tests of a binary differ in their steps, and in nothing else.
const TIME_FOR_RUNS_IF_STEPS_VARY: Duration = Duration::from_millis(30);

/// A test that takes longer may spend that time asleep.
const MAY_WAIT: Duration = Duration::from_millis(10);

/// To look for a deadlock costs as much as a short test, so it waits until a cell is late, up to this.
const LATEST_LOOK: Duration = Duration::from_millis(200);

/// `localize` expects tests that hang.
const PATIENCE: Duration = Duration::from_secs(20);
/// A test that takes longer to pass is run only once for `localize`, where no verdict rests on it.
const SLOW: Duration = Duration::from_millis(250);
/// A test that needs more than the usual limit is given up to this.
const MOST_MEMORY: u64 = 16 << 30;

/// How far the path of a run differs from those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Detour {
    None,
    InSteps,
    /// In what it reaches or infects.
    InProbes,
}

/// What the runs of one test on the original showed.
pub(super) struct Baseline {
    /// With its behaviour and stability.
    pub test: Test,
    /// The conditions of its cells.
    pub trial: Trial,
    pub load: Load,
    /// The probes that any run reached, ascending.
    pub seen: Vec<u32>,
    /// Those that every run reached.
    always_seen: Option<Vec<u32>>,
    /// The marks that any run left, by mutant number.
    pub infection: BTreeMap<u32, u32>,
    /// Those that any run entered. Only `localize` asks for them.
    pub expansions: HashSet<Expansion>,
    /// The greatest of any run.
    detour: Detour,
}

/// A test may fail only because it reserves more than the limit, for large stacks or a sanitizer's
/// tables. If no limit was given, only what such a test writes to counts.
pub(super) fn observe(
    worker: &mut Worker,
    test: &(Test, Start),
    options: &Options,
    (purpose, is_a_draft): (Purpose, bool),
    checkout: &dyn Checkout,
) -> Result<Baseline> {
    let usual = observe_as(worker, test, options, (purpose, is_a_draft, false), checkout)?;
    let Behaviour { outcome, micros, .. } = usual.test.baseline;
    let is_worth_a_try = options.settings.memory_limit.is_none()
        && usual.test.is_trusted()
        && !matches!(outcome, Outcome::Pass | Outcome::Hang)
        && (purpose == Purpose::Mutate || Duration::from_micros(micros) <= SLOW);
    let trial =
        Trial { memory: MEMORY_FLOOR, may_reserve: true, ..usual.trial.against_the_clock() };
    if !(is_worth_a_try && worker.run(&test.1, trial, checkout)?.behaviour.outcome.passed()) {
        return Ok(usual);
    }
    let other = observe_as(worker, test, options, (purpose, is_a_draft, true), checkout)?;
    Ok(if other.test.baseline.outcome.passed() { other } else { usual })
}

fn observe_as(
    worker: &mut Worker,
    (test, start): &(Test, Start),
    options: &Options,
    (purpose, is_a_draft, may_reserve): (Purpose, bool, bool),
    checkout: &dyn Checkout,
) -> Result<Baseline> {
    let settings = &options.settings;
    let memory = settings.memory_limit.unwrap_or(MEMORY_FLOOR);
    let mut trial = Trial { may_reserve, ..Trial::unlimited(Switch::Probing, memory) };
    if purpose == Purpose::Localize {
        trial.time = settings.timeout.unwrap_or(PATIENCE);
    }
    if options.tests.runs_alone(test) {
        trial.company = Company::Alone;
    }
    let may_take_more_memory = settings.memory_limit.is_none() && purpose == Purpose::Mutate;
    let first = first_run(worker, start, &mut trial, may_take_more_memory, checkout)?;
    let mut baseline = Baseline {
        test: Test { baseline: first.behaviour.clone(), ..test.clone() },
        trial,
        load: Load::default(),
        seen: Vec::new(),
        always_seen: None,
        infection: BTreeMap::new(),
        expansions: HashSet::new(),
        detour: Detour::None,
    };
    baseline.add_probes(worker, checkout)?;
    baseline.trial.isolation = first.isolation;
    if !options.tests.runs_alone(test) {
        baseline.trial.company = first.company;
    }
    let (mut runs, mut spent, mut most_steps) =
        (1, first.behaviour.micros, first.behaviour.steps.unwrap_or(0));
    let is_enough = purpose == Purpose::Localize
        && first.behaviour.outcome.passed()
        && (is_a_draft || Duration::from_micros(spent) > SLOW);
    let mut meter = LoadMeter::default();
    meter.note(&first);
    while matches!(start, Start::Run { .. })
        && !is_enough
        && !(is_a_draft && runs == RUNS_OF_A_DRAFT)
        && baseline.wants_another_run(runs, Duration::from_micros(spent))
    {
        // Only a process of its own shows how much of its time a test waits.
        let is_metered =
            meter.is_empty() && Duration::from_micros(first.behaviour.micros) > MAY_WAIT;
        let isolation = if is_metered { Isolation::NewProcess } else { baseline.trial.isolation };
        let observed = worker.run(start, Trial { isolation, ..baseline.trial }, checkout)?;
        meter.note(&observed);
        if !is_metered {
            baseline.trial.isolation = isolation.max(observed.isolation);
        }
        let again = observed.behaviour;
        let detour = if baseline.add_probes(worker, checkout)? {
            Detour::InProbes
        } else if again.steps != first.behaviour.steps && again.outcome.passed() {
            Detour::InSteps
        } else {
            Detour::None
        };
        (runs, spent, most_steps) =
            (runs + 1, spent + again.micros, most_steps.max(again.steps.unwrap_or(0)));
        baseline.compare(again, detour);
    }
    let Behaviour { outcome, peak_kib, .. } = baseline.test.baseline;
    let (steps, time) = if outcome == Outcome::Hang {
        (0, Duration::ZERO)
    } else {
        (most_steps, Duration::from_micros(spent / runs as u64))
    };
    baseline.trial = Trial {
        fuel: options.fuel_for(steps),
        watched_from: options.watched_from(steps),
        time: options.time_for(time),
        late: LATEST_LOOK + 5 * time,
        deadlocks: Deadlocks::Proved { after: (3 * time).min(LATEST_LOOK) },
        memory: settings.memory_limit.unwrap_or(trial.memory.max(if outcome.passed() {
            u64::from(peak_kib) << 12
        } else {
            0
        })),
        output: options.output_for(if outcome == Outcome::Hang { 0 } else { first.bytes_printed }),
        ..baseline.trial
    };
    baseline.load = meter.load(&baseline.test, baseline.trial.time);
    baseline.trial.company =
        worker.company_for(start, baseline.trial, &baseline.test.baseline, checkout)?;
    let may_have_company = options.jobs() > 1 && !options.tests.runs_alone(test);
    if purpose == Purpose::Mutate
        && may_have_company
        && baseline.is_the_same_apart(worker, start, &first, checkout)?
    {
        baseline.trial.company = Company::Apart;
    }
    if let (Start::Run { program, argument, protocol }, Purpose::Localize, Outcome::Fail) =
        (start, purpose, outcome)
    {
        let traced = worker.run_program(
            &program.with("RUST_BACKTRACE", "1"),
            argument,
            *protocol,
            trial,
            checkout,
        )?;
        baseline.test.frames = PathMapper(checkout).frames(&traced.printed, &program.usual.folder);
    }
    Ok(baseline)
}

/// Runs the test, and again with more room for as long as it lacks that.
fn first_run(
    worker: &mut Worker,
    start: &Start,
    trial: &mut Trial,
    may_take_more_memory: bool,
    checkout: &dyn Checkout,
) -> Result<Observed> {
    loop {
        let observed = worker.run(start, *trial, checkout)?;
        // Thread stacks count against the limit too.
        let lacks_memory = observed.behaviour.outcome == Outcome::OutOfMemory
            || observed.printed.contains("failed to spawn thread")
                && !observed.behaviour.outcome.passed();
        if lacks_memory && may_take_more_memory && trial.memory < MOST_MEMORY {
            trial.memory *= 4;
        } else if overflows_stack(&observed.behaviour) && trial.stack == Stack::Usual {
            trial.stack = Stack::Roomy;
        } else {
            return Ok(observed);
        }
    }
}

impl Baseline {
    /// Adds what the last run reached and infected. Returns whether that differs from before.
    fn add_probes(&mut self, worker: &Worker, checkout: &dyn Checkout) -> Result<bool> {
        let notes = worker.memory.expansions().cannot("read", "shared memory")?;
        self.expansions.extend(PathMapper(checkout).expansions(&notes));
        let seen = worker.memory.seen(worker.memory.probes).cannot("read", "shared memory")?;
        let infection = worker.memory.infection().cannot("read", "shared memory")?;
        let differs = seen != self.seen
            || !infection.iter().map(|(number, _)| number).eq(self.infection.keys());
        let always = self.always_seen.get_or_insert_with(|| seen.clone());
        always.retain(|probe| seen.binary_search(probe).is_ok());
        self.seen.extend(seen);
        self.seen.sort_unstable();
        self.seen.dedup();
        for (number, marks) in infection {
            *self.infection.entry(number).or_default() |= marks;
        }
        Ok(differs)
    }

    /// Whether a test that must run alone does the same among others, if it is set apart.
    fn is_the_same_apart(
        &mut self,
        worker: &mut Worker,
        start: &Start,
        first: &Observed,
        checkout: &dyn Checkout,
    ) -> Result<bool> {
        if !(first.may_be_set_apart && self.test.is_trusted() && first.behaviour.outcome.passed()) {
            return Ok(false);
        }
        let apart = worker.run(start, Trial { company: Company::Apart, ..self.trial }, checkout)?;
        // It may pass over its work where it misses an interface, and a binary may miss the switches.
        let always_seen = self.always_seen.clone();
        self.add_probes(worker, checkout)?;
        let (usual, now) = (&first.behaviour, &apart.behaviour);
        Ok(apart.company != Company::Alone
            && now.outcome.passed()
            // It may miss a build that it has left in the shared folder.
            && Duration::from_micros(now.micros.saturating_sub(3 * self.test.baseline.micros)) < SLOW
            && (self.always_seen == always_seen && apart.starts == first.starts)
            && (self.test.stability == Stability::Varies || now.steps == usual.steps)
            && (self.test.output_varies || now.output == usual.output))
    }

    fn wants_another_run(&self, runs: usize, spent: Duration) -> bool {
        let takes_other_paths = self.test.stability == Stability::Varies;
        let varies = self.detour == Detour::InProbes || self.test.output_varies;
        let fails = !self.test.baseline.outcome.passed();
        match self.test.baseline.outcome {
            Outcome::Hang | Outcome::OutOfMemory => false,
            _ if self.test.stability == Stability::Flaky => false,
            _ if runs < 2 || (fails || takes_other_paths) && runs < 3 => true,
            _ if varies || fails => runs < MOST_RUNS_IF_VARYING && spent < TIME_FOR_RUNS_IF_VARYING,
            _ if takes_other_paths => {
                runs < MOST_RUNS_IF_VARYING && spent < TIME_FOR_RUNS_IF_STEPS_VARY
            }
            _ => runs < MOST_RUNS && spent < TIME_FOR_RUNS,
        }
    }

    fn compare(&mut self, again: Behaviour, detour: Detour) {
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
        if detour != Detour::None {
            test.stability = Stability::Varies;
        }
        self.detour = self.detour.max(detour);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The stability after a first run that passes and these further ones, and how many were made.
    /// Each takes so many milliseconds.
    fn after(further: &[(Outcome, Detour)], each: u64) -> (Stability, usize) {
        let trial = Trial::unlimited(Switch::Probing, 0);
        let mut baseline = Baseline {
            test: Test::default(),
            trial,
            load: Load::default(),
            seen: Vec::new(),
            always_seen: None,
            infection: BTreeMap::new(),
            expansions: HashSet::new(),
            detour: Detour::None,
        };
        let mut runs = 1;
        while baseline.wants_another_run(runs, Duration::from_millis(each * runs as u64)) {
            let (outcome, detour) = further[(runs - 1).min(further.len() - 1)];
            baseline.compare(Behaviour { outcome, ..Behaviour::default() }, detour);
            runs += 1;
        }
        (baseline.test.stability, runs)
    }

    const SAME: (Outcome, Detour) = (Outcome::Pass, Detour::None);
    const OTHER_STEPS: (Outcome, Detour) = (Outcome::Pass, Detour::InSteps);
    const OTHER_PROBES: (Outcome, Detour) = (Outcome::Pass, Detour::InProbes);

    #[test]
    fn a_test_is_run_more_often_once_it_varies_and_no_more_once_it_is_flaky() {
        assert_eq!(after(&[SAME], 0), (Stability::Stable, MOST_RUNS));
        assert_eq!(after(&[OTHER_STEPS, SAME], 0), (Stability::Varies, MOST_RUNS_IF_VARYING));
        assert_eq!(after(&[SAME, (Outcome::Fail, Detour::None)], 0), (Stability::Flaky, 3));
    }

    #[test]
    fn a_longer_test_gets_many_runs_only_if_it_reaches_other_code() {
        assert_eq!(after(&[SAME], 12), (Stability::Stable, 2));
        assert_eq!(after(&[OTHER_STEPS], 12), (Stability::Varies, 3));
        assert_eq!(after(&[OTHER_PROBES, OTHER_STEPS], 12), (Stability::Varies, 10));
        assert_eq!(after(&[OTHER_STEPS, OTHER_PROBES, SAME], 12), (Stability::Varies, 10));
        assert_eq!(after(&[OTHER_PROBES], 500), (Stability::Varies, 3));
    }
}
