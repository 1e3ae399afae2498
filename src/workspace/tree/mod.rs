//! A scratch copy of the workspace, in which sources are changed and tests are run.
//!
//! Only files that differ are written, so cargo rebuilds no more than it must.

mod above;
mod copying;
mod files;
mod frozen;
#[cfg(all(test, unix))]
mod tests;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use above::Above;
use copying::Copying;
pub(crate) use files::remove;
use frozen::Frozen;

use super::Workspace;
use crate::Result;
use crate::error::IoContext;

/// A copy of the workspace.
pub(crate) struct Tree {
    origin: PathBuf,
    root: PathBuf,
    above: Above,
    /// The user's target folder, and the one that stands for it.
    targets: (PathBuf, PathBuf),
    /// Files that differ from the user's, by their path from the root.
    changed: BTreeMap<PathBuf, Vec<u8>>,
    /// By their path from the root.
    build_scripts: Vec<PathBuf>,
    frozen: Frozen,
}

impl Tree {
    /// Plans a copy inside `folder`, to be built in `target`.
    pub fn new(workspace: &Workspace, folder: &Path, target: &Path) -> Result<Tree> {
        let origin = workspace.root().to_owned();
        let above = Above::new(&origin, folder);
        above.lay_out().cannot("write to", folder)?;
        let targets = workspace.members().iter().flat_map(|package| &package.targets);
        let build_scripts = targets
            .filter(|target| target.is_custom_build())
            .filter_map(|script| Some(script.src_path.strip_prefix(&origin).ok()?.into()))
            .collect();
        Ok(Tree {
            root: above.root().to_owned(),
            targets: (workspace.target_folder().to_owned(), target.to_owned()),
            changed: BTreeMap::new(),
            frozen: Frozen::default(),
            origin,
            above,
            build_scripts,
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
        self.changed.extend(self.own_workspace().map(|text| ("Cargo.toml".into(), text.into())));
        let mut copying = Copying::new(self);
        copying.folder(Path::new(""))?;
        // Cargo would not run a script again to bring back what it wrote among the sources.
        for script in self.build_scripts.iter().filter(|_| copying.may_have_undone_a_build) {
            let path = self.root.join(script);
            if let Some(content) = fs::read(&path).ok().filter(|_| self.holds(&path)) {
                remove(&path).and_then(|()| fs::write(&path, content)).cannot("write", &path)?;
            }
        }
        Ok(())
    }

    /// Changes one file.
    pub fn write(&mut self, path: &str, content: &[u8]) -> Result<()> {
        self.changed.insert(path.into(), content.to_owned());
        files::put(&self.root.join(path), content).map(drop).cannot("write", self.root.join(path))
    }

    /// Whether a path is in the copy, and not only reached through a link in it.
    fn holds(&self, path: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        real(path).zip(real(&self.root)).is_some_and(|(path, root)| path.starts_with(root))
    }

    /// The manifest of a lone package whose copy cargo would take for a part of another workspace.
    fn own_workspace(&self) -> Option<String> {
        let read = |folder: &Path| fs::read_to_string(folder.join("Cargo.toml")).ok();
        let is_workspace = |text: &String| {
            let manifest = text.trim_start_matches('\u{feff}').parse::<toml::Table>();
            manifest.is_ok_and(|manifest| manifest.contains_key("workspace"))
        };
        let is_in_another = !self.root.starts_with(&self.origin)
            && self.targets.1.ancestors().filter_map(read).any(|text| is_workspace(&text));
        let text = read(&self.origin).filter(|text| is_in_another && !is_workspace(text))?;
        Some(text + "\n[workspace]\n")
    }
}
