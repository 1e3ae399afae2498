//! Ctrl-C and SIGTERM. Every wait looks at one flag, and ends its child when that is set.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{Error, Result};

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on a signal makes sessions stop with [`Error::interrupted`], not the process end.
pub fn catch_interrupts() {
    for signal in [SIGINT, SIGTERM] {
        // Without the handler the signal ends the process, which loses no finished row either.
        let _ = signal_hook::flag::register(signal, Arc::clone(&INTERRUPTED));
    }
}

pub(crate) fn check() -> Result<()> {
    if INTERRUPTED.load(Ordering::Relaxed) { Err(Error::interrupted()) } else { Ok(()) }
}
