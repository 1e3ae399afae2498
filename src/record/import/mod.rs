//! Other tools' kill matrices, as records. `docs/importing.md` describes each format.

mod csv;
mod killers;
mod major;
mod matrix;
mod pit;
mod rows;
pub(crate) mod spreadsheet;
mod stryker;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use killers::Killers;
pub use matrix::{MAX_KILLS, MAX_MUTANTS, MAX_TESTS, Matrix};

use super::Record;
use crate::error::IoContext;
use crate::text::decode;
use crate::{Error, Result};

/// The largest file that is read.
pub const MAX_FILE_BYTES: u64 = 2 << 30;

/// How much of a file is looked at to tell its format and to find its header.
const HEAD_BYTES: u64 = 32 << 20;

const KNOWN_SOURCES: &str = "Give a run's folder, a CSV kill matrix, a folder written by Major, \
                             a Stryker JSON report or PIT's mutations.xml";

/// Another tool's results.
#[derive(Debug)]
pub struct Imported {
    /// Its tests, mutants and kills.
    pub record: Record,
    /// What the source does not tell, a sentence each.
    pub caveats: Vec<String>,
}

/// Reads a CSV kill matrix, a folder written by Major, a Stryker JSON report or PIT's
/// `mutations.xml`. The content tells which, not the name.
pub fn read(path: &Path) -> Result<Imported> {
    if path.is_dir() {
        return read_folder(path);
    }
    if path.file_name().is_some_and(|name| name == major::KILL_MAP) {
        return major::read(path.parent().unwrap_or(Path::new("."))).map(Matrix::into_imported);
    }
    let source = Source::open(path)?;
    let start = decode(&source.head[..source.head.len().min(4096)]);
    // A multi-byte character cut in two makes UTF-8 look like Windows-1252, but these marks are ASCII.
    let matrix = match start.trim_start().as_bytes() {
        [b'{', ..] => source.text().and_then(|text| stryker::read(&text)),
        _ if start.contains("\"schemaVersion\":") => {
            Err("other text stands before the report's first `{`. Remove it".into())
        }
        [b'<', ..] => source.text().and_then(|text| pit::read(&text)),
        [b'P', b'K', 3, 4, ..] => {
            Err("it is a workbook or an archive. Save the sheet as CSV".into())
        }
        _ if start.contains('\0') => Err(format!("it is not text. {KNOWN_SOURCES}")),
        _ => csv::read(source),
    };
    matrix.map(Matrix::into_imported).map_err(|cause| refusal(path, &cause))
}

fn read_folder(folder: &Path) -> Result<Imported> {
    if major::wrote(folder) {
        return major::read(folder).map(Matrix::into_imported);
    }
    let reports = ["mutations.xml", "mutation.json", "mutation-report.json"];
    match reports.iter().map(|name| folder.join(name)).find(|report| report.is_file()) {
        Some(report) => read(&report),
        None => Err(refusal(folder, &format!("it holds no run and no report. {KNOWN_SOURCES}"))),
    }
}

/// A value, or why its file is refused.
type Parsed<T> = std::result::Result<T, String>;

fn refusal(path: &Path, cause: &str) -> Error {
    let message = format!("cannot read {}: {cause}", path.display());
    // The cause may quote the file, which must not reach a terminal as commands.
    Error::usage(message.replace(char::is_control, "\u{fffd}"))
}

/// An open file whose start has been read.
struct Source {
    head: Vec<u8>,
    rest: std::io::Take<File>,
}

impl Source {
    fn open(path: &Path) -> Result<Source> {
        let file = File::open(path).cannot("read", path)?;
        if file.metadata().cannot("read", path)?.len() > MAX_FILE_BYTES {
            return Err(refusal(path, &too_large()));
        }
        // A pipe tells no length beforehand.
        let (mut head, mut rest) = (Vec::new(), file.take(MAX_FILE_BYTES + 1));
        rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head).cannot("read", path)?;
        Ok(Source { head, rest })
    }

    fn text(mut self) -> Parsed<String> {
        self.read_rest().map_err(|error| error.to_string())?;
        Ok(decode(&self.head))
    }

    fn read_rest(&mut self) -> std::io::Result<()> {
        let mut all = std::mem::take(&mut self.head);
        self.read_to_end(&mut all)?;
        self.head = all;
        Ok(())
    }
}

/// What follows the head.
impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.rest.limit() == 0 {
            return Err(std::io::Error::other(too_large()));
        }
        self.rest.read(buffer)
    }
}

fn too_large() -> String {
    format!("it is larger than the limit of {} GiB. Analyse it in parts", MAX_FILE_BYTES >> 30)
}

#[cfg(test)]
mod tests;
