//! Which tests the kills depend on.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::SubsumptionGraph;
use super::containment::{Lists, direct_supersets};
use crate::record::{Record, TestId};

/// What each test adds to the suite, as far as these mutants can tell. Flaky tests are in no list.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Suite {
    /// A small set of tests that kills all that the suite kills, ascending. None can be dropped from
    /// it, though a smaller set may exist.
    pub minimal: Vec<TestId>,
    /// The tests that kill nothing, ascending.
    pub idle: Vec<TestId>,
    /// The tests that kill only what one other test kills, ascending.
    pub redundant: Vec<Redundant>,
}

/// A test whose kills are all another test's too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Redundant {
    /// The test.
    pub test: TestId,
    /// The other test. It is never redundant itself, so all redundant tests can go at once.
    pub covered_by: TestId,
    /// Whether the two kill exactly the same.
    pub same_kills: bool,
}

impl Suite {
    /// Sorts out the tests of `record` by the kills in `graph`.
    pub fn new(record: &Record, graph: &SubsumptionGraph) -> Suite {
        let kills = graph.ones().transposed(record.tests.len());
        let trusted = record.test_ids().filter(|&test| record[test].is_trusted());
        let (idle, mut killing): (Vec<_>, Vec<_>) =
            trusted.partition(|t| kills.get(t.0).is_empty());
        // Of twins the first is kept. A doctest is the dearest to run, so it comes last.
        killing.sort_by_key(|&t| (kills.get(t.0).len(), kills.get(t.0), record[t].target == "doc"));
        let twins: Vec<&[TestId]> =
            killing.chunk_by(|a, b| kills.get(a.0) == kills.get(b.0)).collect();
        let distinct = Lists::new(twins.iter().map(|twins| kills.get(twins[0].0).iter().copied()));
        let supersets = direct_supersets(&distinct, graph.nodes().len());

        let uncovered = (0..twins.len()).filter(|&group| supersets[group].is_empty());
        let minimal = cover(graph, &kills, uncovered.map(|group| twins[group][0]));

        let mut keepers: Vec<TestId> = twins.iter().map(|twins| twins[0]).collect();
        let mut redundant = Vec::new();
        for group in (0..twins.len()).rev() {
            let above = supersets[group].iter().map(|&above| keepers[above as usize]);
            let best = above.min_by_key(|&test| (minimal.binary_search(&test).is_err(), test));
            let covered_by = best.unwrap_or(keepers[group]);
            keepers[group] = covered_by;
            for &test in twins[group].iter().filter(|&&test| test != covered_by) {
                redundant.push(Redundant { test, covered_by, same_kills: best.is_none() });
            }
        }
        redundant.sort_unstable_by_key(|redundant| redundant.test);
        Suite { minimal, idle, redundant }
    }
}

/// Takes the test that kills the most roots not yet killed until all are, then drops each test that
/// the others make up for.
fn cover(
    graph: &SubsumptionGraph,
    kills: &Lists,
    tests: impl Iterator<Item = TestId>,
) -> Vec<TestId> {
    let is_root: Vec<bool> = graph.nodes().iter().map(|node| node.subsumed_by.is_empty()).collect();
    let roots =
        |test: TestId| kills.get(test.0).iter().map(|&n| n as usize).filter(|&n| is_root[n]);
    let mut gains = vec![0usize; kills.indexes().len()];
    let mut queue = BinaryHeap::new();
    for test in tests {
        gains[test.index()] = roots(test).count();
        queue.push((gains[test.index()], Reverse(test)));
    }
    let (mut chosen, mut killers) = (Vec::new(), vec![0u32; is_root.len()]);
    while let Some((promised @ 1.., Reverse(test))) = queue.pop() {
        if gains[test.index()] < promised {
            queue.push((gains[test.index()], Reverse(test)));
            continue;
        }
        chosen.push(test);
        for root in roots(test) {
            killers[root] += 1;
            if killers[root] == 1 {
                for other in graph.nodes()[root].position.tests() {
                    gains[other.index()] = gains[other.index()].saturating_sub(1);
                }
            }
        }
    }
    chosen.retain(|&test| {
        let needed = roots(test).any(|root| killers[root] == 1);
        if !needed {
            roots(test).for_each(|root| killers[root] -= 1);
        }
        needed
    });
    chosen.sort_unstable();
    chosen
}
