//! Checks that a command leaves the user's files as they were.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::path::PathBuf;
use std::process::Command;
use std::time::SystemTime;

use super::{Finished, Project};

/// A file's bytes and time, a link's target, or neither for a folder.
type Entry = (Option<(Vec<u8>, SystemTime)>, Option<PathBuf>, Permissions);

impl Project {
    /// Does `act`, and asserts that nothing outside folders called `target` has changed.
    #[track_caller]
    pub fn untouched_by<T>(&self, act: impl FnOnce() -> T) -> T {
        let before = self.entries();
        let result = act();
        let after = self.entries();
        let differs = |path: &&PathBuf| before.get(*path) != after.get(*path);
        let changed: Vec<_> = before.keys().chain(after.keys()).filter(differs).collect();
        assert!(changed.is_empty(), "the user's files changed: {changed:?}");
        result
    }

    /// Runs a command that must not change the user's files.
    #[track_caller]
    pub fn run(&self, command: &mut Command) -> Finished {
        self.untouched_by(|| Finished::of(command))
    }

    fn entries(&self) -> BTreeMap<PathBuf, Entry> {
        let read = |entry: walkdir::Result<walkdir::DirEntry>| {
            let path = entry.unwrap().into_path();
            let metadata = path.symlink_metadata().unwrap();
            let content = metadata
                .is_file()
                .then(|| (fs::read(&path).unwrap(), metadata.modified().unwrap()));
            (path.clone(), (content, fs::read_link(&path).ok(), metadata.permissions()))
        };
        let entries = walkdir::WalkDir::new(self.path("")).into_iter();
        entries.filter_entry(|entry| entry.file_name() != "target").map(read).collect()
    }
}
