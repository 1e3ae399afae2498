//! Builds the schema again with optimisation, where the cells would take much longer than that.

use std::sync::PoisonError;
use std::time::Instant;

use super::Session;
use crate::Result;
use crate::execute::cargo::Part;
use crate::execute::settings::Optimise;
use crate::execute::switch::Job;
use crate::execute::worker::{Trial, Worker, in_parallel};
use crate::execute::{Event, Phase};
use crate::record::TestId;

/// An optimised build takes about this many times as long as the plain one.
const BUILD_FACTOR: f64 = 2.0;
/// Of a test's time, this much is its start, which optimising does not shorten.
const START_MICROS: u64 = 1000;
/// Kills end a test early, and not all of the rest is saved.
const SHARE_SAVED: f64 = 0.4;
/// About one cell in forty runs out of fuel, which takes some 25 ms without optimisation.
const HANG_MICROS: f64 = 500.0;

impl Session<'_> {
    pub(super) fn optimise_for(&mut self, jobs: &[Job]) -> Result<()> {
        let [unit_tests, rest] =
            [true, false].map(|is_unit_test| self.seconds_saved(jobs, is_unit_test));
        let cost = 1.0 + self.bench.last_build.as_secs_f64() * BUILD_FACTOR;
        let pays = match self.bench.settings.optimise {
            Optimise::Auto => unit_tests + rest > cost,
            Optimise::Always => unit_tests + rest > 0.0,
            Optimise::Never => false,
        };
        // One package's unit tests may spend their time in another's library.
        let is_alone =
            self.record.tests.iter().all(|test| test.package == self.record.tests[0].package)
                && self.bench.workspace.members().len() == 1;
        let unoptimised = match self.bench.settings.optimise {
            Optimise::Auto if unit_tests < cost / 4.0 => Some(Part::UnitTests),
            Optimise::Auto if rest < cost / 4.0 && is_alone => Some(Part::Rest),
            _ => None,
        };
        let is_optimised = self.bench.tools.selection.profile_folder() == "release";
        if !pays || is_optimised || std::mem::replace(&mut self.bench.has_tried_optimising, true) {
            return Ok(());
        }
        let began = Instant::now();
        (self.bench.events)(Event::Phase(Phase::Optimising));
        self.bench.workshop.get_mut().unwrap_or_else(PoisonError::into_inner).flavour.unoptimised =
            unoptimised;
        self.bench.schema.make_lean(|mutant| self.candidates[mutant.index()].is_empty());
        if !(self.build_again(true)? && self.original_behaves_as_before()?) {
            (self.bench.events)(Event::Detail(
                "the tests do not behave the same when optimised".to_owned(),
            ));
            self.build_again(false)?;
        }
        self.record.run.timings.builds += began.elapsed().as_secs_f64();
        Ok(())
    }

    fn seconds_saved(&self, jobs: &[Job], of_unit_tests: bool) -> f64 {
        let tests = jobs.iter().flat_map(|job| &job.tests).map(|&test| &self.record[test]);
        let computing = tests.filter(|test| {
            test.baseline.steps > Some(0) && (test.target == "lib") == of_unit_tests
        });
        let micros: f64 = computing
            .map(|test| {
                test.baseline.micros.saturating_sub(START_MICROS) as f64 * SHARE_SAVED + HANG_MICROS
            })
            .sum();
        let share_run = if self.bench.settings.first_kill { 0.2 } else { 1.0 };
        micros * share_run / 1e6 / self.workers.len() as f64
    }

    /// Returns whether the build has every test.
    fn build_again(&mut self, is_optimised: bool) -> Result<bool> {
        self.bench
            .workshop
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .flavour
            .is_optimised = is_optimised;
        let (_, suite) = self.build_until_it_compiles()?;
        let is_whole = suite.tests.iter().map(|(test, _)| &test.name).eq(self
            .record
            .tests
            .iter()
            .map(|test| &test.name));
        if is_whole {
            self.bench
                .columns
                .iter_mut()
                .zip(suite.tests)
                .for_each(|(column, (_, start))| column.start = start);
        }
        Ok(is_whole)
    }

    fn original_behaves_as_before(&mut self) -> Result<bool> {
        let (bench, record, mut is_same) = (&self.bench, &self.record, true);
        let is_compared = |test: &TestId| {
            record[*test].is_trusted() && !bench.columns[test.index()].needs_plain_build
        };
        let tests: Vec<_> = record.test_ids().filter(is_compared).collect();
        bench.on_stage(|stage| {
            let run = |worker: &mut Worker, test: &TestId| {
                let column = &bench.columns[test.index()];
                Ok(worker
                    .run(&column.start, Trial { active: Some(u32::MAX), ..column.trial }, stage)?
                    .behaviour)
            };
            in_parallel(&mut self.workers, &tests, run, |&test, now| {
                let before = &record[test].baseline;
                is_same &= now.outcome == before.outcome
                    && (record[test].output_varies
                        || (&now.failure, &now.output) == (&before.failure, &before.output));
                Ok(())
            })
        })?;
        Ok(is_same)
    }
}
