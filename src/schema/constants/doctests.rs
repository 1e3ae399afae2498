//! Doctests that name a constant, or have the compiler call a doubled function. They are small, so
//! each mutant that they could notice gets a copy of them with the names of its siblings.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use cargo_mbt_mutators::Outline;

use super::super::{Schema, Strategy, number, words};
use super::definitions::{Kind, Syntax};
use super::mentions::{Mention, Role, Speaker, Tokens, is_plain_macro};
use super::name::Name;
use super::{Affected, Constants, PLAIN, is_primitive};
use crate::doctest;
use crate::record::MutantId;
use crate::text::ends_a_word;
use crate::workspace::SourceFile;

const OPENING: &str = "fn main() {";

/// A doctest's code as the schema needs it.
#[derive(Default)]
pub(crate) struct Versions {
    /// For the original, and for every mutant but those below.
    pub usual: String,
    pub copies: Vec<(MutantId, String)>,
    /// The mutants that it may notice, and that can have no copy.
    pub missed: Vec<MutantId>,
}

/// A word of a doctest that gets a number.
struct Place<'a> {
    word: &'a str,
    end: usize,
    kind: PlaceKind,
}

#[derive(PartialEq)]
enum PlaceKind {
    Constant,
    Call,
    ImportOfAFunction,
}

impl Schema {
    pub fn versions_of_a_doctest(&self, code: &str) -> Versions {
        let (constants, mut versions) = (&self.constants, Versions::default());
        let is_known = |word: &str| {
            constants.names.all.get(word).is_some_and(|it| it.is_in_a_doctest || it.is_doubled())
        };
        let Some(setting) = constants.setting.as_ref().filter(|_| words::of(code).any(is_known))
        else {
            return Versions { usual: code.to_owned(), ..versions };
        };
        let source = SourceFile {
            path: String::new(),
            package: String::new(),
            text: format!("{OPENING}{code}\n}}"),
            outline: Outline::default(),
            runs_at_build: false,
        };
        let syntax = Syntax::of(&source, &BTreeSet::new());
        let (places, unclear) = constants.places_in(&source, &syntax, &is_known);
        let own = Vec::from_iter(syntax.definitions.iter().map(|it| &source.text[it.name.clone()]));
        versions.usual = written(code, &places, None);
        for (mutant, affected) in self.switched_constants() {
            let is_renamed = |word: &str| affected.renamed.contains(word);
            if unclear.iter().any(|word| is_renamed(word)) {
                versions.missed.push(mutant);
            } else if places.iter().any(|place| is_renamed(place.word)) {
                // Only siblings have fuel.
                let ends =
                    syntax.definitions.iter().map(|it| &source.text[it.code.clone()]).all(|code| {
                        !words::of(code).any(|word| is_renamed(word) || own.contains(&word))
                            || setting.looping.ways_in(code, "").all(|(_, word)| is_renamed(word))
                    });
                match ends {
                    true => versions
                        .copies
                        .push((mutant, written(code, &places, Some((mutant, affected))))),
                    false => versions.missed.push(mutant),
                }
            }
        }
        versions
    }

    pub fn may_be_named_by_doctests(&self) -> bool {
        !self.changing(|_, _| true).is_empty()
    }

    /// The mutants that these doctests may notice, if they are compiled as they are.
    pub fn named_in_doctests(&self, texts: &[String]) -> Vec<MutantId> {
        self.changing(|word, name| {
            texts.iter().any(|text| self.constants.times_named(word, name, text) > 0)
        })
    }

    /// The same for doctests whose text cannot be found. They may have what the documentation has
    /// beyond the texts of all other doctests.
    pub fn named_beyond_doctests(&self, others: &[String]) -> Vec<MutantId> {
        let sources = || self.files.iter().map(|file| &*file.source.text);
        let included = self.constants.setting.iter().flat_map(|it| &it.unseen.included_docs);
        let docs = Vec::from_iter(sources().flat_map(doc_comments).chain(included.cloned()));
        let in_other_forms = |text: &&str| ["/**", "/*!"].iter().any(|it| text.contains(it));
        self.changing(|word, name| {
            let times = |text: &str| self.constants.times_named(word, name, text);
            docs.iter().map(|it| times(it)).sum::<usize>() > others.iter().map(|it| times(it)).sum()
                || sources().filter(in_other_forms).any(|text| times(text) > 0)
        })
    }

    /// The switched mutants that change one of these names, as far as a doctest can know them.
    fn changing(&self, is_named: impl Fn(&str, &Name) -> bool) -> Vec<MutantId> {
        let names = self.constants.names.all.iter();
        let named = names.filter(|(word, name)| name.is_in_a_doctest && is_named(word, name));
        let named = BTreeSet::from_iter(named.map(|(word, _)| word.clone()));
        let changing = self.switched_constants().filter(|(_, it)| !it.renamed.is_disjoint(&named));
        changing.map(|(mutant, _)| mutant).collect()
    }

    /// An expression that runs the copy for the mutant that is on, or else `usual`.
    pub fn choice_of_a_doctest(&self, usual: &str, copies: &[(MutantId, String)]) -> String {
        let probes =
            BTreeSet::from_iter(copies.iter().filter_map(|it| self.constants.probe_of(it.0)));
        let probes = String::from_iter(probes.iter().map(|it| format!("mbt_rt::see({it});")));
        let arms = copies.iter().map(|(mutant, call)| format!("{}=>{call},", number(*mutant)));
        format!("{{{probes}match mbt_rt::ON.0{{{}_=>{usual}}}}}", String::from_iter(arms))
    }

    fn switched_constants(&self) -> impl Iterator<Item = (MutantId, &Affected)> {
        let all = self.constants.affected.iter().map(|(&mutant, affected)| (mutant, affected));
        all.filter(|(mutant, _)| self.strategy(*mutant) == Some(&Strategy::AtUses))
    }
}

impl Constants {
    fn is_foreign(&self, qualifier: &str, name: &Name) -> bool {
        is_primitive(qualifier) && !self.names.shadows_a_primitive
            || self.setting.iter().any(|it| it.unseen.aliases.is_another_type(qualifier, name))
    }

    /// How often documentation may mean a name. Only a macro can make a path of a bare word.
    fn times_named(&self, word: &str, name: &Name, text: &str) -> usize {
        let has_macros =
            LazyCell::new(|| !words::macros_in(text).all(|it| it.is_empty() || is_plain_macro(it)));
        let may_be_ours = |qualifier: &Option<&str>| match qualifier {
            Some(qualifier) => !self.is_foreign(qualifier, name),
            None => !name.needs_a_path() || *has_macros,
        };
        uses_of(word, text).filter(may_be_ours).count()
    }

    /// The places to rename, and the names that it may mean in other ways too.
    fn places_in<'a>(
        &self,
        source: &'a SourceFile,
        syntax: &'a Syntax,
        is_known: &dyn Fn(&str) -> bool,
    ) -> (Vec<Place<'a>>, Vec<&'a str>) {
        let (mentions, hints) = Tokens::new(source, syntax).mentions(is_known);
        let (text, mut places) = (&*source.text, Vec::new());
        let hints = hints.iter().filter(|hint| !matches!(hint.speaker, Speaker::Doctest));
        let mut unclear = Vec::from_iter(hints.map(|hint| hint.word));
        unclear.retain(|word| !self.names.all[*word].is_doubled());
        // The name of a variant or of a type can be printed, and a macro can do anything with one.
        let has_own_items =
            words::of(text).any(|it| ["enum", "struct", "macro_rules"].contains(&it));
        for mention @ Mention { name: span, role, .. } in &mentions {
            let (word, name) = (&text[span.clone()], &self.names.all[&text[span.clone()]]);
            let qualifier = mention.qualifier.clone().map_or("", |it| &text[it]);
            let is_evaluated = syntax.around(span.start).next().is_some_and(|at| {
                let around = &syntax.definitions[at];
                around.kind != Kind::Function && syntax.is_evaluated(around, span.start)
            });
            let kind = match name.is_doubled() {
                _ if self.is_foreign(qualifier, name) => continue,
                true if *role == Role::Imported && name.is_free() => PlaceKind::ImportOfAFunction,
                true if is_evaluated && name.may_be_called_by(mention) => PlaceKind::Call,
                true => continue,
                // A sibling that is not there would be a pattern for everything, and a function's has fuel.
                false
                    if mention.is_spelt_out
                        || *role == Role::LonePattern
                        || has_own_items && qualifier.is_empty()
                        || name.is_function()
                            && !(is_evaluated && mention.is_called || *role == Role::Imported) =>
                {
                    unclear.push(word);
                    continue;
                }
                false => PlaceKind::Constant,
            };
            places.push(Place { word, end: span.end - OPENING.len(), kind });
        }
        let calls = places.iter().filter(|it| it.kind == PlaceKind::Call);
        let called = BTreeSet::from_iter(calls.map(|it| it.word));
        places.retain(|it| it.kind != PlaceKind::ImportOfAFunction || called.contains(it.word));
        (places, unclear)
    }
}

/// The documentation in `///` and `//!` comments, in pieces that no doctest spans: an item
/// stands between each two.
fn doc_comments(text: &str) -> Vec<String> {
    let mut pieces = vec![String::new()];
    for line in text.lines().map(str::trim) {
        let last = pieces.len() - 1;
        if doctest::content(line).is_some() {
            pieces[last].extend([line, "\n"]);
        } else if line.ends_with([';', '{', '}']) && !line.starts_with("//") {
            pieces.extend((!pieces[last].is_empty()).then(String::new));
        }
    }
    pieces
}

/// For each place where a text has a word, but in prose or a comment, the word before its `::`.
fn uses_of<'a>(word: &'a str, text: &'a str) -> impl Iterator<Item = Option<&'a str>> {
    text.lines().filter(move |line| line.contains(word)).flat_map(move |line| {
        let is_prose = move |at: usize| {
            line[..at].matches('`').count() % 2 == 1 && line[at..].contains('`')
                || words::ends_in_a_comment(&line[..at])
        };
        let places = words::with_offsets(line).filter(move |&(at, it)| it == word && !is_prose(at));
        places.map(|(at, _)| line[..at].strip_suffix("::")?.rsplit(ends_a_word).next())
    })
}

fn written(code: &str, places: &[Place], mutant: Option<(MutantId, &Affected)>) -> String {
    let mut text = code.to_owned();
    for Place { word, end, kind } in places.iter().rev() {
        let suffix = match mutant.filter(|(_, affected)| affected.renamed.contains(*word)) {
            Some((mutant, _)) => format!("__{}", number(mutant)),
            None if *kind == PlaceKind::Constant => continue,
            None => PLAIN.to_owned(),
        };
        match kind {
            PlaceKind::ImportOfAFunction => {
                text.replace_range(end - word.len()..*end, &format!("{{{word},{word}{suffix}}}"));
            }
            _ => text.insert_str(*end, &suffix),
        }
    }
    text
}
