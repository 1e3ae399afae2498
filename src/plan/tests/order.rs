//! Which cells are run, and in which order.

use super::*;

#[test]
fn verdicts_come_first_and_the_matrix_runs_only_what_they_left() {
    let mut world = world(&["F..", "...", "---", "-.F"], Goal::MATRIX);
    assert_eq!(world.verdicts(), "????");
    assert_eq!(world.planner.time_for(&world.record, Goal::MATRIX), Some(Duration::from_millis(4)));
    assert_eq!(world.steps(Goal::VERDICTS), ["Short c: a:012 b:012 d:12"]);
    assert_eq!(world.verdicts(), "kSSK");
    assert_eq!(world.steps(Goal::MATRIX), ["Short a:12"]);
    assert_eq!(world.verdicts(), "KSSK");
    assert_eq!(world.planner.time_for(&world.record, Goal::MATRIX), None);
}

#[test]
fn whole_rows_go_by_cost() {
    assert_eq!(
        world(&["--.", "...", "-.."], Goal::MATRIX).steps(Goal::MATRIX),
        ["Short b:012 c:12 a:2"]
    );
}

#[test]
fn only_the_cells_that_are_asked_for_and_can_differ_are_run() {
    let mut world = world(&["-h.", "..."], Goal::MATRIX);
    let requests = [Request { mutant: MutantId(0), tests: vec![TestId(0), TestId(1)] }];
    let goal = Goal { cells: Wanted::Cells(&requests), ..Goal::MATRIX };
    assert_eq!(world.steps(goal), ["Short a:1"]);
    let goal = Goal { cells: Wanted::Rows(&[MutantId(0)]), hangs: Hangs::Presume, ..Goal::MATRIX };
    assert_eq!(world.steps(goal), ["Short a:2"]);
    assert_eq!(world.verdicts(), "??");
    assert_eq!(world.steps(Goal::VERDICTS), ["Short a:! b:012"]);
    assert_eq!(world.verdicts(), "KS");
}

#[test]
fn a_hang_is_confirmed_after_the_last_cell_of_its_row_and_only_without_a_failure() {
    let mut world = world(&["h.", "hF", "l."], Goal::MATRIX).with_long_test(1, 1000);
    assert_eq!(world.steps(Goal::VERDICTS), ["Short a:01 b:01 c:01", "Whole a:1! b:1 c:1!"]);
    assert_eq!(world.verdicts(), "KKS");
}

#[test]
fn builds_come_last_are_shared_by_twins_and_are_spared_by_a_kill() {
    let mut world = world(&["s.", "F.", "..", "..", "--"], Goal::VERDICTS);
    world.planner.facts.plain_tests = vec![TestId(1)];
    let twin = Means::BuildOf(MutantId(2));
    world.planner.facts.means[2..].copy_from_slice(&[twin, twin, Means::Build]);
    assert_eq!(world.steps(Goal::VERDICTS), ["Short a:0 b:0", "Rebuild a:01 c:01 e:"]);
    assert_eq!(world.verdicts(), "SkSSS");
}

#[test]
fn a_build_runs_its_whole_row_if_that_is_cheaper_than_another_build() {
    let verdicts = |horizon, micros| {
        let mut world = world(&["F."], horizon).with_long_test(1, micros);
        world.planner.facts.means = vec![Means::Build];
        world.steps(Goal::VERDICTS);
        world.verdicts()
    };
    assert_eq!(verdicts(Goal::MATRIX, SECOND / 2), "K");
    assert_eq!(verdicts(Goal::MATRIX, 2 * SECOND), "k");
    assert_eq!(verdicts(Goal::VERDICTS, SECOND / 2), "k");
}

#[test]
fn any_table_gets_its_true_verdicts_and_then_every_cell() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut row =
            || String::from_iter((0..4).map(|_| random.choice(*b"---....FChls").unwrap() as char));
        let rows = Vec::from_iter((0..5).map(|_| row()));
        let mut world = world(&Vec::from_iter(rows.iter().map(|row| &**row)), Goal::MATRIX)
            .with_long_test(random.usize(..4), random.u64(..100 * SECOND));
        let facts = &mut world.planner.facts;
        facts.means[random.usize(..5)] = Means::Build;
        facts.plain_tests.extend(random.bool().then_some(TestId(0)));
        facts.unsafe_files.extend(random.bool().then(|| "raw.rs".to_owned()));
        facts.optimiser =
            random.choice([Optimiser::Never, Optimiser::IfItPays, Optimiser::Always]).unwrap();
        let truth = String::from_iter(
            rows.iter().map(|row| if row.contains(['F', 'C', 'h']) { 'K' } else { 'S' }),
        );
        while let Some(mut sample) = world.planner.next_sample(&world.record, 0, [HOUR; 2]) {
            sample.mutants.truncate(1);
            world.steps(Goal { cells: Wanted::Sample(&sample), ..Goal::VERDICTS });
        }
        assert_eq!(world.verdicts().to_uppercase(), truth, "{rows:?}");
        world.steps(Goal::MATRIX);
        assert_eq!(world.verdicts(), truth, "{rows:?}");
    }
}

#[test]
fn the_first_test_is_the_cheapest_for_its_chance_to_kill_in_that_neighbourhood() {
    let mut world = world(&["..."; 4], Goal::VERDICTS).with_long_test(0, 1500);
    world.record.tests[2].baseline.micros = 1100;
    for (mutant, (file, line)) in
        world.record.mutants.iter_mut().zip([("x", 1), ("x", 1), ("y", 1), ("y", 2)])
    {
        (mutant.file, mutant.start.line) = (file.to_owned(), line);
    }
    let tests = Vec::from_iter(world.record.test_ids());
    let order = |killers: &Killers, mutant, until| {
        let task = Task {
            mutant: MutantId(mutant),
            tests: tests.clone(),
            until,
            kills: Vec::new(),
            settles: true,
            may_confirm: true,
        };
        String::from_iter(killers.order(&task).iter().map(|test| test.0.to_string()))
    };
    assert_eq!(order(&Killers::new(&world.record), 1, Until::FirstKill), "120");
    world.table[0] = vec!['F', '.', '.'];
    world.table[2] = vec!['.', '.', 'F'];
    world.steps(Goal { cells: Wanted::Rows(&[MutantId(0), MutantId(2)]), ..Goal::MATRIX });
    let killers = Killers::new(&world.record);
    assert_eq!(order(&killers, 1, Until::FirstKill), "021");
    assert_eq!(order(&killers, 3, Until::FirstKill), "201");
    assert_eq!(order(&killers, 1, Until::End), "120");
}

#[test]
fn the_time_for_a_goal_is_that_of_its_builds_and_cells_shared_by_the_workers() {
    let mut world = world(&["..", "..", ".."], Goal::MATRIX);
    (world.planner.facts.build_seconds, world.planner.facts.means[0]) = (3.0, Means::Build);
    assert_eq!(
        world.planner.time_for(&world.record, Goal::MATRIX),
        Some(Duration::from_millis(1503))
    );
}

#[test]
fn a_presumed_hang_is_settled_in_a_build_if_any_of_its_tests_needs_one() {
    let mut world = world(&["hh"], Goal::MATRIX);
    world.planner.facts.plain_tests = vec![TestId(1)];
    assert_eq!(
        world.steps(Goal { hangs: Hangs::Presume, ..Goal::MATRIX }),
        ["Short a:0", "Rebuild a:1"]
    );
    assert_eq!(world.steps(Goal::MATRIX), ["Rebuild a:!"]);
}

#[test]
fn a_doctest_that_a_switch_misses_is_run_and_confirmed_only_in_a_build() {
    let mut world = world(&[".h", ".h"], Goal::MATRIX);
    world.record.tests[1].target = crate::record::Test::DOCTESTS.to_owned();
    world.planner.facts.unswitched_in_doctests = vec![MutantId(0)];
    let doctest = [0, 1].map(|it| Request { mutant: MutantId(it), tests: vec![TestId(1)] });
    let first = Goal { cells: Wanted::Cells(&doctest), hangs: Hangs::Presume, ..Goal::MATRIX };
    assert_eq!(world.steps(first), ["Short b:1", "Rebuild a:1"]);
    assert_eq!(world.steps(Goal::MATRIX), ["Short a:0 b:0!", "Rebuild a:!"]);
}

#[test]
fn only_short_tests_count_for_the_order_of_short_cells() {
    let mut world = world(&[".-.", "..-"], Goal::MATRIX).with_long_test(2, SECOND);
    assert_eq!(world.steps(Goal::MATRIX)[0], "Short b:01 a:02");
}
