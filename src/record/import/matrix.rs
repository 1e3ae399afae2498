//! A record of which only the kills are known.

use std::collections::HashSet;

use super::{Imported, Killers, Parsed};
use crate::record::{
    Behaviour, Cell, Mutant, Outcome, Probe, ProbeId, Purpose, Record, Row, Run, State, Test,
    TestId,
};
use crate::text::count;

/// The most tests that an imported matrix may have.
pub const MAX_TESTS: usize = 200_000;
/// The most mutants that it may have.
pub const MAX_MUTANTS: usize = 1_000_000;
/// The most cells of it that may be kills.
pub const MAX_KILLS: usize = 50_000_000;

/// Builds a record from a kill matrix.
///
/// ```
/// use cargo_mbt::record::import::Matrix;
///
/// let record = Matrix::from_bits(&["100", "011"]);
/// assert_eq!((record.tests.len(), record.mutants[1].key.as_str()), (3, "m2"));
/// ```
#[derive(Default)]
pub struct Matrix {
    pub(super) record: Record,
    pub(super) caveats: Vec<String>,
    fates: Vec<Fate>,
    killers: Vec<Vec<TestId>>,
    keys: HashSet<String>,
    kills: usize,
}

/// What the other tool says of a mutant, apart from the tests that kill it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    /// Nothing: it is killed if a test kills it.
    Tested,
    /// Killed, even if no test is named, as after a timeout.
    Killed,
    Survived,
    Unreached,
    Untested(State),
}

impl Matrix {
    /// Mutants `m1`, `m2`, … and tests `t1`, `t2`, …; each row has a `1` for each test that kills.
    pub fn from_bits(rows: &[impl AsRef<str>]) -> Record {
        let tests = rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0);
        let ones = |row: &str| row.match_indices('1').map(|(at, _)| TestId(at as u32)).collect();
        Matrix::from_kills(tests, rows.iter().map(|row| ones(row.as_ref())))
    }

    /// Tests `t1`, `t2`, … and a mutant `m1`, `m2`, … for each list of the tests that kill it.
    ///
    /// # Panics
    ///
    /// If a list holds a test beyond the first `tests`.
    pub fn from_kills(tests: usize, killers: impl IntoIterator<Item = Vec<TestId>>) -> Record {
        let killers = Vec::from_iter(killers);
        assert!(killers.iter().flatten().all(|test| test.index() < tests), "no such test");
        let mut matrix = Matrix::default();
        let test = |number| Test { name: format!("t{number}"), ..Test::default() };
        matrix.record.tests = (1..=tests).map(test).collect();
        let mutant = |number| Mutant { key: format!("m{number}"), ..Mutant::default() };
        matrix.record.mutants = (1..=killers.len()).map(mutant).collect();
        (matrix.fates, matrix.killers) = (vec![Fate::Tested; killers.len()], killers);
        matrix.into_imported().record
    }

    pub(super) fn add_test(&mut self, name: String) -> Parsed<TestId> {
        within(self.record.tests.len(), MAX_TESTS, "tests")?;
        self.record.tests.push(Test { name, ..Test::default() });
        Ok(TestId(self.record.tests.len() as u32 - 1))
    }

    /// Gives the index that [`Matrix::add_kill`] takes.
    pub(super) fn add_mutant(&mut self, mutant: Mutant, fate: Fate) -> Parsed<usize> {
        within(self.fates.len(), MAX_MUTANTS, "mutants")?;
        if !self.keys.insert(mutant.key.clone()) {
            return Err(repeated("mutant", &mutant.key));
        }
        self.record.mutants.push(mutant);
        self.fates.push(fate);
        self.killers.push(Vec::new());
        Ok(self.fates.len() - 1)
    }

    pub(super) fn has_mutant(&self, key: &str) -> bool {
        self.keys.contains(key)
    }

    /// Says which tests run a mutant's code.
    pub(super) fn add_reach(&mut self, mutant: usize, mut reached_by: Vec<TestId>) {
        reached_by.sort_unstable();
        reached_by.dedup();
        self.record.mutants[mutant].probe = Some(ProbeId(self.record.probes.len() as u32));
        self.record.probes.push(Probe { reached_by, ..Probe::default() });
    }

    pub(super) fn add_kill(&mut self, mutant: usize, test: TestId) -> Parsed<()> {
        within(self.kills, MAX_KILLS, "kills")?;
        if !matches!(self.fates[mutant], Fate::Tested | Fate::Killed) {
            let key = &self.record.mutants[mutant].key;
            return Err(format!(
                "a test kills mutant `{key}`, whose status says that it was not killed. \
                 Take all the results from one run"
            ));
        }
        self.kills += 1;
        self.killers[mutant].push(test);
        Ok(())
    }

    /// Adds the tool's own id to the name of each test that shares its name with another.
    pub(super) fn tell_namesakes_apart(&mut self, ids: impl Iterator<Item = (TestId, String)>) {
        let mut seen = HashSet::new();
        let names = self.record.tests.iter().map(|test| &test.name);
        let shared: HashSet<String> = names.filter(|&name| !seen.insert(name)).cloned().collect();
        for (test, id) in ids {
            let name = &mut self.record.tests[test.index()].name;
            if shared.contains(name) {
                *name = format!("{name} #{id}");
            }
        }
    }

    /// Refuses a report that has no mutants, or that names no killer at all; `cure` turns them on.
    pub(super) fn require_killers(self, cure: &str) -> Parsed<Matrix> {
        if self.fates.is_empty() {
            return Err("it has no mutants. Check that the tool which wrote it ran".to_owned());
        }
        if self.kills == 0 && self.fates.contains(&Fate::Killed) {
            return Err(format!("it does not say which tests kill a mutant. {cure}"));
        }
        Ok(self)
    }

    pub(super) fn into_imported(self) -> Imported {
        let Matrix { mut record, mut caveats, fates, killers, .. } = self;
        record.run = Run { purpose: Purpose::Imported, ..record.run };
        let unreached = ProbeId(record.probes.len() as u32);
        record.probes.push(Probe::default());
        let behaviour = Behaviour { outcome: Outcome::Fail, ..Behaviour::default() };
        for ((mutant, fate), mut killers) in record.mutants.iter_mut().zip(fates).zip(killers) {
            killers.sort_unstable();
            killers.dedup();
            let state = match fate {
                Fate::Untested(state) => state,
                Fate::Killed if killers.is_empty() => State::Partial,
                _ => State::Complete,
            };
            let cell = |&test| Cell { test, behaviour: behaviour.clone(), unstable: false };
            mutant.row = Row { cells: killers.iter().map(cell).collect(), ..Row::new(state) };
            mutant.probe = mutant.probe.or((fate == Fate::Unreached).then_some(unreached));
        }
        let nameless = record.mutant_ids().filter(|&m| record.is_killed_by_unknown(m)).count();
        if nameless > 0 && Killers::of(&record) != Killers::Unnamed {
            caveats.push(format!(
                "no test is named for {}, as after a timeout: counted in the mutation score, but \
                 left out of positions and minimal sets",
                count(nameless, "killed mutant")
            ));
        }
        Imported { record, caveats }
    }
}

impl Record {
    /// Whether another tool reported the mutant as killed without naming a test. It has no position.
    pub fn is_killed_by_unknown(&self, mutant: crate::record::MutantId) -> bool {
        self.run.purpose == Purpose::Imported && self[mutant].row.state == State::Partial
    }
}

pub(super) fn repeated(noun: &str, name: &str) -> String {
    format!("{noun} `{name}` is repeated. Give each {noun} a name of its own")
}

fn within(so_far: usize, limit: usize, noun: &str) -> Parsed<()> {
    if so_far >= limit {
        return Err(format!("it has more than the limit of {limit} {noun}. Analyse it in parts"));
    }
    Ok(())
}
