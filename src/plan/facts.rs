//! What the planner knows beside the record.

use std::collections::HashSet;

use crate::record::{MutantId, Record, TestId};

pub(crate) struct Facts {
    /// For each mutant, the tests on which it could differ from the original, ascending.
    pub candidates: Vec<Vec<TestId>>,
    /// For each mutant.
    pub means: Vec<Means>,
    /// The tests that pass only in a plain build, ascending.
    pub plain_tests: Vec<TestId>,
    /// The mutants whose switch does not hold for doctests, ascending.
    pub unswitched_in_doctests: Vec<MutantId>,
    pub workers: usize,
    /// What one build of the workspace takes.
    pub build_seconds: f64,
    pub optimiser: Optimiser,
    /// For each test that is [heavy](crate::run::Load::heavy_time), the seconds that it spends in compiled code.
    pub heavy_seconds: Vec<Option<f64>>,
    /// What one worker takes to optimise the dependencies for heavy tests: all, until it is known which
    /// keep them busy.
    pub seconds_for_dependencies: f64,
    /// If so, no test program can be kept while another is built again.
    pub has_dynamic_libraries: bool,
    /// If there is one, optimising may change undefined behaviour.
    pub unsafe_files: HashSet<String>,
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

    /// Whether a cell can be run without a build.
    pub fn is_switched_for(&self, record: &Record, mutant: MutantId, test: TestId) -> bool {
        self.is_switched(mutant)
            && self.plain_tests.binary_search(&test).is_err()
            && !(record[test].is_doctest()
                && self.unswitched_in_doctests.binary_search(&mutant).is_ok())
    }

    pub fn is_heavy(&self, test: TestId) -> bool {
        self.heavy_seconds[test.index()].is_some()
    }

    pub fn is_candidate(&self, mutant: MutantId, test: TestId) -> bool {
        self.candidates[mutant.index()].binary_search(&test).is_ok()
    }
}
