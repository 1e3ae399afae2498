//! `cargo mbt list`.

use super::choosing::Choosing;
use super::progress::Progress;
use super::{Global, output};
use crate::report::{json, left_alone, terminal};
use crate::workspace::Selection;
use crate::{Exit, Result};

/// List the mutants, without building anything
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cargo mbt list                        Every mutant of the package
  cargo mbt list -f src/parse.rs --operators comparison
  cargo mbt list --since main --format json")]
pub struct Args {
    /// How to print the mutants
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    choosing: Choosing,
    #[command(flatten)]
    selection: Selection,
}

/// The forms in which `list` and `mutate` print.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    #[value(alias = "human")]
    Text,
    Json,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let progress = Progress::new(global);
    let record =
        args.choosing.project(global, &args.selection).list(&|event| progress.handle(event))?;
    match args.format {
        Format::Text => output::styled(&terminal::list(&record))?,
        Format::Json => output::document(&json::list(&record), None)?,
    }
    if let Some(note) = left_alone::note(&record).filter(|_| !global.quiet) {
        output::note(&terminal::printable(&note));
    }
    Ok(Exit::Success)
}
