//! A lattice as one JSON document.

use serde_json::json;

use super::Drawing;
use crate::record::TestId;
use crate::report::analysis::page::{document, origin_name};

impl Drawing<'_> {
    /// Nodes and edges whose `tests` are indexes into the document's own list of tests.
    pub fn json(&self) -> String {
        let (record, lattice) = (self.record, self.lattice);
        let mut index_of = vec![0; record.tests.len()];
        (0..).zip(&lattice.tests).for_each(|(index, test)| index_of[test.index()] = index);
        let indexes = |tests: &[TestId]| {
            let mut indexes: Vec<usize> = tests.iter().map(|test| index_of[test.index()]).collect();
            indexes.sort_unstable();
            indexes
        };
        let nodes = lattice.points.iter().enumerate().map(|(id, point)| {
            json!({
                "id": id,
                "tests": indexes(point.position.tests()),
                "norm": point.position.norm(),
                "original": point.has_original,
                "minimal": self.is_minimal[id],
                "mutants": Vec::from_iter(point.mutants.iter().map(|&mutant| &record[mutant].key)),
            })
        });
        let edge = |&(from, to): &_| json!({"from": from, "to": to, "tests": indexes(&lattice.label((from, to)))});
        document(json!({
            "kind": if lattice.is_whole { "hypercube" } else { "occupied" },
            "differentiator": self.space.differentiator().name(),
            "origin": origin_name(record, self.space.origin()),
            "tests": Vec::from_iter(lattice.tests.iter().map(|&test| record[test].qualified_name())),
            "growth": lattice.growth(),
            "nodes": Vec::from_iter(nodes),
            "edges": Vec::from_iter(lattice.edges.iter().map(edge)),
        }))
    }
}
