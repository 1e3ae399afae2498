//! Learns which tests kill where, so that a mutant meets its likeliest killer first.

use std::collections::HashMap;

use crate::record::{Cell, MutantId, Record, TestId};
use crate::run::{Extent, Task, Until};

/// A test is believed as far as this many runs of it to do what it does in the wider neighbourhood.
const PRIOR_RUNS: f64 = 1.0;

/// A mutant's neighbourhoods, the widest first: the workspace, its file, its function and its line.
type Places = [u32; 4];

#[derive(Clone, Copy, Default)]
struct Tally {
    runs: u32,
    kills: u32,
}

pub(crate) struct Killers {
    places: Vec<Places>,
    /// For each test, its microseconds on the original, whether it passes there, and whether it is short.
    tests: Vec<(f64, bool, bool)>,
    tallies: HashMap<(u32, TestId), Tally>,
}

impl Killers {
    /// Starts from the cells that the record has.
    pub fn new(record: &Record) -> Killers {
        let mut numbers = HashMap::new();
        let places = record.mutants.iter().map(|mutant| {
            let (file, function) = (Some(&mutant.file), mutant.function.as_ref());
            let keys = [
                (0, None, None, 0),
                (1, file, None, 0),
                (2, file, function, 0),
                (3, file, None, mutant.start.line),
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
                .map(|it| (it.micros.max(1) as f64, it.outcome.passed(), Extent::Short.holds(it)))
                .collect(),
            tallies: HashMap::new(),
        };
        record.mutant_ids().for_each(|mutant| killers.note(mutant, &record[mutant].row.cells));
        killers
    }

    pub fn note(&mut self, mutant: MutantId, cells: &[Cell]) {
        for cell in cells {
            let kills = cell.behaviour.outcome.passed() != self.tests[cell.test.index()].1;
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
            Until::End => tests.sort_by_key(|test| !self.tests[test.index()].2),
            Until::FirstKill => tests.sort_by_cached_key(|&test| {
                (self.tests[test.index()].0 / self.chance(task.mutant, test)) as u64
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
