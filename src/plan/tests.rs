//! The planner on tables. A table has a row of letters for each mutant, one for each test:
//!
//! `-` cannot differ, `.` passes, `F` fails, `C` crashes, `h` hangs, `l` is presumed to hang but
//! passes in the end, `s` overflows the stack behind a switch and passes in a plain build.

use super::*;
use crate::record::{Behaviour, Cell, Failure, Limit, Mutant, Outcome, State, Stop, Test};
use crate::run::{Build, is_presumed};

const SECOND: u64 = 1_000_000;

struct World {
    table: Vec<Vec<char>>,
    record: Record,
    planner: Planner,
}

/// Mutants are named `a`, `b`, … and have switches. Tests take 1 ms.
fn world(table: &[&str], horizon: Goal<'static>) -> World {
    let table = Vec::from_iter(table.iter().map(|row| Vec::from_iter(row.chars())));
    let baseline = Behaviour { micros: 1000, steps: Some(10), ..Behaviour::default() };
    let test = Test { baseline, ..Test::default() };
    let mutant = |(_, key): (_, char)| Mutant { key: key.into(), ..Mutant::default() };
    let record = Record {
        tests: vec![test; table[0].len()],
        mutants: table.iter().zip('a'..).map(mutant).collect(),
        ..Record::default()
    };
    let candidates =
        |row: &Vec<char>| record.test_ids().filter(|test| row[test.index()] != '-').collect();
    let facts = Facts {
        candidates: table.iter().map(candidates).collect(),
        means: vec![Means::Switch; table.len()],
        plain_tests: Vec::new(),
        workers: 2,
        build_seconds: 1.0,
        optimiser: Optimiser::IfItPays,
        has_unsafe_code: false,
    };
    World { planner: Planner::new(facts, horizon), table, record }
}

fn hang(stop: Stop) -> Behaviour {
    let failure = Some(Failure { message: stop.message().to_owned(), place: None }.into());
    Behaviour { outcome: Outcome::Hang, failure, ..Behaviour::default() }
}

impl World {
    fn with_long_test(mut self, test: usize, micros: u64) -> World {
        self.record.tests[test].baseline =
            Behaviour { micros, steps: Some(1 << 30), ..Behaviour::default() };
        self
    }

    /// Each step, as `short a:01 b:1!`: the mutant, the tests asked for, and `!` if it confirmed a hang.
    fn steps(&mut self, goal: Goal) -> Vec<String> {
        let mut steps = Vec::new();
        while let Some(step) = self.planner.next(&self.record, goal) {
            assert!(steps.len() < 20, "it does not end: {steps:?}");
            let (name, tasks, extent, twins) = match step {
                Step::Switch { tasks, extent } => {
                    (format!("{extent:?}"), tasks, Some(extent), HashMap::new())
                }
                Step::Rebuild { tasks, twins } => ("Rebuild".to_owned(), tasks, None, twins),
                Step::Optimise(order) => {
                    let kept = self.record.mutant_ids().filter(|it| order.mutants.contains(it));
                    let tests =
                        String::from_iter(order.tests.iter().map(|test| test.0.to_string()));
                    steps.push(format!(
                        "Optimise {}:{tests}",
                        String::from_iter(kept.map(|it| &*self.record[it].key))
                    ));
                    self.planner.note_optimised(|mutant| order.mutants.contains(&mutant));
                    continue;
                }
            };
            let tasks = tasks.iter().map(|task| self.run(task, extent, twins.get(&task.mutant)));
            steps.push(format!("{name} {}", Vec::from_iter(tasks).join(" ")));
        }
        steps
    }

    fn run(
        &mut self,
        task: &Task,
        extent: Option<Extent>,
        twins: Option<&Vec<MutantId>>,
    ) -> String {
        let letters = &self.table[task.mutant.index()];
        let build = extent.map_or(Build::Own, |_| Build::Shared { entered: Vec::new() });
        let mut found = Findings { build, ..Findings::default() };
        let cell = |test, behaviour| Cell { test, behaviour, unstable: false };
        for &test in &task.tests {
            let outcome = match letters[test.index()] {
                _ if extent.is_some_and(|it| !it.holds(&self.record[test].baseline)) => {
                    found.put_off.push((test, PutOff::LongTest { most: f64::MAX }));
                    continue;
                }
                's' if extent.is_some() => {
                    found.doubtful.push(test);
                    continue;
                }
                'h' | 'l' => {
                    found.cells.push(cell(test, hang(Stop::Presumed)));
                    continue;
                }
                'F' => Outcome::Fail,
                'C' => Outcome::Crash,
                _ => Outcome::Pass,
            };
            found.cells.push(cell(test, Behaviour { outcome, ..Behaviour::default() }));
            if !outcome.passed() && task.until == Until::FirstKill {
                break;
            }
        }
        let kills =
            task.kills.iter().chain(&found.cells).filter(|it| !it.behaviour.outcome.passed());
        let kills = Vec::from_iter(kills.cloned());
        let is_whole = task.settles && found.put_off.is_empty() && found.doubtful.is_empty();
        let confirms = is_whole && !kills.is_empty() && kills.iter().all(is_presumed);
        for Cell { test, .. } in kills.into_iter().filter(|_| confirms) {
            let hangs = letters[test.index()] == 'h';
            found.cells.push(cell(
                test,
                if hangs { hang(Stop::Limit(Limit::Time)) } else { Behaviour::default() },
            ));
        }
        for &mutant in twins.into_iter().flatten().chain([&task.mutant]) {
            let candidates = &self.planner.facts.candidates[mutant.index()];
            extend(&mut self.record.mutants[mutant.index()].row, &found, candidates);
        }
        self.planner.note(task.mutant, &found);
        let tests = String::from_iter(task.tests.iter().map(|test| test.0.to_string()));
        format!("{}:{tests}{}", self.record[task.mutant].key, if confirms { "!" } else { "" })
    }

    /// `K`illed, `S`urvived or `?` pending, in lower case if the row lacks cells.
    fn verdicts(&self) -> String {
        let verdict = |Mutant { row, .. }: &Mutant| match (
            stored_state(row, &self.record.tests),
            Standing::of(row, &self.record.tests),
        ) {
            (State::Complete, Standing::Killed) => 'K',
            (State::Complete, _) => 'S',
            (State::Partial, _) => 'k',
            _ => '?',
        };
        self.record.mutants.iter().map(verdict).collect()
    }
}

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
fn a_long_row_is_shared_among_the_workers_and_settled_afterwards() {
    let long = |world: World| world.with_long_test(0, 1000).with_long_test(1, 2000);
    assert_eq!(
        long(world(&["hh"], Goal::MATRIX)).steps(Goal::MATRIX),
        ["Short a:01", "Whole a:1 a:0", "Short a:!"]
    );
    let mut alone = long(world(&["hh"], Goal::MATRIX));
    alone.planner.facts.workers = 1;
    assert_eq!(alone.steps(Goal::MATRIX), ["Short a:01", "Whole a:01!"]);
}

#[test]
fn a_build_is_optimised_only_if_that_pays_and_keeps_only_what_is_due() {
    let steps = |micros| {
        world(&["F.", "..", ".-"], Goal::VERDICTS).with_long_test(1, micros).steps(Goal::VERDICTS)
    };
    assert_eq!(steps(53 * SECOND), ["Short a:01 b:01 c:0", "Whole b:1"]);
    assert_eq!(steps(54 * SECOND), ["Short a:01 b:01 c:0", "Optimise b:1", "Whole b:1"]);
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
    let steps = |micros, has_unsafe_code| {
        let mut world = world(&["F.-", "--."], Goal::MATRIX).with_long_test(2, 99 * SECOND);
        (world.record.tests[1].baseline.micros, world.planner.facts.has_unsafe_code) =
            (micros, has_unsafe_code);
        world.steps(Goal::VERDICTS).split_off(1)
    };
    assert_eq!(steps(SECOND, true), ["Short a:1", "Optimise b:2", "Whole b:2"]);
    assert_eq!(steps(9 * SECOND, false), ["Optimise ab:12", "Whole b:2"]);
    assert_eq!(steps(9 * SECOND, true), ["Whole b:2"]);
}

#[test]
fn a_mutant_that_crashes_in_unsafe_code_is_not_optimised() {
    let mut world = world(&["C.", ".."], Goal::MATRIX).with_long_test(1, 99 * SECOND);
    world.planner.facts.has_unsafe_code = true;
    assert_eq!(
        world.steps(Goal::MATRIX),
        ["Short a:01 b:01", "Whole a:1", "Optimise b:1", "Whole b:1"]
    );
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
        facts.has_unsafe_code = random.bool();
        facts.optimiser =
            random.choice([Optimiser::Never, Optimiser::IfItPays, Optimiser::Always]).unwrap();
        let truth = String::from_iter(
            rows.iter().map(|row| if row.contains(['F', 'C', 'h']) { 'K' } else { 'S' }),
        );
        while let sample @ [_, ..] = &next_sample(&world.record)[..] {
            world.steps(Goal { cells: Wanted::Rows(&sample[..1]), ..Goal::VERDICTS });
        }
        assert_eq!(world.verdicts().to_uppercase(), truth, "{rows:?}");
        world.steps(Goal::MATRIX);
        assert_eq!(world.verdicts(), truth, "{rows:?}");
    }
}

#[test]
fn samples_follow_the_ids_and_grow_with_what_is_judged() {
    let mut world = world(&["."; 200], Goal::VERDICTS);
    world.record.mutants.reverse();
    let mut sizes = Vec::new();
    while let sample @ [first, ..] = &next_sample(&world.record)[..] {
        assert_eq!(first.index(), 199 - sizes.iter().sum::<usize>());
        sizes.push(sample.len());
        world.steps(Goal { cells: Wanted::Rows(sample), ..Goal::VERDICTS });
    }
    assert_eq!(sizes, [16, 16, 16, 16, 16, 20, 25, 31, 39, 5]);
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
