//! What a test has open, and whether anything but the test itself could make it ready.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::sockets;
use super::threads::text;

const EVENTFD: &str = "anon_inode:[eventfd]";
const EPOLL: &str = "anon_inode:[eventpoll]";

/// All that a test has open.
pub(super) struct Descriptors<'a> {
    held: Vec<Descriptor>,
    /// The names of the server's, which came from outside.
    inherited: HashSet<String>,
    /// The ports that it has connected to.
    dialled: &'a BTreeSet<u16>,
    /// The kernel's tables are long, and are read only if the test waits for a socket.
    unix_streams: OnceCell<HashSet<u64>>,
    has_only_own_sockets: OnceCell<bool>,
}

pub(super) struct Descriptor {
    process: u32,
    number: i32,
    /// As `/proc/PID/fd` has it.
    name: String,
    /// Whether it reads and writes, as the permissions of a file's owner.
    access: u32,
}

impl Descriptor {
    /// Its inode, if it is a socket.
    pub fn socket(&self) -> Option<u64> {
        self.name.strip_prefix("socket:[")?.strip_suffix(']')?.parse().ok()
    }
}

impl<'a> Descriptors<'a> {
    pub fn of(
        server: u32,
        processes: impl Iterator<Item = u32>,
        dialled: &'a BTreeSet<u16>,
    ) -> Option<Descriptors<'a>> {
        let held_by = |process: u32| -> Option<Vec<Descriptor>> {
            let descriptor = |path: &Path| {
                Some(Descriptor {
                    process,
                    number: path.file_name()?.to_str()?.parse().ok()?,
                    name: fs::read_link(path).ok()?.to_string_lossy().into_owned(),
                    access: path.symlink_metadata().ok()?.mode() & 0o600,
                })
            };
            let entries = fs::read_dir(format!("/proc/{process}/fd")).ok()?;
            entries.map(|entry| descriptor(&entry.ok()?.path())).collect()
        };
        let held: Vec<_> = processes.map(held_by).collect::<Option<_>>()?;
        Some(Descriptors {
            held: held.into_iter().flatten().collect(),
            inherited: held_by(server)?.into_iter().map(|held| held.name).collect(),
            dialled,
            unix_streams: OnceCell::new(),
            has_only_own_sockets: OnceCell::new(),
        })
    }

    pub fn find(&self, process: u32, number: i32) -> Option<&Descriptor> {
        self.held.iter().find(|held| (held.process, held.number) == (process, number))
    }

    /// Whether there is no timerfd, io_uring or the like, with which the kernel acts by itself.
    pub fn are_passive(&self) -> bool {
        let mut names = self.held.iter().map(|held| held.name.as_str());
        names.all(|name| !name.starts_with("anon_inode:") || name == EVENTFD || name == EPOLL)
    }

    /// Whether only the test can make it ready, given that the test has contacted nobody.
    pub fn is_own(&self, descriptor: &Descriptor) -> bool {
        let name = descriptor.name.as_str();
        if self.inherited.contains(name) {
            false
        } else if name.starts_with("pipe:") {
            let ends = self.held.iter().filter(|held| held.name == name);
            ends.fold(0, |access, end| access | end.access) == 0o600
        } else if let Some(inode) = descriptor.socket() {
            self.unix_streams(descriptor.process).contains(&inode)
                || self.has_only_own_sockets(descriptor.process)
        } else {
            name == EVENTFD || name == EPOLL
        }
    }

    fn unix_streams(&self, process: u32) -> &HashSet<u64> {
        self.unix_streams.get_or_init(|| sockets::unix_streams(&table(process, "unix")))
    }

    /// Any of its TCP sockets may wake another, whether or not a thread waits for it.
    fn has_only_own_sockets(&self, process: u32) -> bool {
        *self.has_only_own_sockets.get_or_init(|| {
            let made = self.held.iter().filter(|held| !self.inherited.contains(&held.name));
            let held = HashSet::from_iter(made.filter_map(Descriptor::socket));
            let tables = table(process, "tcp") + &table(process, "tcp6");
            sockets::are_at_rest(&tables, &(&held - self.unix_streams(process)), self.dialled)
        })
    }

    /// One epoll may watch another, so all are looked at.
    pub fn epolls_watch_only_own(&self) -> Option<bool> {
        for Descriptor { process, number, .. } in self.held.iter().filter(|it| it.name == EPOLL) {
            let text = fs::read_to_string(format!("/proc/{process}/fdinfo/{number}")).ok()?;
            for line in text.lines().filter_map(|line| line.strip_prefix("tfd:")) {
                let mut words = line.split_ascii_whitespace();
                let watched = self.find(*process, words.next()?.parse().ok()?)?;
                // The number may since have been given to another file.
                let inode = words.find_map(|word| word.strip_prefix("ino:"))?;
                let now = fs::metadata(format!("/proc/{process}/fd/{}", watched.number)).ok()?;
                if u64::from_str_radix(inode, 16) != Ok(now.ino()) || !self.is_own(watched) {
                    return Some(false);
                }
            }
        }
        Some(true)
    }
}

fn table(process: u32, protocol: &str) -> String {
    text(Path::new(&format!("/proc/{process}/net/{protocol}"))).unwrap_or_default()
}
