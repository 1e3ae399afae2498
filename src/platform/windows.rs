//! Links, permissions and process trees on Windows.

use std::io;
use std::os::windows::fs::{symlink_dir, symlink_file};
use std::path::Path;
use std::process::{Child, Command};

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

/// Runs one process tree at a time.
pub(super) struct Groups;

impl Groups {
    pub fn new() -> Groups {
        Groups
    }

    pub fn spawn(&mut self, command: &mut Command, _memory_limit: u64) -> io::Result<Child> {
        command.spawn()
    }

    pub fn kill(&mut self, leader: &mut Child) {
        if matches!(leader.try_wait(), Ok(None)) {
            let _ = Command::new("taskkill")
                .args(["/F", "/T", "/PID", &leader.id().to_string()])
                .output();
            let _ = leader.kill();
        }
    }
}
