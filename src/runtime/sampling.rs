//! Notes now and then where a test is, which shows the dependencies that are worth optimising.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_long, c_void};
use std::ptr::null_mut;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::memory::{BY_THE_CLOCK, BY_THE_PROCESSOR, MOST_SAMPLES, S};
use super::rewind::filter::{GETPID, GETTID};
use super::rewind::glibc::{Action, Context, RIP, SA_RESTART, SA_SIGINFO, sigaction, syscall};

const SIGALRM: c_int = 14;
const TIMER_CREATE: c_long = 222;
const TIMER_SETTIME: c_long = 223;
const CLOCK_MONOTONIC: c_long = 1;
/// Its timers go off only at the kernel's ticks.
const CLOCK_PROCESS_CPUTIME_ID: c_long = 2;
/// A timer's interval and its first time, each in seconds and nanoseconds.
const TIMES: [c_long; 4] = [0, 200_000, 0, 200_000];

static PROGRAM_BYTES: AtomicU64 = AtomicU64::new(0);

unsafe extern "C" {
    fn _exit(code: c_int) -> !;
}

/// Starts the timer, if cargo-mbt has asked for samples. It asks only a process that is not rewound.
///
/// # Safety
///
/// The program must not have begun: this takes `SIGALRM` for itself.
pub unsafe fn begin_if_wanted() {
    // SAFETY: one integer of `S`, by value.
    let clock = match unsafe { S.sampling } {
        BY_THE_CLOCK => CLOCK_MONOTONIC,
        BY_THE_PROCESSOR => CLOCK_PROCESS_CPUTIME_ID,
        _ => return,
    };
    PROGRAM_BYTES.store(std::fs::metadata("/proc/self/exe").map_or(0, |it| it.len()), Relaxed);
    let handler = note as *const () as usize;
    let action = Action { handler, flags: SA_SIGINFO | SA_RESTART, ..Action::default() };
    let (mut timer, nothing): (c_int, c_long) = (0, 0);
    // SAFETY: `note` has the signature that `SA_SIGINFO` asks for, all that is pointed to outlives
    // its call, and the caller vouches that the signal is free. A timer that names none sends that one.
    unsafe {
        if sigaction(SIGALRM, &action, null_mut()) == 0
            && syscall(TIMER_CREATE, clock, nothing, &raw mut timer) == 0
        {
            syscall(TIMER_SETTIME, c_long::from(timer), nothing, TIMES.as_ptr(), nothing);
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
        let (taken, is_by_the_clock) = (S.samples_taken as usize, S.sampling == BY_THE_CLOCK);
        if taken >= MOST_SAMPLES {
            if is_by_the_clock {
                _exit(0);
            }
        } else if !is_by_the_clock || syscall(GETTID.into()) != syscall(GETPID.into()) {
            let distance = (*context).registers[RIP].wrapping_sub(&raw const S as usize);
            S.samples[taken] = [distance as u64, PROGRAM_BYTES.load(Relaxed)];
            S.samples_taken += 1;
        } else if S.steps != 0 {
            // The main thread gets the signal until it blocks it, which the test's thread must not
            // inherit. A step shows that that one is there.
            (*context).blocked_signals |= 1 << (SIGALRM - 1);
        }
    }
}
