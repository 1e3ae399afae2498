//! The folder that holds the copy's target folder, with links to the entries of the copy.
//!
//! A test may look for the workspace above its own program or `CARGO_TARGET_TMPDIR`, as a cargo does
//! that it starts there. Without the links it would find the user's own, which holds no mutant. The
//! target folder is not inside the copy, where a test that empties its working folder would take it too.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Tree;
use super::files::{names, put_folder, put_link};
use crate::Result;
use crate::error::IoContext;
use crate::platform::remove;

const BESIDE: &str = "built";
const TARGET: &str = "target";

impl Tree {
    /// The target folder of the copy that is in `folder`.
    pub fn target_in(folder: &Path) -> PathBuf {
        folder.join(BESIDE).join(TARGET)
    }

    pub(super) fn beside(&self) -> &Path {
        self.targets.1.parent().unwrap_or(&self.targets.1)
    }

    /// `wanted` are the entries of the copy's root.
    pub(super) fn link_entries(&self, mut wanted: BTreeSet<OsString>) -> Result<()> {
        let beside = self.beside();
        // Cargo and git find their hidden folders further up, and cargo would apply its own twice.
        wanted.retain(|name| {
            self.targets.0.starts_with(&self.origin) && !name.as_encoded_bytes().starts_with(b".")
        });
        put_folder(beside).cannot("create the folder", beside)?;
        for name in wanted.union(&names(beside)).filter(|name| *name != TARGET) {
            let path = beside.join(name);
            match wanted.contains(name) {
                true => put_link(&self.root.join(name), &path).cannot("write", &path)?,
                false if path.is_symlink() => remove(&path).cannot("remove", &path)?,
                // A build script has made it, and will not be run again.
                false => {}
            }
        }
        Ok(())
    }
}
