//! `cargo mbt analyze`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::comparing::Comparing;
use super::{Global, output, stored};
use crate::record::import::{self, Killers};
use crate::record::{Purpose, Record};
use crate::report::analysis::{self, Findings};
use crate::space::{Analysis, Origin, Program, Verdicts};
use crate::{Error, Exit, Result};

/// Find the mutants that matter, the tests that add nothing, and missing assertions
///
/// No test is run: the answers come from a stored run, or from another tool's kill matrix.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A run's folder, a CSV kill matrix, a folder written by Major, a Stryker JSON report or PIT's
    /// mutations.xml [default: the last run]
    source: Option<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List every entry, not just the first of each list
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    comparing: Comparing,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt analyze                          Analyse the last run
  cargo mbt analyze --differentiator output  Count a change in what tests print as a kill
  cargo mbt analyze --format nextest | sh    Run a small set of tests that kills as much as all
  cargo mbt analyze kills.csv --format json  Analyse another tool's kill matrix";

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    Text,
    /// One document, with every list whole
    Json,
    /// Shell commands that run the small test set: a nextest filter, and one for its doctests
    Nextest,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let record = &open_source(args.source.as_deref(), global)?;
    let verdicts = &args.comparing.verdicts(record)?;
    match (args.format, Killers::of(record).give_no_positions()) {
        (Format::Nextest, _) if record.run.purpose == Purpose::Imported => Err(Error::usage(
            "an imported matrix has no Rust tests to run. `--format json` lists `minimal_tests`",
        )),
        (Format::Text, true) => output::styled(&analysis::score_text(record, verdicts)),
        (Format::Json, true) => output::document(&analysis::score_json(record, verdicts), None),
        _ => print_analysis(record, verdicts, &args, global),
    }?;
    Ok(Exit::Success)
}

fn print_analysis(
    record: &Record,
    verdicts: &Verdicts,
    args: &Args,
    global: &Global,
) -> Result<()> {
    let analysis = &Analysis::new(record, verdicts)?;
    let differentiator = args.comparing.differentiator()?;
    let space = args.comparing.space(record, &*differentiator)?;
    let other_origin = (space.origin() != Origin::Original).then(|| {
        let programs = space.mutants().map(Program::Mutant).chain([Program::Original]);
        let positions = programs.map(|program| space.position(program)).filter(|p| p.norm() > 0);
        (space.origin(), positions.collect::<HashSet<_>>().len())
    });
    let findings = Findings { record, verdicts, analysis, other_origin };
    match args.format {
        Format::Text => output::styled(&analysis::text(&findings, args.all)),
        Format::Json => output::document(&analysis::json(&findings), None),
        Format::Nextest => {
            analysis::caveats(record, verdicts).iter().for_each(|caveat| output::note(caveat));
            if analysis.suite.minimal.is_empty() {
                output::warning("no test kills a mutant, so there is no test to run");
            }
            let manifest = global.manifest_path.as_deref();
            output::document(
                &analysis::commands_for(manifest, record, &analysis.suite.minimal),
                None,
            )
        }
    }
}

/// The run or the other tool's results that the user named, or else the default run.
pub fn open_source(named: Option<&Path>, global: &Global) -> Result<Record> {
    match named {
        Some(path) if !Record::is_stored_in(path) => {
            let imported = import::read(path)?;
            imported.caveats.iter().for_each(|caveat| output::warning(caveat));
            Ok(imported.record)
        }
        _ => Ok(stored::open(named, global)?.0),
    }
}
