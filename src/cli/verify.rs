//! `cargo mbt verify`.

use std::fmt::Write;
use std::path::PathBuf;

use super::choosing::Choosing;
use super::list::Format;
use super::progress::Progress;
use super::testing::Testing;
use super::{Global, log, output};
use crate::error::IoContext;
use crate::job::{Cancel, Comparison, Verified, Verify};
use crate::record::Record;
use crate::report::json::TestView;
use crate::report::terminal::printable;
use crate::settings::Options;
use crate::text::count;
use crate::workspace::Selection;
use crate::{Exit, Result};

/// Check that both engines give the same cells on a crate; exit with 2 if they do not
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cargo mbt verify                      60 random mutants of this package
  cargo mbt verify ../other --sample 10 --seed 7")]
pub struct Args {
    /// The crate's folder [default: the current one]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    /// How many mutants to compare, unviable ones included
    #[arg(long, value_name = "N", default_value_t = 60)]
    sample: usize,
    /// Decides which mutants they are
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    choosing: Choosing,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    testing: Testing,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    if let Some(folder) = &args.folder {
        // Cargo's configuration is found from there.
        std::env::set_current_dir(folder).cannot("enter", folder)?;
    }
    let project = args.choosing.project(global, &args.selection).options(args.options);
    let project = args.testing.apply(project)?;
    log::begin(Some(project.workspace()?));
    let (job, progress) =
        (Verify::new(project).sample(args.sample, args.seed), Progress::new(global));
    let Verified { record, compared, comparison, viable, without_switch } =
        job.run(&|event| progress.handle(event), &Cancel::on_signals())?;
    let json = serde_json::json!({
        "format_version": 1,
        "tests": record.tests.iter().map(TestView::new).collect::<Vec<_>>(),
        "mutants": viable,
        "mutants_without_switch": without_switch,
        "compared": compared,
        "unviable": comparison.unviable,
        "equal_cells": comparison.equal_cells,
        "unstable_cells": comparison.unstable.len(),
        "differences": comparison.differences.len(),
    });
    let text = describe(&record, compared, &comparison);
    if args.format == Format::Json {
        output::aside(&text);
        output::document(&format!("{json}\n"), None)?;
    } else {
        output::styled(&text)?;
    }
    Ok(if comparison.differences.is_empty() { Exit::Success } else { Exit::Threshold })
}

fn describe(record: &Record, mutants: usize, comparison: &Comparison) -> String {
    let mut text = String::new();
    for difference in &comparison.differences {
        let mutant = &record[difference.mutant];
        let test = difference
            .test
            .map(|test| format!(" on `{}`", record[test].qualified_name()))
            .unwrap_or_default();
        let lines = [
            format!("differs{test}: {}  [{}]", mutant.description, mutant.short_key()),
            format!("  --> {}:{}:{}", mutant.file, mutant.start.line, mutant.start.column),
            format!("   schema: {}", difference.schema),
            format!("  rebuild: {}", difference.rebuild),
        ];
        text.extend(lines.map(|line| format!("{}\n", printable(&line))));
    }
    let _ = writeln!(
        text,
        "{} ({} unviable) on {}: {} equal, {} unstable, {}",
        count(mutants, "mutant"),
        comparison.unviable,
        count(record.tests.len(), "test"),
        count(comparison.equal_cells, "cell"),
        comparison.unstable.len(),
        count(comparison.differences.len(), "difference"),
    );
    text
}
