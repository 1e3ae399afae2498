//! A scratch copy of the workspace, in which sources are changed and tests are run.
//!
//! The folders above the workspace are repeated around the copy, filled with links, so that
//! `../sibling` means what it meant. Only files that differ are written, so cargo rebuilds no more
//! than it must.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::{self, Metadata, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::{Workspace, normalise};
use crate::Result;
use crate::error::IoContext;
use crate::execute::platform::{link, make_writable};

const LEVELS_ABOVE: usize = 4;
/// A folder with more entries, such as a system's temporary folder, is no part of a project.
const MOST_SIBLINGS: usize = 1000;
/// Large, and of other tools.
const LINKED_NOT_COPIED: [&str; 6] = [".git", ".hg", ".jj", ".svn", "node_modules", ".venv"];

/// A copy of the workspace.
pub(crate) struct Tree {
    origin: PathBuf,
    root: PathBuf,
    /// The user's target folder, and the one that stands for it.
    targets: (PathBuf, PathBuf),
    /// Files that differ from the user's, by their path from the root.
    changed: BTreeMap<PathBuf, Vec<u8>>,
    frozen: Stamps,
}

type Stamps = BTreeMap<PathBuf, (u64, Option<SystemTime>, Permissions)>;

impl Tree {
    /// Plans a copy inside `folder`, to be built in `target`.
    pub fn new(workspace: &Workspace, folder: &Path, target: &Path) -> Result<Tree> {
        let origin = workspace.root().to_owned();
        let top = origin.ancestors().take(LEVELS_ABOVE + 1).last().unwrap_or(&origin);
        let root = folder.join(origin.strip_prefix(top).unwrap_or(Path::new("")));
        fs::create_dir_all(&root).cannot("create the folder", &root)?;
        for (real, copy) in origin.ancestors().zip(root.ancestors()).take(LEVELS_ABOVE + 1).skip(1)
        {
            let siblings: Vec<_> = fs::read_dir(real)
                .into_iter()
                .flatten()
                .flatten()
                .take(MOST_SIBLINGS + 1)
                .collect();
            for sibling in siblings.iter().filter(|_| siblings.len() <= MOST_SIBLINGS) {
                // It is there already, or the platform has no links and cargo will name what it misses.
                let _ = link(&sibling.path(), &copy.join(sibling.file_name()));
            }
        }
        let targets = (workspace.target_folder().to_owned(), target.to_owned());
        Ok(Tree { origin, root, targets, changed: BTreeMap::new(), frozen: Stamps::new() })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The copy's counterpart of a path in the user's workspace.
    pub fn counterpart(&self, path: &Path) -> Option<PathBuf> {
        let inside =
            path.strip_prefix(&self.origin).ok().filter(|_| !path.starts_with(&self.targets.0))?;
        Some(self.root.join(inside))
    }

    /// Makes the copy equal to the user's workspace, but for `files`. Each file that will ever be
    /// [written](Tree::write) must be among them, so that none is reached through a link.
    pub fn fill<'a>(&mut self, files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<()> {
        self.changed =
            files.into_iter().map(|(path, content)| (path.into(), content.to_owned())).collect();
        // Cargo made it the last time, and would have to resolve everything again.
        let lock = Path::new("Cargo.lock");
        if let Some(content) =
            fs::read(self.root.join(lock)).ok().filter(|_| !self.origin.join(lock).exists())
        {
            self.changed.entry(lock.into()).or_insert(content);
        }
        self.restore_all()
    }

    /// Changes one file.
    pub fn write(&mut self, path: &str, content: &[u8]) -> Result<()> {
        self.changed.insert(path.into(), content.to_owned());
        put(&self.root.join(path), content).cannot("write", self.root.join(path))
    }

    /// Takes the copy as it is now, with what the build left in it, as the state to go back to.
    pub fn freeze(&mut self) {
        self.frozen = stamps(&self.root);
        for path in self.frozen.keys() {
            let (copy, own) = (self.root.join(path), self.origin.join(path));
            let is_file = copy.symlink_metadata().is_ok_and(|metadata| metadata.is_file());
            if is_file
                && (!own.exists() || path.ends_with("Cargo.lock"))
                && let Ok(content) = fs::read(&copy)
            {
                self.changed.insert(path.clone(), content);
            }
        }
    }

    /// Undoes whatever a test did to the copy.
    pub fn restore(&mut self) -> Result<()> {
        if stamps(&self.root) != self.frozen {
            self.restore_all()?;
            self.frozen = stamps(&self.root);
        }
        Ok(())
    }

    fn restore_all(&self) -> Result<()> {
        let holders: HashSet<&Path> =
            self.changed.keys().flat_map(|path| path.ancestors()).collect();
        self.copy_folder(Path::new(""), &holders)
    }

    fn copy_folder(&self, folder: &Path, holders: &HashSet<&Path>) -> Result<()> {
        let copy = self.root.join(folder);
        if !copy.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
            remove(&copy)
                .and_then(|()| fs::create_dir_all(&copy))
                .cannot("create the folder", &copy)?;
        }
        make_writable(&copy);
        let names = |folder: &Path| {
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name())
        };
        let mut wanted: BTreeSet<_> = names(&self.origin.join(folder)).collect();
        let added = holders.iter().filter(|path| path.parent() == Some(folder));
        wanted.extend(added.filter_map(|path| Some(path.file_name()?.to_owned())));
        for stray in names(&copy).filter(|name| !wanted.contains(name)) {
            remove(&copy.join(&stray)).cannot("remove", copy.join(&stray))?;
        }
        wanted.iter().try_for_each(|name| self.copy_entry(&folder.join(name), holders))
    }

    fn copy_entry(&self, path: &Path, holders: &HashSet<&Path>) -> Result<()> {
        let (own, copy) = (self.origin.join(path), self.root.join(path));
        if let Some(content) = self.changed.get(path) {
            return put(&copy, content).cannot("write", &copy);
        }
        if holders.contains(path) {
            return self.copy_folder(path, holders);
        }
        let Ok(metadata) = own.symlink_metadata() else { return Ok(()) };
        let is_foreign = || {
            LINKED_NOT_COPIED.iter().any(|name| path.ends_with(name))
                || own.join("CACHEDIR.TAG").exists()
        };
        let written = if own == self.targets.0 {
            put_link(&self.targets.1, &copy)
        } else if metadata.is_symlink() {
            let target = fs::read_link(&own).cannot("read the link", &own)?;
            let resolved = normalise(&own.with_file_name(&target));
            let inside = self
                .counterpart(&resolved)
                .map(|inside| if target.is_relative() { target } else { inside });
            put_link(&inside.unwrap_or(resolved), &copy)
        } else if metadata.is_dir() && is_foreign() {
            put_link(&own, &copy)
        } else if metadata.is_dir() {
            return self.copy_folder(path, holders);
        } else {
            put_copy(&own, &metadata, &copy)
        };
        written.cannot("write", &copy)
    }
}

fn put(path: &Path, content: &[u8]) -> io::Result<()> {
    let is_alike = path
        .symlink_metadata()
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() == content.len() as u64);
    if is_alike && fs::read(path).is_ok_and(|present| present == content) {
        return Ok(());
    }
    remove(path)?;
    fs::write(path, content)
}

/// Sockets, pipes and files that we may not read are of no use to the tests either.
fn put_copy(own: &Path, metadata: &Metadata, copy: &Path) -> io::Result<()> {
    const LARGEST_COMPARED: u64 = 32 << 20;
    if !metadata.is_file() || fs::File::open(own).is_err() {
        return Ok(());
    }
    if metadata.len() <= LARGEST_COMPARED {
        put(copy, &fs::read(own)?)?;
    } else if !copy.metadata().is_ok_and(|old| {
        old.len() == metadata.len() && old.modified().ok() == metadata.modified().ok()
    }) {
        remove(copy)?;
        let mut file = fs::File::create(copy)?;
        io::copy(&mut fs::File::open(own)?, &mut file)?;
        file.set_modified(metadata.modified()?)?;
    }
    fs::set_permissions(copy, metadata.permissions())
}

fn put_link(target: &Path, path: &Path) -> io::Result<()> {
    if fs::read_link(path).is_ok_and(|present| present == target) {
        return Ok(());
    }
    remove(path)?;
    link(target, path).or_else(|error| if cfg!(unix) { Err(error) } else { Ok(()) })
}

/// Removes a file, a link or a folder, whatever a test did to its permissions.
pub(crate) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path).or_else(|_| {
            make_writable(path);
            fs::read_dir(path)?.try_for_each(|entry| remove(&entry?.path()))?;
            fs::remove_dir(path)
        }),
        Ok(_) => fs::remove_file(path).or_else(|_| fs::remove_dir(path)),
        Err(_) => Ok(()),
    }
}

fn stamps(root: &Path) -> Stamps {
    let stamp = |entry: walkdir::DirEntry| {
        let metadata = entry.metadata().ok()?;
        let (length, modified) =
            if metadata.is_dir() { (0, None) } else { (metadata.len(), metadata.modified().ok()) };
        Some((
            entry.path().strip_prefix(root).ok()?.to_owned(),
            (length, modified, metadata.permissions()),
        ))
    };
    walkdir::WalkDir::new(root).into_iter().flatten().filter_map(stamp).collect()
}
