//! The engine against the definitions, on random matrices of up to 64 tests kept as bit masks.

use std::collections::BTreeSet;

use crate::record::import::Matrix;
use crate::record::{MutantId, Record, TestId};
use crate::space::*;

fn mask(tests: &[TestId]) -> u64 {
    tests.iter().map(|test| 1 << test.0).sum()
}

fn below(x: u64, y: u64) -> bool {
    x != y && x & y == x
}

/// Sparse, dense and nested rows, with repeats; some matrices have enough to fill several words.
fn for_random_matrices(check: impl Fn(&[u64], &Record, &Analysis)) {
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let tests = if seed % 2 == 0 { random.u32(1..9) } else { random.u32(1..64) };
        let (thinning, mut rows) = (random.u32(..5), Vec::<u64>::new());
        for _ in 0..random.usize(..if seed % 10 == 1 { 260 } else { 40 }) {
            let fresh = (0..thinning).fold(random.u64(..1 << tests), |row, _| row & random.u64(..));
            let earlier = random.choice(&rows).copied().unwrap_or(0);
            rows.push(
                [fresh, fresh, earlier, earlier | fresh, earlier & !fresh][random.usize(..5)],
            );
        }
        let ones = |row: &u64| (0..tests).filter(|bit| row >> bit & 1 == 1).map(TestId).collect();
        let record = Matrix::from_kills(tests as usize, rows.iter().map(ones));
        check(
            &rows,
            &record,
            &Analysis::new(&record, &Verdicts::new(&record, &ByOutcome)).unwrap(),
        );
    }
}

#[test]
fn the_graph_and_its_growth_are_as_defined() {
    for_random_matrices(|rows, record, analysis| {
        let occupied: BTreeSet<u64> = rows.iter().copied().filter(|&row| row != 0).collect();
        let pairs = occupied.iter().flat_map(|&x| occupied.iter().map(move |&y| (x, y)));
        let between = |x, y| occupied.iter().any(|&z| below(x, z) && below(z, y));
        let direct: Vec<_> = pairs.filter(|&(x, y)| below(x, y) && !between(x, y)).collect();

        let graph = &analysis.graph;
        let at = |node: NodeId| mask(graph[node].position.tests());
        let sorted = |nodes: Vec<NodeId>| BTreeSet::from_iter(nodes.into_iter().map(at));
        let mut edges: Vec<_> = graph.edges().map(|(x, y)| (at(x), at(y))).collect();
        edges.sort_unstable();
        assert_eq!((edges, graph.nodes().len()), (direct, occupied.len()));
        for (mutant, &row) in record.mutant_ids().zip(rows) {
            assert_eq!(graph.node_of(mutant).map_or(0, at), row);
        }
        for x in graph.node_ids() {
            let those = |keep: &dyn Fn(u64) -> bool| {
                occupied.iter().copied().filter(|&y| keep(y)).collect()
            };
            assert_eq!(sorted(graph.descendants(x)), those(&|y| below(at(x), y)));
            assert_eq!(sorted(graph.ancestors(x)), those(&|y| below(y, at(x))));
        }
        let seen_by_first =
            |n| BTreeSet::from_iter(rows.iter().chain(&[0]).map(|row| row % (1u64 << n))).len();
        assert_eq!(analysis.growth, Vec::from_iter((1..=record.tests.len()).map(seen_by_first)));
    });
}

#[test]
fn tests_that_kill_the_minimal_mutants_kill_all() {
    for_random_matrices(|rows, record, analysis| {
        let minimal: Vec<u64> = analysis.minimal_mutants.iter().map(|m| rows[m.index()]).collect();
        assert!(sperner_bound(record.tests.len()) >= minimal.len().into());
        for (index, &x) in minimal.iter().enumerate() {
            assert!(minimal[..index].iter().all(|&y| x & y != x && x & y != y));
        }
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..20 {
            let mut killer = |row: &u64| {
                random.choice(Vec::from_iter((0..64).filter(|bit| row >> bit & 1 == 1)))
            };
            let suite = minimal.iter().fold(0u64, |suite, row| suite | 1 << killer(row).unwrap());
            assert!(rows.iter().all(|&row| row == 0 || row & suite != 0));
        }
    });
}

#[test]
fn the_suite_is_sorted_out_as_defined() {
    for_random_matrices(|rows, record, Analysis { suite, single_kills, .. }| {
        let kills_all = |tests: u64| rows.iter().all(|&row| row == 0 || row & tests != 0);
        let minimal = mask(&suite.minimal);
        assert!(kills_all(minimal));
        assert!(suite.minimal.iter().all(|test| !kills_all(minimal ^ 1 << test.0)));

        let covers = |a: TestId, b: TestId| rows.iter().all(|row| row >> a.0 & 1 >= row >> b.0 & 1);
        let any_kill = rows.iter().fold(0, |all, row| all | row);
        let (killing, idle): (Vec<_>, Vec<_>) =
            record.test_ids().partition(|t| any_kill >> t.0 & 1 == 1);
        assert_eq!(suite.idle, idle);
        let is_covered =
            |&b: &TestId| killing.iter().any(|&a| covers(a, b) && (a < b || !covers(b, a)));
        let redundant: Vec<_> = suite.redundant.iter().map(|entry| entry.test).collect();
        assert_eq!(redundant, Vec::from_iter(killing.iter().copied().filter(is_covered)));
        assert_eq!(minimal & mask(&redundant), 0);
        for &Redundant { test, covered_by, same_kills } in &suite.redundant {
            assert!(covers(covered_by, test) && !redundant.contains(&covered_by));
            assert_eq!(same_kills, covers(test, covered_by));
        }
        let single = record.mutant_ids().zip(rows).filter(|(_, row)| row.count_ones() == 1);
        assert_eq!(
            *single_kills,
            Vec::from_iter(single.map(|(m, row)| (m, TestId(row.trailing_zeros()))))
        );
    });
}

#[test]
fn moving_the_origin_flips_its_bits() {
    for_random_matrices(|rows, record, _| {
        let Some(first) = rows.first() else { return };
        let space = ProgramSpace::new(record, Origin::Mutant(MutantId(0)), &ByOutcome).unwrap();
        for (mutant, row) in record.mutant_ids().zip(rows) {
            assert_eq!(mask(space.position(mutant).tests()), row ^ first);
            let (x, y) = (space.position(Program::Original), space.position(mutant));
            let expected = below(*first, row ^ first).then_some(*row);
            assert_eq!(x.deviance_to(&y).map(|label| mask(&label)), expected);
        }
    });
}
