//! The run folder: `run.json`, replaced atomically, and the rows file that it names, only appended to.

mod rows;
mod writer;

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use serde::{Deserialize, Serialize};

pub use writer::Writer;

use super::{Record, TestId};
use crate::error::IoContext;
use crate::{Error, Result};

/// The version of the run folder's format.
pub const FORMAT_VERSION: u32 = 1;

const HEADER: &str = "run.json";
const FORMAT: &str = "cargo-mbt run";

#[derive(Serialize, Deserialize)]
struct Header<R> {
    format: String,
    format_version: u32,
    /// Names the rows file, so that replacing the header switches both at once.
    generation: u64,
    record: R,
}

fn rows_file(generation: u64) -> String {
    format!("rows-{generation}.jsonl")
}

/// The header alone, if `folder` holds a run of any format version.
fn peek(folder: &Path) -> Option<Header<serde::de::IgnoredAny>> {
    let header: Header<_> = serde_json::from_slice(&fs::read(folder.join(HEADER)).ok()?).ok()?;
    (header.format == FORMAT).then_some(header)
}

impl Record {
    /// Whether `folder` looks like a stored run, whole or damaged.
    pub fn is_stored_in(folder: &Path) -> bool {
        folder.join(HEADER).is_file()
    }

    /// Reads a run folder. Mutants without a finished row are pending.
    pub fn open(folder: &Path) -> Result<Record> {
        let shown = folder.display();
        if !Record::is_stored_in(folder) {
            return Err(Error::usage(format!(
                "there is no run in {shown}. Make one with `cargo mbt mutate`, or name its folder"
            )));
        }
        let damaged = |cause: String| {
            Error::usage(format!(
                "the run in {shown} is damaged: {cause}. Run `cargo mbt mutate` again"
            ))
        };
        let newer = |version: u32| {
            Error::usage(format!(
                "the run in {shown} has format {version}, and this cargo-mbt reads up to \
                 {FORMAT_VERSION}. Upgrade cargo-mbt"
            ))
        };
        let path = folder.join(HEADER);
        let parsed = serde_json::from_slice(&fs::read(&path).cannot("read", &path)?);
        let header: Header<Record> = parsed.map_err(|error| match peek(folder) {
            Some(header) if header.format_version > FORMAT_VERSION => newer(header.format_version),
            _ => damaged(format!("{HEADER}: {error}")),
        })?;
        if header.format_version > FORMAT_VERSION {
            return Err(newer(header.format_version));
        }
        let mut record = header.record;
        let name = rows_file(header.generation);
        let file = File::open(folder.join(&name)).map_err(|e| damaged(format!("{name}: {e}")))?;
        rows::read(BufReader::new(file), &mut record)
            .map_err(|e| damaged(format!("{name}: {e}")))?;
        if !indexes_hold(&record) {
            return Err(damaged("it refers to a test or probe that it does not have".to_owned()));
        }
        Ok(record)
    }

    /// Stores the whole record in `folder`, in place of any run that is there.
    pub fn save(&self, folder: &Path) -> Result<()> {
        let mut writer = Writer::lock(folder)?;
        writer.begin(self)?;
        writer.finish(self)
    }
}

fn indexes_hold(record: &Record) -> bool {
    let known = |test: &TestId| test.index() < record.tests.len();
    record.probes.iter().all(|probe| probe.reached_by.iter().all(known))
        && record.mutants.iter().all(|mutant| {
            mutant.probe.is_none_or(|probe| (probe.0 as usize) < record.probes.len())
                && mutant.row.infected_by.iter().flatten().all(known)
                && mutant.row.cells.iter().all(|cell| known(&cell.test))
                && mutant
                    .row
                    .executed
                    .iter()
                    .flatten()
                    .all(|&f| (f as usize) < record.functions.len())
        })
}

#[cfg(test)]
mod tests;
