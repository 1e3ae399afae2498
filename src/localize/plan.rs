//! Which cells a method still needs.
//!
//! Failing tests come first, on every mutant that one reaches. Most mutants then need no more: only
//! MUSE looks at passing tests on a mutant that leaves the failures as they were.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::effect::{is_reached, not_run};
use super::implied::constant_name;
use super::{Effect, Localization, Method, Stopped, Suspect, failing_tests, passes};
use crate::record::{Mutant, MutantId, State, TestId};
use crate::text::{Lines, words};

/// How many places of `combined` are exact. Below them, a score may be off.
pub const EXACT_PLACES: usize = 10;

/// Rows are finished in steps, each as large as all before it, so that a mutant which breaks many
/// tests drops out early, at no more than twice the least cost.
const FIRST_STEP: usize = 4;

/// Tests to run on one mutant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cells {
    /// The mutant.
    pub mutant: MutantId,
    /// Ascending, and never none.
    pub tests: Vec<TestId>,
}

impl Localization<'_> {
    /// The next cells to run for `method`, on the mutants that `can_run` allows. Run them, read the
    /// record again and repeat, until there are none.
    pub fn next_cells(&self, method: Method, can_run: impl Fn(MutantId) -> bool) -> Vec<Cells> {
        if !method.uses_mutants() {
            return Vec::new();
        }
        let first = self.failing_cells(&can_run);
        if !first.is_empty() {
            return first;
        }
        let is_open = |effect: &&Effect| !effect.is_complete && can_run(effect.mutant);
        let (mut stepwise, mut whole) = (BTreeSet::new(), BTreeSet::new());
        for effect in self.effects.iter().filter(is_open) {
            if method == Method::Muse || method == Method::Metallaxis && effect.failing_killers > 0
            {
                whole.insert(effect.mutant);
            } else if !effect.now_pass.is_empty() && effect.now_fail == 0 {
                // It may be a fix.
                stepwise.insert(effect.mutant);
            }
        }
        if method == Method::Combined {
            stepwise.extend(
                self.holding_the_top(EXACT_PLACES).filter(is_open).map(|effect| effect.mutant),
            );
        }
        let steps = stepwise.into_iter().map(|mutant| self.passing_cells(mutant, true));
        steps.chain(whole.into_iter().map(|mutant| self.passing_cells(mutant, false))).collect()
    }

    /// Whether the record holds every cell that `method` needs. Mutants that need a build each are
    /// left untested by a finished run, unless an exact method knows that they are reached.
    /// `combined` is content with a run that it stopped early.
    pub fn is_settled(&self, method: Method) -> bool {
        let record = self.record;
        let has_cells = record.mutants.iter().any(|mutant| mutant.row.state.is_tested());
        let is_finished = match Stopped::of(record) {
            Some(Stopped::Early) if method == Method::Combined => return true,
            // It may lack the doctests.
            Some(_) if !has_cells => return false,
            stopped => stopped.is_none() && has_cells,
        };
        let is_due = |mutant| {
            !is_finished
                || self.effects.binary_search_by_key(&mutant, |effect| effect.mutant).is_ok()
                || method != Method::Combined && record.reaching(mutant).is_some()
        };
        self.next_cells(method, is_due).is_empty()
    }

    /// The untested mutants on the top lines of `combined`, or in a constant that such a line names,
    /// the likeliest first. Each needs a build of its own.
    pub fn untried_near_the_top(&self) -> Vec<MutantId> {
        let record = self.record;
        let texts: HashMap<_, _> =
            record.sources.iter().map(|(file, text)| (file.as_str(), Lines::new(text))).collect();
        let code = |file: &str, line| texts.get(file).and_then(|it| it.line(line)).unwrap_or("");
        let ranking = self.ranking(Method::Combined);
        let top = &ranking[..ranking.len().min(EXACT_PLACES)];
        let is_untried = |&mutant: &MutantId| {
            record[mutant].row.state == State::Pending
                && not_run(record, mutant).any(|test| self.failing.contains(&test))
        };
        let place = |mutant: MutantId| {
            let (file, number) = (&*record[mutant].file, record[mutant].start.line);
            let name = constant_name(code(file, number));
            top.iter().position(|Suspect { line, .. }| {
                (line.file, line.number) == (file, number)
                    || words(code(line.file, line.number)).any(|word| Some(word) == name)
            })
        };
        let untried = record.mutant_ids().filter(is_untried);
        let near: BTreeSet<_> = untried.filter_map(|it| Some((place(it)?, it))).collect();
        near.into_iter().map(|(_, mutant)| mutant).collect()
    }

    /// Of all failing tests, in the focus or not: a fix must make them all pass.
    pub(crate) fn failing_cells(&self, can_run: impl Fn(MutantId) -> bool) -> Vec<Cells> {
        let (record, failing) = (self.record, failing_tests(self.record));
        let reached = |&mutant: &MutantId| can_run(mutant) && is_reached(record, mutant, &failing);
        let cells = record.mutant_ids().filter(reached).map(|mutant| Cells {
            mutant,
            tests: not_run(record, mutant).filter(|&test| !passes(record, test)).collect(),
        });
        cells.filter(|cells| !cells.tests.is_empty()).collect()
    }

    /// By the best line that each mutant spans. Those on no ranked line come last.
    pub(crate) fn most_suspicious_first(&self, mut cells: Vec<Cells>) -> Vec<Cells> {
        let ranking = self.ranking(Method::Combined);
        let ranks: BTreeMap<_, _> =
            ranking.iter().map(|it| ((it.line.file, it.line.number), it.rank)).collect();
        cells.sort_by_cached_key(|cells| {
            let Mutant { file, start, end, .. } = &self.record[cells.mutant];
            let spanned = ranks.range((&**file, start.line)..=(&**file, end.line.max(start.line)));
            spanned.map(|(_, &rank)| rank).min().unwrap_or(usize::MAX)
        });
        cells
    }

    /// The next passing tests that the first `places` of `combined` need to be exact.
    pub(crate) fn cells_of_the_top(
        &self,
        places: usize,
        can_run: impl Fn(MutantId) -> bool,
    ) -> Vec<Cells> {
        let open = self.holding_the_top(places).filter(|it| !it.is_complete && can_run(it.mutant));
        let mutants = BTreeSet::from_iter(open.map(|effect| effect.mutant));
        mutants.into_iter().map(|mutant| self.passing_cells(mutant, true)).collect()
    }

    fn holding_the_top(&self, places: usize) -> impl Iterator<Item = &Effect> {
        let ranking = self.ranking(Method::Combined);
        let top = ranking.into_iter().take_while(move |suspect| suspect.rank <= places);
        let weighed = top.filter_map(|suspect| self.weighed(suspect.line));
        weighed
            .flat_map(|it| [it.nearest, it.best_in_function])
            .flatten()
            .map(|it| &self.effects[it])
    }

    /// The quickest tests first.
    fn passing_cells(&self, mutant: MutantId, one_step: bool) -> Cells {
        let record = self.record;
        let mut tests: Vec<_> = not_run(record, mutant).collect();
        if one_step {
            tests.sort_by_key(|&test| record[test].baseline.steps);
            tests.truncate(record[mutant].row.cells.len().max(FIRST_STEP));
            tests.sort();
        }
        Cells { mutant, tests }
    }
}
