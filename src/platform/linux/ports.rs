//! The free ports that the system has given to each test.
//!
//! A test may ask for one, close it, and have a server take it by its number. That is still its own
//! port, unless someone else has come to have it meanwhile.

#![allow(unsafe_code)]

use std::collections::{BTreeMap, HashSet};
use std::net::TcpListener;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::sync::{Arc, Mutex, PoisonError, RwLock, Weak};

use super::threads;

/// For each port, the mark of the run that was given it last.
static GIVEN: Mutex<BTreeMap<u16, Weak<()>>> = Mutex::new(BTreeMap::new());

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
    mark: Arc<()>,
}

impl Ports {
    pub fn note_bind(&mut self, descriptor: i32, port: u16) {
        match port {
            0 => self.unnamed.insert(descriptor),
            _ => self.unnamed.remove(&descriptor),
        };
    }

    /// A thread is about to learn a socket's address.
    pub fn note_question(&mut self, thread: u32, descriptor: i32) {
        // Any socket of the internet tells its address in this way.
        let address = |socket| TcpListener::from(socket).local_addr().ok();
        if self.unnamed.remove(&descriptor)
            && let Some(address) = with_copy(thread, descriptor, address)
        {
            self.give(address.port());
        }
    }

    /// Whether it had the port, which has since gone to another run that is under way.
    pub fn has_lost(&self, port: u16) -> bool {
        let all = GIVEN.lock().unwrap_or_else(PoisonError::into_inner);
        let holder = all.get(&port).and_then(Weak::upgrade);
        self.given.contains(&port) && holder.is_some_and(|it| !Arc::ptr_eq(&it, &self.mark))
    }

    /// Binds a thread's socket for it, if the port is still its own. Only so do we learn whether that
    /// worked. `address` is a `sockaddr`.
    pub fn take_again(&self, (thread, descriptor): (u32, i32), port: u16, address: &[u8]) -> bool {
        let bind = |socket: OwnedFd| {
            let length = address.len() as libc::socklen_t;
            // SAFETY: the kernel copies that many bytes, and checks them.
            Some(unsafe { libc::bind(socket.as_raw_fd(), address.as_ptr().cast(), length) })
        };
        self.given.contains(&port)
            && !self.has_lost(port)
            && with_copy(thread, descriptor, bind) == Some(0)
    }

    fn give(&mut self, port: u16) {
        let mut all = GIVEN.lock().unwrap_or_else(PoisonError::into_inner);
        all.insert(port, Arc::downgrade(&self.mark));
        self.given.insert(port);
    }
}

/// `None` where the system does not let us have a copy of a thread's descriptor.
fn with_copy<T>(
    thread: u32,
    descriptor: i32,
    work: impl FnOnce(OwnedFd) -> Option<T>,
) -> Option<T> {
    let owned = |result: libc::c_long| {
        // SAFETY: both calls below give a new descriptor, which has no other owner.
        (result >= 0).then(|| unsafe { OwnedFd::from_raw_fd(result as i32) })
    };
    let process = threads::process_of(thread)?;
    // SAFETY: it takes no pointer.
    let process = owned(unsafe { libc::syscall(libc::SYS_pidfd_open, process, 0) })?;
    let _holding = FORKING.write().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: nor does this.
    work(owned(unsafe {
        libc::syscall(libc::SYS_pidfd_getfd, process.as_raw_fd(), descriptor, 0)
    })?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_lost_while_a_run_that_was_given_it_later_is_under_way() {
        let (mut first, mut second) = (Ports::default(), Ports::default());
        first.give(1);
        second.give(2);
        assert!(!first.has_lost(1) && !first.has_lost(2));
        second.give(1);
        assert!(first.has_lost(1) && !second.has_lost(1));
        drop(second);
        assert!(!first.has_lost(1));
    }
}
