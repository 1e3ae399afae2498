//! The rows of a delimited file, as people and spreadsheets save it.

use std::io::{Cursor, Read};

use csv::{ByteRecord, ReaderBuilder, Terminator};

use super::{Parsed, Source};
use crate::text::decode;

pub const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// A file whose lines end in `\n` and whose ASCII characters are single bytes.
pub struct Table(Source);

impl Table {
    /// UTF-8 and Windows-1252 are streamed, since a large matrix is mostly zeros; cells are decoded
    /// one by one. Anything else is converted first.
    pub fn new(mut source: Source) -> Parsed<Table> {
        let head = &source.head;
        let is_wide = head.starts_with(b"\xff\xfe")
            || head.starts_with(b"\xfe\xff")
            || head.iter().take(4).any(|&byte| byte == 0);
        if is_wide || !head.contains(&b'\n') {
            source.read_rest().map_err(|error| error.to_string())?;
            source.head = decode(&source.head).replace("\r\n", "\n").replace('\r', "\n").into();
        }
        Ok(Table(source))
    }

    /// The rows at the start of the file.
    pub fn preview(&self, separator: u8) -> Rows<impl Read> {
        Rows::new(&self.0.head[..], separator)
    }

    pub fn rows(mut self, separator: u8) -> Rows<impl Read> {
        Rows::new(Cursor::new(std::mem::take(&mut self.0.head)).chain(self.0), separator)
    }
}

/// A cursor over the rows that are not blank.
pub struct Rows<R> {
    reader: csv::Reader<std::io::Chain<R, &'static [u8]>>,
    row: ByteRecord,
}

impl<R: Read> Rows<R> {
    fn new(input: R, separator: u8) -> Rows<R> {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator).buffer_capacity(1 << 16);
        // With one terminator, present on every row, the reader's count of lines is exact.
        let reader =
            builder.terminator(Terminator::Any(b'\n')).from_reader(input.chain(&b"\n"[..]));
        Rows { reader, row: ByteRecord::new() }
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Parsed<bool> {
        while self.reader.read_byte_record(&mut self.row).map_err(|error| error.to_string())? {
            if self.row.iter().any(|cell| !text(cell).is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn cells(&self) -> &ByteRecord {
        &self.row
    }

    /// A cell of the row, empty if it has none there.
    pub fn text(&self, column: usize) -> String {
        self.row.get(column).map(text).unwrap_or_default()
    }

    /// `cause`, after the line on which the row starts.
    pub fn at_line(&self, cause: impl std::fmt::Display) -> String {
        let bytes = self.row.as_slice();
        let inner = bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
        // A quote that is never closed takes in the final terminator.
        let (_, terminator) = self.reader.get_ref().get_ref();
        let is_open = terminator.is_empty() && bytes.ends_with(b"\n");
        let line = self.reader.position().line().saturating_sub(inner + u64::from(!is_open));
        if is_open {
            return format!("line {line}: a quote is never closed. Close it, or remove it");
        }
        format!("line {line}: {cause}")
    }
}

/// A cell without the spaces around it, nor the quotes that those spaces hid from the reader.
pub fn text(cell: &[u8]) -> String {
    let decoded = decode(cell);
    let trimmed =
        decoded.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\x1a'));
    let padded = decoded.starts_with([' ', '\t']);
    match trimmed.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
        Some(inner) if padded => inner.trim().replace("\"\"", "\""),
        _ => trimmed.to_owned(),
    }
}
