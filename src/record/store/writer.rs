//! Writes a run as its results arrive, without ever losing the last good one to a failed write.

use std::fs::{self, File, TryLockError};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::rows::Encoder;
use super::{FORMAT, FORMAT_VERSION, HEADER, Header, peek, rows_file};
use crate::error::IoContext;
use crate::record::{MutantId, Record, Row};
use crate::{Error, Result};

const LOCK: &str = ".mbt-lock";
const NEXT_HEADER: &str = "run.json.next";
const PREVIOUS_HEADER: &str = "run.json.previous";

/// The one writer of a run folder.
pub struct Writer {
    folder: PathBuf,
    generation: u64,
    rows: Option<File>,
    encoder: Encoder,
    _lock: File,
}

impl Writer {
    /// Claims `folder`, which must be a run, empty, or not there yet. Any run in it stays as it is.
    pub fn lock(folder: &Path) -> Result<Writer> {
        let shown = folder.display();
        fs::create_dir_all(folder).cannot("create the folder", folder)?;
        let is_empty = fs::read_dir(folder).cannot("read", folder)?.next().is_none();
        if !is_empty && !folder.join(LOCK).exists() && peek(folder).is_none() {
            return Err(Error::usage(format!(
                "{shown} holds files that are not a run. Give `-o` a new or empty folder"
            )));
        }
        let lock = File::create(folder.join(LOCK)).cannot("write to", folder)?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::usage(format!(
                "another `cargo mbt` is already running in {shown}. Wait for it to finish"
            )));
        }
        Ok(Writer {
            folder: folder.to_owned(),
            generation: peek(folder).map_or(0, |header| header.generation) + 1,
            rows: None,
            encoder: Encoder::default(),
            _lock: lock,
        })
    }

    /// Makes `record`, with the rows that it has so far, the folder's run.
    pub fn begin(&mut self, record: &Record) -> Result<()> {
        let path = self.folder.join(rows_file(self.generation));
        let mut rows = BufWriter::new(File::create(&path).cannot("write", &path)?);
        for mutant in record.mutant_ids().filter(|&mutant| record[mutant].row != Row::default()) {
            rows.write_all(&self.encoder.encode(mutant, &record[mutant].row))
                .cannot("write", &path)?;
        }
        let rows = rows.into_inner().map_err(|error| error.into_error()).cannot("write", &path)?;
        let (header, previous) = (self.folder.join(HEADER), self.folder.join(PREVIOUS_HEADER));
        if header.exists() {
            fs::copy(&header, &previous).cannot("write", &previous)?;
        }
        self.write_header(record)?;
        self.rows = Some(rows);
        Ok(())
    }

    /// Adds or replaces one row. If that fails, the folder goes back to the run before this one.
    pub fn append(&mut self, mutant: MutantId, row: &Row) -> Result<()> {
        let rows = self.rows.as_mut().ok_or_else(|| Error::bug("a row came before its run"))?;
        let written = rows.write_all(&self.encoder.encode(mutant, row));
        written.cannot("write to", &self.folder).inspect_err(|_| self.roll_back())
    }

    /// Stores the final header, and removes what is left of earlier runs.
    pub fn finish(mut self, record: &Record) -> Result<()> {
        self.write_header(record).inspect_err(|_| self.roll_back())?;
        let current = rows_file(self.generation);
        for entry in fs::read_dir(&self.folder).cannot("read", &self.folder)?.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let generation =
                name.strip_prefix("rows-").and_then(|rest| rest.strip_suffix(".jsonl"));
            let is_rows = generation.is_some_and(|number| number.parse::<u64>().is_ok());
            if name == PREVIOUS_HEADER || is_rows && name != current {
                fs::remove_file(entry.path()).cannot("remove", entry.path())?;
            }
        }
        Ok(())
    }

    /// Goes back to the run before this one, if there was one. It needs no free space.
    pub fn roll_back(&mut self) {
        let began = self.rows.take().is_some();
        if began && fs::rename(self.folder.join(PREVIOUS_HEADER), self.folder.join(HEADER)).is_ok()
        {
            let _ = fs::remove_file(self.folder.join(rows_file(self.generation)));
        }
    }

    fn write_header(&self, record: &Record) -> Result<()> {
        let header = Header {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            generation: self.generation,
            record,
        };
        let bytes = serde_json::to_vec(&header).map_err(|error| Error::bug(error.to_string()))?;
        let next = self.folder.join(NEXT_HEADER);
        fs::write(&next, bytes).cannot("write", &next)?;
        fs::rename(&next, self.folder.join(HEADER)).cannot("write to", &self.folder)
    }
}
