//! Text files as people save them, and places in them.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark; anything else as Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [1..=255, 0, _, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, 0, _, ..]) => (UTF_16BE, 0),
        (None, _) => match std::str::from_utf8(bytes) {
            Ok(text) => return text.to_owned(),
            Err(_) => (WINDOWS_1252, 0),
        },
    };
    encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
}

/// "1 test", "2 tests".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A place in a text. Both numbers count from 1, the column in characters.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct LineColumn {
    /// The line.
    pub line: u32,
    /// The column. A byte-order mark takes none.
    pub column: u32,
}

/// Converts between byte offsets and lines and columns.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    /// Indexes the lines of `text`.
    pub fn new(text: &'a str) -> Lines<'a> {
        let first = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
        let later = text.match_indices('\n').map(|(at, _)| at + 1);
        Lines { text, starts: std::iter::once(first).chain(later).collect() }
    }

    /// The line that holds a byte offset.
    pub fn line_of(&self, offset: usize) -> u32 {
        self.starts.partition_point(|&start| start <= offset).max(1) as u32
    }

    /// The place of a byte offset.
    pub fn locate(&self, offset: usize) -> LineColumn {
        let line = self.line_of(offset);
        let before = self.text.get(self.starts[line as usize - 1]..offset).unwrap_or("");
        LineColumn { line, column: before.chars().count() as u32 + 1 }
    }

    /// The bytes of a line, without its ending.
    pub fn range(&self, line: u32) -> Option<Range<usize>> {
        let start = *self.starts.get((line as usize).checked_sub(1)?)?;
        let end = self.starts.get(line as usize).map_or(self.text.len(), |next| next - 1);
        Some(start..end - usize::from(self.text[start..end].ends_with('\r')))
    }

    /// The text of a line, without its ending.
    pub fn line(&self, line: u32) -> Option<&'a str> {
        Some(&self.text[self.range(line)?])
    }

    /// The byte offset of a place, if the text has it.
    pub fn offset(&self, place: LineColumn) -> Option<usize> {
        let line = self.range(place.line)?;
        let boundaries = self.text[line.clone()].char_indices().map(|(at, _)| line.start + at);
        boundaries.chain([line.end]).nth((place.column as usize).checked_sub(1)?)
    }
}

pub(crate) fn ends_a_word(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}

/// The words of `code`, those in its comments and strings too.
pub(crate) fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(ends_a_word).filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "test,café\r\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            little,
            big,
            b"test,caf\xe9\r\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }

    #[test]
    fn columns_count_characters_and_skip_the_byte_order_mark() {
        let text = "\u{feff}é = 1;\r\n日本 x";
        let lines = Lines::new(text);
        for (needle, line, column) in [("=", 1, 3), ("x", 2, 4)] {
            let (offset, place) = (text.find(needle).unwrap(), LineColumn { line, column });
            assert_eq!(lines.locate(offset), place);
            assert_eq!(lines.offset(place), Some(offset));
        }
        assert_eq!(lines.line(1), Some("é = 1;"));
        assert_eq!(lines.line(3), None);
    }
}
