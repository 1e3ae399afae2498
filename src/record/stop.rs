//! Why a test was stopped before it ended.
//!
//! A stop is stored as the outcome and the failure's message, so the format has no field for it.

use serde::Serialize;

use super::{Behaviour, Outcome};

/// Why a test was stopped before it ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It came back to a state that it had been in, and so can never end.
    Proved,
    /// It took far more steps than on the original, and was not tried against the clock. It is
    /// presumed to hang, but it may pass.
    Presumed,
    /// It passed a limit. With a higher one it may pass.
    Limit(Limit),
    /// All its threads waited, with no timer set and no peer to wake them, so it can never end.
    Deadlock,
}

/// A limit that stops a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// Wall time.
    Time,
    /// The memory of one process.
    Memory,
    /// The length of what it prints.
    Output,
    /// Calls and loop iterations.
    Steps,
    /// The run does not tell which limit it was, or whether the hang was proved.
    Unknown,
}

impl Limit {
    /// As JSON has it.
    pub fn name(self) -> &'static str {
        match self {
            Limit::Time => "time",
            Limit::Memory => "memory",
            Limit::Output => "output",
            Limit::Steps => "steps",
            Limit::Unknown => "unknown",
        }
    }

    /// The flag that raises it; `None` if it is not known which limit that is.
    pub fn flag(self) -> Option<&'static str> {
        match self {
            Limit::Time => Some("--timeout"),
            Limit::Memory => Some("--memory-limit"),
            Limit::Output => Some("--output-limit"),
            Limit::Steps => Some("--fuel"),
            Limit::Unknown => None,
        }
    }
}

/// Stored runs hold these messages, so they must never change.
const HANGS: [(Stop, &str); 6] = [
    (Stop::Proved, "it does not finish: it repeats the same state for ever"),
    (Stop::Presumed, "it does not finish within many times its usual steps"),
    (Stop::Limit(Limit::Time), "it does not finish within the limit of `--timeout`"),
    (Stop::Limit(Limit::Output), "it does not finish within the limit of `--output-limit`"),
    (Stop::Limit(Limit::Steps), "it does not finish within the limit of `--fuel`"),
    (Stop::Deadlock, "it does not finish: all its threads wait, and nothing can wake them"),
];

impl Stop {
    /// The failure's message for a hang of this kind.
    pub(crate) fn message(self) -> &'static str {
        let known = HANGS.iter().find(|(stop, _)| *stop == self);
        known.map_or("it does not finish", |(_, message)| message)
    }
}

impl Behaviour {
    /// Why the test was stopped; `None` if it ended by itself.
    pub fn stop(&self) -> Option<Stop> {
        let message = self.failure.as_ref().map(|failure| failure.message.as_str());
        match self.outcome {
            Outcome::OutOfMemory => Some(Stop::Limit(Limit::Memory)),
            Outcome::Hang => {
                let known = HANGS.iter().find(|(_, known)| Some(*known) == message);
                Some(known.map_or(Stop::Limit(Limit::Unknown), |(stop, _)| *stop))
            }
            Outcome::Pass | Outcome::Fail | Outcome::Crash => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::Failure;

    fn stop(outcome: Outcome, message: &str) -> Option<Stop> {
        let failure = Some(Failure { message: message.to_owned(), place: None }.into());
        Behaviour { outcome, failure, ..Behaviour::default() }.stop()
    }

    #[test]
    fn each_hang_is_read_as_it_was_stored() {
        for (kind, _) in HANGS {
            assert_eq!(stop(Outcome::Hang, kind.message()), Some(kind));
            assert_eq!(stop(Outcome::Fail, kind.message()), None);
        }
    }

    #[test]
    fn a_hang_that_the_first_release_stored_has_an_unknown_limit() {
        let message = "it does not finish within the limits of `--fuel` and `--timeout`";
        assert_eq!(stop(Outcome::Hang, message), Some(Stop::Limit(Limit::Unknown)));
        assert_eq!(stop(Outcome::OutOfMemory, ""), Some(Stop::Limit(Limit::Memory)));
    }
}
