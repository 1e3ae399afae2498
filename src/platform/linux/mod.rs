//! Runs each test as a fork of a server, under a memory limit and a watch on what it writes.

mod apart;
mod deadlock;
mod descriptors;
mod filter;
mod ports;
mod sleep;
mod sockets;
mod threads;
mod tuning;
mod watch;

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::process::{Child, Command};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use sleep::Sleep;
pub(super) use tuning::memory_file;
use watch::Watch;

use super::server::Server;
use super::servers::{Servers, Service};
use super::watchdog::Watchdog;
use super::{Cause, Deadlocks, Ended, Lacks, Launch, Launcher, Process, Surroundings, Touched};
use crate::runtime::server::{FORKS, REWINDS, REWINDS_LIBTEST};

/// A cell that has ended by then has not kept its core idle for long.
const LONG_SLEEP: Duration = Duration::from_millis(30);

impl Ended {
    /// For a test that cannot be kept apart from the others.
    const UNSTARTED: Ended = Ended {
        status: None,
        cause: None,
        peak_kib: 0,
        processor: None,
        touched: Touched::SharedThings,
        is_given_up: false,
        is_rewound: false,
    };
}

/// Ever more rare, so that looking costs a long test nothing.
#[derive(Default)]
struct Looks {
    asked: u32,
    next: u32,
}

impl Looks {
    fn is_due(&mut self) -> bool {
        self.asked += 1;
        let is_due = self.asked > self.next;
        if is_due {
            self.next = self.asked + self.asked / 4;
        }
        is_due
    }
}

pub(super) struct Forking {
    servers: Servers,
    surroundings: Surroundings,
    commands: mpsc::Sender<Command>,
    children: mpsc::Receiver<io::Result<Child>>,
    watch: Option<Arc<Watch>>,
    /// Whether a server that was to rewind has ended instead.
    was_refused_rewinding: bool,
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
                let _ = spawned.send(ports::while_no_socket_is_held(|| command.spawn()));
            }
        });
        let watch = listener.recv().ok().flatten().zip(surroundings.bounds.as_ref());
        let watch = watch.map(|(listener, bounds)| Watch::start(listener, bounds));
        Forking {
            servers: Servers::default(),
            surroundings,
            commands,
            children,
            watch,
            was_refused_rewinding: false,
        }
    }

    fn server_for(&mut self, launch: &Launch, service: &Service) -> io::Result<Server> {
        if let Some(server) = self.servers.take(service) {
            return Ok(server);
        }
        let way = match service.process {
            Process::New => FORKS,
            Process::Rewound { runs_libtest: false } => REWINDS,
            Process::Rewound { runs_libtest: true } => REWINDS_LIBTEST,
        };
        Server::start(launch.program, way, &self.surroundings, |mut command| {
            tuning::tune(&mut command, self.surroundings.seat.filter(|_| way != FORKS));
            if launch.is_apart {
                apart::set_apart(&mut command, launch.scratch.ok_or(io::ErrorKind::NotFound)?)?;
            }
            self.commands.send(command).map_err(io::Error::other)?;
            self.children.recv().map_err(io::Error::other)?
        })
    }
}

impl Launcher for Forking {
    fn run(&mut self, launch: &Launch, goes_on: &mut dyn FnMut() -> bool) -> io::Result<Ended> {
        if let Some(watch) = &self.watch {
            watch.begin(launch);
        }
        // A process that is rewound keeps its first limit.
        let may_rewind = launch.program.forks_itself && !launch.may_reserve;
        let process = if may_rewind { launch.process } else { Process::New };
        let service = Service::new(launch, process);
        let mut server = match self.server_for(launch, &service) {
            Err(error) if launch.is_apart => {
                tracing::info!("the system does not set a test apart: {error}");
                return Ok(Ended::UNSTARTED);
            }
            server => server?,
        };
        let touched = || self.watch.as_ref().map_or(Touched::PrivateFiles, |watch| watch.touched());
        let began = Instant::now();
        let is_due =
            || matches!(launch.deadlocks, Deadlocks::Proved { after } if began.elapsed() >= after);
        let (id, mut cause, mut sleep) = (server.id(), None, Sleep::default());
        let (mut for_deadlocks, mut for_sleep) = (Looks::default(), Looks::default());
        let limit = if launch.may_reserve { 0 } else { launch.memory_limit };
        let mut watchdog = Watchdog::new(id, launch.memory_limit - limit);
        let mut may_go_on = || {
            if let Some(watch) = self.watch.as_ref().filter(|_| is_due() && for_deadlocks.is_due())
            {
                cause = deadlock::is_proved(id, || watch.contact()).then_some(Cause::Deadlock);
            }
            if let Some(note) = launch.note_sleep
                && began.elapsed() >= LONG_SLEEP
                && for_sleep.is_due()
            {
                note(sleep.is_asleep(id), sleep.queued);
            }
            cause.is_none()
                && watchdog.allows()
                && (launch.is_alone || touched() != Touched::SharedThings)
                && goes_on()
        };
        let answer = server.run(launch.name, limit, &mut may_go_on)?;
        let (touched, is_rewound) = (touched(), service.process != Process::New);
        self.watch.iter().for_each(|watch| watch.end());
        let is_given_up = is_rewound && answer.is_given_up();
        self.was_refused_rewinding |= is_given_up && !answer.is_ready_again;
        if answer.is_ready_again {
            self.servers.keep(service, server);
        }
        Ok(Ended {
            status: answer.status,
            cause: cause.or(watchdog.cause()),
            peak_kib: answer.peak_kib,
            processor: answer.processor,
            touched,
            is_given_up,
            is_rewound,
        })
    }

    fn lacks(&self) -> Lacks {
        let rewinding = if cfg!(target_arch = "x86_64") {
            "glibc, the kernel or a library in the program is not as rewinding assumes"
        } else {
            "only x86-64 can rewind"
        };
        let watch = "the system gives no seccomp filter with a listener";
        Lacks {
            rewinding: self.was_refused_rewinding.then_some(rewinding),
            watch: self.watch.is_none().then_some(watch),
        }
    }

    fn may_be_set_apart(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.may_be_set_apart())
    }

    fn has_refused_a_write(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.has_refused_a_write())
    }
}

pub(super) fn serve() -> OsString {
    OsStr::from_bytes(crate::runtime::server::serve().to_bytes()).to_owned()
}
