//! What can be observed of one program on one test.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// One program on one test. Thread ids, temporary paths and the harness's own lines are already
/// taken out of its texts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Behaviour {
    /// How the test ended.
    pub outcome: Outcome,
    /// Why it did not pass.
    pub failure: Option<Arc<Failure>>,
    /// What it printed, on both streams; `None` if nothing.
    pub output: Option<Arc<str>>,
    /// Calls and loop iterations in the mutated code. Rebuilt mutants count none.
    pub steps: Option<u64>,
    /// Wall time in microseconds.
    pub micros: u64,
    /// Peak resident memory in KiB; 0 where the platform does not tell.
    pub peak_kib: u32,
}

/// How a test ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// As `cargo test` would say `ok`.
    #[default]
    Pass,
    /// A panic, an `Err`, or a `should_panic` test that did not.
    Fail,
    /// An abort, a signal, a stack overflow, or an exit in mid-test.
    Crash,
    /// Out of fuel or time.
    Hang,
    /// Over the memory limit.
    OutOfMemory,
}

impl Outcome {
    /// Whether the test passed.
    pub fn passed(self) -> bool {
        self == Outcome::Pass
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Outcome::Pass => "passes",
            Outcome::Fail => "fails",
            Outcome::Crash => "crashes",
            Outcome::Hang => "hangs",
            Outcome::OutOfMemory => "runs out of memory",
        })
    }
}

/// Why a test did not pass.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Failure {
    /// The panic's message, the `Err`, or what ended the process.
    pub message: String,
    /// Where it panicked, in the user's own text.
    pub place: Option<Place>,
}

/// A place in a source file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    /// From the workspace root, for a file inside it.
    pub file: String,
    /// Counts from 1.
    pub line: u32,
    /// Counts from 1, in characters.
    pub column: u32,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
