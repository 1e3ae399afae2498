//! Whether an optimised build pays, what goes into it, and what must be run before it.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::due::Due;
use super::long::{LongCell, seconds_of};
use super::rows::kills;
use super::{Goal, Optimiser, Planner, Step, Wanted};
use crate::record::{MutantId, Outcome, Record, Stability, TestId};
use crate::run::{Extent, Optimising, is_presumed, overflows_stack};

/// An optimised build takes about this many times as long as the plain one.
const BUILD_FACTOR: f64 = 1.5;
/// Optimising saves about this much of the time in compiled code.
const SHARE_SAVED: f64 = 0.75;
/// A test program is optimised if it saves this share of the whole build's cost.
const SHARE_OF_A_PROGRAM: f64 = 0.2;
/// What each worker spends on first verdicts before the binaries are optimised.
const SECONDS_FOR_FIRST_VERDICTS: f64 = 8.0;

/// A test program's package and target.
type Program<'a> = (&'a str, &'a str);

/// All doctests are compiled in one go.
fn program_of(record: &Record, test: TestId) -> Program<'_> {
    let test = &record[test];
    (if test.is_doctest() { "" } else { &test.package }, &test.target)
}

impl Planner {
    /// In seconds of one worker.
    fn cost_of_optimising(&self) -> f64 {
        (0.5 + self.facts.build_seconds * BUILD_FACTOR) * self.facts.workers as f64
    }

    /// Most of a binary's time can be in its dependencies, so they are optimised with it.
    fn binaries_pay<'c>(
        &self,
        record: &Record,
        cells: impl IntoIterator<Item = &'c LongCell>,
    ) -> bool {
        let saved = |cell: &LongCell| {
            let usual = record[cell.test].baseline.micros.max(1) as f64 / 1e6;
            let in_code = self.facts.in_binaries[cell.test.index()]?;
            Some(in_code * (cell.seconds / usual).min(1.0) * SHARE_SAVED)
        };
        let cost = self.cost_of_optimising() + self.facts.seconds_for_dependencies;
        cells.into_iter().filter_map(saved).sum::<f64>() > cost
    }

    /// Takes out the cells for which an optimised build pays; none if it does not.
    pub(super) fn take_cells_to_optimise(
        &self,
        record: &Record,
        goal: Goal,
        cells: &mut Vec<LongCell>,
    ) -> Vec<LongCell> {
        let (cost, facts) = (self.cost_of_optimising(), &self.facts);
        // Any such mutant may yet be asked for, and the first binary would be gone.
        if self.is_open_ended() && record.mutant_ids().any(|it| self.may_crash_unseen(record, it)) {
            return Vec::new();
        }
        let undefined = self.undefined(record);
        let defined = || cells.iter().filter(|cell| !undefined.contains(&cell.mutant));
        let binaries_pay = self.binaries_pay(record, defined());
        let mut savings: HashMap<_, f64> = HashMap::new();
        for cell in defined().filter(|cell| !facts.starts_a_binary(cell.test)) {
            *savings.entry(program_of(record, cell.test)).or_default() +=
                cell.seconds * SHARE_SAVED;
        }
        savings.retain(|_, saved| *saved > cost * SHARE_OF_A_PROGRAM);
        // Short cells show which mutants are undefined. If many are still to come, it waits for them.
        if !facts.unsafe_files.is_empty() && !savings.is_empty() {
            let later = self.later(record, goal);
            let short = self.short_among(record, &later);
            savings.retain(|&program, _| {
                let own = short.iter().filter(|it| program_of(record, it.test) == program);
                own.map(|cell| cell.seconds).sum::<f64>() <= cost
            });
        }
        let pays = binaries_pay || savings.values().sum::<f64>() > cost;
        let is_chosen = |cell: &mut LongCell| {
            !undefined.contains(&cell.mutant)
                && match facts.starts_a_binary(cell.test) {
                    true => binaries_pay,
                    false => pays && savings.contains_key(&program_of(record, cell.test)),
                }
        };
        cells.extract_if(.., is_chosen).collect()
    }

    /// Optimising can change undefined behaviour, of which a crash is the sign.
    fn undefined(&self, record: &Record) -> HashSet<MutantId> {
        let crashes = |mutant: MutantId| {
            let mut behaviours = record[mutant].row.cells.iter().map(|cell| &cell.behaviour);
            behaviours.any(|it| it.outcome == Outcome::Crash && !overflows_stack(it))
        };
        let suspects = record.mutant_ids().filter(|_| !self.facts.unsafe_files.is_empty());
        suspects.filter(|&it| crashes(it) || self.may_crash_unseen(record, it)).collect()
    }

    /// A binary's crash shows only as a failed test, so there the sign is `unsafe` in the same file.
    fn may_crash_unseen(&self, record: &Record, mutant: MutantId) -> bool {
        let facts = &self.facts;
        facts.unsafe_files.contains(&record[mutant].file)
            && facts.candidates[mutant.index()].iter().any(|&it| facts.starts_a_binary(it))
    }

    /// What goals after this one will ask for, as far as that is known.
    fn later(&self, record: &Record, goal: Goal) -> Vec<Due> {
        let is_last = matches!(goal.cells, Wanted::All) && goal.until == self.horizon.until;
        if is_last || self.is_open_ended() { Vec::new() } else { self.due(record, self.horizon) }
    }

    fn short_among(&self, record: &Record, rows: &[Due]) -> Vec<LongCell> {
        let mut cells = self.long_cells(record, self.horizon, &Vec::from_iter(rows));
        cells.retain(|it| {
            self.may_be_short(it.mutant, it.test) && Extent::Short.holds(&record[it.test].baseline)
        });
        cells
    }

    /// The optimised build replaces programs of the first one, and grows with each switch that it
    /// keeps. So their short cells of later goals go before it, if they are few, and so do all cells
    /// of mutants that may be undefined.
    pub(super) fn before_optimising(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        chosen: &[LongCell],
    ) -> Option<Step> {
        if self.facts.optimiser == Optimiser::Always {
            return None;
        }
        if let Some(step) = self.first_verdicts(record, goal, rows, chosen) {
            return Some(step);
        }
        let (mut later, is_replaced) = (self.later(record, goal), self.replaced(record, chosen));
        later.iter_mut().for_each(|row| row.switched.retain(|&test| is_replaced(test)));
        later.retain(|row| !row.switched.is_empty());
        if seconds_of(&self.short_among(record, &later)) <= self.cost_of_optimising()
            && let Some(step) = self.short_cells(record, self.horizon, &Vec::from_iter(&later))
        {
            return Some(step);
        }
        let undefined = self.undefined(record);
        let rows = Vec::from_iter(later.iter().filter(|row| undefined.contains(&row.mutant)));
        let cells = self.long_cells(record, self.horizon, &rows);
        (!rows.is_empty()).then(|| self.whole_cells(record, self.horizon, &rows, &cells))
    }

    /// To optimise binaries takes long, and the user should have a survivor to look at meanwhile.
    fn first_verdicts(
        &self,
        record: &Record,
        goal: Goal,
        rows: &[&Due],
        chosen: &[LongCell],
    ) -> Option<Step> {
        let is_of_a_binary = |test| self.facts.starts_a_binary(test);
        let mut cells = record.mutants.iter().flat_map(|mutant| &mutant.row.cells);
        let has_survivor = record.mutants.iter().any(|mutant| {
            !mutant.row.cells.is_empty() && super::is_missed(&mutant.row, &record.tests)
        });
        if has_survivor
            || !chosen.iter().any(|cell| is_of_a_binary(cell.test))
            || cells.any(|cell| is_of_a_binary(cell.test))
        {
            return None;
        }
        let mut rows = Vec::from_iter(rows.iter().copied().filter(|it| !it.switched.is_empty()));
        rows.sort_by_key(|row| &record[row.mutant].key);
        let mut left = SECONDS_FOR_FIRST_VERDICTS * self.facts.workers as f64;
        rows.retain(|&row| {
            let fits = left > 0.0;
            left -= seconds_of(&self.long_cells(record, goal, &[row]));
            fits
        });
        Some(self.whole_cells(record, goal, &rows, &self.long_cells(record, goal, &rows)))
    }

    /// Tells the tests whose programs are built again for these cells. The binaries always are.
    fn replaced<'r>(
        &self,
        record: &'r Record,
        chosen: &[LongCell],
    ) -> impl Fn(TestId) -> bool + 'r {
        let tests = chosen.iter().map(|cell| cell.test);
        let tests = tests.chain(record.test_ids().filter(|&it| self.facts.starts_a_binary(it)));
        let programs: HashSet<_> = tests.map(|test| program_of(record, test)).collect();
        let is_all = self.facts.has_dynamic_libraries;
        move |test| is_all || programs.contains(&program_of(record, test))
    }

    fn is_open_ended(&self) -> bool {
        !matches!(self.horizon.cells, Wanted::All)
    }

    pub(super) fn optimising(&self, record: &Record, chosen: &[LongCell]) -> Optimising {
        let mut seconds: BTreeMap<TestId, f64> = BTreeMap::new();
        chosen.iter().for_each(|cell| *seconds.entry(cell.test).or_default() += cell.seconds);
        let has_binaries = chosen.iter().any(|cell| self.facts.starts_a_binary(cell.test));
        if self.is_open_ended() {
            let mutants =
                record.mutant_ids().filter(|it| !self.facts.candidates[it.index()].is_empty());
            let (tests, mutants) = (record.test_ids().collect(), mutants.collect());
            return Optimising { seconds, has_binaries, tests, mutants };
        }
        let mut later = self.due(record, self.horizon);
        later.retain(|row| {
            !self.facts.candidates[row.mutant.index()].is_empty()
                && self.facts.is_switched(row.mutant)
        });
        let tests = later.iter().flat_map(|row| {
            // A kill that is in doubt is run again.
            let kills = Vec::from_iter(kills(&record[row.mutant].row, &record.tests));
            let is_in_doubt = kills.len() == 1
                && record[kills[0].test].stability == Stability::Varies
                || kills.iter().all(|cell| is_presumed(cell));
            let again = kills.into_iter().filter(move |_| is_in_doubt).map(|cell| cell.test);
            row.switched.iter().copied().chain(again)
        });
        let is_replaced = self.replaced(record, chosen);
        Optimising {
            seconds,
            has_binaries,
            tests: tests.filter(|&test| is_replaced(test)).collect(),
            mutants: later.iter().map(|row| row.mutant).collect(),
        }
    }
}
