//! What the writer and the reader of CSV agree on.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

/// The line above the header of a matrix whose rows are not whole.
pub const FIRST_KILLS_TITLE: &str = "Not every kill is listed: some tests were not run";

/// What a spreadsheet would turn into a formula, number, date or truth value.
static CONVERTED: LazyLock<Regex> = LazyLock::new(|| {
    let month = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[-/ ]?[0-9]{1,4}";
    let number = r"[$(.]?[0-9][-+0-9.,/: ]*(e[-+]?[0-9]+)?[%)]?";
    Regex::new(&format!(r"(?i)^([-=+@'\s]|({number}|{month}|true|false)$)"))
        .expect("the pattern is valid")
});

/// A name behind an apostrophe, if it needs one to stay text.
pub fn as_text(name: &str) -> Cow<'_, str> {
    if CONVERTED.is_match(name) { format!("'{name}").into() } else { name.into() }
}

/// Undoes [`as_text`].
pub fn from_text(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| CONVERTED.is_match(name)).unwrap_or(cell)
}
