//! Starts and ends processes. Linux has a fast, confined way; other systems take a portable one.

#![cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "only Linux watches writes"))]

mod files;
#[cfg(windows)]
mod job;
#[cfg(target_os = "linux")]
mod linux;
mod plain;
#[cfg(unix)]
mod posix;
#[cfg(unix)]
mod server;
#[cfg(unix)]
mod servers;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;
mod watchdog;

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::time::Duration;

pub(crate) use files::remove;
pub(crate) use system::{become_program, link, make_writable, most_open_files};

/// Set to anything, it makes Linux take the way of macOS.
const PLAIN_VARIABLE: &str = "CARGO_MBT_PLAIN";

/// Of one launcher. A crate can have hundreds of doctests that are a program each.
pub(crate) const MOST_SERVERS: usize = 48;

pub(crate) use crate::runtime::memory::PLACEHOLDER;

/// A command that is run many times, for one test each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub path: PathBuf,
    pub arguments: Vec<OsString>,
    /// The whole environment.
    pub environment: std::collections::BTreeMap<OsString, OsString>,
    pub folder: PathBuf,
    /// Whether it holds the runtime's fork server.
    pub forks_itself: bool,
}

/// The command without its environment, whose values may be secret.
impl std::fmt::Display for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.arguments.iter().try_for_each(|argument| write!(f, " {argument:?}"))?;
        write!(f, " in {}", self.folder.display())
    }
}

/// The files and places that a launcher's programs get.
pub(crate) struct Surroundings {
    pub stdout: File,
    pub stderr: File,
    /// The memory that they share with us, and its path.
    pub memory: Option<(File, PathBuf)>,
    /// If given, writes are watched.
    pub bounds: Option<Bounds>,
    /// This program, under the name that makes it a fork server.
    pub server: PathBuf,
    /// Which of how many launchers this is, if they run side by side.
    pub seat: Option<(usize, usize)>,
}

/// Where a test may write.
#[derive(Clone)]
pub(crate) struct Bounds {
    /// Its own temporary folder.
    pub private: PathBuf,
    /// The user's workspace, where it may not.
    pub protected: PathBuf,
    /// The folder inside that, where it may after all.
    pub target: PathBuf,
}

/// What a run touched beyond its own memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) enum Touched {
    #[default]
    Nothing,
    /// Perhaps its own temporary folder. A launcher without a watch knows no more.
    PrivateFiles,
    /// Files or ports that other tests can see. Unless it ran alone, it was stopped from doing so.
    SharedThings,
}

/// How a run ended.
pub(crate) struct Ended {
    /// `None` if we ended it.
    pub status: Option<ExitStatus>,
    /// Why, if the launcher did so unasked.
    pub cause: Option<Cause>,
    pub peak_kib: u32,
    /// `None` if it is not known, as for a run that is rewound.
    pub processor: Option<ProcessorTime>,
    pub touched: Touched,
    /// Whether it was given up before its end, as it needs a process of its own.
    pub is_given_up: bool,
    /// Whether it ran in a process that is rewound, and so could leave nothing half done.
    pub is_rewound: bool,
}

/// What a process, and the children that it has waited for, have spent on a processor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ProcessorTime {
    pub in_program: Duration,
    pub in_kernel: Duration,
}

/// Why a launcher has ended a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    /// All its threads wait, and nothing can wake them.
    Deadlock,
    /// One of its processes was seen with more memory than the limit.
    Memory,
}

/// What ends a run whose threads all wait for each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Deadlocks {
    /// A proof, where the platform has one. It is not looked for before this time.
    Proved {
        after: Duration,
    },
    Timed,
}

/// One run of a program.
pub(crate) struct Launch<'a> {
    pub program: &'a Arc<Program>,
    pub name: &'a str,
    /// In bytes; 0 for no limit.
    pub memory_limit: u64,
    /// Whether memory that is only reserved must not count. Only Linux would count it.
    pub may_reserve: bool,
    /// Whether no other test runs meanwhile.
    pub is_alone: bool,
    /// Whether it gets a network of its own, in which it may take any port, and its own scratch
    /// folder. Only a watch can tell that this is all it needs.
    pub is_apart: bool,
    /// `None` if it is no test.
    pub scratch: Option<&'a Arc<Scratch>>,
    pub process: Process,
    pub deadlocks: Deadlocks,
    /// Is told now and then whether it sleeps or only polls, where the platform can see that; and how
    /// long it has waited for a core while it polled.
    pub note_sleep: Option<&'a dyn Fn(bool, Duration)>,
}

/// Where a test may leave files for a while.
#[derive(Clone)]
pub(crate) struct Scratch {
    /// `CARGO_TARGET_TMPDIR`, without links.
    pub shared: PathBuf,
    /// What stands in its place for a run that is apart.
    pub own: PathBuf,
}

/// The process that a run gets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Process {
    New,
    /// If possible one that earlier runs have used, put back as it was before `main`.
    Rewound {
        runs_libtest: bool,
    },
}

/// Why a launcher does not do these things, if it does not.
#[derive(Clone, Copy)]
pub(crate) struct Lacks {
    pub rewinding: Option<&'static str>,
    /// The watch notices a test that is about to touch shared things.
    pub watch: Option<&'static str>,
}

impl Lacks {
    const OF_THE_PORTABLE_WAY: Lacks = {
        let why =
            if cfg!(target_os = "linux") { "CARGO_MBT_PLAIN is set" } else { "this is not Linux" };
        Lacks { rewinding: Some(why), watch: Some(why) }
    };
}

/// Runs programs one at a time, and leaves none of their processes behind.
pub(crate) trait Launcher: Send {
    /// Runs until the program ends, or until `goes_on`, which is asked now and then, says no.
    fn run(&mut self, launch: &Launch, goes_on: &mut dyn FnMut() -> bool) -> io::Result<Ended>;

    /// As far as its runs have shown.
    fn lacks(&self) -> Lacks;

    /// Whether the last run was seen to take a fixed port, or to write in the shared scratch folder.
    fn may_be_set_apart(&self) -> bool {
        false
    }

    /// Whether the last run tried to write to the user's workspace.
    fn has_refused_a_write(&self) -> bool {
        false
    }
}

/// The best launcher of this platform.
pub(crate) fn launcher(surroundings: Surroundings) -> Box<dyn Launcher> {
    #[cfg(target_os = "linux")]
    if std::env::var_os(PLAIN_VARIABLE).is_none() {
        return Box::new(linux::Forking::new(surroundings));
    }
    #[cfg(unix)]
    return Box::new(posix::Serving::new(surroundings));
    #[cfg(not(unix))]
    plain_launcher(surroundings)
}

/// The launcher that confines nothing.
pub(crate) fn plain_launcher(surroundings: Surroundings) -> Box<dyn Launcher> {
    Box::new(plain::Spawning::new(surroundings))
}

/// An empty file that is cheap to write, and a path by which other processes can open it.
pub(crate) fn scratch_file(fallback: &Path, appends: bool) -> io::Result<(File, PathBuf)> {
    #[cfg(target_os = "linux")]
    if std::env::var_os(PLAIN_VARIABLE).is_none()
        && let Ok(file) = linux::memory_file(appends)
    {
        return Ok(file);
    }
    File::create(fallback)?;
    // Windows cannot empty a file that is open for appending.
    let appends = appends && !cfg!(windows);
    Ok((
        File::options().read(true).write(true).append(appends).open(fallback)?,
        fallback.to_owned(),
    ))
}

/// In a process started as a server for a program without the runtime: returns, in each fork, the
/// name to run.
pub(crate) fn serve() -> OsString {
    #[cfg(target_os = "linux")]
    return linux::serve();
    #[cfg(not(target_os = "linux"))]
    OsString::new()
}

/// The program with its environment and files, but without its arguments.
fn command(path: &Path, program: &Program, surroundings: &Surroundings) -> io::Result<Command> {
    let mut command = Command::new(path);
    command.current_dir(&program.folder).env_clear().envs(&program.environment);
    command.stdin(std::process::Stdio::null());
    command.stdout(surroundings.stdout.try_clone()?).stderr(surroundings.stderr.try_clone()?);
    if let Some((_, path)) = &surroundings.memory {
        command.env(crate::runtime::memory::PATH_VARIABLE, path);
    }
    if let Some(bounds) = &surroundings.bounds {
        command.envs(["TMPDIR", "TMP", "TEMP"].map(|name| (name, &bounds.private)));
    }
    Ok(command)
}
