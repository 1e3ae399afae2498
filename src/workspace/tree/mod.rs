//! A scratch copy of the workspace, in which sources are changed and tests are run.
//!
//! Only files that differ are written, so cargo rebuilds no more than it must.

mod above;
mod beside;
mod copying;
mod files;
mod frozen;
mod manifests;
#[cfg(all(test, unix))]
mod tests;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use above::Above;
use copying::Copying;
use frozen::Frozen;

use super::Workspace;
use crate::cancel::Cancel;
use crate::error::IoContext;
use crate::platform::remove;
use crate::{Error, Result};

/// A copy of the workspace.
pub(crate) struct Tree {
    origin: PathBuf,
    root: PathBuf,
    above: Above,
    /// The user's target folder, and the one that stands for it.
    targets: (PathBuf, PathBuf),
    /// Files that differ from the user's, by their path from the root.
    changed: BTreeMap<PathBuf, Vec<u8>>,
    /// Both by their path from the root.
    build_scripts: Vec<PathBuf>,
    manifests: Vec<PathBuf>,
    /// What has changed since then is the work of a build.
    filled: SystemTime,
    frozen: Frozen,
    cancel: Cancel,
}

impl Tree {
    /// Plans a copy inside `folder`.
    pub fn new(workspace: &Workspace, folder: &Path, cancel: &Cancel) -> Result<Tree> {
        let origin = workspace.root().to_owned();
        let above = Above::new(&origin, &folder.join("tree"));
        above.lay_out().cannot("write to", folder)?;
        let targets = workspace.members().iter().flat_map(|package| &package.targets);
        let build_scripts = targets
            .filter(|target| target.is_custom_build())
            .filter_map(|script| Some(script.src_path.strip_prefix(&origin).ok()?.into()))
            .collect();
        let manifests = (workspace.members().iter())
            .filter_map(|package| Some(package.manifest_path.strip_prefix(&origin).ok()?.into()))
            .chain(["Cargo.toml".into()])
            .collect();
        Ok(Tree {
            root: above.root().to_owned(),
            targets: (workspace.target_folder().to_owned(), Tree::target_in(folder)),
            changed: BTreeMap::new(),
            filled: SystemTime::now(),
            frozen: Frozen::default(),
            cancel: cancel.clone(),
            origin,
            above,
            build_scripts,
            manifests,
        })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The copy's counterpart of a path in the user's workspace.
    pub fn counterpart(&self, path: &Path) -> Option<PathBuf> {
        let is_built =
            path.starts_with(&self.targets.0) && !self.origin.starts_with(&self.targets.0);
        Some(self.root.join(path.strip_prefix(&self.origin).ok().filter(|_| !is_built)?))
    }

    /// Makes the copy equal to the user's workspace, but for `files`.
    pub fn fill<'a>(&mut self, files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Result<()> {
        let manifests = self.manifests.iter().filter_map(|path| {
            Some((
                self.place_of(path),
                self.adjusted(path, &fs::read(self.origin.join(path)).ok()?)?,
            ))
        });
        let files = files.into_iter().map(|(path, content)| self.change(path.as_ref(), content));
        self.changed = manifests.chain(files).collect();
        // Cargo made it the last time, and would have to resolve everything again.
        let lock = Path::new("Cargo.lock");
        if let Some(content) =
            fs::read(self.root.join(lock)).ok().filter(|_| !self.origin.join(lock).exists())
        {
            self.changed.entry(lock.into()).or_insert(content);
        }
        // The last guard against writing over the user's sources.
        if self.holds(&self.origin) {
            let (copy, own) = (self.root.display(), self.origin.display());
            return Err(Error::bug(format!(
                "the scratch copy {copy} is the workspace {own} itself"
            )));
        }
        let mut copying = Copying::new(self);
        copying.folder(Path::new(""))?;
        // Cargo would not run a script again to bring back what it wrote among the sources.
        for script in self.build_scripts.iter().filter(|_| copying.may_have_undone_a_build) {
            let path = self.root.join(script);
            if let Some(content) = fs::read(&path).ok().filter(|_| self.holds(&path)) {
                remove(&path).and_then(|()| fs::write(&path, content)).cannot("write", &path)?;
            }
        }
        self.filled = SystemTime::now();
        self.link_entries(files::names(&self.root))
    }

    /// Changes one file.
    pub fn write(&mut self, path: &str, content: &[u8]) -> Result<()> {
        let (path, content) = self.change(path.as_ref(), content);
        let is_behind_a_link = !self.holds(&self.root.join(&path).with_file_name(""));
        self.changed.insert(path.clone(), content);
        // Copying the whole puts a folder in the link's place.
        Copying::new(self).entry(if is_behind_a_link { Path::new("") } else { &path })
    }

    fn change(&self, path: &Path, content: &[u8]) -> (PathBuf, Vec<u8>) {
        (self.place_of(path), self.adjusted(path, content).unwrap_or_else(|| content.to_owned()))
    }

    /// The path without those links to folders that stay inside the workspace, and so in the copy.
    fn place_of(&self, path: &Path) -> PathBuf {
        let real = || {
            let folder = self.origin.join(path.parent()?).canonicalize().ok()?;
            Some(
                folder.strip_prefix(self.origin.canonicalize().ok()?).ok()?.join(path.file_name()?),
            )
        };
        real().unwrap_or_else(|| path.to_owned())
    }

    /// Whether a path is in the copy, and not only reached through a link in it.
    fn holds(&self, path: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        real(path).zip(real(&self.root)).is_some_and(|(path, root)| path.starts_with(root))
    }
}
