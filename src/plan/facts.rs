//! What the planner knows beside the record.

use crate::baseline::Observed;
use crate::record::{MutantId, TestId};
use crate::run::Home;
use crate::schema::Equal;
use crate::settings::Optimise;

pub(crate) struct Facts {
    /// For each mutant, the tests on which it could differ from the original, ascending.
    pub candidates: Vec<Vec<TestId>>,
    /// For each mutant.
    pub means: Vec<Means>,
    /// The tests that pass only in a plain build, ascending.
    pub plain_tests: Vec<TestId>,
    pub workers: usize,
    /// What one build of the workspace takes.
    pub build_seconds: f64,
    pub optimiser: Optimiser,
    /// Whether optimising may change undefined behaviour.
    pub has_unsafe_code: bool,
}

/// How a mutant gets into a program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Means {
    Switch,
    Build,
    /// A build that is the same as this mutant's, as their constants have one value.
    BuildOf(MutantId),
}

/// Whether the schema may be built again with optimisation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Optimiser {
    Never,
    IfItPays,
    Always,
}

impl Facts {
    pub fn of(Observed { record, runner, candidates }: &Observed) -> Facts {
        let (build, site) = (&runner.build, &runner.build.site);
        let means = |mutant| match runner.measures.equalities.get(&mutant) {
            _ if build.is_switched(mutant) => Means::Switch,
            Some(&Equal::Mutant(first)) => Means::BuildOf(first),
            _ => Means::Build,
        };
        let is_plain = |test: &TestId| runner.columns[test.index()].home == Home::PlainBuild;
        Facts {
            candidates: candidates.clone(),
            means: record.mutant_ids().map(means).collect(),
            plain_tests: record.test_ids().filter(is_plain).collect(),
            workers: runner.workers(),
            build_seconds: runner.measures.last_round.as_secs_f64(),
            optimiser: match site.options.settings.optimise {
                _ if site.tools.selection.is_release() => Optimiser::Never,
                Optimise::Auto => Optimiser::IfItPays,
                Optimise::Always => Optimiser::Always,
                Optimise::Never => Optimiser::Never,
            },
            has_unsafe_code: build.schema.has_unsafe_code(),
        }
    }

    pub fn is_switched(&self, mutant: MutantId) -> bool {
        self.means[mutant.index()] == Means::Switch
    }

    pub fn is_candidate(&self, mutant: MutantId, test: TestId) -> bool {
        self.candidates[mutant.index()].binary_search(&test).is_ok()
    }
}
