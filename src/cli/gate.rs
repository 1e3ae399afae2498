//! `cargo mbt gate`.

use std::path::{Path, PathBuf};

use super::comparing::Comparing;
use super::judging::{Judging, Stream};
use super::{Global, output, stored};
use crate::gate::{Baseline, LoneShard};
use crate::record::{Purpose, Record};
use crate::space::Verdicts;
use crate::text::{count, decode};
use crate::workspace::Workspace;
use crate::{Error, Exit, Result};

/// Judge a stored run against thresholds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The run's folder [default: target/mbt/run]
    run: Option<PathBuf>,
    /// If the run passes, write its survivors to this file, to commit and give to `--baseline`
    #[arg(long, value_name = "FILE")]
    save_baseline: Option<PathBuf>,
    #[command(flatten)]
    judging: Judging,
    #[command(flatten)]
    comparing: Comparing,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt gate --min-score 80                    Exit with 2 if under 80% are killed
  cargo mbt gate --save-baseline mbt-baseline.txt  Accept today's survivors
  cargo mbt gate --baseline mbt-baseline.txt       Fail only on new ones
  cargo mbt gate --threshold 'package=\"core\", max-survivors=0'
                                                   Hold one package to more";

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let (record, folder) = match args.judging.has_rules() {
        true => stored::open_up_to_date(args.run.as_deref(), global)?,
        false => stored::open(args.run.as_deref(), global)?,
    };
    args.judging.warn_if_baseline_is(&folder);
    if record.run.purpose == Purpose::Localize {
        return Err(Error::usage(format!(
            "the run in {} is one of `localize`, whose tests fail. Judge a run of `cargo mbt mutate`",
            folder.display()
        )));
    }
    let judge = args.judging.prepare_for(Some(&record), &args.comparing, global)?;
    let verdicts = args.comparing.verdicts(&record)?;
    match &args.save_baseline {
        Some(file) => check_can_save(&record, file)?,
        None if args.judging.has_rules() => {}
        None => output::warning(
            "no threshold is set, so only a whole and finished run is asked for. Give \
             `--min-score`, `--max-survivors` or `--baseline`",
        ),
    }
    let saves_to_stdout = args.save_baseline.as_deref() == Some(Path::new("-"));
    let stream = if saves_to_stdout { Stream::Stderr } else { Stream::Stdout };
    let exit = judge.announce(&record, &verdicts, LoneShard::Fails, stream)?;
    match &args.save_baseline {
        Some(file) if exit == Exit::Success => save(&record, &verdicts, file, global)?,
        Some(_) => output::note("the baseline was not saved, since the gate fails"),
        None => {}
    }
    Ok(exit)
}

fn check_can_save(record: &Record, file: &Path) -> Result<()> {
    if record.run.chosen_by_diff || record.run.partial.is_some() {
        return Err(Error::usage(
            "this run holds only some of the mutants, so its baseline would lack the other \
             survivors. Save it from a plain `cargo mbt mutate`",
        ));
    }
    let is_other = |text: String| !text.trim().is_empty() && !Baseline::is_file_text(&text);
    if file.is_file() && std::fs::read(file).is_ok_and(|bytes| is_other(decode(&bytes))) {
        return Err(Error::usage(format!(
            "{} is not a baseline, and would be overwritten. Name another file",
            file.display()
        )));
    }
    Ok(())
}

fn save(record: &Record, verdicts: &Verdicts, file: &Path, global: &Global) -> Result<()> {
    let earlier = decode(&std::fs::read(file).unwrap_or_default());
    let workspace = Workspace::find(global.manifest_path.as_deref()).ok();
    let exists = |path: &str| workspace.as_ref().is_none_or(|it| it.root().join(path).is_file());
    let text = Baseline::renewed_text(&earlier, record, verdicts, exists);
    output::document(&text, Some(file))?;
    if text != Baseline::file_text(record, verdicts) {
        output::note("the entries that the run's filters, packages or features left out are kept");
    }
    let (survivors, file) = (count(verdicts.tally().missed(), "survivor"), file.display());
    output::note(&format!(
        "saved {survivors}. Commit the file, and judge with `--baseline {file}`"
    ));
    Ok(())
}
