//! Our side of a fork server.

#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use super::super::{Process, Program, Surroundings, command};
use crate::runtime::{memory, server};

pub(super) struct Server {
    process: Child,
    socket: UnixStream,
}

pub(super) struct Answer {
    pub status: Option<ExitStatus>,
    pub peak_kib: u32,
    pub is_ready_again: bool,
}

impl Answer {
    /// Whether a server that rewinds has left the test to one that forks.
    pub fn is_given_up(&self) -> bool {
        self.status
            .is_some_and(|status| status.into_raw() == server::GIVEN_UP || !self.is_ready_again)
    }
}

impl Server {
    pub fn start(
        program: &Program,
        process: Process,
        surroundings: &Surroundings,
        spawn: impl FnOnce(Command) -> io::Result<Child>,
    ) -> io::Result<Server> {
        let mut command = command(
            if program.forks_itself { &program.path } else { &surroundings.server },
            program,
            surroundings,
        )?;
        if !program.forks_itself {
            command.arg(&program.path);
        }
        let way = match process {
            Process::New => server::FORKS,
            Process::Rewound { runs_libtest: false } => server::REWINDS,
            Process::Rewound { runs_libtest: true } => server::REWINDS_LIBTEST,
        };
        command.args(&program.arguments).env(OsStr::from_bytes(server::VARIABLE.to_bytes()), way);
        let (socket, theirs) = UnixStream::pair()?;
        // A test is looked at more often than a build.
        let pause = if surroundings.bounds.is_some() { 8 } else { 20 };
        socket.set_read_timeout(Some(Duration::from_millis(pause)))?;
        let shared =
            surroundings.memory.as_ref().map(|(file, _)| (file.as_raw_fd(), memory::DESCRIPTOR));
        let passed = [Some((theirs.as_raw_fd(), server::DESCRIPTOR)), shared];
        let processor =
            surroundings.seat.filter(|_| process != Process::New).and_then(own_processor);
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
                if let Some(processor) = &processor {
                    libc::sched_setaffinity(0, size_of_val(processor), processor);
                }
                libc::setsid();
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
                // Addresses then repeat from run to run. Some containers refuse this.
                libc::personality(libc::ADDR_NO_RANDOMIZE as libc::c_ulong);
                Ok(())
            });
        }
        Ok(Server { process: spawn(command)?, socket })
    }

    pub fn id(&self) -> u32 {
        self.process.id()
    }

    pub fn run(
        &mut self,
        name: &str,
        memory_limit: u64,
        goes_on: &mut dyn FnMut() -> bool,
    ) -> io::Result<Answer> {
        if name.len() > server::LONGEST_NAME {
            return Err(io::Error::other("the test's name is too long"));
        }
        let request =
            [&memory_limit.to_ne_bytes(), &(name.len() as u64).to_ne_bytes(), name.as_bytes()]
                .concat();
        let mut answer = [0; 8];
        let mut received =
            self.socket.write_all(&request).and_then(|()| self.socket.read_exact(&mut answer));
        while received
            .as_ref()
            .is_err_and(|error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut))
        {
            if !goes_on() {
                return Ok(Answer { status: None, peak_kib: 0, is_ready_again: false });
            }
            received = self.socket.read_exact(&mut answer);
        }
        if received.is_err() {
            // It could not start or fork, or the test killed it.
            let status = Some(self.process.wait()?).filter(|status| !status.success());
            return Ok(Answer {
                status: status.or(Some(ExitStatus::from_raw(libc::SIGTERM))),
                peak_kib: 0,
                is_ready_again: false,
            });
        }
        let [status, peak] =
            [0, 4].map(|at| i32::from_ne_bytes(std::array::from_fn(|byte| answer[at + byte])));
        Ok(Answer {
            status: Some(ExitStatus::from_raw(status)),
            peak_kib: peak as u32,
            is_ready_again: true,
        })
    }
}

/// Where there is a launcher for each processor, each keeps to one, which spares the signals between
/// processors that starting and ending a thread takes.
fn own_processor((seat, seats): (usize, usize)) -> Option<libc::cpu_set_t> {
    // SAFETY: zeros are the empty set, and every index is within it.
    unsafe {
        let (mut allowed, mut own) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sched_getaffinity(0, size_of::<libc::cpu_set_t>(), &mut allowed);
        let all = (0..libc::CPU_SETSIZE as usize).filter(|&index| libc::CPU_ISSET(index, &allowed));
        libc::CPU_SET(all.clone().nth(seat).filter(|_| all.count() == seats)?, &mut own);
        Some(own)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Ok(None) = self.process.try_wait() {
            for signal in [libc::SIGTERM, libc::SIGCONT] {
                // SAFETY: it only sends a signal, to a child that has not been reaped.
                unsafe { libc::kill(self.process.id() as libc::pid_t, signal) };
            }
            let _ = self.process.wait();
        }
    }
}

pub(in super::super) fn memory_file(appends: bool) -> io::Result<(File, PathBuf)> {
    // SAFETY: the name is a C string, and the new descriptor has no other owner.
    unsafe {
        let descriptor = libc::memfd_create(c"cargo-mbt".as_ptr(), libc::MFD_CLOEXEC);
        if descriptor < 0 || appends && libc::fcntl(descriptor, libc::F_SETFL, libc::O_APPEND) < 0 {
            return Err(io::Error::last_os_error());
        }
        Ok((
            File::from_raw_fd(descriptor),
            format!("/proc/{}/fd/{descriptor}", std::process::id()).into(),
        ))
    }
}
