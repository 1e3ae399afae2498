//! A worker's own folder, which stands for `CARGO_TARGET_TMPDIR` in the tests that are set apart.

use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, io};

use crate::Result;
use crate::build::{Checkout, Site};
use crate::error::IoContext;
use crate::platform::{Scratch, remove};
use crate::workspace::Tree;

pub(super) struct OwnScratch {
    /// On the disk of the target folder, as tests may build there.
    folder: tempfile::TempDir,
    /// For the last copy, by its folder.
    known: Option<(PathBuf, Arc<Scratch>)>,
}

impl OwnScratch {
    pub fn new(site: &Site) -> io::Result<OwnScratch> {
        let all = site.tools.folder.join(Site::SCRATCH);
        fs::create_dir_all(&all)?;
        Ok(OwnScratch { folder: tempfile::tempdir_in(all)?, known: None })
    }

    pub fn for_copy(&mut self, checkout: &dyn Checkout) -> Arc<Scratch> {
        self.known.take_if(|(folder, _)| folder != checkout.folder());
        let (_, scratch) = self.known.get_or_insert_with(|| {
            let target = Tree::target_in(checkout.folder());
            let shared = target.canonicalize().unwrap_or(target).join("tmp");
            let scratch = Scratch { shared, own: self.folder.path().to_owned() };
            (checkout.folder().to_owned(), Arc::new(scratch))
        });
        Arc::clone(scratch)
    }

    /// The folder itself stays, as servers have it mounted.
    pub fn empty(&self) -> Result<()> {
        let folder = self.folder.path();
        let mut entries = fs::read_dir(folder).cannot("read", folder)?;
        entries.try_for_each(|entry| remove(&entry?.path())).cannot("empty", folder)
    }
}
