//! Switches what the compiler evaluates, at the places where the program uses it.
//!
//! Beside `const N: u8 = 3;` goes `const N__12: u8 = 4;`, and each use of `N` chooses between them.
//! What is made from `N` gets siblings too. So it is with statics, the constants of traits, and the
//! `const fn`s that build these. A function that has `N` in a pattern or a type chooses between
//! copies of its body. Names are not resolved: all definitions of a name are treated alike, and any
//! mention that is not understood leaves the mutants to the rebuild engine. Only a literal in a
//! closure, as in a lazy table, can do without siblings: it is switched where it stands.

mod aliases;
mod definitions;
mod doctests;
mod doubles;
mod load;
mod mentions;
mod name;
mod names;
mod passed;
mod reading;
mod siblings;
#[cfg(test)]
mod tests;
mod unseen;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::RangeInclusive;

use cargo_mbt_mutators::{Mutant, Switch};

use definitions::{Definition, Kind, Syntax};
pub(crate) use doctests::Versions;
pub(super) use doubles::{Function, PLAIN};
use load::Load;
use names::Names;
pub(super) use siblings::Siblings;
use unseen::Unseen;
pub(super) use unseen::guests;

use super::evaluation::Looping;
use super::{Candidate, SchemaFile, Strategy, words};
use crate::record::MutantId;
use crate::workspace::{OtherCode, SourceFile};

/// The variable that counts the rounds of a sibling's loops.
pub(super) const FUEL: &str = "__mbt_fuel";

/// In bytes. The literals of a longer definition leave its siblings to the mutants that need them.
const LONGEST_COPIED_FOR_A_LITERAL: usize = 1 << 10;

#[derive(Default)]
pub(super) struct Constants {
    names: Names,
    probes: BTreeMap<String, usize>,
    affected: BTreeMap<MutantId, Affected>,
    /// `None` if no mutant could need a sibling.
    setting: Option<Setting>,
    /// What rustc's errors have shown: the mutants that can have no siblings, the functions that can
    /// have no copy, and the places that are not what they seem.
    refused: HashSet<MutantId>,
    undoubled: HashSet<Function>,
    places: Places,
}

/// Each by its file and offset.
#[derive(Default)]
struct Places {
    /// The calls and paths that mean something else.
    not_ours: HashSet<(usize, usize)>,
    /// The paths in a value that must live for ever, as `N` in `&[N]`, which a choice would prevent.
    promoted: HashSet<(usize, usize)>,
}

/// What no error changes.
struct Setting {
    first_probe: usize,
    looping: Looping,
    needed_to_fail: HashSet<String>,
    unseen: Unseen,
    builds_for_doctests: bool,
}

/// What a switched mutant changes.
struct Affected {
    /// Its file, and its index in the outline.
    mutant: (usize, usize),
    /// The name of the definition that holds it.
    own: String,
    /// All names that get a sibling for it; none if it is switched where it stands.
    renamed: BTreeSet<String>,
    /// The doubled function that holds it, and has a copy of its body for the program.
    chooser: Option<Function>,
}

impl Constants {
    /// Mutants that a doctest may name get siblings only if it is worth a build to run that doctest.
    pub fn new(
        files: &mut [SchemaFile],
        first_probe: usize,
        (looping, needed_to_fail): (Looping, HashSet<String>),
        other: &OtherCode,
        builds_for_doctests: bool,
    ) -> Constants {
        let setting = files.iter().any(may_have_evaluated_mutants).then(|| {
            let unseen = Unseen::of(files, other);
            Setting { first_probe, looping, needed_to_fail, unseen, builds_for_doctests }
        });
        let mut constants = Constants { setting, ..Constants::default() };
        constants.plan(files);
        constants
    }

    /// Finds the mutants that can be switched, and gives them that strategy.
    pub fn plan(&mut self, files: &mut [SchemaFile]) {
        self.forget_plan(files);
        let Some(setting) = &self.setting else { return };
        let names = setting.names(files, &self.places);
        let mut definitions = vec![Vec::new(); files.len()];
        for (file, definition) in names.all.values().flat_map(|name| &name.definitions) {
            definitions[*file].push(definition);
            if let Some(function) = builder(&files[*file], definition) {
                files[*file].leave_untouched(function);
            }
        }
        let mut load = Load::default();
        for index in 0..files.len() {
            for at in 0..files[index].candidates.len() {
                let (file, candidate) = (&files[index], &files[index].candidates[at]);
                let Some(holder) = holder(file, candidate, &definitions[index]) else { continue };
                let own = file.source.text[holder.name.clone()].to_owned();
                let mut affected = Affected {
                    mutant: (index, candidate.index),
                    renamed: names.with_callees(&names.made_from([&own])),
                    chooser: file.chooser(&holder.code).map(|function| (index, function)),
                    own,
                };
                let (renamed, replacement) =
                    (&affected.renamed, &file.mutant(candidate).replacement);
                if self.refused.contains(&candidate.id) {
                    continue;
                }
                let is_a_literal =
                    is_in_a_closure(file.mutant(candidate)) && !file.source.runs_at_build;
                let has_siblings = !(is_a_literal
                    && holder.span.len() > LONGEST_COPIED_FOR_A_LITERAL)
                    && affected.chooser.is_some() == (holder.kind == Kind::Doubled)
                    && renamed.iter().all(|word| names.all[word].doubt.is_none())
                    && is_safe_to_rename(replacement, renamed, &setting.looping)
                    && load.admits(&affected, &names, files);
                if !has_siblings {
                    affected.renamed.clear();
                }
                if has_siblings || is_a_literal {
                    self.affected.insert(candidate.id, affected);
                    files[index].candidates[at].strategy = Strategy::AtUses;
                }
            }
        }
        // Numbers that stayed the same spare a crate another build.
        for word in names.all.keys() {
            let next = setting.first_probe + self.probes.len();
            self.probes.entry(word.clone()).or_insert(next);
        }
        self.names = names;
    }

    fn forget_plan(&mut self, files: &mut [SchemaFile]) {
        let affected = std::mem::take(&mut self.affected);
        for file in files {
            let candidates = file.candidates.iter().filter(|it| it.strategy != Strategy::AtUses);
            self.refused.extend(candidates.map(|it| it.id).filter(|it| affected.contains_key(it)));
            for at in 0..file.candidates.len() {
                if file.candidates[at].strategy == Strategy::AtUses {
                    let mutant = file.mutant(&file.candidates[at]);
                    file.candidates[at].strategy = match &self.setting {
                        Some(setting) => file.first_strategy(mutant, &setting.looping),
                        None => Strategy::Rebuild,
                    };
                }
            }
        }
    }

    /// Whether a choice stands at this offset only because a macro could have made its type's name.
    pub fn seems_foreign(&self, files: &[SchemaFile], file: usize, at: usize) -> bool {
        let (text, Some(setting)) = (&files[file].source.text, &self.setting) else { return false };
        self.names.all.values().any(|name| {
            let mut uses = name.uses.iter().filter(|(own, it)| (*own, it.path.start) == (file, at));
            uses.any(|(_, it)| {
                let qualifier =
                    text[it.path.clone()].rsplit("::").nth(1).unwrap_or_default().trim();
                words::of(qualifier).eq([qualifier])
                    && setting.unseen.aliases.seems_another_type(qualifier, name)
            })
        })
    }

    /// From the next plan on, leaves a call or a path as it is.
    pub fn note_not_ours(&mut self, file: usize, at: usize) {
        self.places.not_ours.insert((file, at));
    }

    /// Where the paths start that have a choice between these offsets.
    pub fn choices_in(&self, file: usize, code: RangeInclusive<usize>) -> Vec<usize> {
        let words = BTreeSet::from_iter(self.affected.values().flat_map(|it| &it.renamed));
        let uses = words.into_iter().flat_map(|word| &self.names.all[word].uses);
        let own = uses.filter(|(own, it)| *own == file && code.contains(&it.path.start));
        own.map(|(_, it)| it.path.start).collect()
    }

    /// From the next plan on, a path is switched by a copy of its function's body. Returns whether
    /// that is news.
    pub fn note_promoted(&mut self, file: usize, at: usize) -> bool {
        self.places.promoted.insert((file, at))
    }

    pub fn probe_count(&self) -> usize {
        self.probes.len()
    }

    /// Whether a mutant is a literal that is switched where it stands.
    pub fn is_in_place(&self, mutant: MutantId) -> bool {
        self.affected.get(&mutant).is_some_and(|it| it.renamed.is_empty())
    }

    /// The probe that notes a use of a mutant's definition, or of one made from it.
    pub fn probe_of(&self, mutant: MutantId) -> Option<usize> {
        Some(self.probes[&self.affected.get(&mutant)?.own])
    }
}

impl Setting {
    fn names(&self, files: &[SchemaFile], places: &Places) -> Names {
        let unseen = &self.unseen;
        let mut names =
            crate::parsing::with_room(|| Names::of(files, &self.looping, unseen, places));
        let copied =
            Vec::from_iter(names.all.values().flat_map(|name| name.copied.keys().copied()));
        for (word, name) in &mut names.all {
            // A copy of a body would have no other name inside a string.
            let is_copied = |&(file, (at, _)): &(usize, (usize, bool))| {
                let functions = &files[file].source.outline.functions;
                copied.iter().any(|it| it.0 == file && functions[it.1].body.contains(&at))
            };
            name.doubt_if(name.captures.iter().any(is_copied), names::IN_A_STRING);
            name.doubt_if(self.needed_to_fail.contains(word), "a `compile_fail` doctest needs it");
            if !name.is_doubled() {
                name.is_in_a_doctest |= unseen.a_doctest_may_mean(word, name);
                name.doubt_if(unseen.may_mean(word, name), "code that is not woven may mean it");
                // A doctest's `impl` of a trait would lack the siblings.
                let is_missed = name.is_of_a_trait() || !self.builds_for_doctests;
                name.doubt_if(name.is_in_a_doctest && is_missed, "a doctest may mean it");
            }
            name.doubt.inspect(|reason| tracing::debug!("`{word}` gets no siblings: {reason}"));
        }
        names
    }
}

/// The name and the value of each constant of a generic `impl` or of a trait.
pub(super) fn generic_constants(source: &SourceFile) -> Vec<(&str, &str)> {
    if !source.text.split("const ").skip(1).any(|it| it.starts_with(char::is_uppercase)) {
        return Vec::new();
    }
    let syntax = crate::parsing::with_room(|| Syntax::of(source, &BTreeSet::new()));
    let generic = syntax.definitions.into_iter().filter(|it| it.is_generic && !it.is_local);
    generic.map(|it| (&source.text[it.name], &source.text[it.code])).collect()
}

fn may_have_evaluated_mutants(file: &SchemaFile) -> bool {
    file.candidates.iter().map(|candidate| file.mutant(candidate)).any(|mutant| {
        let function = mutant.function.map(|index| &file.source.outline.functions[index]);
        mutant.operator == "constant" || function.is_some_and(|it| it.may_be_const && !it.in_macro)
    })
}

fn is_in_a_closure(mutant: &Mutant) -> bool {
    mutant.function.is_none() && mutant.switch == Some(Switch::Literal)
}

/// The outline's function for a `const fn` that only the compiler runs.
fn builder(file: &SchemaFile, definition: &Definition) -> Option<usize> {
    let functions = &file.source.outline.functions;
    let is_it = |function: &cargo_mbt_mutators::Function| function.body == definition.code;
    functions.iter().position(is_it).filter(|_| definition.kind == Kind::Function)
}

/// The definition whose siblings would switch a mutant that has no cheaper way.
fn holder<'a>(
    file: &SchemaFile,
    candidate: &Candidate,
    definitions: &[&'a Definition],
) -> Option<&'a Definition> {
    let Mutant { span, function, constant, .. } = file.mutant(candidate);
    let holds = |it: &&Definition| it.code.start <= span.start && span.end <= it.code.end;
    let holder = definitions.iter().copied().filter(holds).max_by_key(|it| it.span.start)?;
    let function = function.map(|index| &file.source.outline.functions[index]);
    let is_in_a_function_of_its_own =
        function.is_some_and(|it| holder.code.start <= it.body.start && holder.code != it.body);
    let needs_it = match candidate.strategy {
        Strategy::Rebuild | Strategy::Compared => true,
        Strategy::BodyCopy => constant.is_some(),
        _ => false,
    };
    let keeps_doctests = !super::file::takes_a_doctest_away(&file.source.text[span.clone()]);
    (needs_it && keeps_doctests && !is_in_a_function_of_its_own).then_some(holder)
}

/// A replacement's text is not known as the file's is: a loop in it would get no fuel, and a name
/// after a type may be std's.
fn is_safe_to_rename(replacement: &str, renamed: &BTreeSet<String>, looping: &Looping) -> bool {
    let has = |test: &dyn Fn(&str) -> bool| words::of(replacement).any(test);
    let may_loop = looping.ways_in(replacement, "").any(|(_, word)| !renamed.contains(word));
    !(may_loop || has(&is_primitive) && has(&|word| renamed.contains(word)))
}

fn is_primitive(token: &str) -> bool {
    let width = token.strip_prefix(['u', 'i', 'f']);
    ["char", "bool", "str"].contains(&token)
        || width.is_some_and(|width| ["8", "16", "32", "64", "128", "size"].contains(&width))
}
