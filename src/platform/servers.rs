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
    /// Its working folder, and if it is apart the one that it has another in place of.
    folders: Vec<PathBuf>,
    pub process: Process,
    /// A process that is rewound keeps the limit of its first run.
    memory_limit: u64,
}

impl Service {
    pub fn new(launch: &Launch, process: Process) -> Service {
        let replaced = launch.scratch.filter(|_| launch.is_apart).map(|it| &it.shared);
        Service {
            program: Arc::downgrade(launch.program),
            folders: [&launch.program.folder].into_iter().chain(replaced).cloned().collect(),
            process,
            memory_limit: launch.memory_limit,
        }
    }
}

#[derive(Default)]
pub(super) struct Servers {
    /// The most recently used is last.
    idle: Vec<(Service, Server)>,
    /// Their folders, held open so that no new one gets the same number.
    folders: HashMap<PathBuf, File>,
}

impl Servers {
    /// If there is none for this service, there is room for one afterwards.
    pub fn take(&mut self, service: &Service) -> Option<Server> {
        service.folders.iter().for_each(|folder| self.leave_removed_folder(folder, service));
        let fits = |(served, _): &(Service, Server)| {
            served.program.ptr_eq(&service.program)
                && served.folders == service.folders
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

    /// A test can remove such a folder. It is then made anew, but servers stay in the old one.
    fn leave_removed_folder(&mut self, folder: &Path, next: &Service) {
        let number = |metadata: io::Result<Metadata>| metadata.ok().map(|metadata| metadata.ino());
        let is_there = |held: &File| number(held.metadata()) == number(folder.metadata());
        if !self.folders.get(folder).is_some_and(is_there) {
            self.idle.retain(|(served, _)| !served.folders.iter().any(|it| it == folder));
            let services = || self.idle.iter().map(|(served, _)| served).chain([next]);
            self.folders
                .retain(|held, _| held != folder && services().any(|it| it.folders.contains(held)));
            self.folders.extend(File::open(folder).map(|held| (folder.to_owned(), held)));
        }
    }
}
