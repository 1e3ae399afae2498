//! Switches what the compiler evaluates, at the places where the program uses it.
//!
//! Beside `const N: u8 = 3;` goes `const N__12: u8 = 4;`, and each use of `N` chooses between them.
//! What is made from `N` gets siblings too. So it is with statics, the constants of traits, and the
//! `const fn`s that only build these. A function that has `N` in a pattern or a type chooses between
//! copies of its body. Names are not resolved: all definitions of a name are treated alike, and any
//! mention that is not understood leaves the mutants to the rebuild engine.

mod definitions;
mod mentions;
mod names;
mod siblings;
#[cfg(test)]
mod tests;
mod unseen;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use cargo_mbt_mutators::Mutant;

use definitions::{Definition, Kind};
use names::{Name, Names};
pub(super) use siblings::Siblings;
use unseen::Unseen;
pub(super) use unseen::guests;

use super::evaluation::Looping;
use super::{Candidate, SchemaFile, Strategy, words};
use crate::record::MutantId;
use crate::workspace::OtherCode;

/// The variable that counts the rounds of a sibling's loops.
pub(super) const FUEL: &str = "__mbt_fuel";

/// Each use repeats its name once for every mutant.
const MOST_MUTANTS_OF_A_NAME: usize = 512;
/// The bytes that all siblings may add, and those of one mutant, past which its build is cheaper.
const MOST_BYTES: usize = 2 << 20;
const MOST_BYTES_OF_A_MUTANT: usize = 96 << 10;
/// A function's copies share a line and a stack frame.
const MOST_BYTES_IN_A_FUNCTION: usize = 200 << 10;
const BYTES_OF_A_USE: usize = 64;
/// Code takes longer to compile than a table of its size.
const WEIGHT_OF_CODE: usize = 4;

#[derive(Default)]
pub(super) struct Constants {
    names: Names,
    probes: BTreeMap<String, usize>,
    affected: BTreeMap<MutantId, Affected>,
}

/// What a switched mutant changes.
struct Affected {
    /// Its file, and its index in the outline.
    mutant: (usize, usize),
    /// The name of the definition that holds it.
    own: String,
    /// All names that get a sibling for it.
    renamed: BTreeSet<String>,
}

/// What the siblings so far have added.
#[derive(Default)]
struct Load {
    bytes: usize,
    of_names: HashMap<String, usize>,
    of_functions: HashMap<(usize, usize), usize>,
}

impl Constants {
    /// Finds the mutants that can be switched, and gives them that strategy. Those that a doctest
    /// may name are among them only if it is worth a build to run that doctest.
    pub fn plan(
        files: &mut [SchemaFile],
        first_probe: usize,
        looping: &Looping,
        needed_to_fail: &HashSet<String>,
        other: &OtherCode,
        builds_for_doctests: bool,
    ) -> Constants {
        if !files.iter().any(may_have_evaluated_mutants) {
            return Constants::default();
        }
        let unseen = Unseen::of(files, other);
        let mut names = crate::parsing::with_room(|| Names::of(files, looping, &unseen));
        for (word, name) in &mut names.all {
            name.is_in_a_doctest |= unseen.a_doctest_may_mean(word, &name.definitions);
            name.is_doubtful |= unseen.may_mean(word, &name.definitions)
                || needed_to_fail.contains(word)
                // A doctest's `impl` of a trait would lack the siblings.
                || name.is_in_a_doctest && (name.is_of_a_trait() || !builds_for_doctests);
        }
        let mut definitions = vec![Vec::new(); files.len()];
        for (file, definition) in names.all.values().flat_map(|name| &name.definitions) {
            definitions[*file].push(definition);
            if let Some(function) = builder(&files[*file], definition) {
                files[*file].leave_untouched(function);
            }
        }
        let (mut affected, mut load) = (BTreeMap::new(), Load::default());
        for index in 0..files.len() {
            for at in 0..files[index].candidates.len() {
                let (file, candidate) = (&files[index], &files[index].candidates[at]);
                let Some(holder) = holder(file, candidate, &definitions[index]) else { continue };
                let own = file.source.text[holder.name.clone()].to_owned();
                let renamed = names.with_callees(&names.made_from([&own]));
                if renamed.iter().all(|word| !names.all[word].is_doubtful)
                    && is_safe_to_rename(&file.mutant(candidate).replacement, &renamed, looping)
                    && load.admits(&renamed, &names, files)
                {
                    let mutant = (index, candidate.index);
                    affected.insert(candidate.id, Affected { mutant, own, renamed });
                    files[index].candidates[at].strategy = Strategy::AtUses;
                }
            }
        }
        Constants {
            probes: names.all.keys().cloned().zip(first_probe..).collect(),
            names,
            affected,
        }
    }

    pub fn probe_count(&self) -> usize {
        self.probes.len()
    }

    /// Whether a mutant has a sibling for any of these names.
    pub fn changes_any(&self, mutant: MutantId, words: &HashSet<String>) -> bool {
        self.renamed_by(mutant).any(|word| words.contains(word))
    }

    /// Whether a doctest may name what a mutant changes. It has no switch there.
    pub fn is_in_a_doctest(&self, mutant: MutantId) -> bool {
        self.renamed_by(mutant).any(|word| self.names.all[word].is_in_a_doctest)
    }

    fn renamed_by(&self, mutant: MutantId) -> impl Iterator<Item = &String> {
        self.affected.get(&mutant).into_iter().flat_map(|it| &it.renamed)
    }

    /// The probe that notes a use of a mutant's definition, or of one made from it.
    pub fn probe_of(&self, mutant: MutantId) -> Option<usize> {
        Some(self.probes[&self.affected.get(&mutant)?.own])
    }
}

impl Load {
    /// Adds the siblings of one mutant, if they fit.
    fn admits(&mut self, renamed: &BTreeSet<String>, names: &Names, files: &[SchemaFile]) -> bool {
        let all = || renamed.iter().map(|word| &names.all[word]);
        let copied = BTreeSet::from_iter(all().flat_map(|name| name.copied.keys().copied()));
        let size =
            |&(file, it): &(usize, usize)| files[file].source.outline.functions[it].body.len();
        let of_name = |name: &Name| {
            let definitions: usize = name.definitions.iter().map(|(_, it)| it.span.len()).sum();
            definitions + BYTES_OF_A_USE * name.uses.len()
        };
        let bytes = all().map(of_name).sum::<usize>()
            + WEIGHT_OF_CODE * copied.iter().map(size).sum::<usize>();
        let has_room =
            |it| self.of_functions.get(it).unwrap_or(&0) + size(it) <= MOST_BYTES_IN_A_FUNCTION;
        let fits = bytes <= MOST_BYTES_OF_A_MUTANT
            && self.bytes + bytes <= MOST_BYTES
            && copied.iter().all(has_room)
            && renamed.iter().all(|word| self.of_names.get(word) < Some(&MOST_MUTANTS_OF_A_NAME));
        if fits {
            self.bytes += bytes;
            renamed.iter().for_each(|word| *self.of_names.entry(word.clone()).or_default() += 1);
            copied.iter().for_each(|it| *self.of_functions.entry(*it).or_default() += size(it));
        }
        fits
    }
}

fn may_have_evaluated_mutants(file: &SchemaFile) -> bool {
    file.candidates.iter().map(|candidate| file.mutant(candidate)).any(|mutant| {
        let function = mutant.function.map(|index| &file.source.outline.functions[index]);
        mutant.operator == "constant" || function.is_some_and(|it| it.may_be_const && !it.in_macro)
    })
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
    let may_loop = has(&|word| looping.is_a_way(word) && !renamed.contains(word));
    !(may_loop || has(&is_primitive) && has(&|word| renamed.contains(word)))
}

fn is_primitive(token: &str) -> bool {
    let width = token.strip_prefix(['u', 'i', 'f']);
    ["char", "bool", "str"].contains(&token)
        || width.is_some_and(|width| ["8", "16", "32", "64", "128", "size"].contains(&width))
}
