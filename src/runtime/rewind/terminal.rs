//! Hides `TERM` from libtest, from the start of `main` until the test's thread starts. libtest would
//! read the terminal's description, which it has no use for, in half of a short test's time.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

/// The first letter of the variable, in the environment that the process was started with.
static INITIAL: AtomicPtr<u8> = AtomicPtr::new(null_mut());

/// Finds the variable, unless a library has set it anew, perhaps in memory that cannot be changed.
///
/// # Safety
///
/// It must be called on the main thread's own stack, while nothing changes the environment.
pub unsafe fn find() {
    // SAFETY: the caller vouches for the environment, and the first one is never freed.
    let value = unsafe { super::server::variable(c"TERM") };
    let here = (&raw const value) as usize;
    if let Some(value) = value.filter(|value| value.as_ptr() as usize > here) {
        INITIAL.store(value.as_ptr().cast_mut().wrapping_sub("TERM=".len()).cast(), SeqCst);
    }
}

/// # Safety
///
/// No other thread may read the environment meanwhile.
pub unsafe fn hide(is_hidden: bool) {
    // SAFETY: it is null or in the main thread's stack, and the caller vouches that none reads it.
    if let Some(initial) = unsafe { INITIAL.load(SeqCst).as_mut() } {
        *initial = if is_hidden { b'_' } else { b'T' };
    }
}
