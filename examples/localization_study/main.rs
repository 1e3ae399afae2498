//! Measures how well each method of `cargo mbt localize` finds known faults.
//!
//! A case is a folder with a `fault.json`, which holds `{"lines": {"src/lib.rs": [41]}}`, and a
//! `run` that `cargo mbt localize` stored. Only with `--method muse` is that exact for every method.

mod fit;
mod published;
mod score;
mod seed;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use clap::Parser;
use serde::{Deserialize, Serialize};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Measure how well each method of `cargo mbt localize` finds known faults
#[derive(Parser)]
enum Command {
    /// Make cases, by putting faults into a copy of a crate
    Seed(seed::Args),
    /// Make cases of faults in published crates, and print how long each takes from cold
    Published(published::Args),
    /// Print a table of every method, of `combined` without each of its signals, and of `combined`
    /// with weights that were chosen on the other crates
    Score {
        /// The cases' folders
        #[arg(required = true)]
        cases: Vec<PathBuf>,
    },
}

/// What `fault.json` says.
#[derive(Serialize, Deserialize)]
struct Fault {
    /// The faulty lines by file; for missing code, the lines around the gap.
    lines: BTreeMap<String, Vec<u32>>,
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Seed(args) => seed::run(&args),
        Command::Published(args) => published::run(&args),
        Command::Score { cases } => score::run(&cases),
    }
}

fn copy_crate(source: &Path, copy: &Path) -> Result<()> {
    let entries = walkdir::WalkDir::new(source).into_iter();
    for entry in entries.filter_entry(|entry| entry.file_name() != "target") {
        let entry = entry?;
        let path = copy.join(entry.path().strip_prefix(source)?);
        match entry.file_type().is_dir() {
            true => fs::create_dir_all(path)?,
            false => drop(fs::copy(entry.path(), path)?),
        }
    }
    Ok(())
}
