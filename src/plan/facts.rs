//! What the planner knows beside the record.

use crate::record::{MutantId, TestId};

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
    pub fn is_switched(&self, mutant: MutantId) -> bool {
        self.means[mutant.index()] == Means::Switch
    }

    pub fn is_candidate(&self, mutant: MutantId, test: TestId) -> bool {
        self.candidates[mutant.index()].binary_search(&test).is_ok()
    }
}
