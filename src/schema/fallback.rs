//! Ways to weave less. Each costs builds, and never a mutant.

use std::collections::{BTreeSet, HashMap, HashSet};

use cargo_mbt_mutators::{Mutant, Span, Switch};

use super::{Candidate, Schema, SchemaFile, Strategy, Treatment, words};
use crate::record::MutantId;

/// The bytes of copies in one function, beyond which it is the first to lose them.
const HEAVY_COPIES: usize = 20_000;

/// What is taken out of the whole program next, if its build runs too long.
#[derive(Clone, Copy, Default)]
pub(super) enum NextCut {
    /// The copies in macros, which multiply where calls nest, and in functions that hold very many.
    #[default]
    HeavyCopies,
    /// All copies of code, and the constants that the compiler would evaluate for us.
    AllCopies,
    Everything,
}

impl Schema {
    /// For a build that runs too long. Each call leaves more mutants to the rebuild engine, and the
    /// third at the latest all of them. Returns whether anything was left to take out.
    pub fn weave_less_everywhere(&mut self) -> bool {
        let changed = match self.next_cut {
            NextCut::HeavyCopies => {
                self.next_cut = NextCut::AllCopies;
                self.drop_copies(HEAVY_COPIES)
            }
            NextCut::AllCopies => {
                self.next_cut = NextCut::Everything;
                self.unswitch_constants() | self.drop_copies(0)
            }
            NextCut::Everything => return self.give_up(),
        };
        changed || self.weave_less_everywhere()
    }

    fn drop_copies(&mut self, allowance: usize) -> bool {
        self.files.iter_mut().fold(false, |changed, file| file.drop_copies(allowance) | changed)
    }

    /// Leaves every mutant to the rebuild engine. Returns whether anything was woven.
    pub fn give_up(&mut self) -> bool {
        let changed = self.unswitch_constants();
        self.files.iter_mut().fold(changed, |changed, file| file.leave_all_untouched() | changed)
    }

    /// For a compiler whose `const fn` cannot read a switch. Returns how many mutants then need a build.
    pub fn leave_const_functions_untouched(&mut self) -> usize {
        let mut rebuilt = 0;
        for file in &mut self.files {
            let functions = file.source.outline.functions.iter();
            let is_const =
                Vec::from_iter(functions.map(|it| it.may_be_const && it.entry.is_some()));
            (0..is_const.len())
                .filter(|&it| is_const[it])
                .for_each(|it| _ = file.leave_untouched(it));
            let candidates = file.candidates.iter().filter(|it| it.strategy == Strategy::Rebuild);
            rebuilt += candidates
                .filter_map(|it| file.mutant(it).function)
                .filter(|&it| is_const[it])
                .count();
        }
        rebuilt
    }

    /// The files in which code was left alone for an error that could not be placed, each with how
    /// many of its mutants need a build.
    pub fn abandoned(&self) -> impl Iterator<Item = (&str, usize)> {
        let files =
            self.files.iter().filter(|file| file.is_abandoned && !file.source.runs_at_build);
        files.filter_map(|file| {
            let rebuilt =
                file.candidates.iter().filter(|it| it.strategy == Strategy::Rebuild).count();
            (rebuilt > 0).then_some((file.source.path.as_str(), rebuilt))
        })
    }

    /// For an error at `span` of a woven function, which points at no switch. Where it is about a
    /// call of one of the `skipping` macros, their switches go before the function's own.
    pub(super) fn weave_less_for(
        &mut self,
        file: usize,
        function: usize,
        span: &Span,
        skipping: &HashSet<String>,
    ) -> bool {
        let SchemaFile { woven, source, treatments, .. } = &self.files[file];
        let faulty = woven.text.get(span.clone()).unwrap_or_default();
        if words::calls_any(faulty, skipping) {
            for (file, called) in self.macros_called_by(faulty) {
                self.files[file].lift(called, changes_flow);
            }
            return true;
        }
        // With little more than its entry woven, its macros are the likelier cause.
        let body = &source.text[source.outline.functions[function].body.clone()];
        let called =
            (treatments[function] == Treatment::EntryOnly).then(|| self.macros_called_by(body));
        self.leave_untouched(called.unwrap_or_default()) || self.files[file].weave_less(function)
    }

    /// The switches of macros end up in code that is not woven, where an error points at none of them.
    pub(super) fn leave_macros_of(&mut self, files: &BTreeSet<usize>) -> bool {
        let called =
            files.iter().flat_map(|&it| self.macros_called_by(&self.files[it].source.text));
        self.leave_untouched(called.collect())
    }

    pub(super) fn leave_macros_untouched(&mut self) -> bool {
        self.leave_untouched(self.macros().map(|it| it.place).collect())
    }

    fn leave_untouched(&mut self, functions: Vec<(usize, usize)>) -> bool {
        let leave =
            |changed, (file, it): (usize, usize)| self.files[file].leave_untouched(it) | changed;
        functions.into_iter().fold(false, leave)
    }

    /// Only those that have a choice or a sibling in one of these files.
    pub(super) fn unswitch_constants_in(&mut self, files: &BTreeSet<usize>) -> bool {
        let woven =
            HashSet::<_>::from_iter(files.iter().flat_map(|&it| self.files[it].woven.mutants()));
        let files = self.files.iter_mut();
        files.fold(false, |changed, file| {
            file.unswitch_constants(|it| woven.contains(&it)) | changed
        })
    }

    pub(super) fn unswitch_constants(&mut self) -> bool {
        let files = self.files.iter_mut();
        let changed =
            files.fold(false, |changed, file| file.unswitch_constants(|_| true) | changed);
        self.undouble(|_| true) | changed
    }

    /// Takes the copies from the functions with these names. Returns whether there were any.
    pub(super) fn undouble(&mut self, is_chosen: impl Fn(&str) -> bool) -> bool {
        let changed = self.constants.undouble(&mut self.files, is_chosen);
        if changed {
            self.constants.plan(&mut self.files);
        }
        changed
    }
}

pub(super) fn changes_flow(mutant: &Mutant) -> bool {
    matches!(mutant.switch, Some(Switch::Statement | Switch::Logical { .. } | Switch::Arm(_)))
}

impl SchemaFile {
    fn unswitch_constants(&mut self, is_chosen: impl Fn(MutantId) -> bool) -> bool {
        let mut changed = false;
        for index in 0..self.candidates.len() {
            let candidate = &self.candidates[index];
            if matches!(candidate.strategy, Strategy::AtUses | Strategy::Compared)
                && is_chosen(candidate.id)
            {
                let strategy = self.strategy_without_switch(self.mutant(candidate));
                (self.candidates[index].strategy, changed) = (strategy, true);
            }
        }
        changed
    }

    /// Takes out the largest copies of each function until the rest fit in `allowance` bytes, and all
    /// those of macros.
    fn drop_copies(&mut self, allowance: usize) -> bool {
        let sized = |(index, candidate)| Some((self.size_of_copy(candidate)?, index));
        let mut copies: Vec<_> = self.candidates.iter().enumerate().filter_map(sized).collect();
        copies.sort_unstable();
        let (mut totals, mut changed) = (HashMap::new(), false);
        for (size, index) in copies {
            let function = self.mutant(&self.candidates[index]).function;
            let total = totals.entry(function).or_insert(0);
            *total += size;
            if *total > allowance
                || function.is_some_and(|it| self.source.outline.functions[it].in_macro)
            {
                (self.candidates[index].strategy, changed) = (Strategy::Rebuild, true);
            }
        }
        changed
    }

    fn size_of_copy(&self, candidate: &Candidate) -> Option<usize> {
        let mutant = self.mutant(candidate);
        match (&candidate.strategy, &mutant.switch) {
            (Strategy::BodyCopy, _) => {
                Some(self.source.outline.functions[mutant.function?].body.len())
            }
            (Strategy::InPlace, Some(Switch::Copy(host))) => Some(host.len()),
            _ => None,
        }
    }

    /// For an error that points at no switch: first the switches that change the flow of control
    /// go, then all of them, then everything.
    fn weave_less(&mut self, function: usize) -> bool {
        match self.treatments[function] {
            Treatment::Full => {
                if !self.lift(function, |mutant| mutant.reaches_further || changes_flow(mutant)) {
                    self.keep_entry_only(function);
                }
                true
            }
            Treatment::EntryOnly => {
                self.is_abandoned = true;
                self.leave_untouched(function)
            }
            Treatment::Untouched => false,
        }
    }

    pub(super) fn keep_entry_only(&mut self, function: usize) {
        self.lift(function, |mutant| mutant.switch != Some(Switch::Return));
        self.treatments[function] = Treatment::EntryOnly;
    }

    fn lift(&mut self, function: usize, is_chosen: impl Fn(&Mutant) -> bool) -> bool {
        let mut changed = false;
        for index in 0..self.candidates.len() {
            let mutant = self.mutant(&self.candidates[index]);
            if self.candidates[index].strategy == Strategy::InPlace
                && mutant.function == Some(function)
                && is_chosen(mutant)
            {
                (self.candidates[index].strategy, changed) =
                    (self.strategy_without_switch(mutant), true);
            }
        }
        changed
    }

    pub(super) fn leave_untouched(&mut self, function: usize) -> bool {
        // What its mutants have now, they have without it.
        if self.treatments[function] == Treatment::Untouched {
            return false;
        }
        self.treatments[function] = Treatment::Untouched;
        for candidate in &mut self.candidates {
            let is_inside = self.source.outline.mutants[candidate.index].function == Some(function);
            if is_inside && !matches!(candidate.strategy, Strategy::Unviable(_)) {
                candidate.strategy = Strategy::Rebuild;
            }
        }
        true
    }

    pub(super) fn leave_all_untouched(&mut self) -> bool {
        self.is_abandoned = true;
        (0..self.treatments.len())
            .fold(false, |changed, function| self.leave_untouched(function) | changed)
    }
}
