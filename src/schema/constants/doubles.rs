//! The `const fn`s that both the compiler and the program run.
//!
//! The compiler cannot run a switch. So once it has met one in `f`, the function is doubled: constants
//! call a plain copy, `f__0`, and their siblings call `f__12`, while the program calls the woven one.
//! A call that is missed still meets the switch, and one that is not ours finds no `f__0`. Either is
//! an error, so no name has to be resolved here.

use std::collections::HashSet;

use cargo_mbt_mutators::{Returns, Span};

use super::super::{SchemaFile, Strategy, Treatment, words};
use super::Constants;
use super::definitions::{Definition, Kind, Owner};
use super::mentions::{Mention, Role};
use super::names::Names;
use super::reading::Reading;
use super::unseen::Unseen;

/// Follows the name of a function's plain copy.
pub(in super::super) const PLAIN: &str = "__0";

/// A file's index, and that of a function in its outline.
pub(in super::super) type Function = (usize, usize);

/// The names in one file's calls of doubled functions, by their offsets.
#[derive(Default)]
pub(in super::super) struct Calls {
    /// Those that only the compiler makes.
    pub in_constants: HashSet<usize>,
    /// Those of a doubled function, which only its copies make for the compiler.
    pub in_doubles: HashSet<usize>,
}

impl Names {
    /// Finds the functions that could be doubled. It must still know every free `const fn`.
    pub(super) fn note_doublable(
        &mut self,
        index: usize,
        reading: &Reading,
        renamed: &HashSet<&str>,
    ) {
        let functions = &reading.file.source.outline.functions;
        for definition in &reading.syntax.const_functions {
            let Some(at) = functions.iter().position(|it| it.body == definition.code) else {
                continue;
            };
            // A copy would hide from us that the compiler runs the other.
            let holds_another = functions
                .get(at + 1)
                .is_some_and(|next| definition.code.contains(&next.span.start));
            let is_nested = definition.is_local
                || reading
                    .syntax
                    .around(definition.span.start)
                    .any(|outer| reading.syntax.definitions[outer].span != definition.span);
            // Under the same name, a glob import could lead to the wrong copy.
            let is_another = |(file, it): &(usize, Definition)| {
                it.kind != Kind::Doubled && (*file, &it.span) != (index, &definition.span)
            };
            let name = self.all.get(reading.text(&definition.name));
            let is_ambiguous = name.is_some_and(|name| name.definitions.iter().any(is_another))
                || renamed.contains(reading.text(&definition.name))
                || matches!(definition.owner, Owner::Unknown);
            let is_barred =
                holds_another || is_nested || is_ambiguous || reading.file.source.runs_at_build;
            if functions[at].can_be_copied && !is_barred && reading.can_repeat(definition) {
                self.doublable.insert((index, at));
            }
        }
    }

    /// Notes a mention of a doubled function's name. Returns whether the compiler may call it there.
    pub(super) fn note_call(
        &mut self,
        (index, reading): (usize, &Reading),
        mention: &Mention,
        around: &[&Definition],
        (unseen, not_ours): (&Unseen, &HashSet<(usize, usize)>),
    ) -> bool {
        let (word, at) = (reading.text(&mention.name), mention.name.start);
        let Some(name) = self.all.get_mut(word) else { return false };
        if mention.role == Role::Imported && name.is_free() {
            name.imports.push((index, mention.name.clone()));
        }
        let qualifier = mention.qualifier.as_ref().map_or("", |it| reading.text(it));
        let is_foreign =
            super::is_primitive(qualifier) || unseen.aliases.seems_another_type(qualifier, name);
        let Some(inner) = around.first().filter(|inner| {
            name.may_be_called_by(mention)
                && !is_foreign
                && inner.code.contains(&at)
                && reading.syntax.is_evaluated(inner, at)
                && !reading.syntax.is_in_another_function(inner, at)
                && !reading.syntax.may_be_deferred(at)
                && !not_ours.contains(&(index, at))
        }) else {
            return false;
        };
        name.dependents.extend(around.iter().map(|it| reading.text(&it.name).to_owned()));
        match inner.kind {
            Kind::Doubled => self.calls[index].in_doubles.insert(at),
            _ => self.calls[index].in_constants.insert(at),
        };
        true
    }
}

impl Constants {
    pub fn calls_in(&self, file: usize) -> Option<&Calls> {
        self.names.calls.get(file)
    }

    pub fn can_double(&self, files: &[SchemaFile], function @ (file, index): Function) -> bool {
        self.names.doublable.contains(&function)
            && !self.undoubled.contains(&function)
            && !files[file].doubled.contains(&index)
    }

    /// Whether an offset lies in a constant or a static, whose calls can be changed.
    pub fn is_in_a_constant(&self, file: usize, at: usize) -> bool {
        let mut definitions = self.names.all.values().flat_map(|name| &name.definitions);
        definitions.any(|(own, it)| {
            *own == file
                && it.code.contains(&at)
                && !matches!(it.kind, Kind::Function | Kind::Doubled)
        })
    }

    /// These functions, and the `const fn`s of their files that they may come to call.
    pub fn with_callees(&self, files: &[SchemaFile], functions: &[Function]) -> Vec<Function> {
        let (mut all, mut next) = (functions.to_vec(), 0);
        while let Some(&(file, caller)) = all.get(next) {
            let source = &files[file].source;
            let body = &source.text[source.outline.functions[caller].body.clone()];
            let is_called = |&(_, it): &Function| {
                body.contains(&format!("{}(", words::name_of(&source.outline.functions[it])))
            };
            let own = (0..source.outline.functions.len()).map(|it| (file, it));
            let new =
                own.filter(|it| !all.contains(it) && self.can_double(files, *it) && is_called(it));
            all.extend(Vec::from_iter(new));
            next += 1;
        }
        all
    }

    /// It holds from the next plan on.
    pub fn double(&mut self, files: &mut [SchemaFile], (file, index): Function) {
        let name = words::name_of(&files[file].source.outline.functions[index]);
        // A call that found no copy may mean this one.
        self.places.not_ours.retain(|&(file, at)| !files[file].source.text[at..].starts_with(name));
        files[file].double(index);
    }

    /// Whether the name at an offset was taken for that of a doubled function.
    pub fn is_a_call(&self, file: usize, at: usize) -> bool {
        self.calls_in(file)
            .is_some_and(|it| it.in_constants.contains(&at) || it.in_doubles.contains(&at))
    }

    /// Leaves the chosen functions without a copy, and without switches. Returns whether there are any.
    pub fn undouble(&mut self, files: &mut [SchemaFile], is_chosen: impl Fn(&str) -> bool) -> bool {
        let before = self.undoubled.len();
        for (index, file) in files.iter_mut().enumerate() {
            let functions = &file.source.outline.functions;
            let is_chosen = |&it: &usize| is_chosen(words::name_of(&functions[it]));
            for function in Vec::from_iter(file.doubled.extract_if(.., is_chosen)) {
                file.leave_untouched(function);
                self.undoubled.insert((index, function));
            }
        }
        self.undoubled.len() > before
    }
}

impl SchemaFile {
    /// A switch in its body would miss the constants, so its mutants need siblings or builds.
    fn double(&mut self, function: usize) {
        self.doubled.insert(function);
        for candidate in &mut self.candidates {
            if self.source.outline.mutants[candidate.index].function == Some(function)
                && matches!(candidate.strategy, Strategy::InPlace | Strategy::BodyCopy)
            {
                candidate.strategy = Strategy::Rebuild;
            }
        }
    }

    /// The doubled function with this body, if it can choose between copies of that.
    pub(super) fn chooser(&self, body: &Span) -> Option<usize> {
        self.doubled.iter().copied().find(|&index| {
            let function = &self.source.outline.functions[index];
            function.body == *body
                && function.returns == Returns::Named
                && self.treatments[index] != Treatment::Untouched
        })
    }
}
