//! Which tests the kills depend on.

use std::collections::HashSet;

use super::containment::{Lists, direct_supersets};
use super::cover::cover;
use super::{Narrowing, Position, SubsumptionGraph};
use crate::record::{MutantId, Purpose, Record, Stop, TestId};

/// What each test adds to the suite, as far as these mutants can tell. Flaky tests are in no list.
///
/// A test is called idle or redundant only on evidence: never in a run that holds just some of the
/// mutants, never a doctest that is only compiled, and never for another test's presumed hang.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Suite {
    /// A small set of tests that kills all that the suite kills, ascending. None can be dropped from
    /// it, though a smaller set may exist.
    pub minimal: Vec<TestId>,
    /// The tests that kill nothing, ascending.
    pub idle: Vec<TestId>,
    /// The tests that kill only what one other test kills, ascending.
    pub redundant: Vec<Redundant>,
}

/// A test whose kills are all another test's too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Redundant {
    /// The test.
    pub test: TestId,
    /// The other test. It is never redundant itself, so all redundant tests can go at once.
    pub covered_by: TestId,
    /// Whether the two kill exactly the same.
    pub same_kills: bool,
}

impl Suite {
    /// Sorts out the tests of `record` by the kills in `graph`.
    pub fn new(record: &Record, graph: &SubsumptionGraph) -> Suite {
        let killed = graph
            .nodes()
            .iter()
            .flat_map(|node| node.mutants.iter().map(|&mutant| (mutant, node.position.tests())));
        let presumes = |(mutant, tests): (MutantId, &[TestId])| {
            tests.iter().any(|&test| is_presumed(record, mutant, test))
        };
        let mut suite = match killed.clone().any(presumes) {
            true => Suite::of_sure_kills(record, &Vec::from_iter(killed)),
            false => Suite::of_kills(record, graph),
        };
        suite.spare(&match Narrowing::of(record) {
            Some(_) => record.test_ids().collect(),
            None => unmeasured(record),
        });
        suite
    }

    fn spare(&mut self, tests: &HashSet<TestId>) {
        self.idle.retain(|test| !tests.contains(test));
        self.redundant.retain(|entry| !tests.contains(&entry.test));
    }

    /// A presumed hang may be a kill or not, so it speaks for its own test and against no other.
    fn of_sure_kills(record: &Record, killed: &[(MutantId, &[TestId])]) -> Suite {
        let (mut sure, mut needed) = (Vec::new(), HashSet::new());
        let mut presumed = vec![Vec::new(); record.tests.len()];
        for (row, &(mutant, tests)) in killed.iter().enumerate() {
            let (doubtful, certain): (Vec<TestId>, Vec<TestId>) =
                tests.iter().partition(|&&test| is_presumed(record, mutant, test));
            doubtful.iter().for_each(|test| presumed[test.index()].push(row));
            if certain.is_empty() {
                needed.extend(doubtful);
            }
            sure.push((mutant, Position::from_iter(certain)));
        }
        let graph = SubsumptionGraph::of_positions(sure.iter().map(|(m, position)| (*m, position)));
        let mut suite = Suite::of_kills(record, &graph);
        suite.idle.retain(|test| presumed[test.index()].is_empty());
        suite.redundant.retain_mut(|entry| {
            entry.same_kills &= presumed[entry.covered_by.index()].is_empty();
            presumed[entry.test.index()].iter().all(|&row| sure[row].1.contains(entry.covered_by))
        });
        suite.minimal.extend(needed);
        suite.minimal.sort_unstable();
        suite.minimal.dedup();
        suite
    }

    fn of_kills(record: &Record, graph: &SubsumptionGraph) -> Suite {
        let kills = graph.ones().transposed(record.tests.len());
        let trusted = record.test_ids().filter(|&test| record[test].is_trusted());
        let (idle, mut killing): (Vec<_>, Vec<_>) =
            trusted.partition(|t| kills.get(t.0).is_empty());
        // Of twins the first is kept. A doctest is the dearest to run, so it comes last.
        killing.sort_by_key(|&t| (kills.get(t.0).len(), kills.get(t.0), record[t].is_doctest()));
        let twins: Vec<&[TestId]> =
            killing.chunk_by(|a, b| kills.get(a.0) == kills.get(b.0)).collect();
        let distinct = Lists::new(twins.iter().map(|twins| kills.get(twins[0].0).iter().copied()));
        let supersets = direct_supersets(&distinct, graph.nodes().len());

        let uncovered = (0..twins.len()).filter(|&group| supersets[group].is_empty());
        let minimal = cover(graph, &kills, uncovered.map(|group| twins[group][0]));

        let mut keepers: Vec<TestId> = twins.iter().map(|twins| twins[0]).collect();
        let mut redundant = Vec::new();
        for group in (0..twins.len()).rev() {
            let above = supersets[group].iter().map(|&above| keepers[above as usize]);
            let best = above.min_by_key(|&test| (minimal.binary_search(&test).is_err(), test));
            let covered_by = best.unwrap_or(keepers[group]);
            keepers[group] = covered_by;
            for &test in twins[group].iter().filter(|&&test| test != covered_by) {
                redundant.push(Redundant { test, covered_by, same_kills: best.is_none() });
            }
        }
        redundant.sort_unstable_by_key(|redundant| redundant.test);
        Suite { minimal, idle, redundant }
    }
}

/// Whether a cell ran out of steps and was never confirmed, so that its test may really pass.
fn is_presumed(record: &Record, mutant: MutantId, test: TestId) -> bool {
    record.behaviour(mutant, test).stop() == Some(Stop::Presumed)
}

/// The tests whose worth the run did not measure.
fn unmeasured(record: &Record) -> HashSet<TestId> {
    let borrows_tests = record.run.cargo_args.iter().any(|word| word.starts_with("--test-package"));
    let mutated: HashSet<_> = record.mutants.iter().map(|mutant| &mutant.package).collect();
    let is_unmeasured = |&id: &TestId| {
        let test = &record[id];
        // `no_run` and `compile_fail` doctests are only compiled, so they alone take no time.
        let is_only_compiled = record.run.purpose != Purpose::Imported
            && test.is_doctest()
            && test.baseline.micros == 0;
        is_only_compiled || borrows_tests && !mutated.contains(&test.package)
    };
    let nameless = record.mutant_ids().filter(|&mutant| record.is_killed_by_unknown(mutant));
    let suspects = nameless.filter_map(|mutant| record.reaching(mutant)).flatten().copied();
    record.test_ids().filter(is_unmeasured).chain(suspects).collect()
}
