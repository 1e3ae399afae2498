//! Undoes what a test did to the copy, so that the next finds it as the build left it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File, FileType, Permissions};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use walkdir::WalkDir;

use super::Tree;
use super::copying::Copying;
use super::files::{names, put_folder};
use crate::Result;
use crate::error::IoContext;
use crate::platform::{make_writable, remove};

/// The state to go back to.
#[derive(Default)]
pub(super) struct Frozen {
    /// By the path from the root.
    stamps: BTreeMap<PathBuf, Stamp>,
    /// The entries of the folders around the copy where tests tend to leave files.
    listings: Vec<(PathBuf, Listing)>,
}

/// Each entry's name and kind.
type Listing = BTreeMap<OsString, FileType>;

#[derive(PartialEq)]
enum Stamp {
    Folder(Permissions),
    File(u64, SystemTime, Permissions),
    Link(PathBuf),
}

impl Tree {
    /// Takes the copy as it is now, with what the build left in it, as the state to go back to.
    pub fn freeze(&mut self) {
        // They were laid out once already, and at most lack what the build has added.
        let _ = self.link_entries(names(&self.root));
        let stamps = stamps(&self.root);
        for (path, stamp) in &stamps {
            let Stamp::File(_, modified, _) = stamp else { continue };
            let is_built = *modified > self.filled || !self.origin.join(path).exists();
            if (is_built || path.ends_with("Cargo.lock"))
                && let Ok(content) = fs::read(self.root.join(path))
            {
                self.changed.insert(path.clone(), content);
            }
        }
        let folders = self.above.folders().chain([self.beside(), &self.targets.1]);
        let mut listings: Vec<_> =
            folders.map(|folder| (folder.to_owned(), listing(folder))).collect();
        listings.push((self.targets.1.join("tmp"), Listing::new()));
        self.frozen = Frozen { stamps, listings };
    }

    pub fn is_changed(&self) -> bool {
        stamps(&self.root) != self.frozen.stamps
    }

    /// Undoes whatever a test did to the copy.
    pub fn restore(&mut self) -> Result<()> {
        self.remove_litter()?;
        let now = stamps(&self.root);
        if now == self.frozen.stamps {
            return Ok(());
        }
        let mut copying = Copying::new(self);
        // Folders come before what they hold, so no write goes through a link that a test has left.
        for (path, stamp) in &self.frozen.stamps {
            let copy = self.root.join(path);
            match stamp {
                _ if now.get(path) == Some(stamp) => {}
                Stamp::Folder(_) => put_folder(&copy).cannot("create the folder", &copy)?,
                Stamp::Link(_) => copying.entry(path)?,
                Stamp::File(_, modified, _) => {
                    copying.entry(path)?;
                    // With a new time, a write in the same tick of the clock could go unnoticed.
                    let file =
                        File::options().write(true).open(&copy).or_else(|_| File::open(&copy));
                    let _ = file.and_then(|file| file.set_modified(*modified));
                }
            }
        }
        for path in stamps(&self.root).keys().filter(|path| !self.frozen.stamps.contains_key(*path))
        {
            remove(&self.root.join(path)).cannot("remove", self.root.join(path))?;
        }
        self.frozen.stamps = stamps(&self.root);
        Ok(())
    }

    fn remove_litter(&mut self) -> Result<()> {
        for (folder, known) in &self.frozen.listings {
            let (present, is_in_target) = (listing(folder), folder.starts_with(&self.targets.1));
            for path in present
                .keys()
                .filter(|name| !known.contains_key(*name))
                .map(|name| folder.join(name))
            {
                if !(is_in_target && holds_a_build(&path)) {
                    make_writable(folder);
                    remove(&path).cannot("remove", &path)?;
                }
            }
            if is_in_target {
                fs::create_dir_all(folder).cannot("create the folder", folder)?;
            } else if known.iter().any(|(name, kind)| present.get(name) != Some(kind)) {
                // What lies below may now be the user's own.
                return self.lay_out_again();
            }
        }
        Ok(())
    }

    fn lay_out_again(&mut self) -> Result<()> {
        self.above.lay_out().cannot("write to", &self.root)?;
        let entries = self.frozen.stamps.keys().filter_map(|path| path.iter().next());
        self.link_entries(entries.map(Into::into).collect())?;
        let (above, beside) = (self.above.folders().count(), self.beside().to_owned());
        for (folder, known) in self.frozen.listings.iter_mut().take(above) {
            *known = listing(folder);
        }
        // What a build script has left there is lost.
        if let Some((_, known)) = self.frozen.listings.get_mut(above) {
            let present = listing(&beside);
            known.retain(|name, kind| present.get(name) == Some(kind));
        }
        self.remove_litter()
    }
}

impl Drop for Tree {
    /// The next run would take what an interrupted test has left for a part of the build.
    fn drop(&mut self) {
        let _ = self.remove_litter();
    }
}

/// A cargo that a test starts knows by itself what is stale, and would be slow without its cache.
fn holds_a_build(folder: &Path) -> bool {
    let mut entries = WalkDir::new(folder).max_depth(4).into_iter().flatten();
    entries.any(|entry| entry.file_name() == ".fingerprint" || entry.file_name() == "CACHEDIR.TAG")
}

fn listing(folder: &Path) -> Listing {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| Some((entry.file_name(), entry.file_type().ok()?))).collect()
}

fn stamps(root: &Path) -> BTreeMap<PathBuf, Stamp> {
    let stamp = |entry: walkdir::DirEntry| {
        let metadata = entry.metadata().ok()?;
        let stamp = if metadata.is_symlink() {
            Stamp::Link(fs::read_link(entry.path()).ok()?)
        } else if metadata.is_dir() {
            Stamp::Folder(metadata.permissions())
        } else {
            Stamp::File(metadata.len(), metadata.modified().ok()?, metadata.permissions())
        };
        Some((entry.path().strip_prefix(root).ok()?.to_owned(), stamp))
    };
    WalkDir::new(root).follow_root_links(false).into_iter().flatten().filter_map(stamp).collect()
}
