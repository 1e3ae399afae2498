//! Where runs are kept.

use std::path::{Path, PathBuf};

use super::{Global, output};
use crate::record::Record;
use crate::workspace::Workspace;
use crate::{Error, Result};

/// The folder that the user named, or else the workspace's default run.
pub fn run_folder(named: Option<&Path>, global: &Global) -> Result<PathBuf> {
    match named {
        Some(folder) => Ok(folder.to_owned()),
        None => Ok(default_run(&Workspace::find(global.manifest_path.as_deref())?)),
    }
}

/// That run, and its folder. The default one comes with a warning if the code has changed since.
pub fn open(named: Option<&Path>, global: &Global) -> Result<(Record, PathBuf)> {
    let (record, folder, staleness) = read(named, global)?;
    staleness.iter().for_each(|message| output::warning(message));
    Ok((record, folder))
}

/// The same, where a run of other code would be a wrong verdict.
pub fn open_up_to_date(named: Option<&Path>, global: &Global) -> Result<(Record, PathBuf)> {
    match read(named, global)? {
        (record, folder, None) => Ok((record, folder)),
        (_, folder, Some(staleness)) => Err(Error::usage(format!(
            "{staleness}. To judge it as it is, name its folder: {}",
            folder.display()
        ))),
    }
}

fn read(named: Option<&Path>, global: &Global) -> Result<(Record, PathBuf, Option<String>)> {
    if let Some(folder) = named {
        return Ok((Record::open(folder)?, folder.to_owned(), None));
    }
    let workspace = Workspace::find(global.manifest_path.as_deref())?;
    let folder = default_run(&workspace);
    let record = Record::open(&folder)?;
    let has_changed = |(path, text): &(&String, &String)| {
        let now = std::fs::read_to_string(workspace.root().join(path)).unwrap_or_default();
        !now.lines().eq(text.lines())
    };
    let staleness = record.sources.iter().find(has_changed).map(|(path, _)| {
        format!("{path} has changed since this run. `cargo mbt mutate` brings it up to date")
    });
    Ok((record, folder, staleness))
}

fn default_run(workspace: &Workspace) -> PathBuf {
    workspace.own_folder().join("run")
}
