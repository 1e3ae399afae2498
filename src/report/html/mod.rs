//! A run as one web page that needs no server and makes no request.

use crate::Result;
use crate::record::Record;
use crate::space::Verdicts;

/// The whole page.
pub fn render(record: &Record, verdicts: &Verdicts) -> Result<String> {
    let text = super::terminal::render(record, verdicts, true);
    let text = anstream::adapter::strip_str(&text).to_string();
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    Ok(format!(
        "<!doctype html><meta charset=\"utf-8\"><title>cargo-mbt</title><pre>{text}</pre>\n"
    ))
}
