use std::time::Duration;

use super::*;
use crate::build::Start;
use crate::record::{Failure, MutantId, Outcome, Stop, Test};
use crate::run::{Home, Switch};
use crate::settings::Fuel;

/// Each test is a letter that says what it does on the mutant:
///
/// `.` passes, `F` fails, `v` varies and fails only the first time, `h` hangs, `H` hangs and is
/// slow to use up its fuel, `l` is long but passes, `?` is put off.
///
/// Returns the cells that were run: `!` marks one against the clock, `~` an unstable one.
fn runs(tests: &str, until: Until, settles: bool) -> String {
    let tests = Vec::from_iter(tests.chars());
    let column = |&letter: &char| Column {
        test: Test {
            stability: if letter == 'v' { Stability::Varies } else { Stability::Stable },
            ..Test::default()
        },
        start: Start::Decided { failure: None },
        trial: Trial {
            fuel: Fuel::Suspicion(100),
            time: Duration::from_secs(2),
            ..Trial::unlimited(Switch::Off, 0)
        },
        home: Home::PlainBuild,
        load: Default::default(),
        is_of_first_build: false,
    };
    let columns = Vec::from_iter(tests.iter().map(column));
    let order = Vec::from_iter((0..tests.len() as u32).map(TestId));
    let task = Task {
        mutant: MutantId(0),
        tests: order.clone(),
        until,
        kills: Vec::new(),
        settles,
        may_confirm: true,
    };
    let mut log = String::new();
    let mut run_cell = |test: TestId, trial: Trial, turn| {
        let (letter, has_fuel) = (tests[test.index()], trial.fuel != Fuel::Unlimited);
        log += &format!("{}{}", test.0, if has_fuel { " " } else { "! " });
        let hang = |stop: Stop| Behaviour {
            outcome: Outcome::Hang,
            failure: Some(Failure { message: stop.message().to_owned(), place: None }.into()),
            micros: if letter == 'H' { 300_000 } else { 1000 },
            ..Behaviour::default()
        };
        Ok(match letter {
            '?' => None,
            'h' | 'H' | 'l' if has_fuel => Some(hang(Stop::Presumed)),
            'h' | 'H' => Some(hang(Stop::Limit(crate::record::Limit::Time))),
            'v' if turn == Turn::Again => Some(Behaviour::default()),
            'F' | 'v' => Some(Behaviour { outcome: Outcome::Fail, ..Behaviour::default() }),
            _ => Some(Behaviour::default()),
        })
    };
    let cells = run(&task, &order, &columns, &mut run_cell).unwrap();
    log.trim_end().to_owned() + if cells.iter().any(|cell| cell.unstable) { "~" } else { "" }
}

#[test]
fn a_hang_is_confirmed_only_where_no_test_fails_and_only_once() {
    assert_eq!(runs("hFh", Until::End, true), "0 1 2");
    assert_eq!(runs("h.h", Until::End, true), "0 1 2 0!");
    assert_eq!(runs("lhh", Until::End, true), "0 1 2 0! 1!");
    assert_eq!(runs("ll", Until::End, true), "0 1 0! 1!");
}

#[test]
fn nothing_is_confirmed_while_cells_of_the_row_are_still_to_come() {
    assert_eq!(runs("h.", Until::End, false), "0 1");
    assert_eq!(runs("h?", Until::End, true), "0 1");
}

#[test]
fn a_presumed_hang_is_no_first_kill() {
    assert_eq!(runs(".F.", Until::FirstKill, true), "0 1");
    assert_eq!(runs("lF.", Until::FirstKill, true), "0 1");
    assert_eq!(runs("h..", Until::FirstKill, true), "0 1 2 0!");
}

#[test]
fn a_verdict_waits_for_no_more_cells_once_many_have_been_presumed_to_hang() {
    assert_eq!(runs("HHHH", Until::FirstKill, true), "0 1 0!");
    assert_eq!(runs("HHHH", Until::FirstKill, false), "0 1 0!");
    assert_eq!(runs("hhh", Until::FirstKill, false), "0 1 2");
}

#[test]
fn a_kill_by_one_varying_test_alone_is_tried_again() {
    assert_eq!(runs("v.", Until::End, false), "0 1 0~");
    assert_eq!(runs("v?", Until::End, true), "0 1 0~");
    assert_eq!(runs("vF", Until::End, true), "0 1");
    assert_eq!(runs("v.", Until::FirstKill, true), "0");
}
