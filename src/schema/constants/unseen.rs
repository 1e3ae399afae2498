//! How code may mean a name where no switch can be put: in a file that is not woven, or in what a
//! macro makes.

use std::collections::HashSet;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use super::super::compile_fail::included_docs;
use super::super::words::pattern;
use super::super::{SchemaFile, words};
use super::definitions::Kind;
use super::names::Name;
use crate::workspace::with_slashes;

static DERIVED: LazyLock<Regex> = LazyLock::new(|| pattern(r"derive\s*\(([^)]*)"));
/// `[<LIMIT_ $kind:upper>]`, which `paste!` makes one name of.
static PASTED: LazyLock<Regex> = LazyLock::new(|| pattern(r"\[\s*<([^\[\]<>]*)>\s*\]"));
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern(r"[$:]\s*\w+"));

#[derive(Default)]
pub(super) struct Unseen {
    /// The words by which tests, examples, build scripts and READMEs may name another file's item.
    words: HashSet<String>,
    /// The traits that a macro implements.
    derived: HashSet<String>,
    /// The known parts of each pasted name.
    pasted: HashSet<Vec<String>>,
}

impl Unseen {
    /// Reads the `woven` files, and the other Rust and Markdown files under `root`.
    pub fn of(woven: &[SchemaFile], root: &Path) -> Unseen {
        let mut unseen = Unseen::default();
        for SchemaFile { source, .. } in woven {
            unseen.note_macros(&source.text);
            for text in included_docs(source, root) {
                unseen.words.extend(words::of(&text).map(str::to_owned));
            }
        }
        let woven: HashSet<&str> = woven.iter().map(|file| file.source.path.as_str()).collect();
        let is_source_folder = |entry: &walkdir::DirEntry| {
            let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
            entry.depth() == 0 || !is_hidden && !entry.path().join("CACHEDIR.TAG").exists()
        };
        let entries = walkdir::WalkDir::new(root).follow_links(true).into_iter();
        for entry in entries.filter_entry(is_source_folder).flatten() {
            let path = with_slashes(entry.path().strip_prefix(root).unwrap_or(entry.path()));
            if [".rs", ".md", ".in"].iter().any(|ending| path.ends_with(ending))
                && !woven.contains(path.as_str())
            {
                let text = std::fs::read_to_string(entry.path()).unwrap_or_default();
                unseen.note_macros(&text);
                unseen.note_words(&text, !path.ends_with(".md"));
            }
        }
        unseen
    }

    pub fn may_mean(&self, word: &str, name: &Name) -> bool {
        let plain = in_any_case(word);
        self.words.contains(word) && name.is_any(|it| !it.is_local)
            || name.is_any(|it| matches!(&it.kind, Kind::Declared(of) if self.derived.contains(of)))
            || self.pasted.iter().any(|parts| parts.iter().all(|part| plain.contains(part)))
    }

    /// A file's own constant hides ours, unless the file is many examples.
    fn note_words(&mut self, text: &str, is_one_scope: bool) {
        let own: HashSet<&str> = text
            .lines()
            .filter(|_| is_one_scope)
            .filter_map(|line| Some(line.strip_prefix("const ")?.split_once(':')?.0))
            .collect();
        let is_own = |word: &&str| own.contains(word) && !text.contains(&format!("::{word}"));
        let found: HashSet<&str> = words::of(text).collect();
        self.words.extend(found.into_iter().filter(|word| !is_own(word)).map(str::to_owned));
    }

    fn note_macros(&mut self, text: &str) {
        for list in DERIVED.captures_iter(text) {
            self.derived.extend(words::of(&list[1]).map(str::to_owned));
        }
        for name in PASTED.captures_iter(text) {
            let known = PLACEHOLDER.replace_all(&name[1], " ");
            self.pasted.insert(words::of(&known).map(in_any_case).collect());
        }
    }
}

fn in_any_case(word: &str) -> String {
    word.replace('_', "").to_lowercase()
}
