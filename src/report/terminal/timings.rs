//! Where the time of a run went.

use std::fmt::Write;

use super::printable;
use super::style::{BOLD, DIM};
use crate::record::{Record, Timings};
use crate::text::count;

/// A table of the phases of a run.
pub fn timings(record: &Record) -> String {
    let timings = &record.run.timings;
    let rebuilt = record.mutants.iter().filter(|mutant| mutant.row.rebuilt).count();
    let cells = format!("{} run, {} reused", timings.cells_run, timings.cells_reused);
    let phases = [
        ("preparation", timings.preparation, "finding mutants, copying the workspace".to_owned()),
        ("builds", timings.builds, count(timings.build_rounds as usize, "round")),
        ("baseline", timings.baseline, count(record.tests.len(), "test")),
        ("cells", timings.cells, cells),
        ("hangs", timings.hangs, "cells that ran out of fuel, time or memory".to_owned()),
        ("fallback", timings.fallback, format!("{} built one by one", count(rebuilt, "mutant"))),
    ];
    let total = total(timings);
    let mut text = format!("{BOLD}timings{BOLD:#}\n");
    for (phase, seconds, detail) in phases {
        let share = if total > 0.0 { 100.0 * seconds / total } else { 0.0 };
        let _ = writeln!(text, "  {phase:<12}{seconds:>8.1} s {share:>4.0}%  {DIM}{detail}{DIM:#}");
    }
    let _ = writeln!(text, "  {:<12}{total:>8.1} s", "total");
    text
}

/// What follows the table: the fast paths that were not taken, if any.
pub(crate) fn slow_paths(sentences: &[String]) -> String {
    let heading = (!sentences.is_empty()).then(|| format!("{BOLD}slow paths{BOLD:#}\n"));
    heading.into_iter().chain(sentences.iter().map(|it| format!("  {}\n", printable(it)))).collect()
}

/// Seconds, over all phases.
pub fn total(timings: &Timings) -> f64 {
    let Timings { preparation, builds, baseline, cells, hangs, fallback, .. } = timings;
    preparation + builds + baseline + cells + hangs + fallback
}
