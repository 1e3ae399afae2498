//! Proves that a test can never go on: each of its threads waits without a timeout, for something
//! that only another of them could do. Whatever is not understood here is no proof.

use std::collections::HashSet;
use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use super::threads::{Call, Family};

/// What the watch has seen of a test's dealings with the rest of the machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Contact {
    None,
    /// It may have a peer outside, and may have passed a descriptor to it.
    Peers,
    /// It has asked for a signal at some time, which `/proc` does not show.
    Timer,
}

/// Whether the descendants of `server`, which waits for them, all wait for each other.
pub(super) fn is_proved(server: u32, contact: impl Fn() -> Contact) -> bool {
    let Some(family) = Family::asleep(server) else { return false };
    // Threads that have not run from the first look to the last were all asleep during the second,
    // so that one has missed none, and nothing that was read before it has changed since.
    cannot_be_woken(&family, contact()) == Some(true)
        && (0..2).all(|_| Family::asleep(server).as_ref() == Some(&family))
}

/// What ends a wait, apart from a signal.
#[derive(Debug, PartialEq)]
enum Wait {
    /// A thread of the same process.
    Thread,
    /// Whoever has the memory at this address.
    Memory(u64),
    Child,
    /// It reads or writes this descriptor.
    Transfer(i32),
    Epoll,
    /// The address and the length of an array of `pollfd`.
    Poll(u64, u64),
}

/// `None` if the call has a timeout, or is not known.
fn wait_of(&Call { number, arguments }: &Call) -> Option<Wait> {
    let [first, second, third, fourth, ..] = arguments;
    let never = |milliseconds: u64| (milliseconds as i32) < 0;
    match number {
        libc::SYS_futex if fourth == 0 => {
            let flags = libc::FUTEX_PRIVATE_FLAG | libc::FUTEX_CLOCK_REALTIME;
            let is_private = second as i32 & libc::FUTEX_PRIVATE_FLAG != 0;
            matches!(second as i32 & !flags, libc::FUTEX_WAIT | libc::FUTEX_WAIT_BITSET)
                .then_some(if is_private { Wait::Thread } else { Wait::Memory(first) })
        }
        libc::SYS_wait4 | libc::SYS_waitid => Some(Wait::Child),
        libc::SYS_read | libc::SYS_write => Some(Wait::Transfer(first as i32)),
        libc::SYS_epoll_pwait if never(fourth) => Some(Wait::Epoll),
        libc::SYS_ppoll if third == 0 => Some(Wait::Poll(first, second)),
        #[cfg(target_arch = "x86_64")]
        libc::SYS_epoll_wait if never(fourth) => Some(Wait::Epoll),
        #[cfg(target_arch = "x86_64")]
        libc::SYS_poll if never(third) => Some(Wait::Poll(first, second)),
        _ => None,
    }
}

fn cannot_be_woken(family: &Family, contact: Contact) -> Option<bool> {
    // Only the process itself, its libc or its children cause these.
    let own_signals = [libc::SIGSEGV, libc::SIGBUS, libc::SIGSYS, libc::SIGCHLD, 32, 33];
    let own_signals = own_signals.iter().fold(0, |set, signal| set | 1 << (signal - 1));
    let (server, processes) = family.processes.split_first()?;
    let mut waits = Vec::new();
    for process in processes {
        for thread in &process.threads {
            waits.push((process.id, wait_of(&thread.call)?));
        }
    }
    if waits.is_empty()
        || contact == Contact::Timer
        || processes.iter().any(|process| process.caught_signals & !own_signals != 0)
        || server.threads.iter().any(|thread| wait_of(&thread.call) != Some(Wait::Child))
    {
        return Some(false);
    }
    let descriptors = Descriptors::of(server.id, processes.iter().map(|process| process.id))?;
    let is_in_vain = |(process, wait): &(u32, Wait)| match *wait {
        Wait::Thread | Wait::Child => Some(true),
        Wait::Memory(address) => {
            Some(is_private(&fs::read_to_string(format!("/proc/{process}/maps")).ok()?, address))
        }
        _ if contact == Contact::Peers => Some(false),
        // A socket may have a timeout of its own.
        Wait::Transfer(number) => {
            let held = descriptors.find(*process, number)?;
            Some(!held.name.starts_with("socket:") && descriptors.is_own(held))
        }
        Wait::Epoll => descriptors.epolls_watch_only_own(),
        Wait::Poll(address, length) => {
            let mut bytes = vec![0; size_of::<libc::pollfd>() * usize::from(length as u16)];
            let memory = File::open(format!("/proc/{process}/mem")).ok()?;
            memory.read_exact_at(&mut bytes, address).ok().filter(|()| length < 1 << 16)?;
            let polled = bytes.chunks(size_of::<libc::pollfd>());
            let mut numbers = polled.map(|it| i32::from_ne_bytes([it[0], it[1], it[2], it[3]]));
            let is_own =
                |it| descriptors.find(*process, it).is_some_and(|it| descriptors.is_own(it));
            Some(numbers.all(|it| it < 0 || is_own(it)) && descriptors.epolls_watch_only_own()?)
        }
    };
    Some(descriptors.are_passive() && waits.iter().all(|wait| is_in_vain(wait) == Some(true)))
}

/// Whether the text of `/proc/PID/maps` has the address in memory that no other process can map.
fn is_private(maps: &str, address: u64) -> bool {
    let holds = |line: &str| {
        let [range, access, _, _, inode] = line.split(' ').take(5).collect::<Vec<_>>()[..] else {
            return None;
        };
        let (start, end) = range.split_once('-')?;
        let range = u64::from_str_radix(start, 16).ok()?..u64::from_str_radix(end, 16).ok()?;
        Some(range.contains(&address) && access.ends_with('p') && inode == "0")
    };
    maps.lines().any(|line| holds(line) == Some(true))
}

const EVENTFD: &str = "anon_inode:[eventfd]";
const EPOLL: &str = "anon_inode:[eventpoll]";

/// All that a test has open.
struct Descriptors {
    held: Vec<Descriptor>,
    /// The names of the server's, which came from outside.
    inherited: HashSet<String>,
}

struct Descriptor {
    process: u32,
    number: i32,
    /// As `/proc/PID/fd` has it.
    name: String,
    /// Whether it reads and writes, as the permissions of a file's owner.
    access: u32,
}

impl Descriptors {
    fn of(server: u32, processes: impl Iterator<Item = u32>) -> Option<Descriptors> {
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
        })
    }

    fn find(&self, process: u32, number: i32) -> Option<&Descriptor> {
        self.held.iter().find(|held| (held.process, held.number) == (process, number))
    }

    /// Whether there is no timerfd, io_uring or the like, with which the kernel acts by itself.
    fn are_passive(&self) -> bool {
        let mut names = self.held.iter().map(|held| held.name.as_str());
        names.all(|name| !name.starts_with("anon_inode:") || name == EVENTFD || name == EPOLL)
    }

    /// Whether only the test can make it ready, given that the test has contacted nobody.
    fn is_own(&self, descriptor: &Descriptor) -> bool {
        let name = descriptor.name.as_str();
        if self.inherited.contains(name) {
            false
        } else if name.starts_with("pipe:") {
            let ends = self.held.iter().filter(|held| held.name == name);
            ends.fold(0, |access, end| access | end.access) == 0o600
        } else if let Some(inode) = name.strip_prefix("socket:[") {
            let table = fs::read(format!("/proc/{}/net/unix", descriptor.process));
            is_paired(
                &String::from_utf8_lossy(&table.unwrap_or_default()),
                inode.trim_end_matches(']'),
            )
        } else {
            name == EVENTFD || name == EPOLL
        }
    }

    /// One epoll may watch another, so all are looked at.
    fn epolls_watch_only_own(&self) -> Option<bool> {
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

/// Whether the text of `/proc/net/unix` has the socket as a connected stream without a name.
fn is_paired(table: &str, inode: &str) -> bool {
    table.lines().any(|line| {
        let words = Vec::from_iter(line.split_ascii_whitespace());
        matches!(words[..], [_, _, _, _, "0001", "03", last] if last == inode)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_with_a_timeout_is_no_wait_for_ever() {
        let wait = |number, [a, b, c, d]: [u64; 4]| {
            wait_of(&Call { number, arguments: [a, b, c, d, 0, 0] })
        };
        assert_eq!(wait(libc::SYS_futex, [64, 0x89, 1, 0]), Some(Wait::Thread));
        assert_eq!(wait(libc::SYS_futex, [64, 0x109, 1, 0]), Some(Wait::Memory(64)));
        assert_eq!(wait(libc::SYS_futex, [64, 0x89, 1, 4096]), None);
        assert_eq!(wait(libc::SYS_futex, [64, libc::FUTEX_LOCK_PI as u64, 1, 0]), None);
        assert_eq!(wait(libc::SYS_epoll_pwait, [3, 64, 8, 0xffff_ffff]), Some(Wait::Epoll));
        assert_eq!(wait(libc::SYS_epoll_pwait, [3, 64, 8, 60_000]), None);
        assert_eq!(wait(libc::SYS_ppoll, [64, 2, 4096, 0]), None);
        assert_eq!(wait(libc::SYS_clock_nanosleep, [0; 4]), None);
    }

    #[test]
    fn only_anonymous_memory_of_one_process_is_private() {
        let maps = "1000-2000 rw-p 00000000 00:00 0 \n\
                    2000-3000 rw-s 00000000 00:01 7    /dev/zero (deleted)\n\
                    3000-4000 rw-p 00000000 08:01 9    /a b\n";
        let private = [0x1000, 0x2000, 0x3000, 0x4000].map(|address| is_private(maps, address));
        assert_eq!(private, [true, false, false, false]);
    }

    #[test]
    fn a_socket_that_others_can_reach_is_not_paired() {
        let table = "0: 00000003 00000000 00000000 0001 03  11\n\
                     0: 00000002 00000000 00010000 0001 01  12 /run/a\n\
                     0: 00000003 00000000 00000000 0001 03  13 /run/a\n\
                     0: 00000002 00000000 00000000 0002 03  14\n";
        let paired = ["11", "12", "13", "14", "1"].map(|inode| is_paired(table, inode));
        assert_eq!(paired, [true, false, false, false, false]);
    }
}
