//! `.cargo/mbt.toml`.

use std::ffi::OsString;

use crate::Result;

/// The command line, with the configuration's values for the flags that it does not give.
pub fn apply(arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    Ok(arguments)
}
