//! Proves that a test can never go on: each of its threads waits without a timeout, for something
//! that only another of them could do. Whatever is not understood here is no proof.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use super::descriptors::Descriptors;
use super::threads::{Call, Family};

/// What the watch has seen of a test's dealings with the rest of the machine.
#[derive(Clone, Debug, Default)]
pub(super) struct Contact {
    /// It may have a peer outside, and may have passed a descriptor or its process id to it.
    pub has_peers: bool,
    /// It has asked for a signal at some time, which `/proc` does not show.
    pub has_timer: bool,
    /// Nor does it show which of its sockets has a timeout.
    pub has_socket_timeout: bool,
    /// The ports of this machine that it has connected to, and that may be its own.
    pub dialled: BTreeSet<u16>,
}

/// Only the process itself, its libc or its children cause these.
const OWN_SIGNALS: [i32; 7] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGSYS, libc::SIGCHLD, libc::SIGPIPE, 32, 33];
/// A service listens for these. Only a peer would know where to send them.
const SIGNALS_OF_PEERS: [i32; 6] =
    [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGUSR1, libc::SIGUSR2];

/// Whether the descendants of `server`, which waits for them, all wait for each other.
pub(super) fn is_proved(server: u32, contact: impl Fn() -> Contact) -> bool {
    let Some(family) = Family::asleep(server) else { return false };
    // Threads that have not run from the first look to the last were all asleep during the second,
    // so that one has missed none, and nothing that was read before it has changed since.
    cannot_be_woken(&family, &contact()) == Some(true)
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
    /// It reads or writes this descriptor, or accepts a connection there.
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
        libc::SYS_read
        | libc::SYS_write
        | libc::SYS_readv
        | libc::SYS_writev
        | libc::SYS_recvfrom
        | libc::SYS_sendto
        | libc::SYS_recvmsg
        | libc::SYS_sendmsg
        | libc::SYS_accept
        | libc::SYS_accept4 => Some(Wait::Transfer(first as i32)),
        libc::SYS_epoll_pwait if never(fourth) => Some(Wait::Epoll),
        libc::SYS_ppoll if third == 0 => Some(Wait::Poll(first, second)),
        #[cfg(target_arch = "x86_64")]
        libc::SYS_epoll_wait if never(fourth) => Some(Wait::Epoll),
        #[cfg(target_arch = "x86_64")]
        libc::SYS_poll if never(third) => Some(Wait::Poll(first, second)),
        _ => None,
    }
}

fn cannot_be_woken(family: &Family, contact: &Contact) -> Option<bool> {
    let unsent = SIGNALS_OF_PEERS.iter().filter(|_| !contact.has_peers);
    let own_signals = OWN_SIGNALS.iter().chain(unsent).fold(0, |set, it| set | 1 << (it - 1));
    let (server, processes) = family.processes.split_first()?;
    let mut waits = Vec::new();
    for process in processes {
        for thread in &process.threads {
            waits.push((process.id, wait_of(&thread.call)?));
        }
    }
    if waits.is_empty()
        || contact.has_timer
        || processes.iter().any(|process| process.caught_signals & !own_signals != 0)
        || server.threads.iter().any(|thread| wait_of(&thread.call) != Some(Wait::Child))
    {
        return Some(false);
    }
    let descriptors =
        Descriptors::of(server.id, processes.iter().map(|it| it.id), &contact.dialled)?;
    let is_in_vain = |(process, wait): &(u32, Wait)| match *wait {
        Wait::Thread | Wait::Child => Some(true),
        Wait::Memory(address) => {
            Some(is_private(&fs::read_to_string(format!("/proc/{process}/maps")).ok()?, address))
        }
        _ if contact.has_peers => Some(false),
        Wait::Transfer(number) => {
            let held = descriptors.find(*process, number)?;
            let may_time_out = contact.has_socket_timeout && held.socket().is_some();
            Some(!may_time_out && descriptors.is_own(held))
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
}
