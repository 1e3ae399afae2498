//! Our side of a fork server.

#![allow(unsafe_code)]

use std::ffi::OsStr;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use super::{ProcessorTime, Program, Surroundings, command, system};
use crate::runtime::server;

pub(super) struct Server {
    process: Child,
    socket: UnixStream,
}

#[derive(Default)]
pub(super) struct Answer {
    pub status: Option<ExitStatus>,
    pub peak_kib: u32,
    pub processor: Option<ProcessorTime>,
    pub is_ready_again: bool,
}

impl Answer {
    /// Whether the server has left the test to another way of running it.
    pub fn is_given_up(&self) -> bool {
        self.status
            .is_some_and(|status| status.into_raw() == server::GIVEN_UP || !self.is_ready_again)
    }
}

impl Server {
    pub fn start(
        program: &Program,
        way: &str,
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
        command.args(&program.arguments).env(OsStr::from_bytes(server::VARIABLE.to_bytes()), way);
        let (socket, theirs) = UnixStream::pair()?;
        // A test is looked at more often than a build.
        let pause = if surroundings.bounds.is_some() { 8 } else { 20 };
        socket.set_read_timeout(Some(Duration::from_millis(pause)))?;
        system::hand_down(&mut command, surroundings, Some(theirs.as_raw_fd()));
        // SAFETY: the call is safe between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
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
        let mut answer = [0; size_of::<server::Answer>()];
        let mut received =
            self.socket.write_all(&request).and_then(|()| self.socket.read_exact(&mut answer));
        while received
            .as_ref()
            .is_err_and(|error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut))
        {
            if !goes_on() {
                return Ok(Answer::default());
            }
            received = self.socket.read_exact(&mut answer);
        }
        if received.is_err() {
            // It could not start or fork, or the test killed it.
            let status = Some(self.process.wait()?).filter(|status| !status.success());
            return Ok(Answer {
                status: status.or(Some(ExitStatus::from_raw(libc::SIGTERM))),
                ..Answer::default()
            });
        }
        let [status, peak, times @ ..]: server::Answer = std::array::from_fn(|at| {
            i32::from_ne_bytes(std::array::from_fn(|byte| answer[4 * at + byte]))
        });
        let [in_program, in_kernel] = times.map(|micros| Duration::from_micros(micros as u64));
        Ok(Answer {
            status: Some(ExitStatus::from_raw(status)),
            peak_kib: peak as u32,
            processor: (times != [0; 2]).then_some(ProcessorTime { in_program, in_kernel }),
            is_ready_again: true,
        })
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
