//! What a run says about its suite, as plain data.

use serde::Serialize;

use super::{
    SubsumptionGraph, Suite, Tally, Unasserted, UncheckedBody, Verdicts, growth, sperner_bound,
};
use crate::Result;
use crate::record::{MutantId, Record, TestId};

/// The scores, minimal sets and weak spots of a run under one differentiator.
pub struct Analysis {
    /// How many mutants have each status; it gives the mutation score.
    pub tally: Tally,
    /// The sizes of things.
    pub figures: Figures,
    /// The order among the killed mutants.
    pub graph: SubsumptionGraph,
    /// Tests that kill these kill all that the suite kills. Ascending.
    pub minimal_mutants: Vec<MutantId>,
    /// Which tests matter, and which add nothing.
    pub suite: Suite,
    /// Each mutant that a single test kills, with that test, by mutant.
    pub single_kills: Vec<(MutantId, TestId)>,
    /// Functions that are run, but whose whole body can go unnoticed.
    pub unchecked_bodies: Vec<UncheckedBody>,
    /// Survivors that only a stricter differentiator sees.
    pub unasserted: Vec<Unasserted>,
    /// The occupied positions, the origin's included, after each test that is not flaky.
    pub growth: Vec<usize>,
}

/// The sizes of a kill matrix and of its subsumption graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Figures {
    /// The tests that are not flaky.
    pub tests: usize,
    /// The mutants that the score counts.
    pub mutants: usize,
    /// Those that a test kills.
    pub killed: usize,
    /// Distinct positions, other than the origin's.
    pub positions: usize,
    /// Direct edges only.
    pub subsumption_edges: usize,
    /// The size of a minimal mutant set.
    pub minimal_mutants: usize,
    /// The most that any minimal set over this many tests can hold, in decimal digits.
    pub sperner_bound: String,
}

impl Analysis {
    /// Analyses the mutants that have been judged, or says why the run cannot answer.
    pub fn new(record: &Record, verdicts: &Verdicts) -> Result<Analysis> {
        let graph = SubsumptionGraph::new(record, verdicts)?;
        let tests: Vec<_> = record.test_ids().filter(|&test| record[test].is_trusted()).collect();
        let (tally, minimal_mutants) = (verdicts.tally(), graph.minimal_mutants());
        let single_kill = |mutant| match verdicts.killed_by(mutant) {
            [test] => Some((mutant, *test)),
            _ => None,
        };
        Ok(Analysis {
            figures: Figures {
                tests: tests.len(),
                mutants: tally.scored(),
                killed: tally.killed,
                positions: graph.nodes().len(),
                subsumption_edges: graph.edges().count(),
                minimal_mutants: minimal_mutants.len(),
                sperner_bound: sperner_bound(tests.len()).to_string(),
            },
            suite: Suite::new(record, &graph),
            single_kills: record.mutant_ids().filter_map(single_kill).collect(),
            unchecked_bodies: UncheckedBody::find(record, verdicts),
            unasserted: Unasserted::find(record, verdicts),
            growth: growth(graph.nodes().iter().map(|node| &node.position), &tests),
            tally,
            minimal_mutants,
            graph,
        })
    }

    /// `minimal / (minimal + not killed)` in percent: the score without the easy kills. It is a lower
    /// bound, since some survivors are equivalent to the original.
    pub fn minimal_score(&self) -> Option<f64> {
        let minimal = self.figures.minimal_mutants;
        let all = minimal + self.tally.missed();
        (all > 0).then(|| 100.0 * minimal as f64 / all as f64)
    }

    /// Distinct positions, the origin's included, over mutants + 1, in percent. It is no share of kills.
    pub fn distinguishing_adequacy(&self) -> f64 {
        100.0 * (self.figures.positions + 1) as f64 / (self.figures.mutants + 1) as f64
    }
}
