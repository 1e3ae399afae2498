//! Runs each test as a fork of a server, under a memory limit and a watch on what it writes.

mod deadlock;
mod filter;
mod server;
mod threads;
mod watch;

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Arc, Weak, mpsc};

use server::Server;
pub(super) use server::memory_file;
use watch::Watch;

use super::{Cause, Deadlocks, Ended, Launch, Launcher, Process, Program, Surroundings, Touched};

/// A crate can have hundreds of doctests that are a program each.
const MOST_SERVERS: usize = 48;

/// What one server is for.
struct Service {
    program: Weak<Program>,
    folder: PathBuf,
    process: Process,
    /// A process that is rewound keeps the limit of its first run.
    memory_limit: u64,
}

pub(super) struct Forking {
    /// The most recently used is last.
    servers: Vec<(Service, Server)>,
    /// Their working folders, held open so that no new one gets the same number.
    folders: HashMap<PathBuf, File>,
    surroundings: Surroundings,
    commands: mpsc::Sender<Command>,
    children: mpsc::Receiver<io::Result<Child>>,
    watch: Option<Arc<Watch>>,
}

impl Forking {
    pub fn new(surroundings: Surroundings) -> Forking {
        let (commands, to_spawn) = mpsc::channel::<Command>();
        let (spawned, children) = mpsc::channel();
        let (filtered, listener) = mpsc::channel();
        let is_watched = surroundings.bounds.is_some();
        // A child inherits the filter of the thread that spawns it, and dies with that thread.
        std::thread::spawn(move || {
            let _ = filtered.send(is_watched.then(filter::install).and_then(Result::ok));
            for mut command in to_spawn {
                let _ = spawned.send(command.spawn());
            }
        });
        let watch = listener.recv().ok().flatten().zip(surroundings.bounds.as_ref());
        let watch = watch.map(|(listener, bounds)| Watch::start(listener, bounds));
        Forking {
            servers: Vec::new(),
            folders: HashMap::new(),
            surroundings,
            commands,
            children,
            watch,
        }
    }

    /// A test can remove its working folder. It is then made anew, but servers stay in the old one.
    fn leave_removed_folder(&mut self, folder: &Path) {
        let number = |metadata: io::Result<Metadata>| metadata.ok().map(|metadata| metadata.ino());
        let is_there = |held: &File| number(held.metadata()) == number(folder.metadata());
        if !self.folders.get(folder).is_some_and(is_there) {
            self.servers.retain(|(served, _)| served.folder != folder);
            self.folders
                .retain(|held, _| self.servers.iter().any(|(served, _)| served.folder == *held));
            self.folders.extend(File::open(folder).map(|held| (folder.to_owned(), held)));
        }
    }

    fn server_for(&mut self, program: &Program, service: &Service) -> io::Result<Server> {
        let fits = |(served, _): &(Service, Server)| {
            served.program.ptr_eq(&service.program)
                && (served.process, served.memory_limit) == (service.process, service.memory_limit)
        };
        if let Some(index) = self.servers.iter().rposition(fits) {
            return Ok(self.servers.remove(index).1);
        }
        self.servers.retain(|(served, _)| served.program.strong_count() > 0);
        if self.servers.len() == MOST_SERVERS {
            self.servers.remove(0);
        }
        Server::start(program, service.process, &self.surroundings, |command| {
            self.commands.send(command).map_err(io::Error::other)?;
            self.children.recv().map_err(io::Error::other)?
        })
    }
}

impl Launcher for Forking {
    fn run(&mut self, launch: &Launch, goes_on: &mut dyn FnMut() -> bool) -> io::Result<Ended> {
        if let Some(watch) = &self.watch {
            watch.begin(launch.is_alone);
        }
        self.leave_removed_folder(&launch.program.folder);
        let service = Service {
            program: Arc::downgrade(launch.program),
            folder: launch.program.folder.clone(),
            process: if launch.program.forks_itself { launch.process } else { Process::New },
            memory_limit: launch.memory_limit,
        };
        let mut server = self.server_for(launch.program, &service)?;
        let touched = || self.watch.as_ref().map_or(Touched::SharedThings, |watch| watch.touched());
        let prover = self.watch.as_ref().filter(|_| launch.deadlocks == Deadlocks::Proved);
        let (id, mut cause, mut asked, mut next_look) = (server.id(), None, 0, 1);
        let mut may_go_on = || {
            asked += 1;
            if let Some(watch) = prover.filter(|_| asked == next_look) {
                // Ever more rarely, so that looking costs a long test nothing.
                next_look += 1 + asked / 4;
                cause = deadlock::is_proved(id, || watch.contact()).then_some(Cause::Deadlock);
            }
            cause.is_none() && (launch.is_alone || touched() != Touched::SharedThings) && goes_on()
        };
        let answer = server.run(launch.name, launch.memory_limit, &mut may_go_on)?;
        let (touched, is_rewound) = (touched(), service.process != Process::New);
        let is_given_up = is_rewound && answer.is_given_up();
        if answer.is_ready_again {
            self.servers.push((service, server));
        }
        Ok(Ended {
            status: answer.status,
            cause,
            peak_kib: answer.peak_kib,
            touched,
            is_given_up,
            is_rewound,
        })
    }

    fn is_watchful(&self) -> bool {
        self.watch.is_some()
    }

    fn has_refused_a_write(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.has_refused_a_write())
    }
}

pub(super) fn serve() -> OsString {
    OsStr::from_bytes(crate::runtime::server::serve().to_bytes()).to_owned()
}
