//! The subsumption graph of each file and function, as tests are added one by one.
//!
//! Each step holds only what it changes. A node is named after the first final position in it, so
//! that it keeps its name when others split off.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;
use serde::Serialize;

use super::Files;
use super::tree::split;
use crate::record::{MutantId, Record, TestId};
use crate::space::{NodeId, Position, SubsumptionGraph, Verdicts};

/// No reader could follow a picture of more.
const MOST_POSITIONS: usize = 500;

/// Kills that may be looked at over all steps of all graphs. A run so large that it has too few adds
/// its last tests in one step.
const WORK: usize = 40_000_000;
const FEWEST_STEPS: usize = 8;

#[derive(Serialize)]
pub struct Lattice<'a> {
    file: usize,
    function: Option<&'a str>,
    positions: Vec<Vec<MutantId>>,
    missed: usize,
    steps: Vec<Step>,
}

type Edge = (u32, u32);

#[derive(Serialize)]
struct Step {
    tests: Vec<TestId>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    moves: Vec<(u32, u32)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    added: Vec<Edge>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    removed: Vec<Edge>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimal: Option<BTreeSet<u32>>,
}

/// A lattice for each file and function with a killed mutant. The `sufficient` tests are added first.
pub fn all<'a>(
    record: &'a Record,
    verdicts: &Verdicts,
    files: &Files,
    sufficient: &[TestId],
) -> Vec<Lattice<'a>> {
    let mut lattices = Vec::new();
    for (path, mutants) in split(record, &Vec::from_iter(record.mutant_ids()), |it| &it.file) {
        let functions = split(record, &mutants, |mutant| mutant.function.as_deref());
        let functions = functions.filter(|(name, _)| name.is_some());
        for (function, mutants) in [(None, mutants)].into_iter().chain(functions) {
            lattices.push(Lattice {
                file: files.index(path),
                function,
                positions: by_position(&mutants, verdicts),
                missed: mutants.iter().filter(|&&it| verdicts.status(it).is_missed()).count(),
                steps: Vec::new(),
            });
        }
    }
    lattices.retain(|lattice| !lattice.positions.is_empty());

    let positions = |lattice: &Lattice| -> Vec<&Position> {
        let drawn = lattice.positions.iter().filter(|_| lattice.positions.len() <= MOST_POSITIONS);
        drawn.map(|mutants| verdicts.position(mutants[0])).collect()
    };
    let kills: usize = lattices.iter().flat_map(positions).map(Position::norm).sum();
    let most_steps = (WORK / kills.max(1)).max(FEWEST_STEPS);
    lattices.par_iter_mut().for_each(|it| it.steps = grow(&positions(it), sufficient, most_steps));
    lattices
}

fn by_position(mutants: &[MutantId], verdicts: &Verdicts) -> Vec<Vec<MutantId>> {
    let mut groups: HashMap<&Position, Vec<MutantId>> = HashMap::new();
    for &mutant in mutants.iter().filter(|&&mutant| verdicts.position(mutant).norm() > 0) {
        groups.entry(verdicts.position(mutant)).or_default().push(mutant);
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort();
    groups
}

fn grow(positions: &[&Position], sufficient: &[TestId], most_steps: usize) -> Vec<Step> {
    let killing: BTreeSet<_> = positions.iter().flat_map(|it| it.tests()).copied().collect();
    let mut tests = Vec::from_iter(killing);
    tests.sort_by_key(|test| sufficient.binary_search(test).is_err());
    let (singly, together) = tests.split_at(tests.len().min(most_steps));

    let mut seen = vec![Position::default(); positions.len()];
    let mut before = Shape { node_of: vec![None; positions.len()], ..Shape::default() };
    let step = |added: &[TestId]| {
        for (seen, whole) in seen.iter_mut().zip(positions) {
            let gained = whole.within(added);
            if gained.norm() > 0 {
                *seen = seen.tests().iter().chain(gained.tests()).copied().collect();
            }
        }
        let after = Shape::new(&seen);
        let moves = (0..).zip(after.node_of.iter().zip(&before.node_of));
        let step = Step {
            tests: added.to_vec(),
            moves: moves
                .filter(|(_, (now, then))| now != then)
                .filter_map(|(position, (now, _))| Some((position, (*now)?)))
                .collect(),
            added: after.edges.difference(&before.edges).copied().collect(),
            removed: before.edges.difference(&after.edges).copied().collect(),
            minimal: (after.roots != before.roots).then(|| after.roots.clone()),
        };
        before = after;
        step
    };
    singly.chunks(1).chain([together].into_iter().filter(|it| !it.is_empty())).map(step).collect()
}

/// The graph at one step.
#[derive(Default)]
struct Shape {
    node_of: Vec<Option<u32>>,
    edges: BTreeSet<Edge>,
    roots: BTreeSet<u32>,
}

impl Shape {
    /// Each position stands in for one mutant, whose id is its index.
    fn new(positions: &[Position]) -> Shape {
        let ids = (0..positions.len() as u32).map(MutantId);
        let graph = SubsumptionGraph::of_positions(ids.clone().zip(positions));
        let name = |node: NodeId| graph[node].mutants[0].0;
        Shape {
            node_of: ids.map(|id| graph.node_of(id).map(name)).collect(),
            edges: graph.edges().map(|(from, to)| (name(from), name(to))).collect(),
            roots: graph.roots().map(name).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn steps(most_steps: usize) -> serde_json::Value {
        let ones: [&[u32]; 4] = [&[0], &[1, 2], &[0, 2], &[0, 1, 2]];
        let positions = ones.map(|ones| Position::from_iter(ones.iter().copied().map(TestId)));
        json!(grow(&positions.each_ref(), &[], most_steps))
    }

    #[test]
    fn each_step_holds_what_it_changes() {
        let expected = json!([
            {"tests": [0], "moves": [[0, 0], [2, 0], [3, 0]], "minimal": [0]},
            {"tests": [1], "moves": [[1, 1], [3, 3]], "added": [[0, 3], [1, 3]], "minimal": [0, 1]},
            {"tests": [2], "moves": [[2, 2]], "added": [[0, 2], [2, 3]], "removed": [[0, 3]]},
        ]);
        assert_eq!(steps(9), expected);
    }

    #[test]
    fn tests_past_the_limit_come_in_one_step() {
        let expected = json!({
            "tests": [1, 2], "moves": [[1, 1], [2, 2], [3, 3]],
            "added": [[0, 2], [1, 3], [2, 3]], "minimal": [0, 1],
        });
        assert_eq!(steps(1)[1], expected);
    }
}
