//! The free ports that the system has given to each test.
//!
//! A test may ask for one, close it, and have a server take it by its number. That is still its own
//! port, unless the system has given the number to another test meanwhile.

#![allow(unsafe_code)]

use std::collections::{BTreeMap, HashSet};
use std::net::TcpListener;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError, RwLock, Weak};

use super::threads;

/// For each port, the mark of the run that was given it last.
static GIVEN: Mutex<BTreeMap<u16, Weak<AtomicBool>>> = Mutex::new(BTreeMap::new());

/// A process that we fork while we hold a test's socket would keep that open.
static FORKING: RwLock<()> = RwLock::new(());

pub(super) fn while_no_socket_is_held<T>(spawn: impl FnOnce() -> T) -> T {
    let _forking = FORKING.read().unwrap_or_else(PoisonError::into_inner);
    spawn()
}

/// Those of one run. They are free for others again when it is dropped.
#[derive(Default)]
pub(super) struct Ports {
    /// The descriptors that were bound to a free port, whose number the test has not asked for.
    unnamed: HashSet<i32>,
    given: HashSet<u16>,
    is_contested: Arc<AtomicBool>,
}

impl Ports {
    /// Returns whether the port is the test's own.
    pub fn note_bind(&mut self, descriptor: i32, port: u16) -> bool {
        match port {
            0 => self.unnamed.insert(descriptor),
            _ => self.unnamed.remove(&descriptor),
        };
        port == 0 || self.given.contains(&port)
    }

    /// A thread is about to learn a socket's address.
    pub fn note_question(&mut self, thread: u32, descriptor: i32) {
        if self.unnamed.remove(&descriptor)
            && let Some(port) = port_of(thread, descriptor)
        {
            self.give(port);
        }
    }

    /// Whether another run under way has one of the same numbers.
    pub fn is_contested(&self) -> bool {
        self.is_contested.load(SeqCst)
    }

    fn give(&mut self, port: u16) {
        let mut all = GIVEN.lock().unwrap_or_else(PoisonError::into_inner);
        let holder = all.insert(port, Arc::downgrade(&self.is_contested));
        if self.given.insert(port)
            && let Some(other) = holder.and_then(|it| it.upgrade())
        {
            other.store(true, SeqCst);
            self.is_contested.store(true, SeqCst);
        }
    }
}

/// `None` where the system does not let us have a copy of the socket.
fn port_of(thread: u32, descriptor: i32) -> Option<u16> {
    let owned = |result: libc::c_long| {
        // SAFETY: both calls below give a new descriptor, which has no other owner.
        (result >= 0).then(|| unsafe { OwnedFd::from_raw_fd(result as i32) })
    };
    let process = threads::process_of(thread)?;
    // SAFETY: it takes no pointer.
    let process = owned(unsafe { libc::syscall(libc::SYS_pidfd_open, process, 0) })?;
    let _holding = FORKING.write().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: nor does this.
    let copy = unsafe { libc::syscall(libc::SYS_pidfd_getfd, process.as_raw_fd(), descriptor, 0) };
    // Any socket of the internet tells its address in this way.
    let socket = TcpListener::from(owned(copy)?);
    socket.local_addr().ok().map(|it| it.port())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_a_runs_own_until_another_run_is_given_it_too() {
        let (mut first, mut second) = (Ports::default(), Ports::default());
        first.give(1);
        first.give(1);
        second.give(2);
        assert!(first.note_bind(5, 1) && first.note_bind(5, 0) && !first.note_bind(5, 2));
        assert!(!first.is_contested() && !second.is_contested());
        second.give(1);
        assert!(first.is_contested() && second.is_contested());
        drop((first, second));
        let mut later = Ports::default();
        later.give(1);
        assert!(!later.is_contested());
    }
}
