//! The text of the siblings, and of the choices between them.

use std::collections::{BTreeMap, BTreeSet};

use cargo_mbt_mutators::tokens::{leaves, one_line};
use cargo_mbt_mutators::{Slot, Span};

use super::super::copy::{Change, Copier};
use super::super::weave::{Layer, Splices};
use super::super::woven::{Maker, Woven};
use super::super::{SchemaFile, number, switches};
use super::definitions::Definition;
use super::names::{Use, attributes, leaves_in};
use super::{Constants, FUEL};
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
        for (word, mutants) in mutants_of {
            let name = &self.constants.names.all[word];
            for definition in self.own(&name.definitions) {
                let mut text = Woven::default();
                for &mutant in &mutants {
                    text.add_variant(mutant, |text| self.sibling(text, definition, mutant));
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
            for (&(_, function), &is_lone) in name.copied.iter().filter(|it| it.0.0 == self.index) {
                for &mutant in &mutants {
                    let patterns = copies.entry(function).or_default().entry(mutant).or_default();
                    patterns.extend(is_lone.then_some(word));
                }
            }
        }
        copies.iter().for_each(|(&function, mutants)| self.copies(function, mutants, splices));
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

    /// `(match ACTIVE { OTHERS => N, 1 => N__1 })`, or `(*match ACTIVE { OTHERS => &N, 1 => &N__1 })`
    fn choice(&self, Use { path, is_a_place }: &Use, mutants: &[MutantId], splices: &mut Splices) {
        let (star, borrow) = if *is_a_place { ("*", "&") } else { ("", "") };
        let written = one_line(&self.file.source.text[path.clone()]);
        let numbers = || mutants.iter().map(|&mutant| number(mutant));
        let arms: String = numbers().map(|it| format!(",{it}=>{borrow}{written}__{it}")).collect();
        let (active, others) = (self.active(mutants), switches::others(numbers()));
        let [before, after] = [format!("({star}match {active}{{{others}=>{borrow}"), arms + "})"]
            .map(|text| switch(&text, path.start, mutants));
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
            text.add_variant(mutant, |text| self.write(text, &function.body, mutant, false));
            text.append(switch("}", at, &[mutant]));
        }
        text.append(switch("_=>{}}", at, &mutants));
        splices.insert(at, Layer::Probe, text);
    }

    /// A definition as it is under a mutant. It has no documentation, whose examples would run again.
    fn sibling(&self, text: &mut Woven, definition: &Definition, mutant: MutantId) {
        let (span, code) = (&definition.span, &definition.code);
        let mut start = span.start;
        for attribute in attributes(self.file, leaves_in(&self.copier.leaves, span)) {
            let whole = attribute[0].start..attribute[attribute.len() - 1].end;
            start = whole.end;
            if !self.file.source.text[whole.clone()].replace(' ', "").contains("doc=") {
                self.write(text, &whole, mutant, false);
            }
        }
        if self.constants.names.loops[self.index].range(code.clone()).next().is_none() {
            return self.write(text, &(start..span.end), mutant, false);
        }
        self.write(text, &(start..code.start), mutant, false);
        text.add(&format!("{{let mut {FUEL}=0usize;"), code.start, Maker::Other);
        self.write(text, code, mutant, true);
        text.add("}", code.end, Maker::Other);
        self.write(text, &(code.end..span.end), mutant, false);
    }

    /// Writes code with the names of a mutant's siblings, and with its change if that lies there.
    fn write(&self, text: &mut Woven, host: &Span, id: MutantId, has_fuel: bool) {
        let (affected, names) = (&self.constants.affected[&id], &self.constants.names);
        let (suffix, burn) =
            (format!("__{}", number(id)), format!("{FUEL}+=1;[()][{FUEL}>>{FUEL_BITS}];"));
        let after = |leaf: &Span| {
            let is_renamed = affected.renamed.contains(&self.file.source.text[leaf.clone()])
                && !names.foreign[self.index].contains(&leaf.start);
            let opens_a_loop = has_fuel && names.loops[self.index].contains(&leaf.start);
            is_renamed.then_some(&*suffix).or(opens_a_loop.then_some(&burn)).unwrap_or_default()
        };
        let (file, index) = affected.mutant;
        let own = (file == self.index).then(|| &self.file.source.outline.mutants[index]);
        let own = own.filter(|it| host.start <= it.span.start && it.span.end <= host.end);
        let mut replacement = own.map_or(String::new(), |mutant| mutant.replacement.clone());
        for leaf in leaves(&replacement).unwrap_or_default().into_iter().rev() {
            if affected.renamed.contains(&replacement[leaf.clone()]) {
                replacement.insert_str(leaf.end, &suffix);
            }
        }
        let edit = own.map_or(host.end..host.end, |mutant| mutant.span.clone());
        self.copier.write_changed(
            text,
            host,
            &Change { edit, replacement: &replacement, after: &after },
        );
    }
}

fn switch(text: &str, origin: usize, mutants: &[MutantId]) -> Woven {
    let mut woven = Woven::default();
    woven.add(text, origin, Maker::Switch(mutants.into()));
    woven
}
