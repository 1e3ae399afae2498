//! The memory that the program under test shares with cargo-mbt.
//!
//! Woven code reads and writes [`S`] without atomics, which a `const fn` cannot use. The threads of a
//! test therefore race on `steps` and `seen`. No caller could prevent that, so the functions here are
//! safe ones, and keep the race harmless instead:
//!
//! - Each access is one aligned integer, by value. No reference to those fields is ever made.
//! - No value that is read becomes an index or a pointer. A race loses steps, or sets a mark twice.

#![allow(unsafe_code)]

use std::sync::atomic::AtomicU32;

/// Makes a function `const` where the compiler lets such a function name a static.
macro_rules! const_if_possible {
    ($(#[$attribute:meta])* $visibility:vis const $($function:tt)*) => {
        #[cfg(not(mbt_without_const))]
        $(#[$attribute])* $visibility const $($function)*
        #[cfg(mbt_without_const)]
        $(#[$attribute])* $visibility $($function)*
    };
}

/// The value of `active` that runs the original and watches for infection.
pub const PROBING: u32 = 0;
/// The most probes, and the most mutants, of one build.
pub const CAPACITY: usize = 1 << 20;
/// The most samples of one run.
pub const MOST_SAMPLES: usize = 200;
/// The test's thread is sampled often, and its process ends when it has enough.
pub const BY_THE_CLOCK: u64 = 1;
/// Every process is sampled at the kernel's ticks, while it computes.
pub const BY_THE_PROCESSOR: u64 = 2;
/// The room for notes of the expansions that one test enters.
pub const EXPANSION_BYTES: u32 = 1 << 18;

/// The environment variable with the path of the shared file.
pub const PATH_VARIABLE: &str = "CARGO_MBT_MEMORY";
/// Where processes inherit it on Linux and macOS, whatever their environment.
pub const DESCRIPTOR: i32 = 197;
/// Set in a program that can be a server, it keeps its test from opening any file, socket or pipe.
pub const SEAL_VARIABLE: &std::ffi::CStr = c"CARGO_MBT_SEALED";

/// The argument that the name of the test to run takes the place of.
pub const PLACEHOLDER: &str = "<cargo-mbt test>";

/// The mutant would have given another value.
pub const INFECTED: u32 = 1;
/// What the mutant would have done could not be told.
pub const UNKNOWN: u32 = 2;
/// Added while a condition is evaluated, so that one which never ends leaves a trace.
pub const UNFINISHED: u32 = 4;

/// Whole pages, so that a file can be mapped over it.
#[repr(C)]
#[cfg_attr(target_arch = "x86_64", repr(align(4096)))]
#[cfg_attr(all(target_os = "linux", not(target_arch = "x86_64")), repr(align(65536)))]
#[cfg_attr(all(target_os = "macos", not(target_arch = "x86_64")), repr(align(16384)))]
pub struct Shared {
    /// The number of the mutant that is switched on, from 1.
    pub active: u32,
    /// Once fuel has run out, the number of threads at that time.
    pub hung: u32,
    /// Calls and loop iterations so far.
    pub steps: u64,
    /// The step at which to stop; 0 for never.
    pub fuel: u64,
    /// The step from which to look for a state that repeats; 0 for never.
    pub watched_from: u64,
    /// 1 if the hang was proved by that.
    pub repeats: u64,
    /// How samples are taken; 0 for not at all.
    pub sampling: u64,
    /// How many there are.
    pub samples_taken: u64,
    /// While probing, how often a binary or an example of the workspace has been started.
    pub starts: u64,
    /// While probing, the microseconds that a forked test has spent outside the kernel and its children.
    pub own_micros: u64,
    /// How much of `expansions` is taken.
    pub expansion_bytes: u32,
    /// Takes the place of padding.
    unused: u32,
    /// 1 for each function entered, and after those for each region reached.
    pub seen: [u8; CAPACITY],
    /// The marks above, by mutant number. They are used as atomics, which rustc is slow to check.
    pub infection: [u32; CAPACITY],
    /// Addresses of code that was running, less that of [`S`], each with the length of its program.
    pub samples: [[u64; 2]; MOST_SAMPLES],
    /// A line for each expansion entered: a file, line and column, the number of its function, and its path.
    pub expansions: [u8; EXPANSION_BYTES as usize],
}

/// The one instance.
pub static mut S: Shared = Shared {
    active: PROBING,
    hung: 0,
    steps: 0,
    fuel: 0,
    watched_from: 0,
    repeats: 0,
    sampling: 0,
    samples_taken: 0,
    starts: 0,
    own_micros: 0,
    expansion_bytes: 0,
    unused: 0,
    seen: [0; CAPACITY],
    infection: [0; CAPACITY],
    samples: [[0; 2]; MOST_SAMPLES],
    expansions: [0; EXPANSION_BYTES as usize],
};

/// The number of the mutant that is switched on.
#[repr(transparent)]
pub struct Active(pub u32);

/// [`Shared::active`], for code that is not optimised.
// SAFETY: `Active` has the layout of the field, which cargo-mbt writes only while no test runs.
pub static ON: &Active = unsafe { &*(&raw const S.active).cast() };

const_if_possible! {
    /// Notes a probe as reached. As a C function it cannot unwind, which spares its callers the cleanup.
    pub const extern "C" fn see(probe: usize) {
        // SAFETY: one integer, by value, as the module's rules ask.
        unsafe { S.seen[probe % CAPACITY] = 1 };
    }
}

const_if_possible! {
    /// Notes a call of a function.
    pub const fn enter(function: usize) {
        inlined::enter(function);
    }
}

const_if_possible! {
    /// Counts a step, and ends the process at the last one.
    pub const fn step() {
        inlined::step();
    }
}

/// The same for code that the compiler never evaluates, which can also be watched.
pub mod watched {
    use super::{S, inlined};

    /// See [`super::enter`].
    pub fn enter(function: usize) {
        inlined::enter(function);
        watch();
    }

    /// See [`super::step`].
    pub fn step() {
        inlined::step();
        watch();
    }

    #[inline(always)]
    fn watch() {
        // SAFETY: single integers, by value, as the module's rules ask.
        if unsafe { S.watched_from.wrapping_sub(1) < S.steps } {
            super::super::look_for_repetition();
        }
    }
}

/// The same for optimised builds. In any other, a call is the faster.
pub mod inlined {
    use super::{CAPACITY, S, out_of_fuel};

    const_if_possible! {
        /// See [`super::enter`].
        #[inline(always)]
        pub const fn enter(function: usize) {
            step();
            // SAFETY: one integer, by value, as the module's rules ask.
            unsafe { S.seen[function % CAPACITY] = 1 };
        }
    }

    const_if_possible! {
        /// See [`super::step`].
        #[inline(always)]
        pub const fn step() {
            // SAFETY: single integers, by value, as the module's rules ask.
            unsafe {
                let steps = S.steps.wrapping_add(1);
                S.steps = steps;
                if steps == S.fuel {
                    out_of_fuel();
                }
            }
        }
    }
}

const_if_possible! {
    /// A `const fn` cannot exit, but it can panic. The panic hook then exits; and if the program has
    /// replaced the hook, the panic cannot unwind out of `extern "C"` and aborts.
    #[cold]
    const extern "C" fn out_of_fuel() -> ! {
        // SAFETY: one integer, by value, as the module's rules ask.
        unsafe { S.hung = 1 };
        panic!("out of fuel")
    }
}

pub(super) fn infection(mutant: u32) -> &'static AtomicU32 {
    // SAFETY: the index is in bounds, `AtomicU32` has the layout of `u32`, and while a test runs
    // the element is only written through such a reference.
    unsafe { &*(&raw mut S.infection).cast::<AtomicU32>().add(mutant as usize % CAPACITY) }
}
