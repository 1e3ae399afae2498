//! The cells of a localization. The first test fails on the original.

use super::*;
use crate::localize::{Focus, Localization, Method};
use crate::plan::localize::{Next, Pace, add_known_cells, conclude, requests};
use crate::record::{Engine, Probe, ProbeId, Purpose, Row};
use crate::space::ByFailure;

/// `reach` has a `1` for each test that reaches a mutant, or is `?` if that is not known.
fn failing(table: &[&str], reach: &[&str]) -> World {
    let mut world = world(table, Goal::ANY);
    let record = &mut world.record;
    (record.run.purpose, record.tests[0].baseline.outcome) = (Purpose::Localize, Outcome::Fail);
    for (at, bits) in reach.iter().enumerate().filter(|(_, bits)| **bits != "?") {
        let reached_by =
            record.test_ids().filter(|test| bits.as_bytes()[test.index()] == b'1').collect();
        record.mutants[at].probe = Some(ProbeId(record.probes.len() as u32));
        record.probes.push(Probe { reached_by, lines: vec![at as u32 + 1], ..Probe::default() });
    }
    world
}

fn asked(world: &World, method: Method, slow: &[MutantId]) -> String {
    let localization = Localization::new(&world.record, &ByFailure, &Focus::default()).unwrap();
    let next = requests(&mut Pace::new(true), &localization, method, &world.planner.facts, slow);
    let Next::Run(mut requests) = next else { panic!("no cell is asked for") };
    requests.sort_by_key(|request| request.mutant);
    let each =
        requests.iter().map(|it| format!("{}{}", world.record[it.mutant].key, it.tests.len()));
    Vec::from_iter(each).join(" ")
}

#[test]
fn a_mutant_that_needs_a_build_is_run_only_if_it_must_be_and_then_on_every_test() {
    let mut world = failing(&["...", "...", "..."], &["111", "111", "?"]);
    world.planner.facts.means[1..].fill(Means::Build);
    assert_eq!(asked(&world, Method::Combined, &[]), "a1");
    assert_eq!(asked(&world, Method::Combined, &[MutantId(2)]), "a1 c3");
    assert_eq!(asked(&world, Method::Muse, &[]), "a1 b3");
    world.record.run.engine = Engine::Rebuild;
    assert_eq!(asked(&world, Method::Combined, &[]), "a1 b3");
    world.record.mutants[2].row.state = State::Partial;
    assert_eq!(asked(&world, Method::Combined, &[]), "a1 b3 c3");
}

#[test]
fn tests_that_the_baseline_rules_out_get_the_originals_cell_once() {
    let mut world = failing(&["-.--.", "-...."], &["11111", "11111"]);
    world.record.tests[3].stability = Stability::Flaky;
    let request = [Request { mutant: MutantId(0), tests: vec![TestId(1)] }];
    world.steps(Goal { cells: Wanted::Cells(&request), ..Goal::MATRIX });
    for mutant in [0, 0, 1] {
        add_known_cells(&mut world.record, MutantId(mutant), &world.planner.facts);
    }
    let cells = |at: usize| {
        world.record.mutants[at].row.cells.iter().map(|it| (it.test.0, it.behaviour.outcome))
    };
    assert_eq!(
        Vec::from_iter(cells(0)),
        [(0, Outcome::Fail), (1, Outcome::Pass), (2, Outcome::Pass)]
    );
    assert_eq!(cells(1).count(), 0);
}

#[test]
fn the_stored_run_keeps_the_mutants_that_a_failing_test_may_reach() {
    let mut world = failing(&[".."; 6], &["11", "01", "?", "11", "11", "11"]);
    for (at, state) in [(3, State::Pending), (4, State::Pending), (5, State::Unviable)] {
        world.record.mutants[at].row =
            Row { infected_by: Some(vec![TestId(1)]), ..Row::new(state) };
    }
    world.planner.facts.means[4] = Means::Build;
    conclude(&mut world.record, &world.planner.facts);
    let kept = Vec::from_iter(
        world.record.mutants.iter().map(|it| format!("{} {:?}", it.key, it.row.state)),
    );
    assert_eq!(kept, ["a Pending", "c Pending", "d Partial", "e Pending", "f Unviable"]);
}
