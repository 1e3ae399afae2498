//! The part of the position deviance lattice that is worth drawing.

use super::{Position, Program, ProgramSpace, SubsumptionGraph};
use crate::record::{MutantId, TestId};

/// Positions and the deviances between them. All 2^n positions are built only for a few tests.
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice {
    /// Its dimensions, in the order in which bits are written.
    pub tests: Vec<TestId>,
    /// By norm; the first is the origin's.
    pub points: Vec<Point>,
    /// Deviances with no point between, as indexes into `points`, the lower first.
    pub edges: Vec<(usize, usize)>,
    /// Whether it has every position, occupied or not.
    pub is_whole: bool,
}

/// A position, and the programs there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    /// Where it is.
    pub position: Position,
    /// Whether the original is here.
    pub has_original: bool,
    /// The mutants that are here.
    pub mutants: Vec<MutantId>,
}

impl Lattice {
    /// The most tests whose whole hypercube is built.
    pub const MAX_WHOLE: usize = 5;

    /// The origin and the positions that the original and `mutants` occupy, as the distinct `tests`
    /// see them. From the original, it is their subsumption graph on top of the origin.
    pub fn occupied(space: &ProgramSpace, tests: &[TestId], mutants: &[MutantId]) -> Lattice {
        let mut is_dimension = vec![false; space.record().tests.len()];
        tests.iter().for_each(|test| is_dimension[test.index()] = true);
        let place = |program| -> Position {
            space
                .position(program)
                .tests()
                .iter()
                .copied()
                .filter(|t| is_dimension[t.index()])
                .collect()
        };
        // The graph holds only mutants, so the original goes by an id that none of them has.
        let original = MutantId(space.record().mutants.len() as u32);
        let mut placed: Vec<_> = mutants.iter().map(|&m| (m, place(Program::Mutant(m)))).collect();
        placed.push((original, place(Program::Original)));
        let graph = SubsumptionGraph::of_positions(placed.iter().map(|(m, at)| (*m, at)));

        let at_origin: Vec<_> =
            placed.iter().filter(|(_, at)| at.norm() == 0).map(|(m, _)| *m).collect();
        let point = |position: &Position, programs: &[MutantId]| Point {
            position: position.clone(),
            has_original: programs.contains(&original),
            mutants: programs.iter().copied().filter(|&mutant| mutant != original).collect(),
        };
        let mut points = vec![point(&Position::default(), &at_origin)];
        points.extend(graph.nodes().iter().map(|node| point(&node.position, &node.mutants)));
        let mut edges: Vec<_> = graph.roots().map(|root| (0, root.index() + 1)).collect();
        edges.extend(graph.edges().map(|(from, to)| (from.index() + 1, to.index() + 1)));
        Lattice { tests: tests.to_vec(), points, edges, is_whole: false }
    }

    /// All 2^n positions of the distinct `tests`, with an edge for each one-test deviance. `None`
    /// for more than [`Lattice::MAX_WHOLE`] tests.
    pub fn whole(space: &ProgramSpace, tests: &[TestId], mutants: &[MutantId]) -> Option<Lattice> {
        if tests.len() > Lattice::MAX_WHOLE {
            return None;
        }
        let occupied = Lattice::occupied(space, tests, mutants).points;
        let mut masks: Vec<u32> = (0..1 << tests.len()).collect();
        masks.sort_by_key(|mask| (mask.count_ones(), std::cmp::Reverse(mask.reverse_bits())));
        let point = |mask: &u32| {
            let ones = (0..).zip(tests).filter(|(bit, _)| mask >> bit & 1 == 1);
            let position: Position = ones.map(|(_, &test)| test).collect();
            let found = occupied.iter().find(|point| point.position == position);
            found.cloned().unwrap_or(Point { position, ..Point::default() })
        };
        let pairs = (0..masks.len()).flat_map(|x| (x..masks.len()).map(move |y| (x, y)));
        let edges = pairs.filter(|&(x, y)| (masks[x] ^ masks[y]).count_ones() == 1).collect();
        let points = masks.iter().map(point).collect();
        Some(Lattice { tests: tests.to_vec(), points, edges, is_whole: true })
    }

    /// The tests that the upper end of an edge adds.
    pub fn label(&self, (from, to): (usize, usize)) -> Vec<TestId> {
        self.points[from].position.deviance_to(&self.points[to].position).unwrap_or_default()
    }

    /// The occupied positions, the origin's included, after each of its tests.
    pub fn growth(&self) -> Vec<usize> {
        let occupied = self.points.iter().filter(|p| p.has_original || !p.mutants.is_empty());
        super::growth(occupied.map(|point| &point.position), &self.tests)
    }
}
