//! Links, permissions and process trees on Windows.

use std::io;
use std::os::windows::fs::{symlink_dir, symlink_file};
use std::path::Path;
use std::process::{Child, Command};

use super::Surroundings;
use super::job::Job;
use super::plain::Usage;

/// Links need developer mode. Without it, a file is copied.
pub(crate) fn link(target: &Path, path: &Path) -> io::Result<()> {
    let resolved = path.with_file_name(target);
    if resolved.is_dir() {
        return symlink_dir(target, path);
    }
    symlink_file(target, path).or_else(|_| std::fs::copy(resolved, path).map(drop))
}

/// A folder's read-only flag does not keep its entries from changing.
pub(crate) fn make_writable(_: &Path) {}

/// Returns only if the program cannot be started.
pub(crate) fn become_program(command: &mut Command) -> io::Error {
    match command.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}

pub(crate) fn most_open_files() -> usize {
    usize::MAX
}

/// Runs one process tree at a time.
pub(super) struct Groups {
    job: Option<Job>,
    runs_tests: bool,
}

impl Groups {
    pub fn new() -> Groups {
        Groups { job: None, runs_tests: false }
    }

    /// A `memory_limit` of 0 is none.
    pub fn spawn(
        &mut self,
        command: &mut Command,
        memory_limit: u64,
        surroundings: &Surroundings,
    ) -> io::Result<Child> {
        self.runs_tests = surroundings.bounds.is_some();
        self.job.insert(Job::new(memory_limit)?).spawn(command)
    }

    pub fn try_wait(&mut self, leader: &mut Child) -> io::Result<Option<std::process::ExitStatus>> {
        leader.try_wait()
    }

    pub fn end(&mut self, leader: &mut Child) -> Usage {
        let Some(job) = self.job.take() else {
            return Usage { peak_kib: 0, processor: None, may_have_had_children: true };
        };
        let usage = job.usage();
        // A build that has ended leaves the linker's server, which other builds may be using.
        if !self.runs_tests && matches!(leader.try_wait(), Ok(Some(_))) {
            job.release();
        } else {
            job.kill();
        }
        usage
    }
}
