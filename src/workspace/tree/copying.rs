//! Makes entries of the copy what they should be.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::Tree;
use super::files::{names, put, put_copy, put_folder, put_link};
use crate::Result;
use crate::error::IoContext;
use crate::platform::remove;
use crate::workspace::normalise;

/// Large, and of other tools.
const LINKED_NOT_COPIED: [&str; 5] = [".hg", ".jj", ".svn", "node_modules", ".venv"];

pub(super) struct Copying<'a> {
    tree: &'a Tree,
    /// The changed files, and the folders that hold them.
    holders: HashSet<&'a Path>,
    /// Whether it removed a file, or replaced one that was newer than the user's.
    pub may_have_undone_a_build: bool,
}

impl<'a> Copying<'a> {
    pub fn new(tree: &'a Tree) -> Copying<'a> {
        let holders = tree.changed.keys().flat_map(|path| path.ancestors()).collect();
        Copying { tree, holders, may_have_undone_a_build: false }
    }

    /// Paths are from the root.
    pub fn folder(&mut self, folder: &Path) -> Result<()> {
        self.tree.cancel.check()?;
        let copy = self.tree.root.join(folder);
        put_folder(&copy).cannot("create the folder", &copy)?;
        let mut wanted = names(&self.tree.origin.join(folder));
        let added = self.holders.iter().filter(|path| path.parent() == Some(folder));
        wanted.extend(added.filter_map(|path| Some(path.file_name()?.to_owned())));
        for stray in names(&copy).difference(&wanted) {
            remove(&copy.join(stray)).cannot("remove", copy.join(stray))?;
            self.may_have_undone_a_build = true;
        }
        wanted.iter().try_for_each(|name| self.entry(&folder.join(name)))
    }

    pub fn entry(&mut self, path: &Path) -> Result<()> {
        let tree = self.tree;
        let (own, copy) = (tree.origin.join(path), tree.root.join(path));
        if let Some(content) = tree.changed.get(path) {
            return put(&copy, content).map(drop).cannot("write", &copy);
        }
        if self.holders.contains(path) {
            return self.folder(path);
        }
        let Ok(metadata) = own.symlink_metadata() else { return Ok(()) };
        let is_cache =
            || own.join("CACHEDIR.TAG").exists() || own.join("mbt/CACHEDIR.TAG").exists();
        // Git rewrites its index even to tell a status, so only its folders are shared.
        let is_in_git = path.parent().is_some_and(|parent| parent.ends_with(".git"));
        let is_foreign = is_in_git || LINKED_NOT_COPIED.iter().any(|name| path.ends_with(name));
        let written = if own == tree.targets.0 || path == "target" && is_cache() {
            put_link(&tree.targets.1, &copy)
        } else if metadata.is_symlink() {
            self.target_of(path).and_then(|target| put_link(&target, &copy))
        } else if metadata.is_dir() && (is_foreign || is_cache()) {
            put_link(&own, &copy)
        } else if metadata.is_dir() {
            return self.folder(path);
        } else {
            self.file(&own, &metadata, &copy, is_in_git)
        };
        written.cannot("write", &copy)
    }

    fn file(
        &mut self,
        own: &Path,
        metadata: &Metadata,
        copy: &Path,
        is_in_git: bool,
    ) -> io::Result<()> {
        let was_newer =
            copy.metadata().and_then(|old| old.modified()).ok() > metadata.modified().ok();
        let is_written = put_copy(own, metadata, copy)?;
        self.may_have_undone_a_build |= is_written && was_newer && !is_in_git;
        Ok(())
    }

    /// Where the copy of a link must lead: into the copy if the user's leads into the workspace.
    fn target_of(&self, link: &Path) -> io::Result<PathBuf> {
        let (origin, own) = (self.tree.origin.canonicalize()?, self.tree.origin.join(link));
        let text = fs::read_link(&own)?;
        let as_written = normalise(&origin.join(link).with_file_name(&text));
        let real = own.canonicalize().unwrap_or(as_written.clone());
        let inside = real.strip_prefix(&origin).ok();
        Ok(match inside.and_then(|inside| self.tree.counterpart(&self.tree.origin.join(inside))) {
            Some(_) if text.is_relative() && real == as_written => text,
            Some(counterpart) => counterpart,
            None => real,
        })
    }
}
