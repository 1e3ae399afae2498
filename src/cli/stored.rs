//! Where runs are kept.

use std::path::{Path, PathBuf};

use super::Global;
use crate::Result;
use crate::workspace::Workspace;

/// The folder that the user named, or else the workspace's default run.
pub fn run_folder(named: Option<&Path>, global: &Global) -> Result<PathBuf> {
    match named {
        Some(folder) => Ok(folder.to_owned()),
        None => Ok(Workspace::find(global.manifest_path.as_deref())?.own_folder().join("run")),
    }
}
