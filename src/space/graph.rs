//! The subsumption graph.

use std::collections::HashMap;
use std::ops::Index;

use super::containment::{Lists, direct_supersets};
use super::{Position, Verdicts};
use crate::Result;
use crate::record::{MutantId, Record};

/// The occupied positions other than the origin's, joined by deviances with no such position between.
///
/// From the original, these are the positions of the killed mutants, and a node subsumes every node
/// that its edges lead to: a test that kills its mutants kills theirs.
pub struct SubsumptionGraph {
    nodes: Vec<Node>,
    node_of: Vec<Option<NodeId>>,
}

/// An index into [`SubsumptionGraph::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct NodeId(pub u32);

impl NodeId {
    /// For indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An occupied position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    /// Where it is.
    pub position: Position,
    /// The mutants there, never none. No test tells them apart.
    pub mutants: Vec<MutantId>,
    /// The nodes that it subsumes directly, ascending.
    pub subsumes: Vec<NodeId>,
    /// The nodes that subsume it directly, ascending. A root has none.
    pub subsumed_by: Vec<NodeId>,
}

impl SubsumptionGraph {
    /// The graph of the killed mutants, or why the run cannot give it.
    pub fn new(record: &Record, verdicts: &Verdicts) -> Result<SubsumptionGraph> {
        record.require_whole_rows()?;
        Ok(Self::of_positions(record.mutant_ids().map(|m| (m, verdicts.position(m)))))
    }

    /// The graph of any positions, from any origin. Those of norm 0 are left out.
    pub fn of_positions<'a>(
        positions: impl IntoIterator<Item = (MutantId, &'a Position)>,
    ) -> SubsumptionGraph {
        let mut placed: Vec<_> = positions.into_iter().filter(|(_, p)| p.norm() > 0).collect();
        placed.sort_unstable_by_key(|&(mutant, position)| (position.norm(), mutant));
        let mut nodes: Vec<Node> = Vec::new();
        let mut node_of = vec![None; placed.iter().map(|(m, _)| m.index() + 1).max().unwrap_or(0)];
        for layer in placed.chunk_by(|a, b| a.1.norm() == b.1.norm()) {
            let mut known = HashMap::with_capacity(layer.len());
            for &(mutant, position) in layer {
                let id = *known.entry(position).or_insert_with(|| {
                    nodes.push(Node { position: position.clone(), ..Node::default() });
                    NodeId(nodes.len() as u32 - 1)
                });
                nodes[id.index()].mutants.push(mutant);
                node_of[mutant.index()] = Some(id);
            }
        }

        let mut graph = SubsumptionGraph { nodes, node_of };
        let last_tests = graph.nodes.iter().filter_map(|node| node.position.tests().last());
        let universe = last_tests.max().map_or(0, |test| test.index() + 1);
        for (x, supersets) in (0..).zip(direct_supersets(&graph.ones(), universe)) {
            for &y in &supersets {
                graph.nodes[y as usize].subsumed_by.push(NodeId(x));
            }
            graph.nodes[x as usize].subsumes = supersets.into_iter().map(NodeId).collect();
        }
        graph
    }

    /// The nodes, by norm and then by first mutant; so every edge leads to a later one.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The id of each node, in order.
    pub fn node_ids(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node that holds a mutant, if it is killed.
    pub fn node_of(&self, mutant: MutantId) -> Option<NodeId> {
        *self.node_of.get(mutant.index())?
    }

    /// Each direct edge, from the node that subsumes. [`Position::deviance_to`] gives its label.
    pub fn edges(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.node_ids().flat_map(|from| self[from].subsumes.iter().map(move |&to| (from, to)))
    }

    /// The nodes that nothing subsumes.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> {
        self.node_ids().filter(|&node| self[node].subsumed_by.is_empty())
    }

    /// The first mutant of each root, ascending. Tests that kill these kill all that the suite kills.
    pub fn minimal_mutants(&self) -> Vec<MutantId> {
        let mut mutants: Vec<_> = self.roots().map(|root| self[root].mutants[0]).collect();
        mutants.sort_unstable();
        mutants
    }

    /// Every other node that `node` subsumes, directly or not, ascending.
    pub fn descendants(&self, node: NodeId) -> Vec<NodeId> {
        self.reachable(node, |node| &node.subsumes)
    }

    /// Every other node that subsumes `node`, directly or not, ascending.
    pub fn ancestors(&self, node: NodeId) -> Vec<NodeId> {
        self.reachable(node, |node| &node.subsumed_by)
    }

    fn reachable(&self, start: NodeId, next: fn(&Node) -> &Vec<NodeId>) -> Vec<NodeId> {
        let (mut seen, mut waiting) = (vec![false; self.nodes.len()], vec![start]);
        while let Some(node) = waiting.pop() {
            let unseen = |id: &&NodeId| !std::mem::replace(&mut seen[id.index()], true);
            waiting.extend(next(&self[node]).iter().filter(unseen));
        }
        self.node_ids().filter(|node| seen[node.index()]).collect()
    }

    /// The tests of each node.
    pub(super) fn ones(&self) -> Lists {
        Lists::new(self.nodes.iter().map(|node| node.position.tests().iter().map(|test| test.0)))
    }
}

impl Index<NodeId> for SubsumptionGraph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}
