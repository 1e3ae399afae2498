//! Errors, and the exit codes that they lead to.

use std::fmt;
use std::io;
use std::path::Path;

/// The result of anything that can fail in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// How the program ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Done, and every threshold that was asked for holds.
    Success = 0,
    /// Wrong usage or input.
    Usage = 1,
    /// A threshold does not hold.
    Threshold = 2,
    /// The crate does not build, has no tests, or its tests do not do what the command needs.
    Crate = 4,
    /// A bug in this tool.
    Bug = 70,
    /// Interrupted. What was finished is kept.
    Interrupted = 130,
}

/// A failure whose message names its cause and its cure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The exit code that it leads to.
    pub exit: Exit,
    /// What to tell the user, without a leading `error:`.
    pub message: String,
}

impl Error {
    /// Wrong usage or input.
    pub fn usage(message: impl Into<String>) -> Error {
        Error { exit: Exit::Usage, message: message.into() }
    }

    /// The user's crate is not in a state that the command can work with.
    pub fn in_crate(message: impl Into<String>) -> Error {
        Error { exit: Exit::Crate, message: message.into() }
    }

    /// Something that should never happen.
    pub fn bug(message: impl Into<String>) -> Error {
        Error { exit: Exit::Bug, message: message.into() }
    }

    /// The user asked to stop.
    pub fn interrupted() -> Error {
        Error { exit: Exit::Interrupted, message: "interrupted".to_owned() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Says what was being done to which path when I/O failed.
pub(crate) trait IoContext<T> {
    /// `verb` completes "cannot … PATH".
    fn cannot(self, verb: &str, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn cannot(self, verb: &str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|error| {
            let cure = match error.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                    ". The disk is full: free some space and run again"
                }
                _ => "",
            };
            Error::usage(format!("cannot {verb} {}: {error}{cure}", path.as_ref().display()))
        })
    }
}
