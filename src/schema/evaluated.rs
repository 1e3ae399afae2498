//! What to do when the compiler runs a woven function, finds no copy of one, or must evaluate a choice.

use super::constants::{Function, PLAIN};
use super::diagnostics::{Complaint, Spot};
use super::{Schema, Treatment, certainty};
use crate::text::words;

pub(super) enum Remedy {
    /// These functions get a plain copy for the compiler.
    Double(Vec<Function>),
    /// These lose their switches.
    LeaveAlone(Vec<Function>),
    /// The call or the path at this offset of this file means something else.
    NotOurs(usize, usize),
    /// The paths at these offsets of this file are in a value that must live for ever.
    Promoted(usize, Vec<usize>),
    /// The functions of this name can have no copy.
    Undouble(String),
    /// The same error stands outside the mutants too, and is mended there.
    Wait,
}

impl Remedy {
    pub fn functions(&self) -> &[Function] {
        match self {
            Remedy::Double(functions) | Remedy::LeaveAlone(functions) => functions,
            _ => &[],
        }
    }
}

impl Schema {
    /// `None` if the error is not of this kind, or is a mutant's own.
    pub(super) fn remedy(&self, complaint: &Complaint, all: &[Complaint]) -> Option<Remedy> {
        match certainty::meets_the_runtime(complaint.error) {
            true => self.for_an_evaluation(complaint),
            false if certainty::is_of_an_evaluation(complaint.error) => None,
            false if certainty::is_of_a_temporary(complaint.error) => self.for_a_borrow(complaint),
            false => self.for_a_name(complaint, all),
        }
    }

    /// The smallest span is the value that no longer lives long enough.
    fn for_a_borrow(&self, complaint: &Complaint) -> Option<Remedy> {
        let spots = complaint.primary.iter().chain(&complaint.others);
        let choices = spots.filter(|spot| !self.is_in_a_variant(spot)).filter_map(|spot| {
            let last = self.files[spot.file].woven.origin(spot.span.end.saturating_sub(1));
            let found = self.constants.choices_in(spot.file, self.origin(spot)..=last);
            (!found.is_empty()).then_some((spot.span.len(), Remedy::Promoted(spot.file, found)))
        });
        let is_of_a_mutant = complaint.primary.iter().any(|spot| self.is_in_a_variant(spot));
        choices.min_by_key(|(size, _)| *size).filter(|_| !is_of_a_mutant).map(|(_, remedy)| remedy)
    }

    fn for_an_evaluation(&self, complaint: &Complaint) -> Option<Remedy> {
        let spots = || complaint.primary.iter().chain(&complaint.others);
        let is_woven =
            |&(file, it): &Function| self.files[file].treatments[it] != Treatment::Untouched;
        let is_doubled = |&(file, it): &Function| self.files[file].doubled.contains(&it);
        let can_double = |it: &Function| self.constants.can_double(&self.files, *it);
        let mut frames = Vec::from_iter(spots().filter_map(|spot| self.const_function_at(spot)));
        // Where it began in a doctest's own constant, we know only the functions.
        let is_in_a_function = |spot| {
            self.const_function_at(spot).is_some_and(|(file, it)| {
                self.files[file].source.outline.functions[it].entry.is_some()
            })
        };
        let began_in_a_constant = certainty::is_of_an_evaluation(complaint.error)
            && (complaint.is_in_a_doctest && spots().all(is_in_a_function)
                || spots()
                    .any(|spot| self.constants.is_in_a_constant(spot.file, self.origin(spot))));
        if began_in_a_constant
            && frames.iter().any(can_double)
            && frames.iter().all(|it| can_double(it) || is_doubled(it) || !is_woven(it))
        {
            // Each call would show only in the next round, and doctests come at its very end.
            if complaint.is_in_a_doctest {
                frames = self.constants.with_callees(&self.files, &frames);
            }
            return Some(Remedy::Double(frames));
        }
        frames.retain(is_woven);
        if !frames.iter().all(is_doubled) {
            frames.retain(|it| !is_doubled(it));
        } else if spots().any(|spot| self.is_in_a_variant(spot)) {
            return None;
        }
        (!frames.is_empty()).then_some(Remedy::LeaveAlone(frames))
    }

    fn for_a_name(&self, complaint: &Complaint, all: &[Complaint]) -> Option<Remedy> {
        let spot = complaint.primary.first()?;
        let (name, at) = self.suffixed_name(spot)?;
        // Every constant of ours has its siblings beside it, so this type has another.
        if certainty::is_of_a_missing_member(complaint.error)
            && !self.is_in_a_variant(spot)
            && self.constants.seems_foreign(&self.files, spot.file, at)
        {
            return Some(Remedy::NotOurs(spot.file, at));
        }
        let is_the_same = |other: &&Spot| {
            other.file == spot.file && self.suffixed_name(other).is_some_and(|it| it.1 == at)
        };
        let mut same = all.iter().filter_map(|it| it.primary.first()).filter(is_the_same);
        let is_in_the_original = same.any(|other| !self.is_in_a_variant(other));
        match (self.is_in_a_variant(spot), self.constants.is_a_call(spot.file, at)) {
            (true, is_a_call) => (is_a_call && is_in_the_original).then_some(Remedy::Wait),
            (false, true) => Some(Remedy::NotOurs(spot.file, at)),
            (false, false) => name.strip_suffix(PLAIN).map(|it| Remedy::Undouble(it.to_owned())),
        }
    }

    /// The word that a spot ends in and its offset in the source, if it has the number of a copy.
    fn suffixed_name(&self, Spot { file, span }: &Spot) -> Option<(&str, usize)> {
        let woven = &self.files[*file].woven;
        let text = woven.text.get(span.clone())?;
        let name = words(text).last().filter(|last| text.ends_with(last))?;
        let is_suffixed = name.trim_end_matches(|it: char| it.is_ascii_digit()).ends_with("__");
        is_suffixed.then(|| (name, woven.origin(span.end - 1)))
    }

    /// Returns whether anything has changed.
    pub(super) fn apply(&mut self, remedies: &[Remedy]) -> bool {
        let (mut changed, mut has_new_places, mut doubled) = (false, false, Vec::new());
        for remedy in remedies {
            match remedy {
                Remedy::Double(functions) => doubled.extend(functions),
                Remedy::LeaveAlone(functions) => {
                    for &(file, function) in functions {
                        changed |= self.files[file].leave_untouched(function);
                    }
                }
                Remedy::NotOurs(file, at) => {
                    self.constants.note_not_ours(*file, *at);
                    has_new_places = true;
                }
                Remedy::Promoted(file, paths) => {
                    for &at in paths {
                        has_new_places |= self.constants.note_promoted(*file, at);
                    }
                }
                Remedy::Undouble(name) => changed |= self.undouble(|it| it == name),
                Remedy::Wait => {}
            }
        }
        if self.double(&doubled) {
            return true;
        }
        if has_new_places {
            self.constants.plan(&mut self.files);
        }
        changed || has_new_places
    }

    /// Doubles those of the functions that can be. Returns whether there were any.
    pub(super) fn double(&mut self, functions: &[Function]) -> bool {
        let mut changed = false;
        for &function in functions {
            if self.constants.can_double(&self.files, function) {
                self.constants.double(&mut self.files, function);
                changed = true;
            }
        }
        if changed {
            self.constants.plan(&mut self.files);
        }
        changed
    }

    pub(super) fn is_in_a_doubled_function(&self, spot: &Spot) -> bool {
        self.const_function_at(spot)
            .is_some_and(|(file, it)| self.files[file].doubled.contains(&it))
    }

    fn const_function_at(&self, spot: &Spot) -> Option<Function> {
        let file = &self.files[spot.file];
        let function = file.function_at(self.origin(spot))?;
        file.source.outline.functions[function].may_be_const.then_some((spot.file, function))
    }

    pub(super) fn is_in_a_variant(&self, spot: &Spot) -> bool {
        self.files[spot.file].woven.variant_at(&spot.span).is_some()
    }

    pub(super) fn origin(&self, spot: &Spot) -> usize {
        self.files[spot.file].woven.origin(spot.span.start)
    }
}
