//! Notes now and then where a test is, which shows the dependencies that are worth optimising.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_long, c_void};
use std::ptr::null_mut;

use super::memory::{MOST_SAMPLES, S};
use super::rewind::filter::{GETPID, GETTID};
use super::rewind::glibc::{Action, Context, RIP, SA_RESTART, SA_SIGINFO, sigaction, syscall};

const SIGALRM: c_int = 14;
/// Timers of processor time are too coarse.
const ITIMER_REAL: c_int = 0;
const INTERVAL_MICROS: c_long = 200;

unsafe extern "C" {
    fn _exit(code: c_int) -> !;
    /// A timer is its interval and its first time, each in seconds and microseconds.
    fn setitimer(which: c_int, new: *const [c_long; 4], old: *mut [c_long; 4]) -> c_int;
}

/// Starts the timer, if cargo-mbt has asked for samples. It asks only a process that is not rewound.
///
/// # Safety
///
/// The program must not have begun: this takes `SIGALRM` and the real-time timer for itself.
pub unsafe fn begin_if_wanted() {
    let handler = note as *const () as usize;
    let action = Action { handler, flags: SA_SIGINFO | SA_RESTART, ..Action::default() };
    // SAFETY: `S` is read by value. `note` has the signature that `SA_SIGINFO` asks for, both
    // structures outlive their calls, and the caller vouches that the signal is free.
    unsafe {
        if S.is_sampled != 0 && sigaction(SIGALRM, &action, null_mut()) == 0 {
            setitimer(ITIMER_REAL, &[0, INTERVAL_MICROS, 0, INTERVAL_MICROS], null_mut());
        }
    }
}

/// # Safety
///
/// Only the kernel may call it, as a handler with `SA_SIGINFO`.
unsafe extern "C" fn note(_: c_int, _: *mut c_void, context: *mut Context) {
    // SAFETY: the kernel passes a context that is ours until we return. `S` is used by value, with
    // a checked index, and the calls are safe in a signal handler.
    unsafe {
        let taken = S.samples_taken as usize;
        if taken >= MOST_SAMPLES {
            _exit(0);
        }
        if syscall(GETTID.into()) != syscall(GETPID.into()) {
            S.samples[taken] = (*context).registers[RIP].wrapping_sub(&raw const S as usize) as u64;
            S.samples_taken += 1;
        } else if S.steps != 0 {
            // The main thread gets the signal until it blocks it, which the test's thread must not
            // inherit. A step shows that that one is there.
            (*context).blocked_signals |= 1 << (SIGALRM - 1);
        }
    }
}
