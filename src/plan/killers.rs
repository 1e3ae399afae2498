//! Learns which tests kill where, so that a mutant meets its likeliest killer first.

use std::collections::HashMap;

use crate::record::{Cell, MutantId, Record, TestId};
use crate::run::{Extent, Task, Until};

/// A test is believed as far as this many runs of it to do what it does in the wider neighbourhood.
const PRIOR_RUNS: f64 = 1.0;

#[derive(PartialEq, Eq, Hash)]
enum Neighbourhood<'a> {
    Workspace,
    File(&'a str),
    Function(&'a str, Option<&'a str>),
    Line(&'a str, u32),
}

/// The numbers of a mutant's neighbourhoods, the widest first.
type Places = [u32; 4];

/// What a test does on the original.
struct Usual {
    micros: f64,
    passes: bool,
    is_short: bool,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    runs: u32,
    kills: u32,
}

pub(crate) struct Killers {
    places: Vec<Places>,
    tests: Vec<Usual>,
    tallies: HashMap<(u32, TestId), Tally>,
}

impl Killers {
    /// Starts from the cells that the record has.
    pub fn new(record: &Record) -> Killers {
        let mut numbers = HashMap::new();
        let places = record.mutants.iter().map(|mutant| {
            let keys = [
                Neighbourhood::Workspace,
                Neighbourhood::File(&mutant.file),
                Neighbourhood::Function(&mutant.file, mutant.function.as_deref()),
                Neighbourhood::Line(&mutant.file, mutant.start.line),
            ];
            keys.map(|key| {
                let next = numbers.len() as u32;
                *numbers.entry(key).or_insert(next)
            })
        });
        let tests = record.tests.iter().map(|test| &test.baseline);
        let mut killers = Killers {
            places: places.collect(),
            tests: tests
                .map(|it| Usual {
                    micros: it.micros as f64,
                    passes: it.outcome.passed(),
                    is_short: Extent::Short.holds(it),
                })
                .collect(),
            tallies: HashMap::new(),
        };
        record.mutant_ids().for_each(|mutant| killers.note(mutant, &record[mutant].row.cells));
        killers
    }

    pub fn note(&mut self, mutant: MutantId, cells: &[Cell]) {
        for cell in cells {
            let kills = cell.behaviour.outcome.passed() != self.tests[cell.test.index()].passes;
            self.count(mutant, cell.test, kills);
        }
    }

    /// Notes what a test did on this mutant, in this run or in one whose cells no longer hold.
    pub fn count(&mut self, mutant: MutantId, test: TestId, kills: bool) {
        for place in self.places[mutant.index()] {
            let tally = self.tallies.entry((place, test)).or_default();
            *tally = Tally { runs: tally.runs + 1, kills: tally.kills + u32::from(kills) };
        }
    }

    /// For a first kill, the least time to be expected for one comes first. Otherwise the short
    /// tests do, as they show what the long ones will cost.
    pub fn order(&self, task: &Task) -> Vec<TestId> {
        let mut tests = task.tests.clone();
        match task.until {
            Until::End => tests.sort_by_key(|test| !self.tests[test.index()].is_short),
            Until::FirstKill => tests.sort_by_cached_key(|&test| {
                (self.tests[test.index()].micros / self.chance(task.mutant, test)) as u64
            }),
        }
        tests
    }

    fn chance(&self, mutant: MutantId, test: TestId) -> f64 {
        self.places[mutant.index()].iter().fold(0.5, |wider, &place| {
            let Tally { runs, kills } =
                self.tallies.get(&(place, test)).copied().unwrap_or_default();
            (f64::from(kills) + PRIOR_RUNS * wider) / (f64::from(runs) + PRIOR_RUNS)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::{Mutant, Test};

    #[test]
    fn a_chance_starts_even_and_moves_towards_what_was_seen_nearer_by() {
        let mutant = |(file, function, line): (&str, &str, u32)| {
            let mut mutant =
                Mutant { file: file.into(), function: Some(function.into()), ..Mutant::default() };
            mutant.start.line = line;
            mutant
        };
        let places = [("a", "f", 1), ("a", "f", 2), ("a", "g", 3), ("b", "f", 1)];
        let record = Record {
            mutants: places.map(mutant).into(),
            tests: vec![Test::default()],
            ..Record::default()
        };
        let mut killers = Killers::new(&record);
        assert_eq!(killers.chance(MutantId(0), TestId(0)), 0.5);
        killers.count(MutantId(0), TestId(0), false);
        let chances = [0, 1, 2, 3].map(|mutant| killers.chance(MutantId(mutant), TestId(0)));
        assert_eq!(chances, [1.0 / 32.0, 1.0 / 16.0, 1.0 / 8.0, 1.0 / 4.0]);
    }
}
