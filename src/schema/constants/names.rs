//! What the whole program does with each name that the compiler evaluates.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rayon::prelude::*;

use super::super::evaluation::Looping;
use super::super::{SchemaFile, words};
use super::definitions::{Definition, Kind, Owner, Shape, Syntax};
use super::doubles::{Calls, Function};
use super::mentions::{Role, Speaker};
use super::name::{Name, OF_PRIMITIVES, Use};
use super::passed::Macros;
use super::reading::Reading;
use super::unseen::Unseen;
use super::{Places, is_primitive};

const GIVEN_TO_A_MACRO: &str = "a macro is given its name";
pub(super) const IN_A_STRING: &str = "a string may mean it";

#[derive(Default)]
pub(super) struct Names {
    pub all: BTreeMap<String, Name>,
    /// For each file, the tokens that spell a name and mean another thing.
    pub foreign: Vec<HashSet<usize>>,
    /// For each file, the braces that open a loop which the compiler runs.
    pub loops: Vec<BTreeSet<usize>>,
    pub calls: Vec<Calls>,
    pub doublable: HashSet<Function>,
    pub shadows_a_primitive: bool,
}

impl Names {
    /// It parses, and so needs a large stack.
    pub fn of(files: &[SchemaFile], looping: &Looping, unseen: &Unseen, places: &Places) -> Names {
        let sources = Vec::from_iter(files.iter().map(|file| &file.source));
        let syntaxes: Vec<_> =
            files.par_iter().map(|it| Syntax::of(&it.source, &it.doubled)).collect();
        let shadows_a_primitive = syntaxes.iter().any(|it| it.shadows_a_primitive);
        let mut names = Names { shadows_a_primitive, ..Names::default() };
        for (index, (source, syntax)) in sources.iter().zip(&syntaxes).enumerate() {
            for definition in &syntax.definitions {
                let name = names.all.entry(source.text[definition.name.clone()].to_owned());
                name.or_default().definitions.push((index, definition.clone()));
            }
        }
        let read =
            |(file, syntax)| Reading::new(file, syntax, &|word| names.all.contains_key(word));
        let readings: Vec<_> = files.par_iter().zip(&syntaxes).map(read).collect();
        let renamed = syntaxes.iter().flat_map(|it| &it.renamed).map(String::as_str).collect();
        readings
            .iter()
            .enumerate()
            .for_each(|(index, it)| names.note_doublable(index, it, &renamed));
        names.keep_only_builders(&readings);
        names.doublable.retain(|&(file, it)| {
            let name = names.all.get(words::name_of(&files[file].source.outline.functions[it]));
            !name.is_some_and(Name::is_a_builder)
        });
        names.calls.resize_with(files.len(), Calls::default);
        let types = syntaxes.iter().flat_map(|syntax| &syntax.types).map(String::as_str).collect();
        for (word, name) in &mut names.all {
            name.doubt_if(
                !name.resolves_like_its_siblings(word, &types),
                "a path may not lead to its siblings",
            );
        }
        let macros = Macros::of(&readings, &unseen.macros);
        for (index, reading) in readings.iter().enumerate() {
            names.note_mentions(index, reading, unseen, places);
            names.note_passed(&readings, reading, &macros, unseen);
            names.note_hints(index, reading, unseen);
            names.note_definitions(reading, looping);
        }
        let is_recursive = |(word, name): &(&String, &Name)| {
            name.is_a_builder() && names.made_from(&name.dependents).contains(*word)
        };
        for word in Vec::from_iter(names.all.iter().filter(is_recursive).map(|it| it.0.clone())) {
            names.all.entry(word).or_default().doubt_if(true, "it may recurse");
        }
        names
    }

    /// These names, and all that are made from them.
    pub fn made_from<'a>(
        &'a self,
        words: impl IntoIterator<Item = &'a String>,
    ) -> BTreeSet<String> {
        self.closure(words, |name| &name.dependents)
    }

    /// These names, and the functions with a loop that they come to call.
    pub fn with_callees(&self, words: &BTreeSet<String>) -> BTreeSet<String> {
        self.closure(words, |name| &name.callees)
    }

    fn closure<'a>(
        &'a self,
        words: impl IntoIterator<Item = &'a String>,
        next: fn(&Name) -> &BTreeSet<String>,
    ) -> BTreeSet<String> {
        let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(words));
        while let Some(word) = waiting.pop() {
            if found.insert(word.clone()) {
                waiting.extend(next(&self.all[word]));
            }
        }
        found
    }

    /// Forgets the `const fn`s that the program may call, and those that no constant comes to call.
    /// They are woven as other functions are.
    fn keep_only_builders(&mut self, readings: &[Reading]) {
        loop {
            let (mut calls, mut run_later) = (Vec::new(), HashSet::new());
            for reading in readings {
                for mention in &reading.mentions {
                    let (word, at) = (reading.text(&mention.name), mention.name.start);
                    if !self.all.get(word).is_some_and(Name::is_a_builder) {
                        continue;
                    }
                    match (mention.role, self.around(reading, at).next()) {
                        (Role::Defined | Role::Imported, _) => {}
                        (_, Some(it))
                            if mention.is_called
                                && it.kind != Kind::Doubled
                                && reading.syntax.is_evaluated(it, at) =>
                        {
                            calls.push((reading.text(&it.name), word));
                        }
                        _ => _ = run_later.insert(word),
                    }
                }
            }
            let mut called = HashSet::new();
            while let Some(&(_, callee)) = calls.iter().find(|(caller, callee)| {
                !called.contains(callee)
                    && (called.contains(caller) || !self.all[*caller].is_a_builder())
            }) {
                called.insert(callee);
            }
            let before = self.all.len();
            self.all.retain(|word, name| {
                !name.is_a_builder() || called.contains(&**word) && !run_later.contains(&**word)
            });
            if self.all.len() == before {
                return;
            }
        }
    }

    /// The definitions around an offset, innermost first.
    fn around<'a>(&self, reading: &'a Reading, at: usize) -> impl Iterator<Item = &'a Definition> {
        let all = reading.syntax.around(at).map(|index| &reading.syntax.definitions[index]);
        all.filter(|definition| self.all.contains_key(reading.text(&definition.name)))
    }

    fn note_mentions(
        &mut self,
        index: usize,
        reading: &Reading,
        unseen: &Unseen,
        Places { not_ours, promoted }: &Places,
    ) {
        let mut foreign = HashSet::new();
        for mention in &reading.mentions {
            let (word, at) = (reading.text(&mention.name), mention.name.start);
            let around = Vec::from_iter(self.around(reading, at));
            if self.all.get(word).is_some_and(Name::is_doubled) {
                let is_own = around.first().is_some_and(|it| it.name.start == at);
                if !self.note_call((index, reading), mention, &around, (unseen, not_ours))
                    && !is_own
                {
                    foreign.insert(at);
                }
                continue;
            }
            let Some(name) = self.all.get_mut(word) else { continue };
            let qualifier = mention.qualifier.as_ref().map_or("", |it| reading.text(it));
            match mention.role {
                _ if unseen.aliases.is_another_type(qualifier, name) => _ = foreign.insert(at),
                _ if is_primitive(qualifier) && self.shadows_a_primitive => {
                    name.doubt_if(true, "a module is named like a primitive")
                }
                _ if is_primitive(qualifier)
                    && (!name.is_of_a_trait() || OF_PRIMITIVES.contains(&word)) =>
                {
                    foreign.insert(at);
                }
                _ if reading.file.source.runs_at_build => {
                    name.doubt_if(true, "the build runs code that names it")
                }
                Role::Defined => {}
                _ if name.is_not_meant_by(mention) => _ = foreign.insert(at),
                _ if !around.is_empty() && {
                    let is_in_its_macro = reading.is_in_a_macro_that_defines(at);
                    name.doubt_if(mention.is_spelt_out && !is_in_its_macro, GIVEN_TO_A_MACRO);
                    name.dependents
                        .extend(around.iter().map(|it| reading.text(&it.name).to_owned()));
                    // The program runs a doubled function too.
                    around[0].kind != Kind::Doubled
                } => {}
                Role::Imported => name.imports.push((index, mention.name.clone())),
                Role::Value(start, _) if not_ours.contains(&(index, start)) => {
                    _ = foreign.insert(at)
                }
                Role::Value(start, borrow) if !promoted.contains(&(index, start)) => {
                    let is_a_place = name.is_a_place(borrow);
                    name.uses.push((index, Use { path: start..mention.name.end, is_a_place }));
                }
                // The buffers of all copies would be on the stack at once.
                Role::Size if name.is_any(|it| it.kind != Kind::Constant(Shape::SmallNumber)) => {
                    name.doubt_if(true, "it is in a type");
                }
                Role::LonePattern | Role::Fixed | Role::Size | Role::Value(..)
                    if let Some(function) = reading.function_to_copy(at, (index, name)) =>
                {
                    let is_lone = mention.role == Role::LonePattern;
                    *name.copied.entry((index, function)).or_default() |= is_lone;
                }
                _ => name.doubt_if(true, "it stands where no choice can be made"),
            }
        }
        self.foreign.push(foreign);
        // In a copy, every mention gets the sibling's name.
        for mention in reading.mentions.iter().filter(|mention| mention.is_spelt_out) {
            if let Some(name) = self.all.get_mut(reading.text(&mention.name)) {
                let functions = &reading.file.source.outline.functions;
                let is_around = |&(file, function): &(usize, usize)| {
                    file == index && functions[function].body.contains(&mention.name.start)
                };
                name.doubt_if(
                    name.copied.keys().any(is_around) && !name.is_not_meant_by(mention),
                    GIVEN_TO_A_MACRO,
                );
            }
        }
    }

    fn note_passed<'a>(
        &mut self,
        all: &[Reading],
        reading: &Reading<'a>,
        macros: &Macros<'a>,
        unseen: &Unseen,
    ) {
        for mention in reading.mentions.iter().filter(|it| it.role != Role::Defined) {
            let name = self.all.get_mut(reading.text(&mention.name));
            let name = name.filter(|it| !it.is_doubled() && it.is_not_meant_by(mention));
            let Some((name, called)) = name.zip(mention.given_to.as_ref()) else { continue };
            // A joint would have the compiler evaluate a generic one for every type that it meets.
            let joints =
                macros.joints_of(reading.text(called)).filter(|_| !name.is_any(|it| it.is_generic));
            let Some(joints) = joints else {
                name.doubt_if(true, GIVEN_TO_A_MACRO);
                continue;
            };
            for joint @ (file, _) in joints {
                let is_foreign =
                    unseen.aliases.is_another_type(all[file].text(&joint.1.qualifier), name);
                if !is_foreign && !name.joints.contains(&joint) {
                    name.joints.push(joint);
                }
            }
        }
    }

    fn note_hints(&mut self, index: usize, reading: &Reading, unseen: &Unseen) {
        for hint in &reading.hints {
            let is_in_a_definition = |at| self.around(reading, at).next().is_some();
            let is_in_a_definition =
                matches!(hint.speaker, Speaker::Format(at, _) if is_in_a_definition(at));
            let Some(name) = self.all.get_mut(hint.word).filter(|it| !it.is_doubled()) else {
                continue;
            };
            let (is_public, text) = (name.is_any(|it| it.is_public), &reading.file.source.text);
            let before = &text[..words::offset_in(text, hint.word)];
            match hint.speaker {
                // A doctest may give the bare name to a macro.
                Speaker::Doctest => name.is_in_a_doctest |= is_public,
                _ if name.needs_a_path() && !before.trim_end().ends_with("::") => {}
                // No sibling or copy would have another name inside a string.
                Speaker::Format(at, has_comma)
                    if !(is_in_a_definition
                        || name.is_function()
                        || hint.formatted_by.is_some_and(|it| unseen.aliases.is_own_macro(it))
                        || reading.file.source.runs_at_build) =>
                {
                    name.captures.insert((index, (at, has_comma)));
                }
                Speaker::OwnCode | Speaker::Format(..) => name.doubt_if(true, IN_A_STRING),
                Speaker::OtherCrate => name.doubt_if(is_public, IN_A_STRING),
            }
        }
    }

    /// Doubts the definitions that cannot have a sibling, and finds the loops of the others.
    fn note_definitions(&mut self, reading: &Reading, looping: &Looping) {
        let mut loops = BTreeSet::new();
        for definition in &reading.syntax.definitions {
            let (own, mut is_doubtful) =
                (reading.text(&definition.name), !reading.can_repeat(definition));
            let mut callees = Vec::new();
            let owner = if let Owner::Type(owner) = &definition.owner { owner } else { "" };
            for (at, word) in looping.ways_in(reading.text(&definition.code), owner) {
                let at = definition.code.start + at;
                let is_code = !reading.leaves_in(&(at..at + word.len())).is_empty();
                if !is_code || !reading.syntax.is_evaluated(definition, at) {
                    continue;
                }
                match reading.syntax.loops.get(&at) {
                    // Where its switch fails, a copy of the function around it would have no fuel.
                    _ if definition.is_local => is_doubtful = true,
                    Some(&brace) => _ = loops.insert(brace),
                    None if self.all.get(word).is_some_and(Name::is_function) => callees.push(word),
                    None => is_doubtful = true,
                }
            }
            if let Some(name) = self.all.get_mut(own) {
                name.doubt_if(is_doubtful, "it may loop, or has an attribute or its line");
                name.callees.extend(callees.into_iter().map(str::to_owned));
            }
        }
        self.loops.push(loops);
    }
}
