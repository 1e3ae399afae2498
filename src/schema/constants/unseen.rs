//! How code may mean a name where no switch can be put: in a file that is not woven, or in what a
//! macro makes.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex::Regex;

use super::super::compile_fail::included_docs;
use super::super::words::pattern;
use super::super::{SchemaFile, words};
use super::definitions::{Definition, Kind, Owner};
use super::names::Name;
use crate::text::ends_a_word;
use crate::workspace::{OtherCode, SourceFile};

static DERIVED: LazyLock<Regex> = LazyLock::new(|| pattern(r"derive\s*\(([^)]*)"));
/// `[<LIMIT_ $kind:upper>]`, which `paste!` makes one name of.
static PASTED: LazyLock<Regex> = LazyLock::new(|| pattern(r"\[\s*<([^\[\]<>]*)>\s*\]"));
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern(r"[$:]\s*\w+"));
/// What may give a type or a module another name.
static RENAMED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(?:type|as|mod)\s+([A-Z]\w*)|\b(?:type|mod|use\b[^;]*\bas)\s+(?:[$#]\w|\[<)")
});
static IMPORT: LazyLock<Regex> = LazyLock::new(|| pattern(r"\buse\s+(?:::)?(\w+)::([^;]*);"));
static MODULE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\bmod\s+(\w+)"));
static STARTS_CARGO: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"(?i)"cargo[" ]|escargot|cargo_bin\b|trybuild|compiletest|ui_test"#)
});
static DEFINED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^[^<\n]*\b(?:const|static)\s+(\w\w+)\s*:"));

/// Those of one name, each with its file.
type Definitions = [(usize, Definition)];

#[derive(Default)]
pub(super) struct Unseen {
    /// The words by which build scripts, fixtures and the like may name another file's item.
    words: HashSet<String>,
    /// For those of them that may end a path there, the word before; the empty one if there is none,
    /// and a macro may supply it.
    qualifiers: HashMap<String, HashSet<String>>,
    /// The words of the files that are included as documentation.
    of_doctests: HashSet<String>,
    pub included_docs: Vec<String>,
    /// The aliases, modules and crates that may be spelt like a type; `$` if a macro makes one.
    aliases: HashSet<String>,
    /// For each name that is imported, the first words of its paths.
    imported: HashMap<String, HashSet<String>>,
    /// The first words of paths that may lead into the workspace.
    own_roots: HashSet<String>,
    /// The traits that a macro implements.
    derived: HashSet<String>,
    /// The known parts of each pasted name.
    pasted: HashSet<Vec<String>>,
    /// Whether a test may build packages that `cargo test` does not.
    starts_cargo: bool,
}

impl Unseen {
    pub fn of(woven: &[SchemaFile], other: &OtherCode) -> Unseen {
        let mut unseen = Unseen { aliases: other.crates.clone(), ..Unseen::default() };
        unseen.own_roots.extend(
            other.crates.iter().cloned().chain(["crate", "self", "super"].map(String::from)),
        );
        let mut known = HashSet::<String>::from_iter(woven.iter().map(|it| it.source.path.clone()));
        for SchemaFile { source, .. } in woven {
            unseen.note_code(&source.text);
            for (path, text) in included_docs(source, &other.root) {
                unseen.note_code(&text);
                unseen.of_doctests.extend(words::of(&text).map(str::to_owned));
                known.extend(path.ends_with(".md").then_some(path));
                unseen.included_docs.push(text);
            }
        }
        unseen.read(other, false, &mut known);
        if unseen.starts_cargo {
            unseen.read(other, true, &mut known);
        }
        unseen
    }

    fn read(&mut self, other: &OtherCode, all: bool, known: &mut HashSet<String>) {
        for path in other.paths(all).filter(|path| known.insert(path.clone())) {
            let text = std::fs::read_to_string(other.root.join(&path)).unwrap_or_default();
            self.note_code(&text);
            let found = match path.ends_with(".md") {
                true => HashSet::from_iter(in_code_blocks(&text)),
                false => HashSet::<&str>::from_iter(of_other_files(&text)),
            };
            self.words.extend(found.iter().map(|it| it.to_string()));
            for (qualifier, word) in ends_of_paths(&text).filter(|(_, word)| found.contains(word)) {
                self.qualifiers.entry(word.to_owned()).or_default().insert(qualifier.to_owned());
            }
        }
    }

    pub fn may_mean(&self, word: &str, whole @ Name { definitions: name, .. }: &Name) -> bool {
        let (plain, mut qualifiers) =
            (in_any_case(word), self.qualifiers.get(word).into_iter().flatten());
        let is_named = match whole.needs_a_path() {
            true => qualifiers.any(|it| !self.is_of_another_type(it, name)),
            false => self.words.contains(word),
        };
        is_named && name.iter().any(|(_, it)| !it.is_local)
            || name
                .iter()
                .any(|(_, it)| matches!(&it.kind, Kind::Declared(of) if self.derived.contains(of)))
            || self.pasted.iter().any(|parts| parts.iter().all(|part| plain.contains(part)))
    }

    pub fn a_doctest_may_mean(&self, word: &str, name: &Definitions) -> bool {
        self.of_doctests.contains(word) && name.iter().any(|(_, it)| !it.is_local)
    }

    /// Whether `TYPE::NAME` is sure to mean none of the definitions of a name.
    pub fn is_of_another_type(&self, written: &str, name: &Definitions) -> bool {
        let is_a_type = |word: &str| {
            word.starts_with(char::is_uppercase) && word != "Self" && !self.aliases.contains(word)
        };
        let may_be_meant = |(_, definition): &(usize, Definition)| match &definition.owner {
            Owner::Scope => false,
            Owner::Type(own) => own == written || !is_a_type(own),
            Owner::Unknown => true,
        };
        // A macro may make an alias of any name, but hardly of one that another crate's type has.
        let mut roots = self.imported.get(written).into_iter().flatten();
        let is_known = !self.aliases.contains("$") || roots.any(|it| !self.own_roots.contains(it));
        is_a_type(written) && is_known && !name.iter().any(may_be_meant)
    }

    fn note_code(&mut self, text: &str) {
        self.starts_cargo |= STARTS_CARGO.is_match(text);
        for alias in RENAMED.captures_iter(text) {
            self.aliases.insert(alias.get(1).map_or("$", |name| name.as_str()).to_owned());
        }
        self.own_roots.extend(MODULE.captures_iter(text).map(|it| it[1].to_owned()));
        for import in IMPORT.captures_iter(text) {
            for word in words::of(&import[2]).filter(|it| it.starts_with(char::is_uppercase)) {
                self.imported.entry(word.to_owned()).or_default().insert(import[1].to_owned());
            }
        }
        for list in DERIVED.captures_iter(text) {
            self.derived.extend(words::of(&list[1]).map(str::to_owned));
        }
        for name in PASTED.captures_iter(text) {
            let known = PLACEHOLDER.replace_all(&name[1], " ");
            self.pasted.insert(words::of(&known).map(in_any_case).collect());
        }
    }
}

/// Those of the other `modules` that may name a constant or static of `sources`, and so are woven too.
pub(in super::super) fn guests(
    sources: &[SourceFile],
    mut modules: Vec<SourceFile>,
) -> Vec<SourceFile> {
    let defined = sources.iter().flat_map(|source| DEFINED.captures_iter(&source.text));
    let defined = HashSet::<&str>::from_iter(defined.map(|it| it.extract::<1>().1[0]));
    let names_one = |module: &SourceFile| words::of(&module.text).any(|it| defined.contains(it));
    let uses_one =
        |module: &SourceFile| of_other_files(&module.text).any(|it| defined.contains(it));
    modules.retain(|it| !it.runs_at_build && sources.iter().all(|source| source.path != it.path));
    // A module's own constant may hide ours from another, and then needs the same siblings.
    let is_needed = modules.iter().any(uses_one);
    modules.retain(|module| is_needed && names_one(module));
    modules
}

/// The words of a Rust file, but for its own constants, which hide any other.
fn of_other_files(text: &str) -> impl Iterator<Item = &str> {
    let own: HashSet<&str> = text
        .lines()
        .filter_map(|line| Some(line.strip_prefix("const ")?.split_once(':')?.0))
        .filter(|word| !text.contains(&format!("::{word}")))
        .collect();
    HashSet::<&str>::from_iter(words::of(text)).into_iter().filter(move |word| !own.contains(word))
}

/// Each word that follows `::`, with the word before that. A bare one is among them,
/// with none, if it may be the argument of a macro. One in backticks is prose.
fn ends_of_paths(text: &str) -> impl Iterator<Item = (&str, &str)> {
    words::with_offsets(text).filter_map(|(at, word)| {
        let (before, after) = (text[..at].trim_end(), &text[at + word.len()..]);
        if after.starts_with('`') && !after.starts_with("```") {
            return None;
        }
        let Some(path) = before.strip_suffix("::") else {
            let line = || before.rsplit('\n').next().unwrap_or_default().trim_start();
            let is_an_argument = before.ends_with(['(', '[', '{', ',', ';', '>', '=', ':', '|'])
                && word.starts_with(char::is_uppercase)
                && line()
                    .strip_prefix("//")
                    .is_none_or(|it| it.get(1..).unwrap_or("").contains('!'));
            return is_an_argument.then_some(("", word));
        };
        let qualifier = path.rsplit(ends_a_word).next()?;
        let is_a_variable = path[..path.len() - qualifier.len()].ends_with(['$', '#']);
        Some((if is_a_variable { "" } else { qualifier }, word))
    })
}

/// The words of a Markdown file that a tool may compile: all of them, if its fences are not plain.
fn in_code_blocks(text: &str) -> impl Iterator<Item = &str> {
    let has_marks = |text: &str| text.contains("```") || text.contains("~~~");
    let is_plain = |line: &str| !has_marks(line.trim_start().trim_start_matches(['`', '~']));
    let (is_understood, mut fence) = (text.lines().all(is_plain), None);
    let is_code = move |line: &&str| {
        let bare = line.trim();
        match fence {
            None if has_marks(bare) => {
                fence =
                    Some(bare[..bare.len() - bare.trim_start_matches(['`', '~']).len()].to_owned());
            }
            Some(ref open) if bare == open => fence = None,
            _ => {}
        }
        let is_indented = line.starts_with("    ") && !line.contains('`') || line.starts_with('\t');
        fence.is_some() || is_indented || !is_understood
    };
    text.lines().filter(is_code).flat_map(words::of)
}

fn in_any_case(word: &str) -> String {
    word.replace('_', "").to_lowercase()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_end_of_a_path_is_found_with_what_leads_to_it() {
        let text = "A::B; $c::D; <E>::F; m!(G,\nH); `I::J`\n//! k=L\n/// m!(M)";
        let expected = [("A", "B"), ("", "D"), ("", "F"), ("", "G"), ("", "H"), ("", "M")];
        assert_eq!(Vec::from_iter(super::ends_of_paths(text)), expected);
    }

    #[test]
    fn only_the_code_of_a_markdown_file_counts() {
        let text = "a\n  ```rust\n  b\n  ```\nc\n\n    d\n    - `e`\n````\n```\nf\n````\ng";
        assert_eq!(Vec::from_iter(super::in_code_blocks(text)), ["rust", "b", "d", "f"]);
        let text = "a ```b```\n```\nc\n```";
        assert_eq!(Vec::from_iter(super::in_code_blocks(text)), ["a", "b", "c"]);
    }
}
