//! Builds the schema again with optimisation, for the cells that would take much longer than that.

use std::collections::{HashMap, HashSet};
use std::sync::PoisonError;
use std::time::Instant;

use super::Session;
use crate::execute::settings::Optimise;
use crate::execute::suite::Start;
use crate::execute::switch::{Job, LongCell};
use crate::execute::trial::Trial;
use crate::execute::worker::{Worker, in_parallel};
use crate::execute::{Event, Phase};
use crate::record::{MutantId, Outcome, Test, TestId};
use crate::{Error, Exit, Result};

/// An optimised build takes about this many times as long as the plain one.
const BUILD_FACTOR: f64 = 1.5;
/// Optimising saves about this much of a long cell's time.
const SHARE_SAVED: f64 = 0.75;
/// A test program is optimised if it saves this share of the whole build's cost.
const SHARE_OF_A_PROGRAM: f64 = 0.2;

fn program_of(test: &Test) -> (&str, &str) {
    (&test.package, &test.target)
}

impl Session<'_> {
    pub(super) fn can_optimise(&self) -> bool {
        self.bench.settings.optimise != Optimise::Never
            && !self.bench.has_tried_optimising
            && !self.bench.tools.selection.is_release()
    }

    /// Takes out the cells for which an optimised build pays; none if it does not.
    pub(super) fn take_cells_to_optimise(&self, cells: &mut Vec<LongCell>) -> Vec<LongCell> {
        let seconds = 0.5 + self.bench.last_build.as_secs_f64() * BUILD_FACTOR;
        let cost = seconds * self.workers.len() as f64;
        let (has_unsafe_code, record) = (self.bench.schema.has_unsafe_code(), &self.record);
        // Optimising can change undefined behaviour, of which a crash is the sign.
        let may_be_undefined = |mutant: MutantId| {
            has_unsafe_code
                && record[mutant]
                    .row
                    .cells
                    .iter()
                    .any(|cell| cell.behaviour.outcome == Outcome::Crash)
        };
        let mut savings: HashMap<_, f64> = HashMap::new();
        for cell in cells.iter().filter(|cell| !may_be_undefined(cell.mutant)) {
            *savings.entry(program_of(&self.record[cell.test])).or_default() +=
                cell.seconds * SHARE_SAVED;
        }
        savings.retain(|_, saved| *saved > cost * SHARE_OF_A_PROGRAM);
        let pays = savings.values().sum::<f64>() > cost;
        let is_chosen = |cell: &mut LongCell| {
            pays && savings.contains_key(&program_of(&self.record[cell.test]))
                && !may_be_undefined(cell.mutant)
        };
        cells.extract_if(.., is_chosen).collect()
    }

    /// Builds what `jobs` need, and all else too if the session may run other cells after them.
    /// `cells` are those of the jobs.
    pub(super) fn optimise_for(&mut self, jobs: &[Job], cells: &[LongCell]) -> Result<()> {
        let began = Instant::now();
        (self.bench.events)(Event::Phase(Phase::Optimising));
        self.bench.has_tried_optimising = true;
        let libraries = self.dependencies_to_optimise(cells)?;
        for name in libraries.iter().filter_map(|library| library.file_name()) {
            (self.bench.events)(Event::Detail(format!("{} is optimised too", name.display())));
        }
        let is_last = self.bench.ends_after_this_run;
        let mutants: HashSet<_> = jobs.iter().map(|job| job.mutant).collect();
        self.bench.schema.make_lean(|mutant| {
            self.candidates[mutant.index()].is_empty() || is_last && !mutants.contains(&mutant)
        });
        let asked: HashSet<_> = jobs.iter().flat_map(|job| &job.tests).copied().collect();
        let programs: HashSet<_> =
            asked.iter().map(|&test| program_of(&self.record[test])).collect();
        let (rebuilt, kept): (Vec<_>, Vec<_>) = self
            .record
            .test_ids()
            .partition(|&test| !is_last || programs.contains(&program_of(&self.record[test])));
        let checked =
            Vec::from_iter(rebuilt.iter().copied().filter(|test| !is_last || asked.contains(test)));
        let path = |test: &TestId| match &self.bench.columns[test.index()].start {
            Start::Run { program, .. } => Some(program.usual.path.clone()),
            Start::Decided { .. } => None,
        };
        let kept = kept.iter().filter_map(path).collect();
        let workshop = self.bench.workshop.get_mut().unwrap_or_else(PoisonError::into_inner);
        workshop.kept_programs = kept;
        workshop.optimise_only(&libraries)?;
        let is_built = match self.build_again(true, &rebuilt) {
            Err(error) if error.exit == Exit::Interrupted => return Err(error),
            built => built.unwrap_or(false),
        };
        if !(is_built && self.original_behaves_as_before(&checked)?) {
            (self.bench.events)(Event::Detail(
                "the tests do not build or behave the same when optimised".to_owned(),
            ));
            if !self.build_again(false, &rebuilt)? {
                return Err(Error::in_crate(
                    "the tests are others each time that they are built. Give `--optimise never`",
                ));
            }
        }
        self.record.run.timings.builds += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Returns whether the build has each of the tests.
    fn build_again(&mut self, is_optimised: bool, tests: &[TestId]) -> Result<bool> {
        let workshop = self.bench.workshop.get_mut().unwrap_or_else(PoisonError::into_inner);
        workshop.flavour.is_optimised = is_optimised;
        if !is_optimised {
            workshop.optimise_only(&[])?;
        }
        let has_doctests = tests.iter().any(|&test| self.record[test].target == "doc");
        let (_, suite) = self.build_until_it_compiles(has_doctests)?;
        let mut starts: HashMap<_, _> =
            suite.tests.into_iter().map(|(test, start)| (test.qualified_name(), start)).collect();
        for &test in tests {
            let Some(start) = starts.remove(&self.record[test].qualified_name()) else {
                return Ok(false);
            };
            self.bench.columns[test.index()].start = start;
        }
        Ok(true)
    }

    fn original_behaves_as_before(&mut self, tests: &[TestId]) -> Result<bool> {
        let (bench, record, mut is_same) = (&self.bench, &self.record, true);
        let is_compared = |test: &TestId| {
            record[*test].is_trusted() && !bench.columns[test.index()].needs_plain_build
        };
        let tests: Vec<_> = tests.iter().copied().filter(is_compared).collect();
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
