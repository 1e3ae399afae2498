//! Hides `TERM` from libtest, from the start of `main` until the test's thread starts. libtest would
//! read the terminal's description, which it has no use for, in half of a short test's time.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

/// The first letter of the variable, in the environment that the process was started with.
static INITIAL: AtomicPtr<u8> = AtomicPtr::new(null_mut());

/// Must come before any code of the program's.
pub fn find() {
    if let Some(value) = super::server::variable(c"TERM") {
        INITIAL.store(value.as_ptr().cast_mut().wrapping_sub("TERM=".len()).cast(), SeqCst);
    }
}

pub fn hide(is_hidden: bool) {
    // SAFETY: it is in the main thread's stack, and no thread reads the environment at these times.
    if let Some(initial) = unsafe { INITIAL.load(SeqCst).as_mut() } {
        *initial = if is_hidden { b'_' } else { b'T' };
    }
}
