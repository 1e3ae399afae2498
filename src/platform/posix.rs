//! Runs each test as a fork of a server, with no more than POSIX offers. It watches no writes.

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

use super::plain::Spawning;
use super::server::Server;
use super::servers::{Servers, Service};
use super::watchdog::{self, Watchdog};
use super::{Ended, Lacks, Launch, Launcher, Process, Surroundings, Touched};
use crate::runtime::server::FORKS_PORTABLY;

pub(super) struct Serving {
    servers: Servers,
    /// For programs that are no servers.
    spawning: Spawning,
    /// Those whose server has ended without an answer, as one does that is not safe to fork.
    unfit: HashSet<PathBuf>,
}

impl Serving {
    pub fn new(surroundings: Surroundings) -> Serving {
        super::system::allow_more_descriptors();
        let spawning = Spawning::new(surroundings);
        Serving { servers: Servers::default(), spawning, unfit: HashSet::new() }
    }
}

impl Launcher for Serving {
    fn run(&mut self, launch: &Launch, goes_on: &mut dyn FnMut() -> bool) -> io::Result<Ended> {
        let program = launch.program;
        if !program.forks_itself || self.unfit.contains(&program.path) {
            return self.spawning.run(launch, goes_on);
        }
        let service = Service::new(launch, Process::New);
        let mut server = match self.servers.take(&service) {
            Some(server) => server,
            None => {
                Server::start(program, FORKS_PORTABLY, &self.spawning.surroundings, |mut it| {
                    it.spawn()
                })?
            }
        };
        let mut watchdog = Watchdog::new(server.id(), launch.memory_limit);
        let limit = watchdog::left_to_the_system(launch.memory_limit);
        let answer = server.run(launch.name, limit, &mut || watchdog.allows() && goes_on())?;
        let is_given_up = answer.is_given_up();
        if is_given_up {
            self.unfit.insert(program.path.clone());
        } else if answer.is_ready_again {
            self.servers.keep(service, server);
        }
        Ok(Ended {
            status: answer.status,
            cause: watchdog.cause(),
            peak_kib: answer.peak_kib,
            processor: answer.processor,
            touched: Touched::PrivateFiles,
            is_given_up,
            is_rewound: false,
        })
    }

    fn lacks(&self) -> Lacks {
        let unfit = "a program did not serve forks, as one that loads Apple's frameworks must not, and is started anew";
        let lacks = Lacks::OF_THE_PORTABLE_WAY;
        if self.unfit.is_empty() { lacks } else { Lacks { rewinding: Some(unfit), ..lacks } }
    }
}
