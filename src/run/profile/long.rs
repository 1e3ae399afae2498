//! Long tests that can be rewound may be stopped midway, so a moment at the start of each will do.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::build::{Dependencies, Protocol, Start};
use crate::record::TestId;
use crate::run::{Isolation, Runner, Switch};

const MOST_TESTS: usize = 10;
/// In a library's own functions. Fewer may be chance.
const LEAST_SAMPLES: usize = 10;
/// Of what long cells are expected to spend in a dependency, this much is counted on being saved.
/// Those times come from runs with probes, and many cells end early.
const SHARE_SAVED: f64 = 0.2;

impl Runner<'_> {
    /// `expected` has the seconds that each test's long cells are to take.
    pub(in crate::run) fn dependencies_to_optimise(
        &mut self,
        expected: &BTreeMap<TestId, f64>,
    ) -> Result<Vec<PathBuf>> {
        if self.measures.libraries.is_empty() {
            return Ok(Vec::new());
        }
        let tests = self.costliest_tests(expected);
        if tests.is_empty() {
            return Ok(Vec::new());
        }
        let sampled = Vec::from_iter(tests.iter().map(|&(test, _)| test));
        let mut samples = HashMap::<_, _>::from_iter(self.sample(&sampled, Switch::Sampling)?);
        let (dependencies, mut layouts) =
            (Dependencies::read(&self.measures.libraries), HashMap::new());
        let mut found: BTreeMap<&Path, (usize, f64)> = BTreeMap::new();
        // The tests that are sampled stand for all.
        let scale =
            expected.values().sum::<f64>() / tests.iter().map(|(_, seconds)| seconds).sum::<f64>();
        for (test, seconds) in tests {
            let places = samples.remove(&test).unwrap_or_default();
            let Start::Run { program, .. } = &self.columns[test.index()].start else {
                continue;
            };
            let path = &program.usual.path;
            let layout = layouts.entry(path).or_insert_with(|| dependencies.layout_of(path));
            for code in places.iter().filter_map(|it| layout.as_ref()?.code_at(it.distance)) {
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
    fn costliest_tests(&self, expected: &BTreeMap<TestId, f64>) -> Vec<(TestId, f64)> {
        let mut tests = Vec::from_iter(expected.clone());
        tests.retain(|(test, _)| {
            let column = &self.columns[test.index()];
            matches!(column.start, Start::Run { protocol: Protocol::Libtest, .. })
                && column.trial.isolation == Isolation::Rewinding
        });
        tests.sort_by(|a, b| b.1.total_cmp(&a.1));
        tests.truncate(MOST_TESTS);
        tests
    }
}
