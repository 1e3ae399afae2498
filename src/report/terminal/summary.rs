//! The last lines of a run: its counts, and what limits them.

use std::fmt::Write;

use anstyle::Style;

use super::style::{BOLD, KILLED, SURVIVED, UNREACHED, printable};
use super::timings;
use crate::noise;
use crate::record::{Engine, Purpose, Record};
use crate::report::json::Summary;
use crate::report::limits;
use crate::space::{Estimate, Verdicts};
use crate::text::count;

/// A small sample leans to the mutants that are quick to judge. Its interval allows for that, but
/// one number would mislead.
const WIDEST_AROUND_A_SCORE: f64 = 25.0;

pub fn write(text: &mut String, record: &Record, verdicts: &Verdicts) {
    let summary = Summary::new(record, verdicts);
    let tally = summary.tally;
    let killed = format!("killed{}", limits::aside(record, verdicts));
    let counts = [
        (tally.killed, killed.as_str(), KILLED),
        (tally.survived, "survived", SURVIVED),
        (tally.unreached, "unreached", UNREACHED),
        (tally.pending, "pending", BOLD),
        (tally.unviable, "unviable", Style::new()),
        (tally.inactive, "inactive", Style::new()),
        (tally.skipped, "skipped", Style::new()),
    ];
    let counts: Vec<_> = counts
        .iter()
        .filter(|(number, ..)| *number > 0)
        .map(|(number, status, style)| format!("{style}{number} {status}{style:#}"))
        .collect();
    let _ = match summary.mutants {
        0 if record.run.chosen_by_diff => writeln!(text, "no mutants: the diff touches none"),
        0 => writeln!(text, "no mutants"),
        mutants => writeln!(text, "{}: {}", count(mutants, "mutant"), counts.join(", ")),
    };
    if let Some(Estimate { score, low, high, sample }) = Estimate::of(record, verdicts) {
        let (low, high) = (low.floor(), high.ceil());
        let (range, sure) = (format!("{low}% to {high}%"), "with 95% confidence");
        let (headline, doubt) = match high - low > WIDEST_AROUND_A_SCORE {
            true => (range, sure.to_owned()),
            false => (format!("about {score:.0}%"), format!("{range} {sure}")),
        };
        let _ = writeln!(
            text,
            "{BOLD}score: {headline}{BOLD:#} ({doubt}, from a random sample of {sample}; {})",
            effort(record, &summary).join(", "),
        );
    } else if tally.pending > 0 && record.run.purpose == Purpose::Mutate {
        let _ = writeln!(
            text,
            "{BOLD}score: not known{BOLD:#} (too few mutants were judged; {})",
            effort(record, &summary).join(", "),
        );
    } else if let Some(score) = tally.score() {
        // Rounding must not make a run with a survivor look perfect.
        let score = if tally.missed() > 0 { score.min(99.9) } else { score };
        let _ = writeln!(
            text,
            "{BOLD}score: {score:.1}%{BOLD:#} ({} of {} killed; {})",
            tally.killed,
            tally.scored(),
            effort(record, &summary).join(", "),
        );
    }
    for caveat in caveats(record, verdicts) {
        let _ = writeln!(text, "{BOLD}note{BOLD:#}: {}", printable(&caveat));
    }
}

fn effort(record: &Record, summary: &Summary) -> Vec<String> {
    let mut parts = vec![count(summary.tests, "test")];
    if summary.rebuilt > 0 && record.run.engine == Engine::Schema {
        parts.push(format!("{} rebuilt", count(summary.rebuilt, "mutant")));
    }
    let timings = &record.run.timings;
    if timings.cells_reused > 0 {
        parts.push(format!("{} reused", count(timings.cells_reused as usize, "cell")));
    }
    match timings::total(timings) {
        ..0.05 => {}
        seconds @ ..59.5 => parts.push(format!("{seconds:.1} s")),
        seconds => {
            let seconds = seconds.round() as u64;
            parts.push(format!("{} min {} s", seconds / 60, seconds % 60));
        }
    }
    parts
}

/// What a reader must know before trusting the figures of a run, one clause each.
pub fn caveats(record: &Record, verdicts: &Verdicts) -> Vec<String> {
    let (run, summary) = (&record.run, Summary::new(record, verdicts));
    let mut caveats = Vec::new();
    if run.purpose == Purpose::Localize {
        caveats.push("a run of `localize`: only mutants that bear on a failure were run".into());
    } else if summary.tally.pending > 0 {
        let pending = count(summary.tally.pending, "mutant");
        caveats.push(format!(
            "stopped early, with {pending} not yet judged; the same `mutate` command carries on"
        ));
    } else if !run.first_kill && record.lacks_killers() {
        caveats.push("stopped after the verdicts, so other tests may kill each mutant too; the same `mutate` command finds them".into());
    }
    if let Some(part) = &run.partial {
        caveats.push(format!("partial run ({part}): the score is not that of the whole crate"));
    }
    if let Some(shard) = run.shard {
        caveats.push(format!(
            "shard {}/{} alone: `cargo mbt merge` joins the shards of a run",
            shard.index, shard.count
        ));
    }
    caveats.extend(crate::report::left_alone::note(record));
    if run.first_kill {
        caveats.push(
            "first-kill run: each mutant stopped at its first kill, so other tests may kill it too"
                .into(),
        );
    }
    if verdicts.differentiator() != "outcome" {
        caveats.push(format!("judged by the `{}` differentiator", verdicts.differentiator()));
    }
    caveats.extend(limits::notes(record, verdicts));
    caveats.extend(noise_note(record));
    let mut flaky = record.tests.iter().filter(|test| !test.is_trusted());
    if let Some(first) = flaky.next() {
        let others = if flaky.next().is_some() { " and others" } else { "" };
        caveats.push(format!(
            "{} left out, for both passing and failing without any mutant: {}{others}",
            count(summary.flaky_tests, "flaky test"),
            first.name,
        ));
    }
    if summary.unstable_cells > 0 {
        let cells = count(summary.unstable_cells, "unstable cell");
        caveats.push(format!("{cells}: a test both passed and failed on the same mutant"));
    }
    caveats
}

fn noise_note(record: &Record) -> Option<String> {
    let counts = noise::counts(record);
    let each: Vec<_> = counts.iter().map(|(rule, number)| format!("{number} {rule}")).collect();
    let cure = match counts.keys().all(|&rule| rule == "calls") {
        true => "`--keep-noise calls`",
        false => "`--keep-noise all`",
    };
    (!counts.is_empty()).then(|| {
        let all = count(counts.values().sum(), "mutant");
        format!("noise rules skipped {all} ({}). To test those too, give {cure}", each.join(", "))
    })
}
