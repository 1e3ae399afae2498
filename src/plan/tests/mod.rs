//! The planner on tables. A table has a row of letters for each mutant, one for each test:
//!
//! `-` cannot differ, `.` passes, `F` fails, `C` crashes, `h` hangs, `l` is presumed to hang but
//! passes in the end, `s` overflows the stack behind a switch and passes in a plain build.

mod binaries;
mod costs;
mod localize;
mod long;
mod order;
mod samples;

use super::*;
use crate::record::{
    Behaviour, Cell, Failure, Limit, Mutant, Outcome, Stability, State, Stop, Test,
};
use crate::run::{Build, is_presumed};

const SECOND: u64 = 1_000_000;
const HOUR: Duration = Duration::from_secs(3600);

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
        unswitched_in_doctests: Vec::new(),
        workers: 2,
        build_seconds: 1.0,
        optimiser: Optimiser::IfItPays,
        heavy_seconds: vec![None; table[0].len()],
        seconds_for_dependencies: 10.0,
        has_dynamic_libraries: false,
        unsafe_files: HashSet::new(),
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
            let micros = self.record[test].baseline.micros;
            found.cells.push(cell(test, Behaviour { outcome, micros, ..Behaviour::default() }));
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
        if extent == Some(Extent::Whole) {
            self.planner.note_time(task, &found, &self.record.tests);
        }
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
