//! `cargo mbt verify`.

use std::fmt::Write;
use std::path::PathBuf;

use super::choosing::Choosing;
use super::list::Format;
use super::progress::Progress;
use super::{Global, output};
use crate::execute::{Comparison, Session, Settings, catch_interrupts};
use crate::record::{Engine, MutantId, Purpose, Record, State};
use crate::report::json::TestView;
use crate::report::terminal::printable;
use crate::text::count;
use crate::workspace::{Catalog, Selection, Workspace};
use crate::{Error, Exit, Result};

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
    settings: Settings,
    #[command(flatten)]
    selection: Selection,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    if args.settings.first_kill || args.settings.engine == Engine::Rebuild {
        return Err(Error::usage(
            "`verify` runs every cell in both engines. Leave out `--first-kill` and `--engine`",
        ));
    }
    if let Some(folder) = &args.folder {
        // Cargo's configuration is found from there.
        crate::error::IoContext::cannot(std::env::set_current_dir(folder), "enter", folder)?;
    }
    let workspace = Workspace::find(global.manifest_path.as_deref())?;
    let progress = Progress::new(global);
    let events = &|event| progress.handle(event);
    let mut catalog = Catalog::new(&workspace, &args.selection, Purpose::Mutate, events)?;
    args.choosing.apply(&mut catalog.record, &workspace, &args.selection)?;
    catch_interrupts();
    let mut session = Session::start(&workspace, catalog, &args.settings, events)?;
    let record = session.record();

    let mut sample: Vec<_> =
        record.mutant_ids().filter(|&mutant| is_compiled_in(record, mutant)).collect();
    fastrand::Rng::with_seed(args.seed).shuffle(&mut sample);
    sample.truncate(args.sample);
    let comparison = session.compare(&sample)?;
    let record = session.record();
    let is_viable = |&mutant: &MutantId| {
        is_compiled_in(record, mutant) && record[mutant].row.state != State::Unviable
    };
    let needs_build = |&mutant: &MutantId| {
        !session.is_switched(mutant) && !record[mutant].row.state.is_tested()
            || record[mutant].row.rebuilt
    };
    let viable = record.mutant_ids().filter(is_viable);
    let json = serde_json::json!({
        "format_version": 1,
        "tests": record.tests.iter().map(TestView::new).collect::<Vec<_>>(),
        "mutants": viable.clone().count(),
        "mutants_without_switch": viable.filter(needs_build).count(),
        "compared": sample.len(),
        "unviable": comparison.unviable,
        "equal_cells": comparison.equal_cells,
        "unstable_cells": comparison.unstable.len(),
        "differences": comparison.differences.len(),
    });
    let text = describe(&session.finish(), sample.len(), &comparison);
    if args.format == Format::Json {
        output::aside(&text);
        output::document(&format!("{json}\n"), None)?;
    } else {
        output::styled(&text)?;
    }
    Ok(if comparison.differences.is_empty() { Exit::Success } else { Exit::Threshold })
}

fn is_compiled_in(record: &Record, mutant: MutantId) -> bool {
    !matches!(record[mutant].row.state, State::Inactive | State::Skipped)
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
