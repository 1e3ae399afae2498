//! The lines that a diff changes, in the tree as it is now.

mod git;
mod patch;

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

pub use git::repository_prefix;
use patch::FilePatch;

use crate::text::decode;
use crate::{Error, Result};

/// The changed lines of every file.
#[derive(Debug, Default)]
pub struct Changes {
    /// By canonical path, so that a file is found under each of its names.
    files: HashMap<PathBuf, FileChanges>,
}

/// The changed lines of one file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileChanges {
    /// Every line counts: the file is untracked, or the diff does not tell which changed.
    is_whole: bool,
    /// Lines that were added or rewritten.
    written: BTreeSet<u32>,
    /// Lines after which something was deleted, and nothing written in its place.
    cut_after: BTreeSet<u32>,
}

impl FileChanges {
    /// Whether one of `lines` was written, or something between two of them deleted.
    pub fn touch(&self, lines: RangeInclusive<u32>) -> bool {
        !lines.is_empty()
            && (self.is_whole
                || self.cut_after.range(*lines.start()..*lines.end()).next().is_some()
                || self.written.range(lines).next().is_some())
    }
}

impl Changes {
    /// What changed since the merge base of `revision` and `HEAD`: committed, uncommitted or untracked.
    pub fn since(revision: &str, workspace_root: &Path) -> Result<Changes> {
        let repository = git::Repository::around(workspace_root)?;
        let mut changes = Changes::default();
        let diff = repository.diff(&repository.merge_base(revision)?)?;
        let patches = patch::parse(&diff).map_err(|why| Error::bug(format!("git's diff {why}")))?;
        for patch in patches.into_iter().filter(|patch| !patch.is_deletion()) {
            let path = patch.path.strip_prefix("b/").unwrap_or(&patch.path);
            changes.add(&repository.root.join(path), patch.changes);
        }
        for file in repository.untracked()? {
            changes.add(&file, FileChanges { is_whole: true, ..FileChanges::default() });
        }
        Ok(changes)
    }

    /// What a unified diff changes. Its new side must be the tree. `name` is for errors.
    pub fn in_diff(bytes: &[u8], name: &str, workspace_root: &Path) -> Result<Changes> {
        let refuse = |why: String| {
            Error::usage(format!(
                "{name} {why}. Make it again from this tree, as with `git diff BASE`, or use \
                 `--since BASE`"
            ))
        };
        let mut changes = Changes::default();
        for mut patch in patch::parse(bytes).map_err(refuse)? {
            // The new side of a diff that only deletes may match a tree that it does not lead to.
            if let Some(reverse) = patch.reverse.take()
                && let Ok(file) = locate(&reverse, workspace_root)
            {
                if !patch.new_lines.is_empty() && patch.path.ends_with(".rs") {
                    let path = &patch.path;
                    return Err(refuse(format!("seems reversed: {path} has what it deletes")));
                }
                // Without context, it may as well have deleted a twin.
                changes.add(&file, reverse.changes);
            }
            if patch.is_deletion() {
                continue;
            }
            match locate(&patch, workspace_root) {
                Ok(file) => changes.add(&file, patch.changes),
                // Other files may be left out of a checkout, or be rewritten by CI.
                Err(_) if !patch.path.ends_with(".rs") => {}
                Err(why) => return Err(refuse(format!("does not match the tree: {why}"))),
            }
        }
        Ok(changes)
    }

    /// The changes to a file, if it has any.
    pub fn of(&self, file: &Path) -> Option<&FileChanges> {
        self.files.get(&file.canonicalize().ok()?)
    }

    /// Every file that has changes, without links in its path.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.keys().map(PathBuf::as_path)
    }

    fn add(&mut self, file: &Path, changes: FileChanges) {
        let Ok(file) = file.canonicalize() else { return };
        let known = self.files.entry(file).or_default();
        known.is_whole |= changes.is_whole;
        known.written.extend(changes.written);
        known.cut_after.extend(changes.cut_after);
    }
}

/// The file that a patch leads to. A diff says neither which folder its paths start from nor
/// whether they have a prefix such as `b/`, so the text of each candidate decides.
fn locate(patch: &FilePatch, workspace_root: &Path) -> std::result::Result<PathBuf, String> {
    let without_prefix = patch.path.split_once('/').map(|(_, rest)| rest);
    let paths = match patch.has_prefix {
        Some(true) => [without_prefix, None],
        Some(false) => [Some(patch.path.as_str()), None],
        None if patch.path.starts_with("b/") => [without_prefix, Some(patch.path.as_str())],
        None => [Some(patch.path.as_str()), without_prefix],
    };
    let current = std::env::current_dir().ok().filter(|folder| folder.starts_with(workspace_root));
    let folders = git::root_above(workspace_root).into_iter().chain(workspace_root.ancestors());
    let mut mismatch = None;
    for folder in folders.chain(current.as_deref()) {
        for path in paths.iter().flatten() {
            let file = folder.join(path);
            let Some(Ok(bytes)) = file.is_file().then(|| fs::read(&file)) else { continue };
            match first_difference(patch, &decode(&bytes)) {
                None => return Ok(file),
                Some(difference) => mismatch = mismatch.or(Some(format!("{path}:{difference}"))),
            }
        }
    }
    Err(mismatch
        .unwrap_or_else(|| format!("there is no file {:?}", paths[0].unwrap_or(&patch.path))))
}

fn first_difference(patch: &FilePatch, text: &str) -> Option<String> {
    // Shells and editors change white space, and turn other letters into `?` or worse.
    fn essence(line: &str) -> impl Iterator<Item = u8> {
        line.bytes().filter(|byte| byte.is_ascii_graphic() && *byte != b'?')
    }
    let lines: Vec<&str> = text.lines().collect();
    patch.new_lines.iter().find_map(|(number, expected)| {
        let expected = expected.trim();
        match lines.get(*number as usize - 1).map(|line| line.trim()) {
            Some(line) if essence(line).eq(essence(expected)) => None,
            Some(line) => Some(format!("{number} is {line:?}, where the diff has {expected:?}")),
            None => Some(format!("{number} is past the file's end")),
        }
    })
}

#[cfg(test)]
mod tests;
