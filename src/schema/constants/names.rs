//! What the whole program does with each name that the compiler evaluates.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use cargo_mbt_mutators::{Returns, Span};
use rayon::prelude::*;

use super::super::SchemaFile;
use super::super::evaluation::Looping;
use super::definitions::{Definition, Kind, Shape, Syntax};
use super::is_primitive;
use super::mentions::{Borrow, Hint, Mention, Role, Speaker, Tokens};
use super::unseen::Unseen;

/// The constants that std gives its primitives. They win over a trait's of the same name.
const OF_PRIMITIVES: [&str; 21] = [
    "BITS",
    "DIGITS",
    "EPSILON",
    "INFINITY",
    "MANTISSA_DIGITS",
    "MAX",
    "MAX_10_EXP",
    "MAX_EXACT_INTEGER",
    "MAX_EXP",
    "MAX_LEN_UTF16",
    "MAX_LEN_UTF8",
    "MIN",
    "MIN_10_EXP",
    "MIN_EXACT_INTEGER",
    "MIN_EXP",
    "MIN_POSITIVE",
    "NAN",
    "NEG_INFINITY",
    "RADIX",
    "REPLACEMENT_CHARACTER",
    "UNICODE_VERSION",
];

/// Any other attribute may export or register its item, which a sibling would then do again.
const PLAIN_ATTRIBUTES: [&str; 12] = [
    "allow",
    "cfg",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "inline",
    "must_use",
    "rustfmt",
    "track_caller",
    "warn",
];

/// Each item below is given with the index of its file.
#[derive(Default)]
pub(super) struct Name {
    pub definitions: Vec<(usize, Definition)>,
    /// The paths that end in this name and are values.
    pub uses: Vec<(usize, Use)>,
    pub imports: Vec<(usize, Span)>,
    /// The functions that have it where no choice can be made, and whether as a whole pattern.
    pub copied: BTreeMap<(usize, usize), bool>,
    /// The definitions that mention it.
    pub dependents: BTreeSet<String>,
    /// The functions with a loop that it calls.
    pub callees: BTreeSet<String>,
    pub is_doubtful: bool,
    pub is_in_a_doctest: bool,
}

pub(super) struct Use {
    pub path: Span,
    /// Whether it must stand for the item itself, and not for a copy of its value.
    pub is_a_place: bool,
}

#[derive(Default)]
pub(super) struct Names {
    pub all: BTreeMap<String, Name>,
    /// For each file, the tokens that spell a name and mean another thing.
    pub foreign: Vec<HashSet<usize>>,
    /// For each file, the braces that open a loop which the compiler runs.
    pub loops: Vec<BTreeSet<usize>>,
    shadows_a_primitive: bool,
}

/// One file, and what it has of the names.
struct Reading<'a> {
    file: &'a SchemaFile,
    syntax: &'a Syntax,
    leaves: Vec<Span>,
    mentions: Vec<Mention>,
    hints: Vec<Hint<'a>>,
}

impl Names {
    /// It parses, and so needs a large stack.
    pub fn of(files: &[SchemaFile], looping: &Looping, unseen: &Unseen) -> Names {
        let sources = Vec::from_iter(files.iter().map(|file| &file.source));
        let syntaxes: Vec<_> = sources.par_iter().map(|source| Syntax::of(source)).collect();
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
        names.keep_only_builders(&readings);
        let types = syntaxes.iter().flat_map(|syntax| &syntax.types).map(String::as_str).collect();
        for (word, name) in &mut names.all {
            name.is_doubtful = !name.resolves_like_its_siblings(word, &types);
        }
        for (index, reading) in readings.iter().enumerate() {
            names.note_mentions(index, reading, unseen);
            names.note_definitions(reading, looping);
        }
        let is_recursive = |(word, name): &(&String, &Name)| {
            name.is_function() && names.made_from(&name.dependents).contains(*word)
        };
        for word in Vec::from_iter(names.all.iter().filter(is_recursive).map(|it| it.0.clone())) {
            names.doubt(&word);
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

    fn doubt(&mut self, word: &str) {
        self.all.get_mut(word).into_iter().for_each(|name| name.is_doubtful = true);
    }

    /// Forgets the `const fn`s that the program may call, and those that no constant comes to call.
    /// They are woven as other functions are.
    fn keep_only_builders(&mut self, readings: &[Reading]) {
        loop {
            let (mut calls, mut run_later) = (Vec::new(), HashSet::new());
            for reading in readings {
                for mention in &reading.mentions {
                    let (word, at) = (reading.text(&mention.name), mention.name.start);
                    if !self.all.get(word).is_some_and(Name::is_function) {
                        continue;
                    }
                    match (mention.role, self.around(reading, at).next()) {
                        (Role::Defined | Role::Imported, _) => {}
                        (_, Some(it))
                            if mention.is_called && reading.syntax.is_evaluated(it, at) =>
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
                    && (called.contains(caller) || !self.all[*caller].is_function())
            }) {
                called.insert(callee);
            }
            let before = self.all.len();
            self.all.retain(|word, name| {
                !name.is_function() || called.contains(&**word) && !run_later.contains(&**word)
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

    fn note_mentions(&mut self, index: usize, reading: &Reading, unseen: &Unseen) {
        for hint in &reading.hints {
            if let Some(name) = self.all.get_mut(hint.word) {
                let is_public = name.is_any(|it| it.is_public);
                match hint.speaker {
                    Speaker::OwnCode => name.is_doubtful = true,
                    Speaker::OtherCrate => name.is_doubtful |= is_public,
                    Speaker::Doctest => name.is_in_a_doctest |= is_public,
                }
            }
        }
        let mut foreign = HashSet::new();
        for mention in &reading.mentions {
            let (word, at) = (reading.text(&mention.name), mention.name.start);
            let around = self.around(reading, at).map(|it| reading.text(&it.name).to_owned());
            let around = Vec::from_iter(around);
            let Some(name) = self.all.get_mut(word) else { continue };
            let qualifier = mention.qualifier.as_ref().map_or("", |it| reading.text(it));
            match mention.role {
                _ if unseen.is_of_another_type(qualifier, &name.definitions) => {
                    _ = foreign.insert(at)
                }
                _ if is_primitive(qualifier) && self.shadows_a_primitive => name.is_doubtful = true,
                _ if is_primitive(qualifier)
                    && (!name.is_of_a_trait() || OF_PRIMITIVES.contains(&word)) =>
                {
                    foreign.insert(at);
                }
                _ if reading.file.source.runs_at_build => name.is_doubtful = true,
                Role::Defined => {}
                _ if !around.is_empty() => {
                    let is_in_its_macro = reading.is_in_a_macro_that_defines(at);
                    name.is_doubtful |= mention.is_spelt_out && !is_in_its_macro;
                    name.dependents.extend(around);
                }
                Role::Imported => name.imports.push((index, mention.name.clone())),
                Role::Value(start, borrow) => {
                    let is_a_place = name.is_a_place(borrow);
                    name.uses.push((index, Use { path: start..mention.name.end, is_a_place }));
                }
                // The buffers of all copies would be on the stack at once.
                Role::Size if name.is_any(|it| it.kind != Kind::Constant(Shape::SmallNumber)) => {
                    name.is_doubtful = true;
                }
                Role::LonePattern | Role::Fixed | Role::Size
                    if let Some(function) = reading.function_to_copy(at, (index, name)) =>
                {
                    let is_lone = mention.role == Role::LonePattern;
                    *name.copied.entry((index, function)).or_default() |= is_lone;
                }
                _ => name.is_doubtful = true,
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
                name.is_doubtful |= name.copied.keys().any(is_around);
            }
        }
    }

    /// Doubts the definitions that cannot have a sibling, and finds the loops of the others.
    fn note_definitions(&mut self, reading: &Reading, looping: &Looping) {
        let mut loops = BTreeSet::new();
        for definition in &reading.syntax.definitions {
            let (own, leaves) =
                (reading.text(&definition.name), reading.leaves_in(&definition.span));
            let mut is_doubtful = reading.file.copy_moves_a_line(&definition.span)
                || attributes(reading.file, leaves).any(|it| !is_plain(reading.file, it));
            let mut callees = Vec::new();
            for leaf in reading.leaves_in(&definition.code) {
                let word = reading.text(leaf);
                if !looping.is_a_way(word) || !reading.syntax.is_evaluated(definition, leaf.start) {
                    continue;
                }
                match reading.syntax.loops.get(&leaf.start) {
                    // Where its switch fails, a copy of the function around it would have no fuel.
                    _ if definition.is_local => is_doubtful = true,
                    Some(&brace) => _ = loops.insert(brace),
                    None if self.all.get(word).is_some_and(Name::is_function) => callees.push(word),
                    None => is_doubtful = true,
                }
            }
            if let Some(name) = self.all.get_mut(own) {
                name.is_doubtful |= is_doubtful;
                name.callees.extend(callees.into_iter().map(str::to_owned));
            }
        }
        self.loops.push(loops);
    }
}

impl Name {
    pub fn is_any(&self, test: impl Fn(&Definition) -> bool) -> bool {
        self.definitions.iter().any(|(_, definition)| test(definition))
    }

    pub fn is_function(&self) -> bool {
        self.is_any(|it| it.kind == Kind::Function)
    }

    pub fn is_of_a_trait(&self) -> bool {
        self.is_any(|it| matches!(it.kind, Kind::Declared(_)))
    }

    /// A type from elsewhere may have a constant of its own by this name, and no sibling of it.
    fn resolves_like_its_siblings(&self, word: &str, types: &HashSet<&str>) -> bool {
        let has_none = |owner: &str| {
            types.contains(owner) || is_primitive(owner) && !OF_PRIMITIVES.contains(&word)
        };
        !self.is_any(|definition| match &definition.kind {
            Kind::MutableStatic => true,
            Kind::Implemented(owner) => {
                !self.is_of_a_trait() || !owner.as_deref().is_none_or(has_none)
            }
            // Any type may have a default, without an `impl` that shows it.
            Kind::Declared(_) => definition.code.len() > 1 && OF_PRIMITIVES.contains(&word),
            Kind::Function => false,
            Kind::Constant(_) | Kind::Static => self.is_function(),
        })
    }

    fn is_a_place(&self, borrow: Borrow) -> bool {
        self.is_any(|it| it.kind == Kind::Static)
            || match borrow {
                // A pointer to a copy would dangle, and the compiler would not say so.
                Borrow::Explicit => true,
                Borrow::AsASlice => !self.is_any(|it| it.kind != Kind::Constant(Shape::Table)),
                Borrow::None => false,
            }
    }
}

impl<'a> Reading<'a> {
    fn new(file: &'a SchemaFile, syntax: &'a Syntax, known: &dyn Fn(&str) -> bool) -> Reading<'a> {
        let tokens = Tokens::new(&file.source, syntax);
        let (mentions, hints) = tokens.mentions(known);
        Reading { file, syntax, leaves: tokens.leaves, mentions, hints }
    }

    fn text(&self, span: &Span) -> &'a str {
        &self.file.source.text[span.clone()]
    }

    fn leaves_in(&self, span: &Span) -> &[Span] {
        leaves_in(&self.leaves, span)
    }

    /// Whether the only unknown macro around an offset is one that holds the definition there too,
    /// as `cfg_if!` does.
    fn is_in_a_macro_that_defines(&self, at: usize) -> bool {
        self.syntax.around(at).next().is_some_and(|index| {
            let span = self.syntax.definitions[index].span.start..at;
            self.leaves_in(&span).iter().all(|leaf| self.text(leaf) != "!")
        })
    }

    /// The function around an offset, if a copy of its body can have another name there.
    fn function_to_copy(&self, at: usize, (file, name): (usize, &Name)) -> Option<usize> {
        let index = self.file.function_at(at)?;
        let function = &self.file.source.outline.functions[index];
        // The mutants of its own constants have copies already.
        let is_inside = |(own, it): &(usize, Definition)| {
            *own == file && function.body.contains(&it.span.start)
        };
        let can_copy = function.body.contains(&at)
            && function.entry.is_some()
            && !function.in_macro
            && function.can_be_copied
            && function.returns == Returns::Named
            && !self.file.copy_moves_a_line(&function.body)
            && !name.definitions.iter().any(is_inside);
        can_copy.then_some(index)
    }
}

pub(super) fn leaves_in<'a>(leaves: &'a [Span], span: &Span) -> &'a [Span] {
    let rest = &leaves[leaves.partition_point(|leaf| leaf.start < span.start)..];
    &rest[..rest.partition_point(|leaf| leaf.end <= span.end)]
}

/// The tokens of each attribute that an item starts with.
pub(super) fn attributes<'a>(
    file: &SchemaFile,
    mut item: &'a [Span],
) -> impl Iterator<Item = &'a [Span]> {
    let text = |leaf: &Span| &file.source.text[leaf.clone()];
    std::iter::from_fn(move || {
        item.first().filter(|first| text(first) == "#")?;
        let mut depth = 0;
        let last = item.iter().position(|leaf| {
            depth += i32::from(text(leaf) == "[") - i32::from(text(leaf) == "]");
            depth == 0 && text(leaf) == "]"
        })?;
        item.split_off(..=last)
    })
}

fn is_plain(file: &SchemaFile, attribute: &[Span]) -> bool {
    let words = Vec::from_iter(attribute.iter().map(|leaf| &file.source.text[leaf.clone()]));
    match words[..] {
        [_, _, "cfg_attr", ..] => {
            let (mut depth, mut listed) = (0, Vec::new());
            for pair in words.windows(2) {
                depth += i32::from(pair[0] == "(") - i32::from(pair[0] == ")");
                listed.extend((depth == 1 && pair[0] == "," && pair[1] != ")").then_some(pair[1]));
            }
            listed.iter().all(|name| PLAIN_ATTRIBUTES.contains(name))
        }
        [_, _, name, ..] => PLAIN_ATTRIBUTES.contains(&name),
        _ => false,
    }
}
