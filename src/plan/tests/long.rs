//! Long cells, and the optimised build.

use super::*;

#[test]
fn a_row_of_long_cells_is_put_off_and_then_settled() {
    let mut world = world(&["hh"], Goal::MATRIX).with_long_test(0, 1000).with_long_test(1, 2000);
    assert_eq!(world.steps(Goal::MATRIX), ["Short a:01", "Whole a:01!"]);
}

#[test]
fn a_build_is_optimised_only_if_that_pays_and_keeps_only_what_is_due() {
    let steps = |micros| {
        world(&["F.", "..", ".-"], Goal::VERDICTS).with_long_test(1, micros).steps(Goal::VERDICTS)
    };
    assert_eq!(steps(22 * SECOND), ["Short a:01 b:01 c:0", "Whole b:1"]);
    assert_eq!(steps(23 * SECOND), ["Short a:01 b:01 c:0", "Optimise b:1", "Whole b:1"]);
}

#[test]
fn the_user_can_force_or_forbid_optimising() {
    let steps = |optimiser| {
        let mut world = world(&["F.", "--"], Goal::MATRIX);
        world.planner.facts.optimiser = optimiser;
        world.steps(Goal::VERDICTS)
    };
    assert_eq!(steps(Optimiser::Never), ["Whole b: a:01"]);
    assert_eq!(steps(Optimiser::Always), ["Optimise a:01", "Whole b: a:01"]);
}

#[test]
fn short_cells_of_the_matrix_go_before_an_optimised_build_unless_they_are_many() {
    let steps = |micros, has_unsafe_code: bool| {
        let mut world = world(&["F.-", "--."], Goal::MATRIX).with_long_test(2, 99 * SECOND);
        world.record.tests[1].baseline.micros = micros;
        world.planner.facts.unsafe_files.extend(has_unsafe_code.then(|| "raw.rs".to_owned()));
        world.steps(Goal::VERDICTS).split_off(1)
    };
    assert_eq!(steps(SECOND, true), ["Short a:1", "Optimise b:2", "Whole b:2"]);
    assert_eq!(steps(9 * SECOND, false), ["Optimise ab:12", "Whole b:2"]);
    assert_eq!(steps(9 * SECOND, true), ["Whole b:2"]);
}

#[test]
fn a_mutant_that_crashes_in_unsafe_code_is_not_optimised() {
    let mut world = world(&["C.", ".."], Goal::MATRIX).with_long_test(1, 99 * SECOND);
    world.planner.facts.unsafe_files.insert("raw.rs".to_owned());
    assert_eq!(
        world.steps(Goal::MATRIX),
        ["Short a:01 b:01", "Whole a:1", "Optimise b:1", "Whole b:1"]
    );
}

#[test]
fn a_cell_that_was_put_off_is_expected_to_take_a_share_of_its_test_up_to_a_limit() {
    let mut world =
        world(&["..."], Goal::MATRIX).with_long_test(0, 10 * SECOND).with_long_test(1, 10 * SECOND);
    let put_off = [
        PutOff::LongTest { most: 9.0 },
        PutOff::LongTest { most: 2.0 },
        PutOff::RunsOn { seconds: 7.0 },
    ];
    let put_off = world.record.test_ids().zip(put_off).collect();
    world.planner.note(MutantId(0), &Findings { put_off, ..Findings::default() });
    let seconds = |until| {
        [0, 1, 2].map(|test| world.planner.seconds(&world.record, MutantId(0), TestId(test), until))
    };
    assert_eq!([Until::End, Until::FirstKill].map(seconds), [[4.0, 2.0, 7.0], [3.0, 2.0, 7.0]]);
}

#[test]
fn long_rows_go_by_the_sum_of_their_cells() {
    let mut world = world(&["--.", "..-"], Goal::MATRIX);
    world =
        world.with_long_test(0, SECOND).with_long_test(1, SECOND).with_long_test(2, 3 * SECOND / 2);
    world.planner.facts.workers = 1;
    assert_eq!(world.steps(Goal::MATRIX)[1], "Whole b:01 a:2");
}

#[test]
fn savings_add_up_over_test_programs_but_a_small_one_is_left_as_it_is() {
    let steps = |micros: [u64; 3]| {
        let mut world = world(&["..."], Goal::MATRIX);
        for (test, micros) in micros.into_iter().enumerate() {
            world = world.with_long_test(test, micros * SECOND);
            world.record.tests[test].target = test.to_string();
        }
        (world.planner.facts.workers, world.planner.facts.build_seconds) = (1, 1.0);
        world.steps(Goal::MATRIX).split_off(1)
    };
    // The build costs 2.5 s, and a cell saves 0.3 of its test's time.
    assert_eq!(steps([5, 4, 1]), ["Whole a:2", "Optimise a:01", "Whole a:01"]);
    assert_eq!(steps([4, 4, 1]), ["Whole a:012"]);
}

#[test]
fn cells_of_a_mutant_that_may_be_undefined_pay_for_no_build() {
    let mut world = world(&["C.", "C.", ".."], Goal::MATRIX).with_long_test(1, 10 * SECOND);
    world.planner.facts.unsafe_files.insert("raw.rs".to_owned());
    assert_eq!(world.steps(Goal::MATRIX)[1..], ["Whole a:1 b:1 c:1"]);
}

fn optimising(world: &mut World) -> Optimising {
    loop {
        match world.planner.next(&world.record, Goal::MATRIX) {
            Some(Step::Optimise(order)) => return order,
            Some(Step::Switch { tasks, extent }) => {
                tasks.iter().for_each(|it| _ = world.run(it, Some(extent), None))
            }
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn an_optimised_build_keeps_the_tests_whose_kills_are_in_doubt() {
    let kept = |row: &str, stability| {
        let mut world = world(&[row], Goal::MATRIX).with_long_test(2, 100 * SECOND);
        world.record.tests[0].stability = stability;
        let order = optimising(&mut world);
        assert_eq!(order.seconds, [(TestId(2), 40.0)].into());
        String::from_iter(order.tests.iter().map(|test| test.0.to_string()))
    };
    assert_eq!(["F..", "hh.", "hF."].map(|row| kept(row, Stability::Stable)), ["2", "012", "2"]);
    assert_eq!(["F..", "FF."].map(|row| kept(row, Stability::Varies)), ["02", "2"]);
}

#[test]
fn it_keeps_everything_if_any_cell_may_be_asked_for_later() {
    let mut world = world(&["..", ".-", "--"], Goal::ANY).with_long_test(1, 100 * SECOND);
    let order = optimising(&mut world);
    assert_eq!((order.mutants, order.tests.len()), ([MutantId(0), MutantId(1)].into(), 2));
}

#[test]
fn a_mutant_that_loses_its_switch_in_it_gets_a_build_of_its_own() {
    let mut world = world(&[".", ".", "-", "."], Goal::MATRIX);
    world.planner.facts.means[3] = Means::BuildOf(MutantId(3));
    world.planner.note_optimised(|mutant| mutant == MutantId(0));
    assert_eq!(
        world.planner.facts.means,
        [Means::Switch, Means::Build, Means::Switch, Means::BuildOf(MutantId(3))]
    );
    world.planner.facts.optimiser = Optimiser::Always;
    assert_eq!(
        world.steps(Goal { cells: Wanted::Rows(&[MutantId(2)]), ..Goal::MATRIX }),
        ["Whole c:"]
    );
}

#[test]
fn cells_that_run_on_take_a_second_of_a_verdict_however_many_they_are() {
    let seconds = |goal| {
        let mut world = world(&["hhh"], Goal::MATRIX);
        let put_off = world.record.test_ids().map(|it| (it, PutOff::RunsOn { seconds: 2.0 }));
        let found = Findings { put_off: put_off.collect(), ..Findings::default() };
        world.planner.note(MutantId(0), &found);
        world.planner.facts.optimiser = Optimiser::Never;
        world.planner.time_for(&world.record, goal).unwrap().as_millis()
    };
    assert_eq!([Goal::VERDICTS, Goal::MATRIX].map(seconds), [500, 3000]);
}

#[test]
fn a_build_that_the_matrix_needs_comes_before_the_verdicts_if_it_delays_them_little() {
    // The build costs 5 s. The verdicts take 0.3 of the test's time, and would save 0.225 of it.
    let steps = |seconds, horizon| {
        let mut world = world(&["F.", "F.", "-."], horizon).with_long_test(1, seconds * SECOND);
        world.steps(Goal::VERDICTS).split_off(1)
    };
    assert_eq!(steps(19, Goal::MATRIX)[1..], ["Optimise abc:1", "Whole c:1"]);
    assert_eq!(steps(18, Goal::MATRIX), ["Whole c:1"]);
    assert_eq!(steps(19, Goal::VERDICTS), ["Whole c:1"]);
}

#[test]
fn the_time_for_a_goal_allows_for_an_optimised_build() {
    let seconds = |optimiser| {
        let mut world = world(&["."], Goal::MATRIX).with_long_test(0, 100 * SECOND);
        world.planner.facts.optimiser = optimiser;
        world.planner.time_for(&world.record, Goal::MATRIX).unwrap().as_secs_f64()
    };
    assert_eq!([Optimiser::Never, Optimiser::IfItPays].map(seconds), [20.0, 7.5]);
}
