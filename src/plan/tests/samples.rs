//! A run with a budget.

use super::*;

/// The size of each sample, with a `*` if the build was optimised for it. Each mutant takes a second.
fn samples(world: &mut World, budget: u64) -> String {
    let (mut taken, mut sizes) = (0, Vec::new());
    let times = |taken| [taken, budget.saturating_sub(taken)].map(Duration::from_secs);
    while (taken as u64) < budget
        && let Some(sample) = world.planner.next_sample(&world.record, taken, times(taken as u64))
    {
        let steps = world.steps(Goal { cells: Wanted::Sample(&sample), ..Goal::VERDICTS });
        let star = if steps.iter().any(|step| step.starts_with("Optimise")) { "*" } else { "" };
        sizes.push(format!("{}{star}", sample.mutants.len()));
        taken = sample.taken();
    }
    sizes.join(" ")
}

#[test]
fn samples_follow_the_ids() {
    let mut world = world(&["."; 20], Goal::VERDICTS);
    world.record.mutants.reverse();
    let sample = world.planner.next_sample(&world.record, 0, [Duration::ZERO, HOUR]).unwrap();
    assert_eq!(sample.mutants, Vec::from_iter((4..20).rev().map(MutantId)));
}

#[test]
fn samples_grow_while_there_is_time_and_shrink_towards_the_end() {
    let sizes = |budget| samples(&mut world(&["."; 600], Goal::VERDICTS), budget);
    assert_eq!(sizes(3600), "16 32 96 288 168");
    assert_eq!(sizes(250), "16 32 67 45 30 20 16 16 16");
}

#[test]
fn every_worker_has_its_part_of_a_sample() {
    let mut world = world(&["."; 100], Goal::VERDICTS);
    world.planner.facts.workers = 10;
    assert_eq!(samples(&mut world, 3600), "80 20");
}

#[test]
fn a_build_that_no_sample_pays_for_is_optimised_for_those_that_the_budget_has_time_for() {
    // The build costs 81 s of one worker, and saves 0.75 s on each mutant.
    let sizes = |mutants, budget| {
        let mut world = world(&vec!["."; mutants], Goal::VERDICTS).with_long_test(0, SECOND);
        world.planner.facts.build_seconds = 20.0;
        samples(&mut world, budget)
    };
    assert_eq!(sizes(300, 3600), "16 32 96* 156");
    assert_eq!(sizes(140, 3600), "16 32 92");
    assert_eq!(sizes(300, 100), "16 28 18 16 16 16");
}
