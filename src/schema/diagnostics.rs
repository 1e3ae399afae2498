//! Maps rustc's errors back to mutants and switches, and plans a schema that has fewer of them.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use cargo_mbt_mutators::{Mutant, Span, Switch};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticSpan};

use super::evaluated::Remedy;
use super::words::calls_any;
use super::woven::Maker;
use super::{Candidate, Schema, SchemaFile, Strategy, certainty};
use crate::record::MutantId;
use crate::text::{Lines, words};
use crate::workspace::{SourceFile, normalise, with_slashes};

/// A span of a woven file.
pub(super) struct Spot {
    pub file: usize,
    pub span: Span,
}

/// One error, and where it points.
pub(super) struct Complaint<'a> {
    pub error: &'a Diagnostic,
    /// The primary span, then the macro calls that it was expanded from.
    pub primary: Vec<Spot>,
    pub others: Vec<Spot>,
    pub is_in_a_doctest: bool,
}

impl Schema {
    /// Changes the plan so that these errors go away. Returns whether anything was left to change.
    /// `root` is the folder that the woven files were compiled in.
    pub fn repair(&mut self, errors: &[Diagnostic], root: &Path) -> bool {
        self.mend(Vec::from_iter(errors.iter().map(|error| self.complaint(error, root))))
    }

    /// The same for errors that came of compiling doctests.
    pub fn repair_doctests(&mut self, errors: &[Diagnostic], root: &Path) -> bool {
        let complaint = |error| Complaint { is_in_a_doctest: true, ..self.complaint(error, root) };
        self.mend(errors.iter().map(complaint).collect())
    }

    fn mend(&mut self, mut complaints: Vec<Complaint>) -> bool {
        // As it was when the errors came, for several may have one cause.
        let skipping = self.macros_that_skip();
        let spots = complaints.iter().flat_map(|complaint| &complaint.primary);
        if spots.filter(|spot| self.files[spot.file].silence_marker(spot.span.start)).count() > 0 {
            return true;
        }
        // What a derive has failed to make is missed everywhere, in the mutants too.
        if complaints.iter().any(|it| self.is_of_an_items_macro(it)) {
            complaints.retain(|it| self.is_of_an_items_macro(it));
        }
        let (mut verdicts, mut unexplained, mut remedies) = (Vec::new(), Vec::new(), Vec::new());
        let mut mended: HashSet<(usize, Option<usize>)> = HashSet::new();
        let outside = complaints.iter().filter(|it| !self.is_in_a_mutant(it));
        let outside = HashSet::<_>::from_iter(outside.map(|it| self.place_of(it)));
        for complaint in &complaints {
            match self.remedy(complaint, &complaints) {
                Some(remedy) => remedies.push(remedy),
                // A copy has the faults of the woven macros that it calls, as the original does.
                None if self.is_in_a_mutant(complaint)
                    && outside.contains(&self.place_of(complaint)) => {}
                None => match self.blame(complaint, &skipping) {
                    blamed if blamed.is_empty() => {
                        tracing::debug!("no mutant is blamed for {}", self.describe(complaint));
                        unexplained.push(complaint);
                    }
                    blamed => {
                        if blamed.iter().any(|(_, next)| *next == Strategy::Rebuild) {
                            tracing::debug!("a build is due to {}", self.describe(complaint));
                        }
                        verdicts.extend(blamed);
                    }
                },
            }
        }
        let evaluated = remedies.iter().flat_map(Remedy::functions);
        mended.extend(evaluated.map(|&(file, function)| (file, Some(function))));
        let mut next: HashMap<MutantId, &Strategy> = HashMap::new();
        for (mutant, strategy) in &verdicts {
            let chosen = next.entry(*mutant).or_insert(strategy);
            // An error that is sure in itself may follow from one that is not.
            if matches!(chosen, Strategy::Unviable(_)) && !matches!(strategy, Strategy::Unviable(_))
            {
                *chosen = strategy;
            }
        }
        let mut changed = false;
        for (mutant, strategy) in next {
            let (file, candidate) = self.places[&mutant];
            let schema_file = &mut self.files[file];
            mended.insert((file, schema_file.mutant(&schema_file.candidates[candidate]).function));
            let current = &mut schema_file.candidates[candidate].strategy;
            if !matches!(current, Strategy::Unviable(_)) && current != strategy {
                (*current, changed) = (strategy.clone(), true);
            }
        }
        changed |= self.apply(&remedies);
        // An error beside one that is mended may only follow from it.
        for complaint in &unexplained {
            for Spot { file, span } in complaint.primary.iter().chain(&complaint.others) {
                let schema_file = &self.files[*file];
                let Some(function) = schema_file.function_at(schema_file.woven.origin(span.start))
                else {
                    continue;
                };
                if mended.contains(&(*file, Some(function)))
                    || self.weave_less_for(*file, function, span, &skipping)
                {
                    changed |= mended.insert((*file, Some(function)));
                    break;
                }
            }
        }
        // Only the switches of constants are woven into code that is otherwise left alone.
        let spots = unexplained.iter().flat_map(|it| it.primary.iter().chain(&it.others));
        let faulty = BTreeSet::from_iter(spots.map(|spot| spot.file));
        changed = changed || self.unswitch_constants_in(&faulty);
        changed = changed || self.leave_macros_of(&faulty);
        changed = changed || self.unswitch_constants();
        changed = changed || self.leave_macros_untouched();
        if !changed {
            for Spot { file, .. } in unexplained.iter().flat_map(|complaint| &complaint.primary) {
                changed |= self.files[*file].leave_all_untouched();
            }
        }
        changed
    }

    /// Whether the compiler itself ran into a switch, a probe or a step.
    pub fn is_about_the_runtime(error: &Diagnostic) -> bool {
        certainty::meets_the_runtime(error)
    }

    fn complaint<'a>(&self, error: &'a Diagnostic, root: &Path) -> Complaint<'a> {
        let spots = |span: &'a DiagnosticSpan| {
            std::iter::successors(Some(span), |span| {
                span.expansion.as_ref().map(|expansion| &expansion.span)
            })
            .filter_map(|span| {
                Some(Spot {
                    file: self.file_named(&span.file_name, root)?,
                    span: span.byte_start as usize..span.byte_end as usize,
                })
            })
        };
        let notes = error
            .children
            .iter()
            .filter(|child| child.level == cargo_metadata::diagnostic::DiagnosticLevel::Note);
        let others = error
            .spans
            .iter()
            .filter(|span| !span.is_primary)
            .chain(notes.flat_map(|note| &note.spans));
        Complaint {
            error,
            primary: error.spans.iter().filter(|span| span.is_primary).flat_map(spots).collect(),
            others: others.flat_map(spots).collect(),
            is_in_a_doctest: false,
        }
    }

    /// The file that rustc, or a panic, means by `name`.
    pub fn file_named(&self, name: &str, root: &Path) -> Option<usize> {
        let find = |path: &Path, root: &Path| {
            let path = with_slashes(path.strip_prefix(root).ok()?);
            self.files.binary_search_by(|file| file.source.path.cmp(&path)).ok()
        };
        let path = root.join(name);
        find(&normalise(&path), root)
            .or_else(|| find(&path.canonicalize().ok()?, &root.canonicalize().ok()?))
    }

    fn is_in_a_mutant(&self, complaint: &Complaint) -> bool {
        complaint.primary.iter().any(|spot| self.is_in_a_variant(spot))
    }

    /// The errors of macros have no code.
    fn is_of_an_items_macro(&self, complaint: &Complaint) -> bool {
        let is_outside = |spot: &Spot| {
            !self.is_in_a_variant(spot)
                && self.files[spot.file].function_at(self.origin(spot)).is_none()
        };
        complaint.error.code.is_none()
            && !complaint.primary.is_empty()
            && complaint.primary.iter().all(is_outside)
    }

    fn describe(&self, complaint: &Complaint) -> String {
        let place = complaint.primary.first().map(|spot| {
            let SourceFile { path, text, .. } = &self.files[spot.file].source;
            format!(" at {path}:{}", Lines::new(text).line_of(self.origin(spot)))
        });
        let (code, words) = (certainty::code(complaint.error), &complaint.error.message);
        format!("{code}{}: {words}", place.unwrap_or_default())
    }

    /// An error's code, and where it is in the user's files.
    fn place_of<'a>(&self, complaint: &Complaint<'a>) -> (&'a str, Vec<(usize, usize)>) {
        let spots = complaint.primary.iter().map(|spot| (spot.file, self.origin(spot)));
        (certainty::code(complaint.error), spots.collect())
    }

    /// The mutants that an error is about, and the strategy that each goes to.
    fn blame(
        &self,
        complaint: &Complaint,
        skipping: &HashSet<String>,
    ) -> Vec<(MutantId, Strategy)> {
        let variant = |spot: &Spot| self.files[spot.file].woven.variant_at(&spot.span);
        // A macro's error is the fault of the mutant whose text calls it.
        let aimed = complaint.primary.iter().rev().find_map(variant).map(|(mutant, is_whole)| {
            let is_own = |spot| match variant(spot) {
                Some((owner, _)) => owner == mutant,
                None => {
                    certainty::is_of_an_evaluation(complaint.error)
                        && self.is_in_a_doubled_function(spot)
                }
            };
            let is_contained = complaint.primary.iter().chain(&complaint.others).all(is_own);
            (mutant, certainty::Aim { is_whole, is_contained })
        });
        let refills = self.deleted_refills(complaint);
        if !refills.is_empty() && aimed.as_ref().is_none_or(|(_, aim)| !aim.is_contained) {
            return refills.into_iter().map(|it| (it, self.next_strategy(it))).collect();
        }
        if let Some((mutant, aim)) = aimed {
            return vec![(mutant, self.judge(mutant, aim, complaint.error, skipping))];
        }
        let switch = |Spot { file, span }: &Spot| {
            [span.start, span.end.saturating_sub(1)].into_iter().find_map(|offset| {
                match self.files[*file].woven.maker_at(offset) {
                    Maker::Switch(mutants)
                        if self.files[*file].woven.variant_at(span).is_none() =>
                    {
                        Some(mutants.to_vec())
                    }
                    _ => None,
                }
            })
        };
        let mutants = complaint
            .primary
            .iter()
            .find_map(switch)
            .or_else(|| complaint.others.iter().find_map(variant).map(|(mutant, _)| vec![mutant]))
            .or_else(|| complaint.others.iter().find_map(switch));
        let mutants = mutants.unwrap_or_else(|| self.switches_nearby(complaint));
        mutants.into_iter().map(|mutant| (mutant, self.next_strategy(mutant))).collect()
    }

    /// The switches that an error may be due to, though it does not point at them: those of the
    /// condition in which a type is unknown, and those of a static's literals in the faulty code.
    fn switches_nearby(&self, complaint: &Complaint) -> Vec<MutantId> {
        let of_spot = |spot: &Spot| {
            let file = &self.files[spot.file];
            let last = file.woven.origin(spot.span.end.saturating_sub(1));
            let code = self.origin(spot)..=last;
            let is_near = move |it: &&Candidate| match (&it.strategy, file.mutant(it)) {
                (
                    Strategy::InPlace,
                    Mutant { switch: Some(Switch::Condition { .. }), span, .. },
                ) => certainty::lacks_a_type(complaint.error) && span.contains(code.start()),
                (Strategy::AtUses, Mutant { span, .. }) => {
                    self.constants.is_in_place(it.id) && code.contains(&span.start)
                }
                _ => false,
            };
            file.candidates.iter().filter(is_near).map(|it| it.id)
        };
        complaint.primary.iter().chain(&complaint.others).flat_map(of_spot).collect()
    }

    /// The switches that may skip an assignment to a variable which is used after a move. Rustc
    /// points at the first such use, which can be in any other mutant.
    fn deleted_refills(&self, complaint: &Complaint) -> Vec<MutantId> {
        let spot =
            complaint.primary.first().filter(|_| certainty::is_about_a_move(complaint.error));
        let Some(Spot { file, span }) = spot else { return Vec::new() };
        let file = &self.files[*file];
        let used = Vec::from_iter(words(file.woven.text.get(span.clone()).unwrap_or("")));
        let function = file.function_at(file.woven.origin(span.start));
        let refills = file.candidates.iter().filter(|candidate| {
            let mutant = file.mutant(candidate);
            let place = file.source.text[mutant.span.clone()].split_once(" = ");
            (&candidate.strategy, mutant.function) == (&Strategy::InPlace, function)
                && matches!(mutant.switch, Some(Switch::Statement))
                && place.is_some_and(|(place, _)| used.contains(&place))
        });
        refills.map(|candidate| candidate.id).collect()
    }

    /// `skipping` are the macros that may expand to a switch by which the compiler sees code skipped.
    fn judge(
        &self,
        id: MutantId,
        aim: certainty::Aim,
        error: &Diagnostic,
        skipping: &HashSet<String>,
    ) -> Strategy {
        let may_skip = |file: &SchemaFile, candidate: &Candidate| {
            let function =
                file.mutant(candidate).function.map(|it| &file.source.outline.functions[it]);
            function.is_some_and(|it| calls_any(&file.source.text[it.body.clone()], skipping))
        };
        match self.find(id) {
            Some((file, it)) if certainty::is_of_flow(error) && may_skip(file, it) => {
                self.next_strategy(id)
            }
            Some((file, it)) if certainty::is_plain_error(file, it, aim, error) => {
                Strategy::Unviable(error.message.clone())
            }
            _ => self.next_strategy(id),
        }
    }

    fn next_strategy(&self, id: MutantId) -> Strategy {
        match self.find(id) {
            Some((file, candidate))
                if matches!(candidate.strategy, Strategy::InPlace | Strategy::AtUses) =>
            {
                file.strategy_without_switch(file.mutant(candidate))
            }
            _ => Strategy::Rebuild,
        }
    }
}

impl SchemaFile {
    /// A predicate that rustc rejects, such as an unstable one, is one that it never came to read.
    fn silence_marker(&mut self, offset: usize) -> bool {
        let line = self.woven.text.get(offset..).and_then(|rest| rest.lines().next());
        let number = line.and_then(|line| {
            line.split_once(&format!("#[allow({}", super::MARKER))?
                .1
                .split(')')
                .next()?
                .parse::<usize>()
                .ok()
        });
        let predicate = number.and_then(|number| {
            self.source.outline.cfgs.get_mut(number.checked_sub(self.first_cfg)?)
        });
        predicate
            .is_some_and(|predicate| std::mem::replace(predicate, "any()".to_owned()) != "any()")
    }
}
