//! Digests of the files that a build or a test could read, whether or not git knows them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use crate::record::inputs::Digest;
use crate::workspace::normalise;

/// Of version control and editors, and our own settings, which arrive as flags.
const NO_INPUT: [&str; 8] =
    [".git", ".hg", ".jj", ".svn", ".idea", ".DS_Store", ".cargo/mbt.toml", ".cargo/mutants.toml"];
/// A folder that holds one of these is a build's or a run's.
const OUTPUT_MARKS: [&str; 2] = ["CACHEDIR.TAG", ".mbt-lock"];
/// A larger file, and any in these folders, is known by its length and its time.
const LARGEST_READ: u64 = 8 << 20;
const TOO_MANY_TO_READ: [&str; 2] = ["node_modules", ".venv"];
const LARGEST_SEARCHED: u64 = 1 << 20;

/// Where to look.
pub(super) struct Files {
    /// The workspace root, without links in its path.
    pub root: PathBuf,
    /// Further files and folders.
    pub outside: BTreeSet<PathBuf>,
    /// Files and folders to leave out.
    pub passed_over: BTreeSet<PathBuf>,
}

impl Files {
    /// Every file under the root, the further ones, and the packages that manifests point to.
    pub fn digests(&self) -> BTreeMap<PathBuf, Digest> {
        let mut waiting = Vec::from_iter(self.outside.iter().chain([&self.root]).cloned());
        let (mut walked, mut found) = (BTreeSet::new(), Vec::new());
        while let Some(start) = waiting.pop() {
            if start.ancestors().any(|folder| walked.contains(folder)) {
                continue;
            }
            let entries = WalkDir::new(&start).follow_links(true).into_iter();
            for entry in entries.filter_entry(|entry| self.is_input(entry)).flatten() {
                let pointed_to = paths_in(entry.path()).into_iter();
                waiting.extend(pointed_to.filter(|path| !self.root.starts_with(path)));
                found.push(entry);
            }
            walked.insert(start);
        }
        let named = |entry: &DirEntry| {
            let path = entry.path().strip_prefix(&self.root).unwrap_or(entry.path());
            Some((path.to_owned(), digest(entry.path())?))
        };
        found.par_iter().filter_map(named).collect()
    }

    fn is_input(&self, entry: &DirEntry) -> bool {
        let path = entry.path();
        let is_output = entry.file_type().is_dir()
            && entry.depth() > 0
            && OUTPUT_MARKS.iter().any(|mark| path.join(mark).exists());
        !is_output
            && !self.passed_over.contains(path)
            && !NO_INPUT.iter().any(|name| path.ends_with(name))
            && path.extension().is_none_or(|extension| extension != "swp")
    }
}

/// A folder is known by its files, and has a digest only if it is empty. Our own baseline has none.
pub(super) fn digest(path: &Path) -> Option<Digest> {
    let metadata = path.metadata().ok()?;
    if metadata.is_dir() {
        return fs::read_dir(path).ok()?.next().is_none().then(Digest::default);
    }
    if !metadata.is_file() {
        return None;
    }
    let is_one_of_many = path.iter().any(|part| TOO_MANY_TO_READ.iter().any(|name| part == *name));
    Some(if metadata.len() > LARGEST_READ || is_one_of_many {
        Digest::of((metadata.len(), metadata.modified().ok()))
    } else {
        let content = fs::read(path).ok();
        if content.as_deref().is_some_and(crate::gate::Baseline::is_saved_as) {
            return None;
        }
        Digest::of((content, format!("{:?}", metadata.permissions())))
    })
}

/// A file's text; empty for a folder, and `None` if it is too large to search.
pub(super) fn text(path: &Path) -> Option<String> {
    match path.metadata().ok()? {
        folder if folder.is_dir() => Some(String::new()),
        file if file.len() > LARGEST_SEARCHED => None,
        _ => Some(crate::text::decode(&fs::read(path).ok()?)),
    }
}

/// The packages and files that a manifest or a configuration of cargo points to.
fn paths_in(file: &Path) -> Vec<PathBuf> {
    fn collect<'a>(key: &str, value: &'a toml::Value, into: &mut Vec<&'a str>) {
        match value {
            toml::Value::Table(table) => {
                table.iter().for_each(|(key, value)| collect(key, value, into));
            }
            toml::Value::Array(values) => values.iter().for_each(|value| collect(key, value, into)),
            toml::Value::String(path) if ["path", "paths", "build"].contains(&key) => {
                into.push(path);
            }
            _ => {}
        }
    }
    let is_configuration =
        [".cargo/config.toml", ".cargo/config"].iter().any(|name| file.ends_with(name));
    let base = file.ancestors().nth(if is_configuration { 2 } else { 1 });
    let Some(base) = base.filter(|_| is_configuration || file.ends_with("Cargo.toml")) else {
        return Vec::new();
    };
    let text = crate::text::decode(&fs::read(file).unwrap_or_default());
    let (table, mut paths) = (toml::Value::Table(text.parse().unwrap_or_default()), Vec::new());
    collect("", &table, &mut paths);
    // A package may inherit from a workspace's manifest above it.
    let above = base.ancestors().skip(1).map(|folder| folder.join("Cargo.toml"));
    let above = above.filter(|manifest| text.contains("workspace") && manifest.is_file());
    paths.into_iter().map(|path| normalise(&base.join(path))).chain(above).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn path_dependencies_are_followed_and_output_is_left_out() {
        let folder = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("a/Cargo.toml", "\u{feff}[dependencies]\r\nb = { path = '../b' }"),
            ("a/.gitignore", "data"),
            ("a/data", ""),
            ("a/.git/HEAD", ""),
            ("a/target/CACHEDIR.TAG", ""),
            ("a/runs/first/.mbt-lock", ""),
            ("b/Cargo.toml", "[patch.crates-io]\nc.path = '../c'\na.path = '../a'"),
            ("c/lib.rs", ""),
            ("unrelated/lib.rs", ""),
        ] {
            let path = folder.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let root = folder.path().join("a");
        let files = Files { root, outside: BTreeSet::new(), passed_over: BTreeSet::new() };
        let expected = [".gitignore", "Cargo.toml", "data"].map(PathBuf::from).into_iter();
        let outside = ["b/Cargo.toml", "c/lib.rs"].map(|path| folder.path().join(path));
        let expected = BTreeSet::from_iter(expected.chain(outside));
        assert_eq!(BTreeSet::from_iter(files.digests().into_keys()), expected);
    }
}
