//! `cargo mbt merge`.

use std::path::{Path, PathBuf};

use super::comparing::Comparing;
use super::{Global, output, stored};
use crate::error::IoContext;
use crate::record::Record;
use crate::record::merge::{Merged, Part, merge};
use crate::report::terminal::{self, printable};
use crate::{Error, Exit, Result};

/// Join the shards of one run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shards' folders, or a folder that holds them
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<PathBuf>,
    /// Where to store the joined run [default: target/mbt/run]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    comparing: Comparing,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt mutate --shard 0/2 -o shards/0       On one machine
  cargo mbt mutate --shard 1/2 -o shards/1       On another
  cargo mbt merge shards/0 shards/1 -o whole     Join them
  cargo mbt merge shards && cargo mbt gate --min-score 80
                                                 Join all that a folder holds, and judge them";

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let destination = stored::run_folder(args.output.as_deref(), global)?;
    let mut parts = Vec::new();
    for named in &args.runs {
        for folder in runs_in(named)? {
            let part = Part { name: folder.display().to_string(), record: Record::open(&folder)? };
            match (is_same_folder(&folder, &destination), part.record.run.shard) {
                (false, _) => parts.push(part),
                // The result of an earlier merge, which `shards/*` takes in.
                (true, None) => {}
                (true, Some(_)) => {
                    return Err(Error::usage(format!(
                        "the joined run would replace the shard in {}. Give `-o` another folder",
                        part.name
                    )));
                }
            }
        }
    }
    let Merged { record, warnings } = merge(parts)?;
    warnings.iter().for_each(|warning| output::warning(&printable(warning)));
    let verdicts = args.comparing.verdicts(&record)?;
    record.save(&destination)?;
    let named = args.output.as_deref();
    output::styled(&terminal::render_stored(&record, &verdicts, global.verbose > 0, named))?;
    output::note(&format!("the joined run is in {}", destination.display()));
    Ok(Exit::Success)
}

/// The runs directly in `folder`, as CI services unpack artifacts; or else the folder itself.
fn runs_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut runs = Vec::new();
    if folder.is_dir() && !Record::is_stored_in(folder) {
        for entry in folder.read_dir().cannot("read", folder)? {
            runs.push(entry.cannot("read", folder)?.path());
        }
        runs.retain(|run| Record::is_stored_in(run));
        runs.sort();
    }
    Ok(if runs.is_empty() { vec![folder.to_owned()] } else { runs })
}

fn is_same_folder(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
