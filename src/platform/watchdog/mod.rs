//! Holds processes to a memory limit by looking at them now and then. macOS enforces none itself.

#[cfg(any(target_os = "linux", target_os = "macos"))]
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
mod system;

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
mod system {
    pub fn children(_: u32) -> Vec<u32> {
        Vec::new()
    }

    pub fn bytes_used(_: u32) -> Option<u64> {
        None
    }
}

use std::time::{Duration, Instant};

use super::Cause;

const PAUSE: Duration = Duration::from_millis(5);

/// The limit to ask of the system; 0 for none, where a watchdog sees to it.
pub(super) fn left_to_the_system(limit: u64) -> u64 {
    if cfg!(any(target_os = "linux", target_os = "macos")) { 0 } else { limit }
}

/// Watches one process and each of its descendants.
pub(super) struct Watchdog {
    ancestor: u32,
    /// In bytes; 0 for none.
    limit: u64,
    looked: Instant,
    is_exceeded: bool,
}

impl Watchdog {
    pub fn new(ancestor: u32, limit: u64) -> Watchdog {
        Watchdog { ancestor, limit, looked: Instant::now(), is_exceeded: false }
    }

    /// Whether each is within the limit.
    pub fn allows(&mut self) -> bool {
        if self.limit != 0 && self.looked.elapsed() >= PAUSE {
            let mut left = vec![self.ancestor];
            while let Some(process) = left.pop() {
                self.is_exceeded |= system::bytes_used(process) > Some(self.limit);
                left.extend(system::children(process));
            }
            self.looked = Instant::now();
        }
        !self.is_exceeded
    }

    pub fn cause(&self) -> Option<Cause> {
        self.is_exceeded.then_some(Cause::Memory)
    }
}
