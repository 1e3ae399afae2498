//! Whether an optimised build pays, and for which cells.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::long::{LongCell, seconds_of};
use super::{Goal, Optimiser, Planner, Wanted};
use crate::record::{MutantId, Outcome, Record, TestId};
use crate::run::{Busy, Until, overflows_stack};

/// An optimised build takes about this many times as long as the plain one.
const BUILD_FACTOR: f64 = 2.0;
/// Optimising saves about this much of the time in compiled code.
const SHARE_SAVED: f64 = 0.75;
/// A test program is optimised if it saves this share of the whole build's cost.
const SHARE_OF_A_PROGRAM: f64 = 0.2;
/// A build that the matrix needs anyway may delay the verdicts by this share of their cells' time.
const SHARE_OF_DELAY: f64 = 0.15;
/// Until some have been run, the time for verdicts may be wrong by this factor.
const DOUBT: f64 = 3.0;
/// To find that out is worth this share of the build's cost.
const SHARE_FOR_A_TRIAL: f64 = 0.25;
/// Of so few rows for each worker, the first tell nothing about the others.
const FEW_ROWS: usize = 4;

/// A test program's package and target.
pub(super) type Program<'a> = (&'a str, &'a str);

/// All doctests are compiled in one go.
pub(super) fn program_of(record: &Record, test: TestId) -> Program<'_> {
    let test = &record[test];
    (if test.is_doctest() { "" } else { &test.package }, &test.target)
}

pub(super) enum Payoff {
    No,
    /// Rows are to be run for about so many seconds, which will tell.
    Unknown {
        seconds: f64,
    },
    /// For these cells, of this goal and of later ones.
    Yes(Vec<LongCell>),
}

/// What is worth optimising. Times are in seconds of one worker.
struct Offer {
    cells: Vec<LongCell>,
    cost: f64,
}

impl Planner {
    pub(super) fn cost_of_optimising(&self) -> f64 {
        (0.5 + self.facts.build_seconds * BUILD_FACTOR) * self.facts.workers as f64
    }

    /// The seconds that optimising would save on each heavy test's cells, if that might pay.
    pub fn heavy_savings(&self, record: &Record) -> Option<BTreeMap<TestId, f64>> {
        let has_heavy_tests = self.facts.heavy_seconds.iter().any(Option::is_some);
        if !has_heavy_tests || self.facts.optimiser != Optimiser::IfItPays {
            return None;
        }
        let (rows, mut savings) = (self.due(record, self.horizon), BTreeMap::new());
        for cell in self.long_cells(record, self.horizon, &Vec::from_iter(&rows)) {
            if let seconds @ f64::MIN_POSITIVE.. = self.saved(record, &cell)
                && self.facts.is_heavy(cell.test)
            {
                *savings.entry(cell.test).or_default() += seconds;
            }
        }
        (savings.values().sum::<f64>() > self.cost_of_optimising()).then_some(savings)
    }

    /// Only these dependencies will be optimised for heavy tests.
    pub fn note_busy(&mut self, Busy { linked, share_left }: &Busy) {
        self.facts.seconds_for_dependencies = linked.seconds;
        self.facts.heavy_seconds.iter_mut().flatten().for_each(|it| *it *= 1.0 - share_left);
    }

    /// There is one optimised build, so it holds what later goals want too, or waits for them.
    /// `cells` are those of `goal`.
    pub(super) fn payoff(&self, record: &Record, goal: Goal, cells: &[LongCell]) -> Payoff {
        // Any such mutant may yet be asked for, and the first binary would be gone.
        if self.is_open_ended() && record.mutant_ids().any(|it| self.may_crash_unseen(record, it)) {
            return Payoff::No;
        }
        let later =
            if let Wanted::All = goal.cells { self.later(record, goal) } else { Vec::new() };
        let mut all = self.long_cells(record, self.horizon, &Vec::from_iter(&later));
        all.retain(|cell| !self.is_short(record, cell));
        let delay = if all.is_empty() { 0.0 } else { SHARE_OF_DELAY * seconds_of(cells) };
        let repeats = match goal.cells {
            // Only once enough long cells have run to show what they take.
            Wanted::Sample(sample)
                if self.verdicts.asked() >= SHARE_FOR_A_TRIAL * self.cost_of_optimising() =>
            {
                self.repeats(record, goal, sample, cells)
            }
            _ => 1.0,
        };
        let offer = |doubt: f64| {
            let factor = doubt * repeats;
            let offer = match all.is_empty() {
                true => self.offer(record, goal, cells, factor),
                false => self.offer(record, goal, &all, 1.0),
            }?;
            let chosen: HashSet<_> = offer.cells.iter().map(|it| (it.mutant, it.test)).collect();
            let now = cells.iter().filter(|it| chosen.contains(&(it.mutant, it.test)));
            let saved = now.map(|cell| self.saved(record, cell)).sum::<f64>();
            (saved > 0.0 && (saved + delay) * factor > offer.cost).then_some(offer)
        };
        let rows = cells.chunk_by(|a, b| a.mutant == b.mutant).count();
        if goal.until == Until::FirstKill
            && rows > FEW_ROWS * self.facts.workers
            && let Some(hope) = offer(DOUBT)
            && let seconds @ 0.0.. = SHARE_FOR_A_TRIAL * hope.cost - self.verdicts.asked()
            && offer(1.0 / DOUBT).is_none_or(|sure| sure.cost < hope.cost)
        {
            return Payoff::Unknown { seconds };
        }
        offer(1.0).map_or(Payoff::No, |offer| Payoff::Yes(offer.cells))
    }

    /// The seconds of one worker that an optimised build is expected to save on these cells.
    pub(super) fn gain(&self, record: &Record, goal: Goal, cells: &[LongCell]) -> f64 {
        self.offer(record, goal, cells, 1.0).map_or(0.0, |offer| {
            offer.cells.iter().map(|cell| self.saved(record, cell)).sum::<f64>() - offer.cost
        })
    }

    /// If these cells take `factor` times as long as is expected.
    fn offer(&self, record: &Record, goal: Goal, cells: &[LongCell], factor: f64) -> Option<Offer> {
        let (cost, facts) = (self.cost_of_optimising(), &self.facts);
        let undefined = self.undefined(record);
        let defined = || cells.iter().filter(|cell| !undefined.contains(&cell.mutant));
        let (mut heavy_seconds, mut savings) = (0.0, HashMap::new());
        for cell in defined() {
            let saved = match facts.is_heavy(cell.test) {
                true => &mut heavy_seconds,
                false => savings.entry(program_of(record, cell.test)).or_default(),
            };
            *saved += self.saved(record, cell) * factor;
        }
        savings.retain(|_, saved| *saved > cost * SHARE_OF_A_PROGRAM);
        // Short cells show which mutants are undefined. If many are still to come, it waits for them.
        if !facts.unsafe_files.is_empty() && !savings.is_empty() {
            let short = self.short_among(record, &self.later(record, goal));
            savings.retain(|&program, _| {
                let own = short.iter().filter(|it| program_of(record, it.test) == program);
                own.map(|cell| cell.seconds).sum::<f64>() <= cost
            });
        }
        // Most of a heavy test's time can be in dependencies, so they are optimised with it.
        let heavy_tests_pay = heavy_seconds > cost + facts.seconds_for_dependencies;
        let is_chosen = |cell: &&LongCell| match facts.is_heavy(cell.test) {
            true => heavy_tests_pay,
            false => savings.contains_key(&program_of(record, cell.test)),
        };
        (heavy_tests_pay || savings.values().sum::<f64>() > cost).then(|| Offer {
            cells: defined().filter(is_chosen).copied().collect(),
            cost: cost + if heavy_tests_pay { facts.seconds_for_dependencies } else { 0.0 },
        })
    }

    fn saved(&self, record: &Record, cell: &LongCell) -> f64 {
        let usual = record[cell.test].baseline.micros.max(1) as f64 / 1e6;
        let heavy_seconds = self.facts.heavy_seconds[cell.test.index()];
        SHARE_SAVED * heavy_seconds.map_or(cell.seconds, |it| it * (cell.seconds / usual).min(1.0))
    }

    /// Optimising can change undefined behaviour, of which a crash is the sign.
    pub(super) fn undefined(&self, record: &Record) -> HashSet<MutantId> {
        let crashes = |mutant: MutantId| {
            let mut behaviours = record[mutant].row.cells.iter().map(|cell| &cell.behaviour);
            behaviours.any(|it| it.outcome == Outcome::Crash && !overflows_stack(it))
        };
        let suspects = record.mutant_ids().filter(|_| !self.facts.unsafe_files.is_empty());
        suspects.filter(|&it| crashes(it) || self.may_crash_unseen(record, it)).collect()
    }

    /// A binary's crash shows only as a failed test, and no heavy test is run beforehand. So there the
    /// sign is `unsafe` in the same file.
    fn may_crash_unseen(&self, record: &Record, mutant: MutantId) -> bool {
        let facts = &self.facts;
        facts.unsafe_files.contains(&record[mutant].file)
            && facts.candidates[mutant.index()].iter().any(|&it| facts.is_heavy(it))
    }
}
