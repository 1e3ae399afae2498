//! Tests that start a binary, and whether it is optimised for them.

use super::*;

/// The last test, in a program of its own, spends half of these seconds in the binary's code.
fn with_binary(table: &[&str], seconds: u64, horizon: Goal<'static>) -> World {
    let (mut world, last) = (world(table, horizon), table[0].len() - 1);
    world.record.tests[last].baseline.micros = seconds * SECOND;
    world.record.tests[last].target = "test:cli".to_owned();
    world.planner.facts.heavy_seconds[last] = Some(seconds as f64 / 2.0);
    world
}

#[test]
fn no_binary_is_started_before_the_cheaper_tests_have_run() {
    let mut world = with_binary(&["F.", "..", "-F"], 1, Goal::VERDICTS);
    assert_eq!(world.steps(Goal::VERDICTS), ["Short a:0 b:0", "Whole b:1 c:1"]);
    assert_eq!(world.verdicts(), "kSK");
}

#[test]
fn a_binary_is_optimised_if_that_pays_for_its_dependencies_too() {
    // The build costs 5 s and the dependencies 10. A cell saves 0.375 of its test's time.
    let steps = |seconds| with_binary(&[".-", ".."], seconds, Goal::MATRIX).steps(Goal::MATRIX);
    assert_eq!(steps(40), ["Short a:0 b:0", "Whole b:1"]);
    assert_eq!(steps(41), ["Short a:0 b:0", "Optimise b:1", "Whole b:1"]);
}

#[test]
fn without_a_survivor_to_show_a_few_verdicts_come_before_the_build() {
    let mut world = with_binary(&["."; 8], 30, Goal::VERDICTS);
    assert_eq!(
        world.steps(Goal::VERDICTS),
        ["Whole a:0 b:0", "Optimise cdefgh:0", "Whole c:0 d:0 e:0 f:0 g:0 h:0"]
    );
}

#[test]
fn other_test_programs_are_kept_for_the_matrix_unless_a_library_is_dynamic() {
    let steps = |has_dynamic_libraries| {
        let mut world = with_binary(&["F..", ".--", "--."], 200, Goal::MATRIX);
        world.planner.facts.has_dynamic_libraries = has_dynamic_libraries;
        world.steps(Goal::VERDICTS).split_off(1)
    };
    assert_eq!(steps(false), ["Optimise ac:2", "Whole c:2"]);
    assert_eq!(steps(true), ["Short a:1", "Optimise ac:2", "Whole c:2"]);
}

#[test]
fn a_mutant_that_may_be_undefined_gets_its_whole_row_from_the_first_binary() {
    let mut world = with_binary(&["C.", ".-", "-."], 200, Goal::MATRIX);
    world.planner.facts.unsafe_files.insert("raw.rs".to_owned());
    assert_eq!(world.steps(Goal::VERDICTS)[1..], ["Whole a:1", "Optimise c:1", "Whole c:1"]);
}

#[test]
fn a_mutant_beside_unsafe_code_never_runs_in_an_optimised_binary() {
    let mut world = with_binary(&["..", ".-", "-."], 200, Goal::VERDICTS);
    world.planner.facts.unsafe_files.insert("raw.rs".to_owned());
    world.record.mutants[0].file = "raw.rs".to_owned();
    assert_eq!(world.steps(Goal::VERDICTS)[1..], ["Whole a:1", "Optimise c:1", "Whole c:1"]);
}

#[test]
fn nothing_is_optimised_while_a_mutant_beside_unsafe_code_may_yet_be_asked_for() {
    let is_optimised = |file: &str| {
        let mut world = with_binary(&["..", ".-", "-."], 200, Goal::ANY);
        world.planner.facts.unsafe_files.insert("raw.rs".to_owned());
        world.record.mutants[0].file = file.to_owned();
        world.steps(Goal::VERDICTS).iter().any(|step| step.starts_with("Optimise"))
    };
    assert_eq!(["raw.rs", "safe.rs"].map(is_optimised), [false, true]);
}

#[test]
fn where_the_gain_is_in_doubt_the_first_verdicts_decide() {
    // Each row has four tests of 1 s, and the build costs 15 s.
    let steps = |row: &str| {
        let mut world = world(&[row; 26], Goal::VERDICTS);
        world.record.tests.iter_mut().for_each(|test| test.baseline.micros = SECOND);
        world.planner.facts.heavy_seconds.fill(Some(0.5));
        let steps = world.steps(Goal::VERDICTS);
        let rows = |step: &String| (step[..5].to_owned(), step.matches(":0").count());
        format!("{:?}", Vec::from_iter(steps.iter().map(rows)))
    };
    assert_eq!(steps("...."), r#"[("Whole", 4), ("Optim", 1), ("Whole", 22)]"#);
    assert_eq!(steps("F..."), r#"[("Whole", 4), ("Whole", 22)]"#);
}

#[test]
fn verdicts_do_not_use_up_the_optimised_build_that_the_matrix_needs_for_the_binary() {
    let steps = |horizon| {
        let mut world = with_binary(&["F-.", "-.-", ".--"], 200, horizon);
        world = world.with_long_test(1, 99 * SECOND);
        [Goal::VERDICTS, horizon].map(|goal| world.steps(goal)).concat().split_off(1)
    };
    assert_eq!(steps(Goal::VERDICTS), ["Optimise b:1", "Whole b:1"]);
    assert_eq!(steps(Goal::MATRIX), ["Optimise ab:12", "Whole b:1", "Whole a:2"]);
}
