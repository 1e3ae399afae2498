//! The commands to try after a run.

use std::fmt::Write;
use std::path::Path;

use super::style::{self, BOLD, COMMAND, DIM, printable, shell_word};
use crate::record::{MutantId, Purpose, Record};
use crate::space::Verdicts;

/// `is_cut` says whether some survivors were left out above.
pub fn commands(
    record: &Record,
    verdicts: &Verdicts,
    first_miss: Option<MutantId>,
    is_cut: bool,
    folder: Option<&Path>,
) -> String {
    let folder = folder.map(|folder| shell_word(&folder.to_string_lossy()));
    let run = |flag: &str| folder.as_ref().map_or(String::new(), |it| format!("{flag} {it}"));
    let judge = match verdicts.differentiator() {
        "outcome" => String::new(),
        other => format!(" --differentiator {}", shell_word(other)),
    };
    let tally = verdicts.tally();
    let mut next = Vec::new();
    if let Some(mutant) = first_miss {
        let id = shell_word(record[mutant].short_key());
        next.push((format!("show {id}{}", run(" --run")), "the first mutant in full"));
        if is_cut {
            next.push((format!("report{} -v", run("")), "list every survivor"));
        }
        next.push((format!("report{} --open", run("")), "browse them in the source"));
    } else if tally.killed > 0 && !record.lacks_killers() && record.run.purpose == Purpose::Mutate {
        next.push((format!("analyze{}", run("")), "find redundant tests"));
    }
    let commands: Vec<_> = next.iter().map(|(it, _)| printable(&format!("{it}{judge}"))).collect();
    let width = style::widest(&commands);
    let mut text = String::new();
    for (command, (_, purpose)) in commands.iter().zip(next) {
        let label = if text.is_empty() { "next:" } else { "     " };
        let command = format!("{COMMAND}cargo mbt {command:width$}{COMMAND:#}");
        let _ = writeln!(text, "{BOLD}{label}{BOLD:#} {command}  {DIM}{purpose}{DIM:#}");
    }
    text
}
