//! Writes a crate that shows a difference, with a note on what differs.

use std::fs;
use std::path::Path;

use super::plain::Truth;
use super::sources::Recorded;
use super::trial::{Difference, Pass};
use crate::generate::Version;

/// The crate after its edit, if it has one, is in `edited/`.
pub fn write(folder: &Path, recorded: &Recorded, passes: &[Pass], what: &str) {
    _ = fs::remove_dir_all(folder);
    let mut note = format!("{what}\n\nTo see it:\n");
    recorded.at(Version::First).write(folder);
    for pass in passes {
        if pass.version == Version::Edited && !folder.join("edited").exists() {
            recorded.at(Version::Edited).write(&folder.join("edited"));
            note += "    cp edited/src/* src/\n";
        }
        note += &format!("    cargo mbt mutate {}\n", pass.flags.join(" "));
    }
    fs::write(folder.join("difference.txt"), note).unwrap();
}

pub fn describe(difference: &Difference) -> String {
    let Difference { fault, mutant, truth, pass, .. } = difference;
    let short = |code: &str| {
        String::from_iter(Vec::from_iter(code.split_whitespace()).join(" ").chars().take(70))
    };
    let plain = match truth {
        Truth::Unviable(error) => {
            let line = error.lines().find(|line| line.starts_with("error"));
            format!("gives {}", line.unwrap_or(error))
        }
        Truth::Fails(tests) => format!("fails {tests:?}"),
    };
    format!(
        "{fault:?} in pass {} at {}:{}:{}, {} `{}` to `{}`: {} by {} tests, but the plain edit {plain}",
        pass + 1,
        mutant.file,
        mutant.start.line,
        mutant.start.column,
        mutant.operator,
        short(&mutant.original),
        short(&mutant.replacement),
        mutant.status,
        mutant.killed_by.len(),
    )
}
