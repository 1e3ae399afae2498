//! The worked examples of Shin and Bae's framework.

use std::sync::Arc;

use crate::record::import::Matrix;
use crate::record::*;
use crate::space::*;

/// `a` is a pass; any other letter is a failure with that message.
fn behaviour(letter: char) -> Behaviour {
    if letter == 'a' {
        return Behaviour::default();
    }
    let failure = Some(Arc::new(Failure { message: letter.to_string(), place: None }));
    Behaviour { outcome: Outcome::Fail, failure, ..Behaviour::default() }
}

#[test]
fn a_partial_fix_is_nearer_to_the_specification() {
    let test = |letter| Test { baseline: behaviour(letter), ..Test::default() };
    let cell =
        |(test, letter)| Cell { test: TestId(test), behaviour: behaviour(letter), unstable: false };
    let row =
        Row { cells: (0..).zip("abca".chars()).map(cell).collect(), ..Row::new(State::Complete) };
    let record = Record {
        tests: "abbb".chars().map(test).collect(),
        mutants: vec![Mutant { row, ..Mutant::default() }],
        ..Record::default()
    };
    let (original, m) = (Program::Original, Program::Mutant(MutantId(0)));
    let from = |origin| ProgramSpace::new(&record, origin, &ByFailure).unwrap();
    let d = |origin, program| from(origin).position(program).bits(record.test_ids());
    assert_eq!(d(Origin::Specification, original), "0111");
    assert_eq!(d(Origin::Original, m), "0011");
    assert_eq!(d(Origin::Specification, m), "0110");
    assert_eq!(d(Origin::Mutant(MutantId(0)), original), "0011");
    assert_eq!(d(Origin::Mutant(MutantId(0)), m), "0000");

    let space = from(Origin::Specification);
    assert_eq!((space.position(original).norm(), space.position(m).norm()), (3, 2));
    assert_eq!(space.deviance(m, original), Some(vec![TestId(3)]));
    assert_eq!(space.deviance(original, m), None);
    // On the third test alone they share a position, and still differ.
    let third = [TestId(2)];
    assert_eq!(space.position(original).within(&third), space.position(m).within(&third));
    assert!(ByFailure.differs(&record, TestId(2), original, m));
}

#[test]
fn four_mutants_have_two_minimal_ones() {
    let record = Matrix::from_bits(&["100", "011", "101", "111"]);
    let analysis = Analysis::new(&record, &Verdicts::new(&record, &ByOutcome)).unwrap();
    let graph = &analysis.graph;
    let name = |node: NodeId| record[graph[node].mutants[0]].key.as_str();
    let edges: Vec<_> = graph.edges().map(|(from, to)| (name(from), name(to))).collect();
    assert_eq!(edges, [("m1", "m3"), ("m2", "m4"), ("m3", "m4")]);
    let m1 = graph.node_of(MutantId(0)).unwrap();
    assert_eq!(Vec::from_iter(graph.descendants(m1).into_iter().map(name)), ["m3", "m4"]);
    assert_eq!(analysis.minimal_mutants, [MutantId(0), MutantId(1)]);
    assert_eq!(analysis.figures.sperner_bound, "3");
}

#[test]
fn the_cube_grows_with_each_test() {
    let record = Matrix::from_bits(&["100", "010", "001", "110", "101", "011", "111"]);
    let analysis = Analysis::new(&record, &Verdicts::new(&record, &ByOutcome)).unwrap();
    assert_eq!(analysis.growth, [2, 4, 8]);
    let space = ProgramSpace::new(&record, Origin::Original, &ByOutcome).unwrap();
    let (tests, mutants) = (Vec::from_iter(space.tests()), Vec::from_iter(space.mutants()));
    let cube = Lattice::whole(&space, &tests, &mutants).unwrap();
    assert_eq!((cube.points.len(), cube.edges.len(), cube.growth()), (8, 12, vec![2, 4, 8]));
    assert_eq!(Lattice { is_whole: false, ..cube }, Lattice::occupied(&space, &tests, &mutants));
}

#[test]
fn the_scores_count_what_they_say() {
    let record = Matrix::from_bits(&["10", "10", "11", "00", "00", "00", "11"]);
    let analysis = Analysis::new(&record, &Verdicts::new(&record, &ByOutcome)).unwrap();
    assert_eq!(analysis.minimal_score(), Some(25.0));
    assert_eq!(analysis.distinguishing_adequacy(), 37.5);
}

#[test]
fn the_bound_is_the_middle_of_pascals_triangle() {
    let mut row = vec![1u128];
    for tests in 0..128 {
        assert_eq!(sperner_bound(tests), row[tests / 2].into());
        row = [&[1][..], &Vec::from_iter(row.windows(2).map(|w| w[0] + w[1])), &[1]].concat();
    }
}
