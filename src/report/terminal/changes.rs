//! What has changed since the run before: the first thing to know after a new test or an edit.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::style::{BOLD, DIM, KILLED, SURVIVED, headline, place};
use crate::record::{MutantId, Record};
use crate::space::{Status, Verdicts};

/// How many mutants of each kind are listed, unless all are asked for.
const BRIEF: usize = 5;

/// The mutants that are newly killed, and those that newly survive. Nothing, if the two runs have
/// no mutant in common.
pub fn changes(earlier: (&Record, &Verdicts), now: (&Record, &Verdicts), all: bool) -> String {
    let ((before, old), (record, verdicts)) = (earlier, now);
    let statuses: HashMap<_, _> =
        before.mutant_ids().map(|id| (&before[id].key, old.status(id))).collect();
    if !record.mutants.iter().any(|mutant| statuses.contains_key(&mutant.key)) {
        return String::new();
    }
    // A narrower run may lack a mutant that was there all along.
    let run = &before.run;
    let was_whole = !run.is_filtered && !run.chosen_by_diff && run.shard.is_none();
    let packages: HashSet<_> = before.mutants.iter().map(|mutant| &mutant.package).collect();
    let (mut killed, mut surviving) = (Vec::new(), Vec::new());
    for id in record.mutant_ids() {
        match (statuses.get(&record[id].key), verdicts.status(id)) {
            (Some(was), Status::Killed) if was.is_missed() => killed.push((id, "")),
            (Some(Status::Killed), is) if is.is_missed() => surviving.push((id, "was killed")),
            (None, is) if is.is_missed() && was_whole && packages.contains(&record[id].package) => {
                surviving.push((id, "new"));
            }
            _ => {}
        }
    }
    // A test that no longer kills is the more urgent news.
    surviving.sort_by_key(|&(_, note)| note == "new");

    let mut text = format!(
        "{BOLD}since the last run{BOLD:#}: {} newly killed, {} newly surviving\n",
        killed.len(),
        surviving.len()
    );
    let most = if all { usize::MAX } else { BRIEF };
    list(&mut text, record, &format!("{KILLED}newly killed{KILLED:#}"), &killed, most);
    list(&mut text, record, &format!("{SURVIVED}newly surviving{SURVIVED:#}"), &surviving, most);
    text + "\n"
}

fn list(
    text: &mut String,
    record: &Record,
    label: &str,
    mutants: &[(MutantId, &str)],
    most: usize,
) {
    for &(id, note) in mutants.iter().take(most) {
        let _ = write!(text, "  {label}: {}: {}", place(&record[id]), headline(&record[id]));
        let _ =
            if note.is_empty() { writeln!(text) } else { writeln!(text, "  {DIM}{note}{DIM:#}") };
    }
    if mutants.len() > most {
        let _ = writeln!(text, "  {label}: {DIM}and {} more{DIM:#}", mutants.len() - most);
    }
}
