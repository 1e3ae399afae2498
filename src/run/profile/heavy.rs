//! Heavy tests cannot be stopped midway, and their time is in several programs. So they run to their
//! end, and each process notes where it computes.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use crate::Result;
use crate::build::{Dependencies, Linked, Start};
use crate::record::{Test, TestId};
use crate::run::memory::Sample;
use crate::run::{Column, Runner, Switch};
use crate::runtime::CAN_SAMPLE;

/// Of the time that could be saved, this share is spent on samples, within these seconds.
const SHARE_SAMPLED: f64 = 0.01;
const SECONDS_SAMPLED: (f64, f64) = (2.5, 10.0);
/// If that comes to more than this share, as with few cells or with tests that mostly sleep, none are taken.
const MOST_SAMPLED: f64 = 0.1;
/// With fewer, nothing is known.
const LEAST_SAMPLES: usize = 50;

/// The dependencies that keep heavy tests busy.
pub(crate) struct Busy {
    pub linked: Linked,
    /// The share of their time that is in other dependencies.
    pub share_left: f64,
}

/// A heavy test, as far as the choice of runs goes.
struct Candidate {
    test: TestId,
    /// In proportion to the number of its cells.
    weight: f64,
    /// Of one run.
    seconds: f64,
}

impl Runner<'_> {
    /// `savings` has the seconds that each heavy test's cells would save if all were optimised. Where
    /// the system gives no samples, nothing is found.
    pub fn find_busy_dependencies(
        &mut self,
        savings: &BTreeMap<TestId, f64>,
    ) -> Result<Option<&Busy>> {
        if !CAN_SAMPLE || self.measures.libraries.is_empty() {
            return Ok(None);
        }
        let _span = tracing::info_span!("profile").entered();
        let candidate = |(&test, saved): (&TestId, &f64)| {
            let Column { test: Test { baseline, .. }, load, .. } = &self.columns[test.index()];
            let weight = saved / load.heavy_time.unwrap_or_default().as_secs_f64();
            Candidate { test, weight, seconds: baseline.micros.max(1) as f64 / 1e6 }
        };
        let total: f64 = savings.values().sum();
        let tests = draw(&Vec::from_iter(savings.iter().map(candidate)), total);
        let mut runs = self.sample(&tests, Switch::Profiling)?;
        // The others are in libc, or in the kernel.
        runs.iter_mut().for_each(|(_, samples)| samples.retain(Sample::is_in_the_program));
        let samples = runs.iter().map(|(_, samples)| samples.len()).sum::<usize>();
        tracing::debug!(runs = runs.len(), samples);
        if samples < LEAST_SAMPLES {
            return Ok(None);
        }
        let mut shares = self.shares_of_dependencies(&runs);
        tracing::debug!(?shares, total);
        let pays = |library: &&Path, share: &mut f64| {
            *share * total > Linked::seconds_to_optimise(library)
        };
        let chosen = shares.extract_if(.., pays).map(|(library, _)| library.to_owned()).collect();
        let linked = Linked::among(chosen, &self.measures.libraries);
        self.busy = Some(Busy { linked, share_left: shares.values().sum() });
        Ok(self.busy.as_ref())
    }

    fn shares_of_dependencies(&self, runs: &[(TestId, Vec<Sample>)]) -> BTreeMap<&Path, f64> {
        let test_programs =
            runs.iter().filter_map(|(test, _)| match &self.columns[test.index()].start {
                Start::Run { program, .. } => Some(&program.usual.path),
                Start::Decided { .. } => None,
            });
        let programs = test_programs.chain(&self.measures.binaries);
        let by_length: HashMap<_, _> =
            programs.filter_map(|path| Some((fs::metadata(path).ok()?.len(), path))).collect();
        let (dependencies, mut layouts) =
            (Dependencies::read(&self.measures.libraries), HashMap::new());
        let (samples, mut shares) =
            (Vec::from_iter(runs.iter().flat_map(|it| &it.1)), BTreeMap::new());
        for &&Sample { distance, program_bytes } in &samples {
            let layout = (layouts.entry(program_bytes))
                .or_insert_with(|| dependencies.layout_of(by_length.get(&program_bytes)?));
            if let Some(code) = layout.as_ref().and_then(|it| it.code_at(distance)) {
                *shares.entry(code.library).or_default() += 1.0 / samples.len() as f64;
            }
        }
        shares
    }
}

/// Tests to run, each about as often as it has cells, so that all samples weigh the same.
fn draw(tests: &[Candidate], total: f64) -> Vec<TestId> {
    let budget = (total * SHARE_SAMPLED).clamp(SECONDS_SAMPLED.0, SECONDS_SAMPLED.1);
    let (mut spent, mut runs, mut counts) = (0.0, Vec::new(), vec![0.0; tests.len()]);
    while spent < budget {
        let claim = |at: usize| tests[at].weight / (counts[at] + 0.5);
        let Some(at) = (0..tests.len()).max_by(|&a, &b| claim(a).total_cmp(&claim(b))) else {
            break;
        };
        counts[at] += 1.0;
        spent += tests[at].seconds;
        runs.push(tests[at].test);
    }
    if spent > total * MOST_SAMPLED { Vec::new() } else { runs }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How often each test is run, of those with so many cells of so many seconds.
    fn drawn(tests: &[(f64, f64)], total: f64) -> Vec<usize> {
        let candidate = |(at, &(weight, seconds))| Candidate { test: TestId(at), weight, seconds };
        let tests = Vec::from_iter((0..).zip(tests).map(candidate));
        let runs = draw(&tests, total);
        tests.iter().map(|test| runs.iter().filter(|&&it| it == test.test).count()).collect()
    }

    #[test]
    fn tests_are_run_as_often_as_they_have_cells_until_the_time_is_spent() {
        assert_eq!(drawn(&[(300.0, 0.125), (100.0, 0.125), (1.0, 0.125)], 50.0), [15, 5, 0]);
        assert_eq!(drawn(&[(1e6, 0.5), (1e6, 1.5)], 1e6), [5, 5]);
    }

    #[test]
    fn none_is_run_if_that_would_add_much_to_their_cells() {
        assert_eq!(drawn(&[(100.0, 0.125)], 12.5), [0]);
        assert_eq!(drawn(&[(2.0, 60.0)], 120.0), [0]);
    }
}
