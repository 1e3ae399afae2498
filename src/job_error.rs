//! Why a job gave no result, as a type that a caller can match on.

use std::fmt;

use crate::record::Record;
use crate::{Error, Exit};

/// Why a job gave no result. Each message names the cause and the cure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum JobError {
    /// An option, a file or a folder cannot be used; or nothing was chosen to mutate.
    Input(String),
    /// The crate or its tests do not build, before any mutation.
    DoesNotBuild(String),
    /// There is no test to run.
    NoTests(String),
    /// Tests do not pass reliably before any mutation.
    #[non_exhaustive]
    TestsFail {
        /// Their names, each with its package and target.
        tests: Vec<String>,
        /// What to tell the user.
        message: String,
    },
    /// There is no fault to localize, as no test fails reliably.
    NoTestFails(String),
    /// The job was cancelled.
    #[non_exhaustive]
    Cancelled {
        /// What was finished and stored, if any test had been run on a mutant; for `localize`,
        /// if the original had been tested.
        so_far: Option<Box<Record>>,
    },
    /// A bug in cargo-mbt.
    Bug(String),
}

impl JobError {
    /// The exit code with which the program reports it.
    pub fn exit(&self) -> Exit {
        match self {
            JobError::Input(_) => Exit::Usage,
            JobError::DoesNotBuild(_)
            | JobError::NoTests(_)
            | JobError::TestsFail { .. }
            | JobError::NoTestFails(_) => Exit::Crate,
            JobError::Cancelled { .. } => Exit::Interrupted,
            JobError::Bug(_) => Exit::Bug,
        }
    }
}

impl fmt::Display for JobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            JobError::Input(message)
            | JobError::DoesNotBuild(message)
            | JobError::NoTests(message)
            | JobError::TestsFail { message, .. }
            | JobError::NoTestFails(message)
            | JobError::Bug(message) => message,
            JobError::Cancelled { so_far: None } => "interrupted",
            JobError::Cancelled { so_far: Some(_) } => {
                "interrupted. What was finished is kept, and the same command goes on from there"
            }
        })
    }
}

impl std::error::Error for JobError {}

impl From<Error> for JobError {
    fn from(Error { exit, message }: Error) -> JobError {
        match exit {
            Exit::Usage => JobError::Input(message),
            Exit::Crate => JobError::DoesNotBuild(message),
            Exit::Interrupted => JobError::Cancelled { so_far: None },
            Exit::Success | Exit::Threshold | Exit::Bug => JobError::Bug(message),
        }
    }
}

impl From<JobError> for Error {
    fn from(error: JobError) -> Error {
        Error { exit: error.exit(), message: error.to_string() }
    }
}
