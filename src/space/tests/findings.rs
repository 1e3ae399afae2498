//! What an analysis finds in small, known records.

use crate::record::import::Matrix;
use crate::record::*;
use crate::space::*;

fn analysis(record: &Record) -> Analysis {
    Analysis::new(record, &Verdicts::new(record, &ByOutcome)).unwrap()
}

fn tests(ids: &[u32]) -> Vec<TestId> {
    ids.iter().copied().map(TestId).collect()
}

/// A record in which each test kills the mutants of its list.
fn killing(kills: &[&[usize]]) -> Record {
    let mutants = kills.iter().copied().flatten().max().unwrap() + 1;
    let killers = |mutant| {
        (0..)
            .zip(kills)
            .filter(|(_, kills)| kills.contains(&mutant))
            .map(|(test, _)| TestId(test))
            .collect()
    };
    Matrix::from_kills(kills.len(), (0..mutants).map(killers))
}

#[test]
fn the_score_counts_killed_and_missed_mutants_only() {
    let mut record = Matrix::from_bits(&["10", "00", "00", "00", "10"]);
    record.probes = vec![Probe::default(), Probe { reached_by: tests(&[0]), ..Probe::default() }];
    (record.mutants[1].probe, record.mutants[2].probe) = (Some(ProbeId(0)), Some(ProbeId(1)));
    record.mutants[4].row.state = State::Unviable;
    let verdicts = Verdicts::new(&record, &ByOutcome);
    let statuses: Vec<_> = record.mutant_ids().map(|mutant| verdicts.status(mutant)).collect();
    assert_eq!(
        statuses,
        [Status::Killed, Status::Unreached, Status::Survived, Status::Survived, Status::Unviable]
    );
    assert_eq!(
        Vec::from_iter(statuses.iter().map(|status| status.is_missed())),
        [false, true, true, true, false]
    );
    assert_eq!(verdicts.killed_by(MutantId(4)), []);
    assert_eq!((verdicts.tally().missed(), verdicts.tally().score()), (3, Some(25.0)));
    assert_eq!(Tally { killed: 3, survived: 1, ..Tally::default() }.score(), Some(75.0));
    assert_eq!(Tally { survived: 1, ..Tally::default() }.score(), Some(0.0));
    assert_eq!(Tally::default().score(), None);
}

#[test]
fn the_minimal_score_needs_a_mutant() {
    assert_eq!(analysis(&Matrix::from_bits(&["10", "01", "00", "00"])).minimal_score(), Some(50.0));
    assert_eq!(analysis(&Matrix::from_bits(&["1"])).minimal_score(), Some(100.0));
    assert_eq!(analysis(&Record::default()).minimal_score(), None);
}

#[test]
fn flaky_tests_and_unfinished_rows_are_no_part_of_the_space() {
    let mut record = Matrix::from_bits(&["10", "10"]);
    record.tests[1].stability = Stability::Flaky;
    record.mutants[1].row.state = State::Pending;
    let space = ProgramSpace::new(&record, Origin::Specification, &ByOutcome).unwrap();
    assert_eq!(
        (space.tests().count(), space.mutants().count(), space.origin()),
        (1, 1, Origin::Specification)
    );
    assert_eq!(space.position(MutantId(0)).within(&tests(&[0, 1])).tests(), tests(&[0]));
    assert_eq!((analysis(&record).figures.tests, analysis(&record).suite.idle), (1, Vec::new()));
}

#[test]
fn the_small_test_set_is_greedy_and_then_pruned() {
    // The largest test is made needless by the two that must follow it.
    assert_eq!(
        analysis(&killing(&[&[0, 1, 2, 3], &[0, 1, 4, 6], &[2, 3, 5, 7], &[0, 2, 8], &[1, 3, 9]]))
            .suite
            .minimal,
        tests(&[1, 2, 3, 4])
    );
    // Two tests per mutant, as the edges of a graph: the set is a vertex cover.
    for (edges, cover) in [
        (&[(0, 1), (0, 2), (0, 3), (1, 4), (2, 5), (3, 6)][..], &[1, 2, 3][..]),
        (&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0)], &[0, 2, 4]),
        (&[(4, 0), (4, 1), (4, 2), (0, 1), (2, 3), (3, 0)], &[0, 1, 2]),
    ] {
        let record = Matrix::from_kills(
            7,
            edges.iter().map(|&(a, b): &(u32, u32)| tests(&[a.min(b), a.max(b)])),
        );
        assert_eq!(analysis(&record).suite.minimal, tests(cover), "{edges:?}");
    }
}

#[test]
fn a_redundant_test_is_matched_with_one_that_stays() {
    let mut twins = killing(&[&[0], &[0]]);
    twins.tests[0].target = "doc".into();
    assert_eq!(
        analysis(&twins).suite.redundant,
        [Redundant { test: TestId(0), covered_by: TestId(1), same_kills: true }]
    );
    let suite = analysis(&killing(&[&[0], &[0, 1], &[0, 2], &[1, 3]])).suite;
    assert_eq!(suite.minimal, tests(&[2, 3]));
    assert_eq!(
        suite.redundant,
        [Redundant { test: TestId(0), covered_by: TestId(2), same_kills: false }]
    );
}

#[test]
fn a_body_is_unchecked_if_it_runs_and_a_replacement_survives() {
    let mut record = Matrix::from_bits(&["1", "0", "0", "1", "0"]);
    record.probes = vec![Probe { reached_by: tests(&[0]), ..Probe::default() }];
    for (mutant, (operator, line, probe)) in record.mutants.iter_mut().zip([
        ("body", 1, true),
        ("body", 1, true),
        ("number", 1, true),
        ("body", 2, true),
        ("body", 3, false),
    ]) {
        (mutant.operator, mutant.start.line, mutant.probe) =
            (operator.into(), line, probe.then_some(ProbeId(0)));
    }
    assert_eq!(
        analysis(&record).unchecked_bodies,
        [UncheckedBody { survivors: vec![MutantId(1)], killed: 1 }]
    );
}

#[test]
fn a_survivor_that_a_stricter_differentiator_sees_lacks_an_assertion() {
    let mut record = Matrix::from_bits(&["0", "0", "0", "1"]);
    record.run.purpose = Purpose::Mutate;
    let prints = Cell {
        test: TestId(0),
        behaviour: Behaviour { output: Some("a".into()), ..Behaviour::default() },
        unstable: false,
    };
    record.mutants[0].row.infected_by = Some(tests(&[0]));
    record.mutants[0].row.cells = vec![Cell { behaviour: Behaviour::default(), ..prints.clone() }];
    record.mutants[1].row.cells = vec![prints];
    let found: Vec<_> =
        analysis(&record).unasserted.iter().map(|found| (found.mutant.0, found.seen_by)).collect();
    assert_eq!(found, [(1, Kind::Output), (0, Kind::Weak)]);
}

#[test]
fn a_lattice_holds_the_original_and_only_the_chosen_tests() {
    let record = Matrix::from_bits(&["101000", "001000", "110000"]);
    let space = ProgramSpace::new(&record, Origin::Original, &ByOutcome).unwrap();
    let (chosen, mutants) = (tests(&[0, 1]), Vec::from_iter(record.mutant_ids()));
    let points = |lattice: &Lattice| {
        let point = |point: &Point| {
            format!(
                "{} {} {:?}",
                point.position.bits(tests(&[0, 1, 2])),
                point.has_original,
                Vec::from_iter(point.mutants.iter().map(|mutant| mutant.0))
            )
        };
        Vec::from_iter(lattice.points.iter().map(point))
    };
    let (occupied, whole) = (
        Lattice::occupied(&space, &chosen, &mutants),
        Lattice::whole(&space, &chosen, &mutants).unwrap(),
    );
    assert_eq!(points(&occupied), ["000 true [1]", "100 false [0]", "110 false [2]"]);
    assert_eq!(points(&whole), ["000 true [1]", "100 false [0]", "010 false []", "110 false [2]"]);
    assert_eq!((occupied.is_whole, whole.is_whole), (false, true));
    assert_eq!((occupied.label((1, 2)), whole.growth()), (tests(&[1]), vec![2, 3]));
    let sizes = [5, 6].map(|count| {
        Lattice::whole(&space, &Vec::from_iter(record.test_ids().take(count)), &mutants)
            .map(|lattice| lattice.points.len())
    });
    assert_eq!(sizes, [Some(32), None]);
    assert_eq!(growth([&space.position(MutantId(0))], &tests(&[1])), [1]);
}

#[test]
fn a_narrowed_run_calls_no_test_idle_or_redundant() {
    let whole = Matrix::from_bits(&["110", "100", "000"]);
    let suite = analysis(&whole).suite;
    assert_eq!((suite.idle.len(), suite.redundant.len()), (1, 1));
    let ways: [fn(&mut Record); 6] = [
        |record| record.run.chosen_by_diff = true,
        |record| record.run.is_filtered = true,
        |record| record.run.partial = Some("some".into()),
        |record| record.run.shard = Some(Shard { index: 0, count: 2 }),
        |record| record.run.purpose = Purpose::Localize,
        |record| record.mutants[2].row.state = State::Pending,
    ];
    for narrow in ways {
        let mut record = whole.clone();
        narrow(&mut record);
        assert_eq!(analysis(&record).suite, Suite { minimal: tests(&[0]), ..Suite::default() });
    }
}

#[test]
fn a_test_whose_worth_was_not_measured_is_neither_idle_nor_redundant() {
    let mut record = Matrix::from_bits(&["11000", "10000"]);
    record.run.purpose = Purpose::Mutate;
    record.tests[1..4].iter_mut().for_each(|test| test.target = "doc".into());
    record.tests[3].baseline.micros = 900;
    record.tests[4].package = "other".into();
    let suite = analysis(&record).suite;
    assert_eq!((suite.idle, suite.redundant), (tests(&[3, 4]), Vec::new()));
    record.run.cargo_args = vec!["--test-package=other".into()];
    assert_eq!(analysis(&record).suite.idle, tests(&[3]));
}

#[test]
fn advice_holds_whichever_presumed_hangs_are_real() {
    let mut random = fastrand::Rng::with_seed(7);
    let failure = Failure { message: Stop::Presumed.message().into(), place: None };
    let hang =
        Behaviour { outcome: Outcome::Hang, failure: Some(failure.into()), ..Behaviour::default() };
    let mut advised = 0;
    for _ in 0..500 {
        // No kill, a kill, or a presumed hang.
        let cells: Vec<[char; 4]> = (0..4)
            .map(|_| [0; 4].map(|_| random.choice(['0', '0', '0', '1', '1', '?']).unwrap()))
            .collect();
        let rows = cells.iter().map(|row| String::from_iter(row).replace('?', "1"));
        let mut record = Matrix::from_bits(&Vec::from_iter(rows));
        for (mutant, row) in record.mutants.iter_mut().zip(&cells) {
            let presumed = mutant.row.cells.iter_mut().filter(|cell| row[cell.test.index()] == '?');
            presumed.for_each(|cell| cell.behaviour = hang.clone());
        }
        let suite = analysis(&record).suite;
        advised += suite.redundant.len();
        for row in &cells {
            let at = |test: &TestId| row[test.index()];
            let keeps_all =
                record.test_ids().all(|test| at(&test) == '0' || suite.minimal.contains(&test));
            assert!(keeps_all || suite.minimal.iter().any(|test| at(test) == '1'), "{cells:?}");
            assert!(suite.idle.iter().all(|test| at(test) == '0'), "{cells:?}");
            let holds = |entry: &Redundant| at(&entry.test) == '0' || at(&entry.covered_by) == '1';
            assert!(suite.redundant.iter().all(holds), "{cells:?}");
        }
    }
    assert!(advised > 100, "{advised}");
}
