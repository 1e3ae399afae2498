//! What cells are expected to take, and what optimising is expected to save.

use super::super::long::LongCell;
use super::super::payoff::program_of;
use super::*;

const A: MutantId = MutantId(0);

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn verdicts_teach_what_share_of_its_tests_a_row_takes() {
    let after = |goal| {
        let mut world =
            world(&[".."], goal).with_long_test(0, 10 * SECOND).with_long_test(1, 9 * SECOND);
        let row = world.planner.due(&world.record, goal).remove(0);
        let task = row.task(&world.record, row.switched.clone(), goal);
        // The first has waited for a core, and counts for its test's 10 s.
        let cells = task.tests.iter().map(|&test| {
            let micros = [50 * SECOND, 1_700_000][test.index()];
            Cell { test, behaviour: Behaviour { micros, ..Behaviour::default() }, unstable: false }
        });
        let found = Findings { cells: cells.collect(), ..Findings::default() };
        world.planner.note_time(&task, &found, &world.record.tests);
        let next = world.planner.seconds(&world.record, A, TestId(0), Until::FirstKill);
        (next, world.planner.verdicts.asked())
    };
    // With the guess, 12 s of 20.
    assert_near(after(Goal::VERDICTS).0, 6.0);
    assert_near(after(Goal::VERDICTS).1, 11.4);
    assert_eq!(after(Goal::MATRIX), (3.0, 0.0));
}

#[test]
fn only_the_cells_that_run_on_are_cut_to_a_second() {
    let seconds = |each| {
        let mut world = world(&["hh."], Goal::VERDICTS).with_long_test(2, 10 * SECOND);
        let put_off = [0, 1].map(|test| (TestId(test), PutOff::RunsOn { seconds: each }));
        world.planner.note(A, &Findings { put_off: put_off.into(), ..Findings::default() });
        let rows = world.planner.due(&world.record, Goal::VERDICTS);
        seconds_of(&world.planner.long_cells(&world.record, Goal::VERDICTS, &[&rows[0]]))
    };
    assert_near(seconds(2.0), 1.0 + 3.0);
    assert_near(seconds(0.125), 0.25 + 3.0);
}

#[test]
fn the_first_rows_go_by_id_and_leave_no_worker_idle() {
    let taken = |seconds| {
        let mut world = world(&[".", ".", ".", ".", "-"], Goal::VERDICTS);
        world.record.mutants.reverse();
        world.record.tests[0].baseline.micros = SECOND;
        let rows = world.planner.due(&world.record, Goal::VERDICTS);
        let rows = Vec::from_iter(&rows);
        match world.planner.first_rows(&world.record, Goal::VERDICTS, &rows, seconds) {
            Step::Switch { tasks, .. } => {
                String::from_iter(tasks.iter().map(|task| &*world.record[task.mutant].key))
            }
            other => panic!("{other:?}"),
        }
    };
    assert_eq!([0.0, 3.0, 3.5].map(taken), ["bc", "bcd", "bcde"]);
}

#[test]
fn a_row_without_cells_holds_up_no_other() {
    let mut world = world(&["-", "."], Goal::MATRIX);
    world.planner.facts.optimiser = Optimiser::Never;
    assert_eq!(world.steps(Goal::MATRIX), ["Whole a: b:0"]);
}

#[test]
fn the_doctests_of_all_packages_are_one_program() {
    let are_one = |target: &str| {
        let mut record = world(&[".."], Goal::MATRIX).record;
        for (test, package) in record.tests.iter_mut().zip(["a", "b"]) {
            (test.package, test.target) = (package.to_owned(), target.to_owned());
        }
        program_of(&record, TestId(0)) == program_of(&record, TestId(1))
    };
    assert_eq!([Test::DOCTESTS, "lib"].map(are_one), [true, false]);
}

#[test]
fn a_binarys_cell_saves_a_share_of_the_time_that_its_test_spends_in_the_binary() {
    let gain = |seconds: &[f64]| {
        let mut world = world(&["."], Goal::MATRIX);
        world.record.tests[0].baseline.micros = 200 * SECOND;
        world.planner.facts.heavy_seconds[0] = Some(100.0);
        let cells = seconds.iter().map(|&seconds| LongCell { mutant: A, test: TestId(0), seconds });
        world.planner.gain(&world.record, Goal::MATRIX, &Vec::from_iter(cells))
    };
    // The build and the dependencies cost 15 s.
    assert_near(gain(&[39.0]), 0.0);
    assert_near(gain(&[50.0]), 18.75 - 15.0);
    assert_near(gain(&[50.0, 400.0]), 18.75 + 75.0 - 15.0);
}

#[test]
fn heavy_tests_are_sampled_only_if_optimising_might_pay_for_them() {
    let savings = |seconds: f64, optimiser| {
        let mut world = world(&["..", ".."], Goal::MATRIX);
        world.record.tests[1].baseline.micros = 100 * SECOND;
        world.planner.facts.heavy_seconds[1] = Some(seconds);
        world.planner.facts.optimiser = optimiser;
        world.planner.heavy_savings(&world.record).map(Vec::from_iter)
    };
    assert_eq!(savings(40.0, Optimiser::IfItPays), Some(vec![(TestId(1), 60.0)]));
    assert_eq!(savings(1.0, Optimiser::IfItPays), None);
    assert_eq!(savings(40.0, Optimiser::Never), None);
}

#[test]
fn a_crash_is_a_sign_of_undefined_behaviour_only_beside_unsafe_code() {
    let mut world = world(&["C", "F"], Goal::MATRIX);
    world.steps(Goal::MATRIX);
    assert_eq!(world.planner.undefined(&world.record), HashSet::new());
    world.planner.facts.unsafe_files.insert("raw.rs".to_owned());
    assert_eq!(world.planner.undefined(&world.record), HashSet::from([A]));
}

#[test]
fn each_worker_spends_eight_seconds_on_verdicts_before_a_binary_is_optimised() {
    // A row is expected to take 1.5 s.
    let mut world = world(&["."; 26], Goal::VERDICTS);
    world.record.tests[0].baseline.micros = 5 * SECOND;
    world.planner.facts.heavy_seconds[0] = Some(5.0);
    world.planner.facts.seconds_for_dependencies = 0.0;
    let steps = world.steps(Goal::VERDICTS);
    assert_eq!((steps[0].matches(":0").count(), &steps[1][..8]), (11, "Optimise"));
}

#[test]
fn a_mutant_is_missed_once_its_whole_row_has_no_kill() {
    let mut world = world(&["..", "F.", ".."], Goal::MATRIX);
    world.steps(Goal { cells: Wanted::Rows(&[MutantId(0), MutantId(1)]), ..Goal::MATRIX });
    let missed = world.record.mutants.iter().map(|it| is_missed(&it.row, &world.record.tests));
    assert_eq!(Vec::from_iter(missed), [true, false, false]);
}
