//! `.cargo/mbt.toml`.

use std::ffi::OsString;

use crate::Result;

/// The command line, with the configuration's values for the flags that it does not give.
pub fn apply(arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    Ok(arguments)
}

/// " Did you mean `x`?", if one of `known` is close to `given`.
pub fn did_you_mean<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    let scored = known.map(|name| (strsim::jaro_winkler(given, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness > 0.8 => format!(" Did you mean `{name}`?"),
        _ => String::new(),
    }
}
