//! `--format markdown`: a job summary, or a comment on a pull request.
//!
//! Whatever comes from the user's code stands in a code span, where nothing is markup and `@name`
//! calls nobody.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use super::github::{capital, new_survivors, path_in_repository};
use super::limits;
use super::survivors::{self, LEADING};
use super::terminal::{caveats, printable};
use crate::gate::{Baseline, Percent};
use crate::record::{Mutant, MutantId, Record};
use crate::space::{Status, Tally, Verdicts};
use crate::text::count;

/// A comment may hold 65,536 characters, and a job summary more. This leaves room to add a few lines.
const MOST_BYTES: usize = 60_000;
const MOST_FILES: usize = 20;
/// A longer list of survivors is folded away.
const UNFOLDED: usize = 10;

/// The score, the tests to write, the files with most survivors, and the survivors. Those in the
/// baseline are only counted.
pub fn render(record: &Record, verdicts: &Verdicts, baseline: Option<&Baseline>) -> String {
    let tally = verdicts.tally();
    let mut text = format!("## Mutation testing: {}\n\n", outcome(record, &tally));
    let killed = format!("killed{}", limits::aside(record, verdicts));
    let counts = [
        (tally.killed, killed.as_str()),
        (tally.survived, "survived"),
        (tally.unreached, "unreached"),
        (tally.pending, "pending"),
        (tally.unviable, "unviable"),
        (tally.inactive, "inactive"),
        (tally.skipped, "skipped"),
    ];
    let counts = counts.iter().filter(|(number, _)| *number > 0).map(|(n, s)| format!("{n} {s}"));
    if !record.mutants.is_empty() {
        let _ = writeln!(
            text,
            "{}{} and {}: {}.\n",
            count(record.mutants.len(), "mutant"),
            if record.run.chosen_by_diff { " in changed code" } else { "" },
            count(record.tests.len(), "test"),
            Vec::from_iter(counts).join(", ")
        );
    }
    for caveat in caveats(record, verdicts) {
        let _ = writeln!(text, "> **Note:** {}\n", prose(&caveat));
    }
    let missed = new_survivors(record, verdicts, baseline);
    if missed.len() < tally.missed() {
        let old = count(tally.missed() - missed.len(), "survivor");
        let _ = writeln!(
            text,
            "The baseline accepts {old}, and {} new.\n",
            match missed.len() {
                0 => "none is".to_owned(),
                1 => "1 is".to_owned(),
                new => format!("{new} are"),
            }
        );
    }
    write_tests(&mut text, record, &missed);
    write_files(&mut text, record, verdicts);
    write_survivors(&mut text, record, &missed);
    text
}

fn outcome(record: &Record, tally: &Tally) -> String {
    match tally.scored() {
        _ if tally.pending > 0 => "not finished".to_owned(),
        0 if record.run.chosen_by_diff && record.mutants.is_empty() => {
            "the changed code has nothing to mutate".to_owned()
        }
        0 => "no mutants were tested".to_owned(),
        scored => format!("{} killed", Percent::rounded_down(tally.killed, scored)),
    }
}

fn write_files(text: &mut String, record: &Record, verdicts: &Verdicts) {
    let mut statuses: BTreeMap<&str, Vec<Status>> = BTreeMap::new();
    for id in record.mutant_ids() {
        statuses.entry(&record[id].file).or_default().push(verdicts.status(id));
    }
    let tallies = statuses.into_iter().map(|(file, statuses)| (file, Tally::from_iter(statuses)));
    let mut files: Vec<_> = tallies.filter(|(_, tally)| tally.scored() > 0).collect();
    if files.len() < 2 {
        return;
    }
    files.sort_by_key(|(_, tally)| Reverse(tally.missed()));
    text.push_str("| File | Score | Killed | Survived | Unreached |\n|:--|--:|--:|--:|--:|\n");
    for (file, tally @ Tally { killed, survived, unreached, .. }) in files.iter().take(MOST_FILES) {
        // A table splits its cells before it looks for code spans.
        let file =
            code(&path_in_repository(record, file).replace('\\', "/"), 200).replace('|', "\\|");
        let score = Percent::rounded_down(*killed, tally.scored());
        let _ = writeln!(text, "| {file} | {score} | {killed} | {survived} | {unreached} |");
    }
    if files.len() > MOST_FILES {
        let _ = writeln!(text, "| and {} more | | | | |", files.len() - MOST_FILES);
    }
    text.push('\n');
}

fn write_tests(text: &mut String, record: &Record, missed: &[MutantId]) {
    let groups = survivors::groups(record, missed);
    if groups.is_empty() {
        return;
    }
    text.push_str("### Tests to write\n\n");
    for (number, group) in (1..).zip(groups.iter().take(LEADING)) {
        let first = &record[group.mutants[0]];
        let (missing, advice) = (prose(&capital(&group.missing)), prose(&capital(&group.advice)));
        let _ = writeln!(text, "{number}. {}: {missing}.\\", place(record, first));
        let _ = writeln!(text, "    {advice} ({}).", group.promise());
    }
    if groups.len() > LEADING {
        let rest = groups.len() - LEADING;
        let _ = writeln!(text, "\n`cargo mbt report --all` shows {rest} more.");
    }
    text.push('\n');
}

fn place(record: &Record, mutant: &Mutant) -> String {
    code(&format!("{}:{}", path_in_repository(record, &mutant.file), mutant.start.line), 200)
}

fn write_survivors(text: &mut String, record: &Record, missed: &[MutantId]) {
    if missed.is_empty() {
        return;
    }
    text.push_str("### Changes that the tests miss\n\n");
    let is_folded = missed.len() > UNFOLDED;
    if is_folded {
        let _ = write!(text, "<details><summary>{} mutants</summary>\n\n", missed.len());
    }
    let mut shown = 0;
    for &id in missed {
        if text.len() > MOST_BYTES {
            break;
        }
        text.push_str(&item(record, id));
        shown += 1;
    }
    if shown < missed.len() {
        let rest = missed.len() - shown;
        let _ = writeln!(text, "- and {rest} more, which `cargo mbt report --format html` shows");
    }
    if is_folded {
        text.push_str("\n</details>\n");
    }
    text.push_str("\nTo see one on your machine: `cargo mbt mutate --mutant ID`.\n");
}

fn item(record: &Record, id: MutantId) -> String {
    let mutant = &record[id];
    let within = mutant.function.as_ref().map_or(String::new(), |f| format!(" in {}", code(f, 80)));
    let snippet = |text: &str| code(&Vec::from_iter(text.split_whitespace()).join(" "), 80);
    let (original, replacement) = (snippet(&mutant.original), snippet(&mutant.replacement));
    let change = match (mutant.original.trim(), mutant.replacement.trim()) {
        (_, "") => format!("delete {original}"),
        ("", _) => format!("insert {replacement}"),
        _ if mutant.operator == "body" => format!("replace the body with {replacement}"),
        _ => format!("replace {original} with {replacement}"),
    };
    let (place, key) = (place(record, mutant), code(mutant.short_key(), 40));
    format!("- {place}{within}: {change} ({key})\\\n  {}\n", prose(&survivors::why(record, id)))
}

/// Our own words, which may quote the user's: as they are if nothing outside their backticks could
/// be markup.
fn prose(text: &str) -> String {
    let is_plain = |words: &&str| {
        words.chars().all(|c| c.is_alphanumeric() || " ,.:;'=()-/".contains(c))
            && !words.contains("://")
            && !words.contains("www.")
    };
    let parts: Vec<_> = text.split('`').collect();
    let is_paired = parts.len() % 2 == 1 && !text.contains("``");
    if text.len() <= 300 && is_paired && parts.iter().step_by(2).all(is_plain) {
        printable(text)
    } else {
        code(text, 300)
    }
}

/// A code span of at most `most` characters, on one line.
fn code(text: &str, most: usize) -> String {
    let mut text = printable(text);
    if let Some((end, _)) = text.char_indices().nth(most) {
        text.replace_range(end.., "…");
    }
    let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let pad = if longest_run > 0 || text.is_empty() { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}
