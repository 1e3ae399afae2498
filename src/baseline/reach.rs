//! Turns the probes of the baseline into each mutant's candidates.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::invocations::Invocations;
use super::repeats::Baseline;
use crate::record::{Engine, MutantId, Probe, ProbeId, Record, State, Test, TestId};
use crate::run::{Column, Home};
use crate::runtime::memory::INFECTED;
use crate::schema::{Infection, Schema, number};

/// Fills in the record's probes, and what is known of infection. Returns each mutant's candidates.
pub(super) fn note(
    record: &mut Record,
    schema: &Schema,
    columns: &[Column],
    baselines: &[Baseline],
) -> Vec<Vec<TestId>> {
    let mut probe_ids: HashMap<usize, ProbeId> = HashMap::new();
    for (number, file, lines) in schema.probes() {
        let id = *probe_ids.entry(number).or_insert(ProbeId(record.probes.len() as u32));
        if id.0 as usize == record.probes.len() {
            record.probes.push(Probe { file: file.to_owned(), ..Probe::default() });
        }
        record.probes[id.0 as usize].lines.extend(lines);
    }
    let mut marks: HashMap<u32, Vec<(TestId, u32)>> = HashMap::new();
    for (test, baseline) in record.test_ids().zip(baselines) {
        // What such a test reaches in the schema says nothing.
        if columns[test.index()].home == Home::PlainBuild {
            record.probes.iter_mut().for_each(|probe| probe.reached_by.push(test));
            continue;
        }
        for id in baseline.seen.iter().filter_map(|&number| probe_ids.get(&(number as usize))) {
            record.probes[id.0 as usize].reached_by.push(test);
        }
        for (&number, &mark) in &baseline.infection {
            marks.entry(number).or_default().push((test, mark));
        }
    }
    record.probes.extend(invocations(schema, baselines));
    let mut candidates = Vec::new();
    for mutant in record.mutant_ids() {
        let probe = schema.probe_of(mutant).and_then(|number| probe_ids.get(&number).copied());
        record.mutants[mutant.index()].probe = probe;
        let marks = marks.remove(&number(mutant)).unwrap_or_default();
        if record[mutant].row.state != State::Pending {
            candidates.push(Vec::new());
            continue;
        }
        let mut reach = reach_of(mutant, record, schema, columns);
        if schema.is_unswitched_in_doctests(mutant) && record.tests.iter().any(Test::is_doctest) {
            // No probe tells which doctests use it.
            record.mutants[mutant.index()].probe = None;
            reach = reach.map(|tests| {
                let counts = |&it: &TestId| record[it].is_doctest() || tests.contains(&it);
                record.test_ids().filter(counts).collect()
            });
        }
        let (tests, is_infected) = sift(reach, schema.infection(mutant), &marks, columns);
        record.mutants[mutant.index()].row.infected_by = is_infected.then(|| tests.clone());
        candidates.push(tests);
    }
    candidates
}

/// A probe for each line that invokes a macro whose functions a failing test enters.
fn invocations(schema: &Schema, baselines: &[Baseline]) -> Vec<Probe> {
    if baselines.iter().all(|it| it.expansions.is_empty()) {
        return Vec::new();
    }
    let invocations = Invocations::of(schema.files.iter().map(|file| &file.source));
    let (mut lines, mut reach) = (HashMap::new(), BTreeMap::<_, BTreeSet<_>>::new());
    for (test, baseline) in (0..).map(TestId).zip(baselines) {
        for expansion in &baseline.expansions {
            for &line in &*lines.entry(expansion).or_insert_with(|| invocations.lines_of(expansion))
            {
                reach.entry(line).or_default().insert(test);
            }
        }
    }
    let fails = |test: &TestId| !baselines[test.index()].test.baseline.outcome.passed();
    let probe = |((file, line), tests): ((&str, u32), BTreeSet<TestId>)| Probe {
        file: file.to_owned(),
        lines: vec![line],
        reached_by: Vec::from_iter(tests),
    };
    reach.into_iter().filter(|(_, tests)| tests.iter().any(fails)).map(probe).collect()
}

/// The tests to which a mutant may matter; `None` if that may be any.
fn reach_of(
    mutant: MutantId,
    record: &Record,
    schema: &Schema,
    columns: &[Column],
) -> Option<Vec<TestId>> {
    let mut tests =
        record.reaching(mutant).filter(|_| record.run.engine == Engine::Schema)?.to_vec();
    if let Some(function) = schema.function_that_it_changes(mutant) {
        tests.extend(record.test_ids().filter(|test| {
            matches!(&columns[test.index()].home, Home::Schema { entered } if entered.contains(&function))
        }));
        tests.sort_unstable();
        tests.dedup();
    }
    Some(tests)
}

/// The tests that must be run on a mutant, and whether each is known to give it another value.
fn sift(
    reach: Option<Vec<TestId>>,
    infection: Infection,
    marks: &[(TestId, u32)],
    columns: &[Column],
) -> (Vec<TestId>, bool) {
    let is_reach_known = reach.is_some();
    let mut tests = reach.unwrap_or_else(|| (0..columns.len() as u32).map(TestId).collect());
    tests.retain(|test| columns[test.index()].test.is_trusted());
    let is_plain = |test: &TestId| columns[test.index()].home == Home::PlainBuild;
    let mark = |test: &TestId| {
        marks.binary_search_by_key(test, |(marked, _)| *marked).map_or(0, |at| marks[at].1)
    };
    let is_infected = match infection {
        Infection::Watched => {
            // A run that does not infect a mutant is a run of that mutant too. So even a test that
            // varies has passed on it, more often than its cell would show.
            tests.retain(|test| mark(test) != 0 || is_plain(test));
            tests.iter().all(|test| mark(test) & INFECTED != 0)
        }
        Infection::Certain => is_reach_known && !tests.iter().any(is_plain),
        Infection::Unknown => false,
    };
    (tests, is_infected)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::Start;
    use crate::record::Stability;
    use crate::run::{Switch, Trial};
    use crate::runtime::memory::UNKNOWN;

    /// Each test is a letter: `i` infects the mutant, `u` may have, `.` does not, `v` does not but
    /// varies, `f` is flaky, and `p` needs a plain build.
    fn sifted(tests: &str, infection: Infection) -> (String, bool) {
        let letters = Vec::from_iter(tests.chars());
        let column = |&letter: &char| Column {
            test: Test {
                stability: match letter {
                    'v' => Stability::Varies,
                    'f' => Stability::Flaky,
                    _ => Stability::Stable,
                },
                ..Test::default()
            },
            start: Start::Decided { failure: None },
            trial: Trial::unlimited(Switch::Off, 0),
            home: if letter == 'p' {
                Home::PlainBuild
            } else {
                Home::Schema { entered: Vec::new() }
            },
            load: Default::default(),
            is_of_first_build: false,
        };
        let all = Vec::from_iter((0..letters.len() as u32).map(TestId));
        let marks = all.iter().filter_map(|&test| match letters[test.index()] {
            'i' | 'f' => Some((test, INFECTED)),
            'u' => Some((test, UNKNOWN)),
            _ => None,
        });
        let (marks, columns) = (Vec::from_iter(marks), Vec::from_iter(letters.iter().map(column)));
        let (tests, is_infected) = sift(Some(all), infection, &marks, &columns);
        (tests.iter().map(|test| letters[test.index()]).collect(), is_infected)
    }

    #[test]
    fn a_cell_is_skipped_only_if_its_test_was_seen_not_to_infect_the_mutant() {
        assert_eq!(sifted("i.if", Infection::Watched), ("ii".to_owned(), true));
        assert_eq!(sifted("iu.vp", Infection::Watched), ("iup".to_owned(), false));
        assert_eq!(sifted("..f", Infection::Certain), ("..".to_owned(), true));
        assert_eq!(sifted(".p", Infection::Certain), (".p".to_owned(), false));
        assert_eq!(sifted("..", Infection::Unknown), ("..".to_owned(), false));
    }
}
