//! `cargo mbt gate`.

use std::path::{Path, PathBuf};

use super::comparing::Comparing;
use super::judging::{Judging, Stream};
use super::{Global, output, stored};
use crate::gate::{Baseline, LoneShard};
use crate::record::{Purpose, Record};
use crate::space::Verdicts;
use crate::text::{count, decode};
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
    let (record, folder) = stored::open(args.run.as_deref(), global)?;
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
        None if judge.has_rules() => {}
        None => output::warning(
            "no threshold is set, so only a whole and finished run is asked for. Give \
             `--min-score`, `--max-survivors` or `--baseline`",
        ),
    }
    let saves_to_stdout = args.save_baseline.as_deref() == Some(Path::new("-"));
    let stream = if saves_to_stdout { Stream::Stderr } else { Stream::Stdout };
    let exit = judge.announce(&record, &verdicts, LoneShard::Fails, stream)?;
    match &args.save_baseline {
        Some(file) if exit == Exit::Success => save(&record, &verdicts, file)?,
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

fn save(record: &Record, verdicts: &Verdicts, file: &Path) -> Result<()> {
    let earlier = std::fs::read(file).ok().filter(|_| record.run.is_filtered);
    let text = Baseline::renewed_text(&decode(&earlier.unwrap_or_default()), record, verdicts);
    output::document(&text, Some(file))?;
    if record.run.is_filtered {
        output::note("filters chose this run's mutants, so the file's other entries are kept");
    }
    let (survivors, file) = (count(verdicts.tally().missed(), "survivor"), file.display());
    output::note(&format!(
        "saved {survivors}. Commit the file, and judge with `--baseline {file}`"
    ));
    Ok(())
}
