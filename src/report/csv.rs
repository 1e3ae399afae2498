//! The kill matrix as CSV, which `analyze` reads back to the same figures.

use crate::record::Record;
use crate::record::import::spreadsheet::{FIRST_KILLS_TITLE, as_text};
use crate::space::{Status, Verdicts};

/// A row for each mutant that the score counts, and a column for each test that is not flaky.
pub fn render(record: &Record, verdicts: &Verdicts) -> String {
    let tests: Vec<_> = record.test_ids().filter(|&test| record[test].is_trusted()).collect();
    let mut text = String::new();
    if record.require_whole_rows().is_err() {
        text += FIRST_KILLS_TITLE;
        text.push('\n');
    }
    text += "mutant";
    for &test in &tests {
        text.push(',');
        text += &field(&record[test].qualified_name());
    }
    text.push('\n');
    for mutant in record.mutant_ids() {
        let status = verdicts.status(mutant);
        if status != Status::Killed && !status.is_missed() {
            continue;
        }
        text += &field(&record[mutant].key);
        let mut killers = verdicts.killed_by(mutant).iter().peekable();
        for test in &tests {
            text += if killers.next_if_eq(&test).is_some() { ",1" } else { ",0" };
        }
        text.push('\n');
    }
    // Without the mark, Excel reads the file in the machine's legacy code page.
    if !text.is_ascii() {
        text.insert(0, '\u{feff}');
    }
    text
}

/// Quoted wherever any of the usual separators could split it.
fn field(name: &str) -> String {
    let name = as_text(name);
    if name.contains([',', ';', '\t', '|', '"', '\r', '\n']) {
        return format!("\"{}\"", name.replace('"', "\"\""));
    }
    name.into_owned()
}
