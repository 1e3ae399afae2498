//! How code may mean a name where no switch can be put: in a file that is not woven, or in what a
//! macro makes.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use cargo_mbt_mutators::Span;
use cargo_mbt_mutators::tokens::leaves;
use regex::Regex;

use super::super::compile_fail::included_docs;
use super::super::words::pattern;
use super::super::{SchemaFile, words};
use super::aliases::{Aliases, macros_of};
use super::definitions::Kind;
use super::name::Name;
use crate::text::ends_a_word;
use crate::workspace::{OtherCode, SourceFile};

static DERIVED: LazyLock<Regex> = LazyLock::new(|| pattern(r"derive\s*\(([^)]*)"));
/// `[<LIMIT_ $kind:upper>]`, which `paste!` makes one name of.
static PASTED: LazyLock<Regex> = LazyLock::new(|| pattern(r"\[\s*<([^\[\]<>]*)>\s*\]"));
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern(r"[$:]\s*\w+"));
static COMMENTED_CALL: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^\s*//.*\w!\s*[(\[{]"));
static STARTS_CARGO: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"(?i)"cargo[" ]|escargot|cargo_bin\b|trybuild|compiletest|ui_test"#)
});
static DEFINED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^[^<\n]*\b(?:const|static)\s+(\w\w+)\s*:"));

#[derive(Default)]
pub(super) struct Unseen {
    /// The words by which build scripts, fixtures and the like may name another file's item.
    words: HashSet<String>,
    /// For those of them that may end a path there, the word before; the empty one if a macro may
    /// supply it.
    qualifiers: HashMap<String, HashSet<String>>,
    /// The macros that are defined there.
    pub macros: HashSet<String>,
    /// The words of the files that are included as documentation.
    of_doctests: HashSet<String>,
    pub included_docs: Vec<String>,
    pub aliases: Aliases,
    /// The traits that a macro implements.
    derived: HashSet<String>,
    /// The known parts of each pasted name.
    pasted: HashSet<Vec<String>>,
    /// Whether a test may build packages that `cargo test` does not.
    starts_cargo: bool,
}

impl Unseen {
    pub fn of(woven: &[SchemaFile], other: &OtherCode) -> Unseen {
        let mut unseen = Unseen { aliases: Aliases::new(&other.crates), ..Unseen::default() };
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
            self.macros.extend(macros_of(&text));
            let mut ends = ends_of_paths(&text, &path);
            ends.retain(|(_, word)| found.contains(word));
            for (qualifier, word) in ends {
                let known = self.qualifiers.entry(word.to_owned()).or_default();
                known.insert(qualifier.to_owned());
            }
        }
    }

    pub fn may_mean(&self, word: &str, name: &Name) -> bool {
        let (plain, mut qualifiers) =
            (in_any_case(word), self.qualifiers.get(word).into_iter().flatten());
        let is_named = match name.needs_a_path() {
            true => qualifiers.any(|it| !self.aliases.is_another_type(it, name)),
            false => self.words.contains(word),
        };
        is_named && name.is_any(|it| !it.is_local)
            || name.is_any(|it| matches!(&it.kind, Kind::Declared(of) if self.derived.contains(of)))
            || self.pasted.iter().any(|parts| parts.iter().all(|part| plain.contains(part)))
    }

    pub fn a_doctest_may_mean(&self, word: &str, name: &Name) -> bool {
        self.of_doctests.contains(word) && name.is_any(|it| !it.is_local)
    }

    fn note_code(&mut self, text: &str) {
        self.starts_cargo |= STARTS_CARGO.is_match(text);
        self.aliases.note(text);
        for list in DERIVED.captures_iter(text) {
            self.derived.extend(words::of(&list[1]).map(str::to_owned));
        }
        // A usage text has `[<FILE>]` too.
        let (tokens, names_paste) = (LazyCell::new(|| leaves(text)), text.contains("paste"));
        let is_code = |at| tokens.iter().flatten().any(|token| token.start == at);
        let names = PASTED.captures_iter(text);
        for name in names.filter(|it| names_paste || is_code(it.get_match().start())) {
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

/// Each word that follows `::`, with the word before that; and each bare one that a macro could be
/// given, with none. One in backticks is prose.
fn ends_of_paths<'a>(text: &'a str, path: &str) -> HashSet<(&'a str, &'a str)> {
    let all_are_code = path.ends_with(".md") || COMMENTED_CALL.is_match(text);
    let tokens = Some(text).filter(|_| !all_are_code).and_then(leaves);
    let end = |(at, word): (usize, &'a str)| {
        if text[at + word.len()..].strip_prefix('`').is_some_and(|it| !it.starts_with('`')) {
            return None;
        }
        let Some(path) = text[..at].trim_end().strip_suffix("::") else {
            let is_code =
                |tokens: &Vec<Span>| tokens.binary_search_by_key(&at, |it| it.start).is_ok();
            let before = text[..at].rsplit('\n').next().unwrap_or_default();
            let is_code =
                tokens.as_ref().map_or_else(|| !words::ends_in_a_comment(before), is_code);
            return is_code.then_some(("", word));
        };
        let qualifier = path.rsplit(ends_a_word).next()?;
        let is_a_variable = path[..path.len() - qualifier.len()].ends_with(['$', '#']);
        Some((if is_a_variable { "" } else { qualifier }, word))
    };
    words::with_offsets(text).filter_map(end).collect()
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
        let capitals = |text| {
            let ends = super::ends_of_paths(text, "a.rs").into_iter();
            let mut ends = Vec::from_iter(
                ends.filter(|it| it.1.starts_with(char::is_uppercase))
                    .map(|(a, b)| format!("{a}:{b}")),
            );
            ends.sort();
            ends.join(" ")
        };
        assert_eq!(
            capitals("a::B; $c::D; m!(E, // F\n+ G, \"H\"); // `i::J` k::L"),
            ":D :E :G a:B k:L"
        );
        assert_eq!(capitals("/// m!(\n/// A)"), ":A");
        assert_eq!(capitals("/// m!(\"\n/// // a\", B)\n/// // C\n// D\n/// /// E"), ":B :E");
    }

    #[test]
    fn only_the_code_of_a_markdown_file_counts() {
        let text = "a\n  ```rust\n  b\n  ```\nc\n\n    d\n    - `e`\n````\n```\nf\n````\ng";
        assert_eq!(Vec::from_iter(super::in_code_blocks(text)), ["rust", "b", "d", "f"]);
        let text = "a ```b```\n```\nc\n```";
        assert_eq!(Vec::from_iter(super::in_code_blocks(text)), ["a", "b", "c"]);
    }
}
