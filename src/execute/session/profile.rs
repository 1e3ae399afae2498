//! Finds the dependencies in which long tests spend so much time that optimising them pays.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::Session;
use crate::Result;
use crate::error::IoContext;
use crate::execute::cargo::Dependencies;
use crate::execute::suite::{Protocol, Start};
use crate::execute::switch::LongCell;
use crate::execute::trial::Trial;
use crate::execute::worker::{Worker, in_parallel};
use crate::record::TestId;

const MOST_TESTS: usize = 10;
/// In a library's own functions. Fewer may be chance.
const LEAST_SAMPLES: usize = 10;
/// Of what long cells are expected to spend in a dependency, this much is counted on being saved.
/// Those times come from runs with probes, and many cells end early.
const SHARE_SAVED: f64 = 0.2;

impl Session<'_> {
    pub(super) fn dependencies_to_optimise(&mut self, cells: &[LongCell]) -> Result<Vec<PathBuf>> {
        if self.bench.libraries.is_empty() {
            return Ok(Vec::new());
        }
        let tests = self.costliest_tests(cells);
        if tests.is_empty() {
            return Ok(Vec::new());
        }
        let mut samples = self.sample(&Vec::from_iter(tests.iter().map(|&(test, _)| test)))?;
        let (dependencies, mut layouts) =
            (Dependencies::read(&self.bench.libraries), HashMap::new());
        let mut found: BTreeMap<&Path, (usize, f64)> = BTreeMap::new();
        // The tests that are sampled stand for all.
        let scale = cells.iter().map(|cell| cell.seconds).sum::<f64>()
            / tests.iter().map(|(_, seconds)| seconds).sum::<f64>();
        for (test, seconds) in tests {
            let places = samples.remove(&test).unwrap_or_default();
            let Start::Run { program, .. } = &self.bench.columns[test.index()].start else {
                continue;
            };
            let path = &program.usual.path;
            let layout = layouts.entry(path).or_insert_with(|| dependencies.layout_of(path));
            for code in places.iter().filter_map(|&at| layout.as_ref()?.code_at(at)) {
                let (count, spent) = found.entry(code.library).or_default();
                *count += usize::from(code.is_own);
                *spent += scale * seconds / places.len() as f64;
            }
        }
        found.retain(|library, (count, spent)| {
            *count >= LEAST_SAMPLES
                && *spent * SHARE_SAVED > dependencies.seconds_to_optimise(library)
        });
        Ok(found.into_keys().map(Path::to_owned).collect())
    }

    /// Those of libtest that can be rewound, and so stopped midway, each with the seconds that
    /// its cells are to take.
    fn costliest_tests(&self, cells: &[LongCell]) -> Vec<(TestId, f64)> {
        let mut seconds: BTreeMap<TestId, f64> = BTreeMap::new();
        for cell in cells {
            *seconds.entry(cell.test).or_default() += cell.seconds;
        }
        let mut tests = Vec::from_iter(seconds);
        tests.retain(|(test, _)| {
            let column = &self.bench.columns[test.index()];
            matches!(column.start, Start::Run { protocol: Protocol::Libtest, .. })
                && !column.trial.needs_new_process
        });
        tests.sort_by(|a, b| b.1.total_cmp(&a.1));
        tests.truncate(MOST_TESTS);
        tests
    }

    /// Runs the start of each test on the original. Returns where it was from time to time.
    fn sample(&mut self, tests: &[TestId]) -> Result<HashMap<TestId, Vec<u64>>> {
        let (bench, mut samples) = (&self.bench, HashMap::new());
        bench.on_stage(|stage| {
            let run = |worker: &mut Worker, test: &TestId| {
                let column = &bench.columns[test.index()];
                let trial = Trial {
                    active: Some(u32::MAX),
                    needs_new_process: true,
                    is_sampled: true,
                    ..column.trial
                };
                worker.run(&column.start, trial, stage)?;
                worker.memory.samples().cannot("read", "shared memory")
            };
            in_parallel(&mut self.workers, tests, run, |&test, places| {
                samples.insert(test, places);
                Ok(())
            })
        })?;
        Ok(samples)
    }
}
