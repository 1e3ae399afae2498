//! A small set of tests that kills every root of a subsumption graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::SubsumptionGraph;
use super::containment::Lists;
use crate::record::TestId;

/// Takes the test that kills the most roots not yet killed until all are, then drops each test that
/// the others make up for.
pub(super) fn cover(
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
