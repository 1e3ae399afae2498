//! Links, permissions and process groups on Unix.

#![allow(unsafe_code)]

use std::io::{self, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::plain::Usage;
use super::{ProcessorTime, Surroundings};
use crate::runtime::{memory, server};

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

/// Gives the program the shared memory and a server's socket, at the numbers where it looks for them.
pub(super) fn hand_down(command: &mut Command, surroundings: &Surroundings, socket: Option<RawFd>) {
    let shared =
        surroundings.memory.as_ref().map(|(file, _)| (file.as_raw_fd(), memory::DESCRIPTOR));
    let passed = [socket.map(|socket| (socket, server::DESCRIPTOR)), shared];
    // SAFETY: these calls are safe between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || {
            // With many workers, one of ours may have the number that another is to get.
            let copies = passed.map(|pair| {
                pair.map(|(from, to)| {
                    (libc::fcntl(from, libc::F_DUPFD_CLOEXEC, server::DESCRIPTOR + 1), to)
                })
            });
            if copies.into_iter().flatten().any(|(from, to)| libc::dup2(from, to) < 0) {
                return Err(io::Error::last_os_error());
            }
            Ok(())
        });
    }
}

/// Each worker keeps dozens of servers, and macOS starts a program with room for 256 descriptors.
pub(super) fn allow_more_descriptors() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls get the structure that they ask for.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 && limit.rlim_cur < 1024 {
            limit.rlim_cur = limit.rlim_max.min(10240);
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}

pub(crate) fn most_open_files() -> usize {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call gets the structure that it asks for.
    unsafe { libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) };
    usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
}

/// Runs one process group at a time.
pub(super) struct Groups {
    /// A shell that is told of each, and kills the last if we die before it.
    guard: Option<Child>,
    /// Of the leader that has just ended.
    processor: Option<ProcessorTime>,
}

impl Groups {
    pub fn new() -> Groups {
        let script =
            r#"while read -r told; do group=$told; done; [ -z "$group" ] || kill -9 "-$group""#;
        let mut guard = Command::new("/bin/sh");
        guard.args(["-c", script]).process_group(0);
        guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Groups { guard: guard.spawn().ok(), processor: None }
    }

    /// A `memory_limit` of 0 is none.
    pub fn spawn(
        &mut self,
        command: &mut Command,
        memory_limit: u64,
        surroundings: &Surroundings,
    ) -> io::Result<Child> {
        hand_down(command, surroundings, None);
        let limit = |most| libc::rlimit { rlim_cur: most, rlim_max: most };
        // SAFETY: these calls are safe between `fork` and `exec`.
        unsafe {
            command.pre_exec(move || {
                libc::setrlimit(libc::RLIMIT_CORE, &limit(0));
                if memory_limit != 0 {
                    libc::setrlimit(libc::RLIMIT_DATA, &limit(memory_limit as libc::rlim_t));
                }
                Ok(())
            });
        }
        let leader = command.process_group(0).spawn()?;
        self.tell_guard(&format!("{}\n", leader.id()));
        Ok(leader)
    }

    /// Once it has given a status, the leader must not be waited for again.
    pub fn try_wait(&mut self, leader: &mut Child) -> io::Result<Option<ExitStatus>> {
        let mut status = 0;
        // SAFETY: the child is ours, and zeros are a valid `rusage`.
        let (ended, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (libc::wait4(leader.id() as libc::pid_t, &mut status, libc::WNOHANG, &mut usage), usage)
        };
        if ended <= 0 {
            return if ended == 0 { Ok(None) } else { Err(io::Error::last_os_error()) };
        }
        let [in_program, in_kernel] = [usage.ru_utime, usage.ru_stime]
            .map(|time| Duration::new(time.tv_sec as u64, 1000 * time.tv_usec as u32));
        self.processor = Some(ProcessorTime { in_program, in_kernel });
        Ok(Some(ExitStatus::from_raw(status)))
    }

    pub fn end(&mut self, leader: &mut Child) -> Usage {
        // SAFETY: it only sends a signal, to a group that we made.
        unsafe { libc::kill(-(leader.id() as libc::pid_t), libc::SIGKILL) };
        self.tell_guard("\n");
        Usage { peak_kib: 0, processor: self.processor.take(), may_have_had_children: true }
    }

    fn tell_guard(&mut self, line: &str) {
        if let Some(input) = self.guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            let _ = input.write_all(line.as_bytes());
        }
    }
}

impl Drop for Groups {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.guard.as_mut().map(Child::wait);
    }
}
