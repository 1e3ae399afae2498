//! The fork servers that a launcher keeps between runs.

use std::collections::HashMap;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use super::server::Server;
use super::{Launch, MOST_SERVERS, Process, Program};

/// What one server is for.
pub(super) struct Service {
    program: Weak<Program>,
    folder: PathBuf,
    pub process: Process,
    pub has_own_network: bool,
    /// A process that is rewound keeps the limit of its first run.
    memory_limit: u64,
}

impl Service {
    pub fn new(launch: &Launch, process: Process) -> Service {
        Service {
            program: Arc::downgrade(launch.program),
            folder: launch.program.folder.clone(),
            process,
            has_own_network: launch.has_own_network,
            memory_limit: launch.memory_limit,
        }
    }
}

#[derive(Default)]
pub(super) struct Servers {
    /// The most recently used is last.
    idle: Vec<(Service, Server)>,
    /// Their working folders, held open so that no new one gets the same number.
    folders: HashMap<PathBuf, File>,
}

impl Servers {
    /// If there is none for this service, there is room for one afterwards.
    pub fn take(&mut self, service: &Service) -> Option<Server> {
        self.leave_removed_folder(&service.folder);
        let fits = |(served, _): &(Service, Server)| {
            served.program.ptr_eq(&service.program)
                && served.has_own_network == service.has_own_network
                && (served.process, served.memory_limit) == (service.process, service.memory_limit)
        };
        if let Some(index) = self.idle.iter().rposition(fits) {
            return Some(self.idle.remove(index).1);
        }
        self.idle.retain(|(served, _)| served.program.strong_count() > 0);
        if self.idle.len() == MOST_SERVERS {
            self.idle.remove(0);
        }
        None
    }

    pub fn keep(&mut self, service: Service, server: Server) {
        self.idle.push((service, server));
    }

    /// A test can remove its working folder. It is then made anew, but servers stay in the old one.
    fn leave_removed_folder(&mut self, folder: &Path) {
        let number = |metadata: io::Result<Metadata>| metadata.ok().map(|metadata| metadata.ino());
        let is_there = |held: &File| number(held.metadata()) == number(folder.metadata());
        if !self.folders.get(folder).is_some_and(is_there) {
            self.idle.retain(|(served, _)| served.folder != folder);
            self.folders
                .retain(|held, _| self.idle.iter().any(|(served, _)| served.folder == *held));
            self.folders.extend(File::open(folder).map(|held| (folder.to_owned(), held)));
        }
    }
}
