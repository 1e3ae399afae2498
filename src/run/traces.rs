//! Tells afterwards whether a test has changed the copy of the workspace, where no watch does so
//! beforehand.

use std::collections::HashMap;
use std::fs::Permissions;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use crate::Result;
use crate::build::Checkout;
use crate::workspace::Tree;

/// A second change so soon after a first may leave a file's time as it is.
const TICK: Duration = Duration::from_millis(20);

/// Of each copy, by its root. One that is not here is as its build left it.
#[derive(Default)]
pub(super) struct Traces(Mutex<HashMap<PathBuf, State>>);

enum State {
    Untouched(Arc<Stamps>),
    Changed,
}

/// How closely a copy is looked at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// For entries that were made, renamed or removed, even if that was undone.
    Folders,
    /// Also for files that were written to.
    Files,
}

impl Traces {
    /// Must come before each run whose traces are looked for.
    pub fn prepare(&self, checkout: &dyn Checkout) {
        let mut states = self.states();
        if !states.contains_key(checkout.root()) {
            let stamps = Stamps::take(checkout.root(), checkout.folder());
            states.insert(checkout.root().to_owned(), State::Untouched(Arc::new(stamps)));
        }
    }

    /// Whether the copy is known to be as its build left it.
    pub fn are_absent(&self, checkout: &dyn Checkout, depth: Depth) -> bool {
        let stamps = match self.states().get(checkout.root()) {
            Some(State::Untouched(stamps)) => Some(Arc::clone(stamps)),
            _ => None,
        };
        let is_untouched = stamps.is_some_and(|stamps| stamps.hold(depth));
        if !is_untouched {
            self.states().insert(checkout.root().to_owned(), State::Changed);
        }
        is_untouched
    }

    /// Undoes the changes that were found. No test may run meanwhile.
    pub fn remove(&self, checkout: &dyn Checkout) -> Result<()> {
        let mut states = self.states();
        if let Some(State::Changed) = states.get(checkout.root()) {
            checkout.restore()?;
            states.remove(checkout.root());
        }
        Ok(())
    }

    fn states(&self) -> MutexGuard<'_, HashMap<PathBuf, State>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Stamps {
    folders: Vec<(PathBuf, Option<Stamp>)>,
    files: Vec<(PathBuf, Option<Stamp>)>,
}

type Stamp = (SystemTime, u64, Permissions);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.symlink_metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len(), metadata.permissions()))
}

impl Stamps {
    /// Of the copy at `root`, and of the folders around it in `folder` that are put back with it.
    fn take(root: &Path, folder: &Path) -> Stamps {
        let stamped = |path: PathBuf| (path.clone(), stamp(&path));
        let above =
            root.ancestors().skip(1).take_while(|it| it.starts_with(folder) && *it != folder);
        let tmp = Tree::target_in(folder).join("tmp");
        let around =
            above.chain(tmp.ancestors().take_while(|it| *it != folder)).map(Path::to_owned);
        let (mut folders, mut files) = (Vec::from_iter(around.map(stamped)), Vec::new());
        for entry in WalkDir::new(root).follow_root_links(false).into_iter().flatten() {
            let list = if entry.file_type().is_dir() { &mut folders } else { &mut files };
            list.push(stamped(entry.into_path()));
        }
        let ages = folders.iter().chain(&files).filter_map(|(_, it)| it.as_ref()?.0.elapsed().ok());
        std::thread::sleep(TICK.saturating_sub(ages.min().unwrap_or(TICK)));
        Stamps { folders, files }
    }

    fn hold(&self, depth: Depth) -> bool {
        let files = if depth == Depth::Files { &self.files[..] } else { &[] };
        self.folders.iter().chain(files).all(|(path, then)| stamp(path) == *then)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Whether the stamps of folders, and those of files too, hold after a change.
    fn hold_after(change: impl Fn(&Path) -> std::io::Result<()>) -> [bool; 2] {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("tree/crate");
        fs::create_dir_all(root.join("data")).unwrap();
        fs::create_dir_all(Tree::target_in(folder.path())).unwrap();
        fs::write(root.join("data/kept"), "a").unwrap();
        let stamps = Stamps::take(&root, folder.path());
        change(&root).unwrap();
        [Depth::Folders, Depth::Files].map(|depth| stamps.hold(depth))
    }

    #[test]
    fn a_change_is_seen_even_if_it_was_undone() {
        let for_a_moment = |path: PathBuf| fs::write(&path, "").and(fs::remove_file(&path));
        assert_eq!(hold_after(|root| fs::read(root.join("data/kept")).map(drop)), [true, true]);
        assert_eq!(hold_after(|root| fs::write(root.join("data/kept"), "a")), [true, false]);
        for place in ["data/new", "../beside", "../../built/target/new"] {
            assert_eq!(
                hold_after(|root| for_a_moment(root.join(place))),
                [false, false],
                "{place}"
            );
        }
    }
}
