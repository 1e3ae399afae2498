//! Stops a job early. Every wait looks at one flag, and ends its child when that is set.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::{Error, Result};

/// Stops the jobs that it is given to. Its clones do too, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Cancel {
    /// One that has not been cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// One that Ctrl-C and SIGTERM cancel. From now on they no longer end the process.
    pub fn on_signals() -> Cancel {
        let cancel = Cancel::new();
        cancel.follow_signals();
        cancel
    }

    /// Has the jobs end their processes, store what is finished, and return.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    pub(crate) fn follow_signals(&self) {
        for signal in [SIGINT, SIGTERM] {
            // Without the handler the signal ends the process, which loses no finished row either.
            let _ = signal_hook::flag::register(signal, Arc::clone(&self.flag));
        }
    }

    /// The same, but it also stops work at `deadline`.
    pub(crate) fn or_at(&self, deadline: Option<Instant>) -> Cancel {
        Cancel { deadline, ..self.clone() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_late || self.is_cancelled() { Err(Error::interrupted()) } else { Ok(()) }
    }
}
