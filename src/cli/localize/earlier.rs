//! Takes the cells of the last run, if nothing has changed since.

use std::collections::HashMap;
use std::path::Path;

use walkdir::{DirEntry, WalkDir};

use crate::execute::Session;
use crate::record::{Record, Test};
use crate::workspace::Workspace;

const OPTION: &str = "files";

/// What people save this tool's own output as, next to their manifest.
const SAVED_OUTPUT: [&str; 5] = ["json", "html", "patch", "diff", "log"];

/// A hash of the names, sizes and times of the workspace's files: tests and their data too.
pub fn stamp(workspace: &Workspace, run: &Path) -> String {
    let is_input = |entry: &DirEntry| match entry.file_type().is_dir() {
        true => {
            entry.file_name() != ".git"
                && entry.path() != workspace.target_folder()
                && entry.path() != std::path::absolute(run).unwrap_or_default()
                && !Record::is_stored_in(entry.path())
        }
        false => {
            let extension = entry.path().extension().unwrap_or_default();
            entry.depth() > 1 || !SAVED_OUTPUT.iter().any(|saved| extension == *saved)
        }
    };
    let mut hash = blake3::Hasher::new();
    let entries = WalkDir::new(workspace.root()).sort_by_file_name().into_iter();
    for entry in entries.filter_entry(is_input).flatten() {
        if let Some(file) = entry.path().metadata().ok().filter(|it| it.is_file()) {
            hash.update(
                format!("{:?}", (entry.path(), file.len(), file.modified().ok())).as_bytes(),
            );
        }
    }
    hash.finalize().to_hex()[..32].to_owned()
}

pub fn mark(record: &mut Record, stamp: String) {
    record.run.options.insert(OPTION.to_owned(), stamp);
}

/// `earlier` must be a run of the same sources.
pub fn adopt(session: &mut Session, mut earlier: Record, stamp: &str) {
    let now = session.record();
    let is_same = |(then, now): (&Test, &Test)| {
        then.qualified_name() == now.qualified_name()
            && then.is_trusted() == now.is_trusted()
            && then.baseline.outcome == now.baseline.outcome
            && (now.output_varies || then.baseline.failure == now.baseline.failure)
    };
    if earlier.run.options.remove(OPTION).as_deref() != Some(stamp)
        || earlier.run.options != now.run.options
        || earlier.tests.len() != now.tests.len()
        || !earlier.tests.iter().zip(&now.tests).all(is_same)
    {
        return;
    }
    let ids: HashMap<_, _> = now.mutant_ids().map(|id| (now[id].key.clone(), id)).collect();
    for mutant in
        earlier.mutants.into_iter().filter(|it| it.row.rebuilt || !it.row.cells.is_empty())
    {
        if let Some(&id) = ids.get(&mutant.key) {
            session.adopt(id, mutant.row);
        }
    }
}
