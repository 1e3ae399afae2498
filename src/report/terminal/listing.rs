//! `cargo mbt list`: one line for each mutant, so that `grep` and `wc -l` work.

use std::fmt::Write;

use super::style::{DIM, headline, place, printable};
use crate::record::{Record, State};

/// Every mutant of a record, without results.
pub fn list(record: &Record) -> String {
    let mut text = String::new();
    for mutant in &record.mutants {
        let _ = write!(text, "{DIM}{}:{DIM:#} {}", place(mutant), headline(mutant));
        let _ = match (mutant.row.state, &mutant.row.reason) {
            (State::Skipped, Some(reason)) => writeln!(text, "  (skipped: {})", printable(reason)),
            (State::Skipped, None) => writeln!(text, "  (skipped)"),
            (State::Inactive, _) => writeln!(text, "  (inactive)"),
            _ => writeln!(text),
        };
    }
    text
}
