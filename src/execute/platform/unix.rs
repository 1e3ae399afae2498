//! Links, permissions and process groups on Unix.

#![allow(unsafe_code)]

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command};

pub(crate) fn link(target: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

pub(crate) fn make_writable(folder: &Path) {
    // If this fails, so does the write that it is for, with a better message.
    let _ = std::fs::set_permissions(folder, std::fs::Permissions::from_mode(0o755));
}

/// Returns only if the program cannot be started.
pub(crate) fn become_program(command: &mut Command) -> io::Error {
    command.exec()
}

pub(super) fn spawn_group(command: &mut Command) -> io::Result<Child> {
    command.process_group(0).spawn()
}

pub(super) fn kill_group(leader: &mut Child) {
    // SAFETY: it only sends a signal, to a group that we made.
    unsafe { libc::kill(-(leader.id() as libc::pid_t), libc::SIGKILL) };
}
