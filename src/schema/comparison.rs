//! Has the compiler compare the values of a constant's mutants, where they cannot be switched.
//! One that equals the original needs no build, and those that equal each other share one.
//!
//! The answer picks one of some deprecated constants, whose note is a marker.

use std::collections::{BTreeMap, HashSet};

use super::copy::Copier;
use super::weave::{Layer, MARKER, Splices};
use super::woven::{Maker, Woven};
use super::{Candidate, SchemaFile, Strategy};
use crate::record::MutantId;
use crate::runtime::memory::CAPACITY;

/// The text grows with the square of this.
const LARGEST_GROUP: usize = 15;

/// What a mutant's constant is equal to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Equal {
    Original,
    /// The first mutant with this value, which may be itself.
    Mutant(MutantId),
}

/// Beyond the markers of `cfg` predicates. The answer is 0 for the original, and then counts the group.
fn marker(mutant: MutantId, answer: usize) -> usize {
    CAPACITY + (LARGEST_GROUP + 1) * mutant.index() + answer
}

/// The mutants that are compared with each other, and their constant.
fn groups(file: &SchemaFile) -> Vec<(usize, Vec<&Candidate>)> {
    let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for candidate in
        file.candidates.iter().filter(|candidate| candidate.strategy == Strategy::Compared)
    {
        let mutant = file.mutant(candidate);
        if let Some(constant) = mutant.constant {
            all.entry((constant, mutant.cfg)).or_default().push(candidate);
        }
    }
    let groups = all.iter().flat_map(|(&(constant, _), candidates)| {
        candidates.chunks(LARGEST_GROUP).map(move |group| (constant, group.to_vec()))
    });
    groups.collect()
}

/// The answers that were the same wherever the file was compiled.
pub(super) fn answers(file: &SchemaFile, markers: &HashSet<usize>) -> Vec<(MutantId, Equal)> {
    let mut answers = Vec::new();
    for (_, group) in groups(file) {
        let mutants = group.iter().map(|candidate| Equal::Mutant(candidate.id));
        let meanings: Vec<_> = [Equal::Original].into_iter().chain(mutants).collect();
        for &&Candidate { id, .. } in &group {
            let mut given = (0..meanings.len()).filter(|&at| markers.contains(&marker(id, at)));
            if let (Some(only), None) = (given.next(), given.next()) {
                answers.push((id, meanings[only]));
            }
        }
    }
    answers
}

pub(super) fn splice(file: &SchemaFile, copier: &Copier, splices: &mut Splices) {
    let (source, outline) = (&file.source.text, &file.source.outline);
    for (constant, group) in groups(file) {
        let (constant, mut text) = (&outline.constants[constant], Woven::default());
        let (end, mut names) = (constant.span.end, vec![source[constant.name.clone()].to_owned()]);
        let scaffold = |text: &mut Woven, code: &str| {
            text.add(code, end, Maker::Switch(group.iter().map(|it| it.id).collect()))
        };
        let predicate = &outline.cfgs[file.mutant(group[0]).cfg];
        scaffold(&mut text, &format!("#[cfg({predicate})]const _:()={{"));
        for candidate in &group {
            let (mutant, name) = (file.mutant(candidate), format!("MBT_MUTATED_{}", names.len()));
            text.add_variant(candidate.id, |text| {
                text.add(&format!("const {name}"), end, Maker::Other);
                copier.write(text, &(constant.name.end..end), mutant);
            });
            scaffold(&mut text, &question(candidate.id, &name, &names));
            names.push(name);
        }
        scaffold(&mut text, "};");
        splices.insert(end, Layer::Entry, text);
    }
}

/// Asks which is the first of the `earlier` constants that equals a mutant's own.
fn question(mutant: MutantId, own: &str, earlier: &[String]) -> String {
    let answer = |at| {
        let marker = marker(mutant, at);
        format!("impl MbtIs<{at}>{{#[deprecated=\"{MARKER}{marker}\"]const SO:()=();}}")
    };
    let answers: String = (0..=earlier.len()).map(answer).collect();
    let test = |(at, name)| format!("if {own}=={name}{{{at}}}else ");
    let (tests, last) = (earlier.iter().enumerate().map(test).collect::<String>(), earlier.len());
    format!("const _:()={{struct MbtIs<const AT:u8>;{answers}MbtIs::<{{{tests}{{{last}}}}}>::SO}};")
}
