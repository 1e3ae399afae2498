//! What every stage of one job shares.

use std::fs::{self, File, TryLockError};

use super::Tools;
use crate::cancel::Cancel;
use crate::error::IoContext;
use crate::event::Events;
use crate::platform::remove;
use crate::settings::Options;
use crate::workspace::{Selection, Workspace};
use crate::{Error, Result};

/// A workspace whose build folders belong to one job, with that job's tools and options.
pub(crate) struct Site<'a> {
    pub workspace: &'a Workspace,
    pub tools: Tools,
    pub options: Options,
    pub events: Events<'a>,
    _lock: File,
}

impl<'a> Site<'a> {
    /// In our own folder, holds one for each worker.
    pub const SCRATCH: &'static str = "scratch";

    pub fn claim(
        workspace: &'a Workspace,
        selection: &Selection,
        options: &Options,
        events: Events<'a>,
        cancel: &Cancel,
    ) -> Result<Site<'a>> {
        let lock = lock(workspace)?;
        let tools = Tools::find(workspace, selection, &options.cargo_arguments, cancel)?;
        // What a run has left that was killed.
        let _ = remove(&tools.folder.join(Site::SCRATCH));
        Ok(Site { workspace, tools, options: options.clone(), events, _lock: lock })
    }
}

/// All jobs of a workspace build in the same folders.
fn lock(workspace: &Workspace) -> Result<File> {
    let folder = workspace.own_folder();
    fs::create_dir_all(&folder).cannot("create the folder", &folder)?;
    // Cargo would have marked its folder so, for backups and for us.
    let tag = folder.join("CACHEDIR.TAG");
    fs::write(&tag, "Signature: 8a477f597d28d172789f06886806bc55\n").cannot("write", &tag)?;
    let lock = File::create(folder.join("lock")).cannot("write to", &folder)?;
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Error::usage(format!(
            "another `cargo mbt` is already running in {}. Wait for it to finish",
            workspace.root().display()
        ))),
        _ => Ok(lock),
    }
}
