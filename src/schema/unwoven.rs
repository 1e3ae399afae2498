//! What the files say that are compiled but not woven: tests, examples, build scripts, READMEs.

use std::collections::HashSet;
use std::path::Path;

use crate::workspace::with_slashes;

/// The words by which the Rust and Markdown files under `root`, but for the `woven` ones, may
/// name a constant of another file.
pub(super) fn words(root: &Path, woven: &HashSet<String>) -> HashSet<String> {
    let is_source_folder = |entry: &walkdir::DirEntry| {
        let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
        entry.depth() == 0 || !is_hidden && !entry.path().join("CACHEDIR.TAG").exists()
    };
    let mut words = HashSet::new();
    for entry in walkdir::WalkDir::new(root)
        .follow_links(true)
        .into_iter()
        .filter_entry(is_source_folder)
        .flatten()
    {
        let path = with_slashes(entry.path().strip_prefix(root).unwrap_or(entry.path()));
        if [".rs", ".md", ".in"].iter().any(|ending| path.ends_with(ending))
            && !woven.contains(&path)
        {
            let text = std::fs::read_to_string(entry.path()).unwrap_or_default();
            let found: HashSet<&str> =
                text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
            let own: HashSet<&str> = text
                .lines()
                .filter_map(|line| Some(line.strip_prefix("const ")?.split_once(':')?.0))
                .collect();
            let is_own = |word: &&str| own.contains(word) && !text.contains(&format!("::{word}"));
            words.extend(found.into_iter().filter(|word| !is_own(word)).map(str::to_owned));
        }
    }
    words
}
