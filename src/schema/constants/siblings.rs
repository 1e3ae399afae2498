//! The text of the siblings, and of the choices between them.

use std::collections::{BTreeMap, BTreeSet};

use cargo_mbt_mutators::tokens::{leaves, one_line};
use cargo_mbt_mutators::{Mutant, Slot, Span};

use super::super::copy::{Change, Copier};
use super::super::weave::{Layer, Splices};
use super::super::woven::{Maker, Woven};
use super::super::{SchemaFile, number, switches};
use super::definitions::{Definition, Kind};
use super::name::Use;
use super::passed::Joint;
use super::reading::{attributes, leaves_in};
use super::{Constants, FUEL, PLAIN};
use crate::record::MutantId;

/// A sibling may go round its loops 2 to this power times. Then it is an error, and gets a build.
const FUEL_BITS: u32 = 14;

/// Writes one file's siblings and switches.
pub(in super::super) struct Siblings<'a> {
    pub constants: &'a Constants,
    pub index: usize,
    pub file: &'a SchemaFile,
    pub copier: &'a Copier<'a>,
}

impl Siblings<'_> {
    /// Adds them for the mutants that still have them.
    pub fn splice(&self, is_switched: &dyn Fn(MutantId) -> bool, splices: &mut Splices) {
        let mut mutants_of: BTreeMap<&str, Vec<MutantId>> = BTreeMap::new();
        for (&mutant, affected) in self.constants.affected.iter().filter(|it| is_switched(*it.0)) {
            affected.renamed.iter().for_each(|it| mutants_of.entry(it).or_default().push(mutant));
        }
        let mut copies: BTreeMap<usize, BTreeMap<MutantId, Vec<&str>>> = BTreeMap::new();
        for (&mutant, affected) in self.constants.affected.iter().filter(|it| is_switched(*it.0)) {
            if let Some((_, function)) = affected.chooser.filter(|it| it.0 == self.index) {
                copies.entry(function).or_default().insert(mutant, Vec::new());
            }
        }
        self.plain_copies(splices);
        self.literals(is_switched, splices);
        for (word, mutants) in mutants_of {
            let name = &self.constants.names.all[word];
            for definition in self.own(&name.definitions) {
                let mut text = Woven::default();
                for &mutant in &mutants {
                    text.add_variant(mutant, |text| self.sibling(text, definition, Some(mutant)));
                }
                splices.insert(definition.span.end, Layer::Entry, text);
            }
            for import in self.own(&name.imports) {
                let all = mutants.iter().map(|&mutant| format!(",{word}__{}", number(mutant)));
                let [before, after] = ["{".to_owned(), all.collect::<String>() + "}"]
                    .map(|text| switch(&text, import.start, &mutants));
                splices.wrap(import, Layer::Operator, before, after);
            }
            self.own(&name.uses).for_each(|it| self.choice(it, &mutants, splices));
            self.own(&name.joints).for_each(|it| self.joint(it, word, &mutants, splices));
            for &(_, (at, has_comma)) in name.captures.iter().filter(|it| it.0 == self.index) {
                let choice = self.around(word, true, &mutants).join(word);
                let text = if has_comma {
                    format!("{word}={choice},")
                } else {
                    format!(",{word}={choice}")
                };
                splices.insert(at, Layer::Arm, switch(&text, at, &mutants));
            }
            for (&(_, function), &is_lone) in name.copied.iter().filter(|it| it.0.0 == self.index) {
                for &mutant in &mutants {
                    let patterns = copies.entry(function).or_default().entry(mutant).or_default();
                    patterns.extend(is_lone.then_some(word));
                }
            }
        }
        copies.iter().for_each(|(&function, mutants)| self.copies(function, mutants, splices));
    }

    /// `(match ACTIVE { OTHERS => 3, 1 => 4 })`
    fn literals(&self, is_switched: &dyn Fn(MutantId) -> bool, splices: &mut Splices) {
        let mut sites: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for it in &self.file.candidates {
            if is_switched(it.id) && self.constants.is_in_place(it.id) {
                let mutant = self.file.mutant(it);
                sites
                    .entry((mutant.span.start, mutant.span.end))
                    .or_default()
                    .push((it.id, mutant));
            }
        }
        for ((start, end), own) in sites {
            let mutants = Vec::from_iter(own.iter().map(|(id, _)| *id));
            let others = switches::others(mutants.iter().map(|&it| number(it)));
            let before = format!("(match {}{{{others}=>", self.active(&mutants));
            let arm = |(id, it): &(_, &Mutant)| {
                format!(",{}=>{}", number(*id), one_line(&it.replacement))
            };
            let after = own.iter().map(arm).collect::<String>() + "})";
            let [before, after] = [before, after].map(|text| switch(&text, start, &mutants));
            splices.wrap(&(start..end), Layer::Operator, before, after);
        }
    }

    /// Those of the doubled functions, with their imports and the calls that constants make.
    fn plain_copies(&self, splices: &mut Splices) {
        for (word, name) in self.constants.names.all.iter().filter(|(_, name)| name.is_doubled()) {
            for definition in self.own(&name.definitions) {
                let mut text = Woven::default();
                self.sibling(&mut text, definition, None);
                splices.insert(definition.span.end, Layer::Entry, text);
            }
            for import in self.own(&name.imports) {
                let [before, after] = ["{".to_owned(), format!(",{word}{PLAIN}}}")]
                    .map(|text| Woven::of(&text, import.start));
                splices.wrap(import, Layer::Copy, before, after);
            }
        }
        for leaf in self.copier.leaves.iter().filter(|it| self.copier.calls_a_copy(it)) {
            let name = format!("{}{PLAIN}", &self.file.source.text[leaf.clone()]);
            splices.replace(leaf.clone(), Woven::of(&name, leaf.start));
        }
    }

    fn own<'t, T>(&self, all: &'t [(usize, T)]) -> impl Iterator<Item = &'t T> {
        all.iter().filter(|(file, _)| *file == self.index).map(|(_, item)| item)
    }

    /// The number of the mutant that is on. The compiler cannot make the stores of its probes, so a
    /// use that it evaluates is an error.
    fn active(&self, mutants: &[MutantId]) -> String {
        let probes =
            BTreeSet::from_iter(mutants.iter().filter_map(|&it| self.constants.probe_of(it)));
        let probes: String = probes.iter().map(|&probe| self.file.probe(probe)).collect();
        format!("{{{probes}{}}}", self.file.active())
    }

    fn choice(&self, Use { path, is_a_place }: &Use, mutants: &[MutantId], splices: &mut Splices) {
        let written = one_line(&self.file.source.text[path.clone()]);
        let [before, after] =
            self.around(&written, *is_a_place, mutants).map(|it| switch(&it, path.start, mutants));
        splices.wrap(path, Layer::Operator, before, after);
    }

    /// What makes `(match ACTIVE { OTHERS => N, 1 => N__1 })` of a path, or for a place
    /// `(*match ACTIVE { OTHERS => &N, 1 => &N__1 })`.
    fn around(&self, path: &str, is_a_place: bool, mutants: &[MutantId]) -> [String; 2] {
        let (star, borrow) = if is_a_place { ("*", "&") } else { ("", "") };
        let numbers = || mutants.iter().map(|&mutant| number(mutant));
        let arms: String = numbers().map(|it| format!(",{it}=>{borrow}{path}__{it}")).collect();
        let (active, others) = (self.active(mutants), switches::others(numbers()));
        [format!("({star}match {active}{{{others}=>{borrow}"), arms + "})"]
    }

    /// `(match stringify!($name) { "N" => CHOICE, _ => Type::$name })`
    fn joint(&self, joint: &Joint, word: &str, mutants: &[MutantId], splices: &mut Splices) {
        let (source, Joint { path, variable, .. }) = (&self.file.source.text, joint);
        let written = one_line(&source[path.start..variable.start]) + word;
        let choice = self.around(&written, false, mutants).join(&written);
        let before = format!(
            "(match stringify!({}){{{word:?}=>{choice},_=>",
            one_line(&source[variable.clone()])
        );
        let [before, after] = [&*before, "})"].map(|it| switch(it, path.start, mutants));
        splices.wrap(path, Layer::Operator, before, after);
    }

    /// `match ACTIVE { 1 => return { BODY }, _ => {} }`, where the body names the siblings. Each mutant
    /// comes with the names that are whole patterns there.
    fn copies(&self, index: usize, all: &BTreeMap<MutantId, Vec<&str>>, splices: &mut Splices) {
        let outline = &self.file.source.outline;
        let function = &outline.functions[index];
        let Some(&Slot::Before(at)) = function.entry.map(|it| &outline.regions[it].slot) else {
            return;
        };
        let mutants = Vec::from_iter(all.keys().copied());
        let mut text = switch(&format!("match {}{{", self.active(&mutants)), at, &mutants);
        for (&mutant, patterns) in all {
            let number = number(mutant);
            // As a pattern, a sibling that is not there would match everything.
            let guard = |word| format!("if false{{let _={word}__{number};}}");
            let guards: String = patterns.iter().map(guard).collect();
            text.append(switch(&format!("{number}=>{{{guards}return "), at, &[mutant]));
            text.add_variant(mutant, |text| {
                self.write(text, &function.body, Some(mutant), Reader::Program)
            });
            text.append(switch("}", at, &[mutant]));
        }
        text.append(switch("_=>{}}", at, &mutants));
        splices.insert(at, Layer::Probe, text);
    }

    /// A definition as it is under a mutant, or under none. It has no documentation, whose examples
    /// would run again.
    fn sibling(&self, text: &mut Woven, definition: &Definition, mutant: Option<MutantId>) {
        let (span, code) = (&definition.span, &definition.code);
        let reader =
            if definition.kind == Kind::Doubled { Reader::Compiler } else { Reader::Either };
        let mut start = span.start;
        for attribute in attributes(self.file, leaves_in(&self.copier.leaves, span)) {
            let whole = attribute[0].start..attribute[attribute.len() - 1].end;
            start = whole.end;
            if !self.file.source.text[whole.clone()].replace(' ', "").contains("doc=") {
                self.write(text, &whole, mutant, reader);
            }
        }
        let mut loops = self.constants.names.loops[self.index].range(code.clone());
        if loops.next().is_none() || mutant.is_none() {
            return self.write(text, &(start..span.end), mutant, reader);
        }
        self.write(text, &(start..code.start), mutant, reader);
        text.add(&format!("{{let mut {FUEL}=0usize;"), code.start, Maker::Other);
        self.write(text, code, mutant, reader);
        text.add("}", code.end, Maker::Other);
        self.write(text, &(code.end..span.end), mutant, reader);
    }

    /// Writes code with the names of a mutant's siblings, and with its change if that lies there.
    fn write(&self, text: &mut Woven, host: &Span, id: Option<MutantId>, reader: Reader) {
        let (affected, names) = (id.map(|id| &self.constants.affected[&id]), &self.constants.names);
        let suffix = format!("__{}", id.map_or(0, number));
        let burn = format!("{FUEL}+=1;[()][{FUEL}>>{FUEL_BITS}];");
        let suffix_of = |word: &str, at: Option<usize>| {
            let is_doubled = names.all.get(word).is_some_and(|name| name.is_doubled());
            let is_meant = match at {
                Some(at) if reader == Reader::Program && is_doubled => {
                    names.calls[self.index].in_constants.contains(&at)
                }
                Some(at) => !names.foreign[self.index].contains(&at),
                None => !is_doubled,
            };
            match affected.is_some_and(|it| it.renamed.contains(word)) {
                true if is_meant => &*suffix,
                false if is_meant && is_doubled => PLAIN,
                _ => "",
            }
        };
        let source = &self.file.source.text;
        let after = |leaf: &Span| match names.loops[self.index].contains(&leaf.start) {
            true if id.is_some() && reader != Reader::Program => &*burn,
            _ => suffix_of(&source[leaf.clone()], Some(leaf.start)),
        };
        let own = affected.filter(|it| it.mutant.0 == self.index);
        let own = own.map(|it| &self.file.source.outline.mutants[it.mutant.1]);
        let own = own.filter(|it| host.start <= it.span.start && it.span.end <= host.end);
        let edit = own.map_or(host.end..host.end, |mutant| mutant.span.clone());
        let mut replacement = own.map_or(String::new(), |mutant| mutant.replacement.clone());
        for leaf in leaves(&replacement).unwrap_or_default().into_iter().rev() {
            // A call that the change keeps means what it did, if all of that name there agree.
            let word = &replacement[leaf.clone()];
            let kept = leaves_in(&self.copier.leaves, &edit).iter();
            let kept = kept.filter(|it| source[(*it).clone()] == *word);
            let kept = BTreeSet::from_iter(kept.map(|it| suffix_of(word, Some(it.start))));
            let suffix = match (suffix_of(word, None), kept.first()) {
                ("", Some(only)) if kept.len() == 1 => only,
                (usual, _) => usual,
            };
            replacement.insert_str(leaf.end, suffix);
        }
        let counts_steps = reader != Reader::Compiler;
        let change = Change { edit, replacement: &replacement, after: &after, counts_steps };
        self.copier.write_changed(text, host, &change);
    }
}

/// Who runs a copy.
#[derive(Clone, Copy, PartialEq)]
enum Reader {
    /// It is of a function's body, and stands in that function.
    Program,
    /// It is of a doubled function.
    Compiler,
    /// It is of a constant, which may hold closures.
    Either,
}

fn switch(text: &str, origin: usize, mutants: &[MutantId]) -> Woven {
    let mut woven = Woven::default();
    woven.add(text, origin, Maker::Switch(mutants.into()));
    woven
}
