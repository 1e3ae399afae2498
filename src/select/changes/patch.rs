//! Reads the new side of a unified diff.

use super::FileChanges;
use crate::text::decode;

/// What a diff does to one file.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct FilePatch {
    /// As the diff has it, unquoted.
    pub path: String,
    /// Whether the path starts with a made-up folder such as `b/`, where the diff tells.
    pub has_prefix: Option<bool>,
    pub changes: FileChanges,
    /// The lines that the diff shows of the new file, by number.
    pub new_lines: Vec<(u32, String)>,
    /// If it only deletes lines, the patch that would write them.
    pub reverse: Option<Box<FilePatch>>,
}

impl FilePatch {
    /// `diff -N` gives a deleted file its old name and no lines.
    pub fn is_deletion(&self) -> bool {
        self.path == NO_FILE || self.new_lines.is_empty() && self.changes.cut_after.iter().eq(&[0])
    }
}

const NO_FILE: &str = "/dev/null";

/// An error completes "the diff …".
pub fn parse(bytes: &[u8]) -> Result<Vec<FilePatch>, String> {
    let text = lines_of(bytes);
    let mut lines = text.iter().map(String::as_str).zip(1..).peekable();
    let mut patches = Vec::new();
    let mut is_diff = text.iter().all(|line| line.trim().is_empty());
    let mut has_prefix = None;
    while let Some((line, number)) = lines.next() {
        if let Some(paths) = line.strip_prefix("diff --git ") {
            (is_diff, has_prefix) = (true, prefix_in_header(paths));
        } else if line.starts_with("diff --cc ") || line.starts_with("diff --combined ") {
            return Err("is the combined diff of a merge, which has no single base".to_owned());
        } else if line.starts_with("Only in ") || line.starts_with("Submodule ") {
            is_diff = true;
        } else if let Some(paths) = line.strip_prefix("Binary files ") {
            is_diff = true;
            patches.extend(hidden_source(paths, has_prefix));
        } else if line.starts_with("@@ -") {
            return Err(format!("has a hunk of no file on its line {number}"));
        } else if line.starts_with("--- ")
            && let Some((new, _)) = lines.next_if(|(next, _)| next.starts_with("+++ "))
        {
            is_diff = true;
            let path = unquote(&new["+++ ".len()..]);
            let mut patch = FilePatch { path, has_prefix: has_prefix.take(), ..Default::default() };
            let path = unquote(&line["--- ".len()..]);
            let mut reverse =
                FilePatch { path, has_prefix: patch.has_prefix, ..Default::default() };
            if !lines.peek().is_some_and(|(next, _)| next.starts_with("@@ ")) {
                return Err(format!("is cut short after its line {}", number + 1));
            }
            while let Some((header, number)) = lines.next_if(|(next, _)| next.starts_with("@@ ")) {
                read_hunk(
                    header,
                    &mut lines.by_ref().map(|(line, _)| line),
                    &mut patch,
                    &mut reverse,
                )
                .ok_or_else(|| {
                    format!("is cut short or damaged in the hunk on its line {number}")
                })?;
                lines.next_if(|(next, _)| next.starts_with('\\'));
            }
            let is_telling = |(number, text): &(u32, String)| {
                reverse.changes.written.contains(number) && !text.trim().is_empty()
            };
            let only_deletes =
                patch.changes.written.is_empty() && reverse.new_lines.iter().any(is_telling);
            patches.push(FilePatch { reverse: only_deletes.then(|| reverse.into()), ..patch });
        }
    }
    if !is_diff {
        return Err("is not a unified diff".to_owned());
    }
    Ok(patches)
}

/// A diff holds each file in that file's encoding, so each line is decoded alone.
fn lines_of(bytes: &[u8]) -> Vec<String> {
    let is_wide = matches!(bytes, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [_, 0, ..] | [0, ..]);
    let narrowed = is_wide.then(|| decode(bytes));
    let bytes = narrowed.as_ref().map_or(bytes, |text| text.as_bytes());
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let is_coloured = bytes.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"\x1b["));
    let ending = if bytes.trim_ascii_end().contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = bytes.split_inclusive(|&byte| byte == ending).map(|line| {
        let mut line = match std::str::from_utf8(line) {
            Ok(line) => line.to_owned(),
            Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0.into_owned(),
        };
        if is_coloured {
            line = anstream::adapter::strip_str(&line).to_string();
        }
        line.truncate(line.trim_end_matches(['\r', '\n']).len());
        line
    });
    lines.collect()
}

/// In `diff --git OLD NEW`, the same path twice has no prefix.
fn prefix_in_header(paths: &str) -> Option<bool> {
    let (old, new) = paths.split_at_checked(paths.len() / 2)?;
    let new = new.strip_prefix(' ')?;
    if old == new {
        return Some(false);
    }
    (old.split_once('/')?.1 == new.split_once('/')?.1).then_some(true)
}

/// A source file whose lines git hides, as `-diff` in `.gitattributes` asks. All of them count.
fn hidden_source(paths: &str, has_prefix: Option<bool>) -> Option<FilePatch> {
    let paths = paths.strip_suffix(" differ")?;
    // Of several " and ", the middle one parts the two paths.
    let parts: Vec<_> = paths.match_indices(" and ").map(|(at, and)| at + and.len()).collect();
    let part = if paths.starts_with(NO_FILE) { 0 } else { parts.len() / 2 };
    let path = unquote(&paths[*parts.get(part)?..]);
    let changes = FileChanges { is_whole: true, ..FileChanges::default() };
    path.ends_with(".rs").then_some(FilePatch { path, has_prefix, changes, ..Default::default() })
}

/// Takes as many lines as the header counts, since a line of code can look like any header.
fn read_hunk<'a>(
    header: &str,
    lines: &mut impl Iterator<Item = &'a str>,
    patch: &mut FilePatch,
    reverse: &mut FilePatch,
) -> Option<()> {
    let mut ranges = header.split(' ').skip(1);
    let mut range = |sign: char| {
        let range = ranges.next()?.strip_prefix(sign)?;
        let (start, length) = range.split_once(',').unwrap_or((range, "1"));
        Some((start.parse::<u32>().ok()?, length.parse::<u32>().ok()?))
    };
    let ((mut old_number, mut old_left), (start, mut new_left)) = (range('-')?, range('+')?);
    // An empty range names the line before it.
    let mut last = if new_left == 0 { start } else { start.checked_sub(1)? };
    while old_left > 0 || new_left > 0 {
        let mut characters = lines.next()?.chars();
        // Editors and mail strip the space from an empty line of context.
        let sign = characters.next().unwrap_or(' ');
        match sign {
            '\\' => continue,
            ' ' | '-' => old_left = old_left.checked_sub(1)?,
            '+' => {}
            _ => return None,
        }
        if sign != '+' {
            reverse.new_lines.push((old_number.max(1), characters.as_str().to_owned()));
            reverse.changes.written.extend((sign == '-').then_some(old_number));
            old_number = old_number.checked_add(1)?;
        }
        if sign == '-' {
            patch.changes.cut_after.insert(last);
            continue;
        }
        if sign == '+' {
            patch.changes.cut_after.remove(&last);
            patch.changes.written.insert(last.checked_add(1)?);
        }
        (new_left, last) = (new_left.checked_sub(1)?, last.checked_add(1)?);
        patch.new_lines.push((last, characters.as_str().to_owned()));
    }
    Some(())
}

/// A path in C's quotes, as git writes unusual ones, or else up to the tab before a time.
fn unquote(text: &str) -> String {
    let Some(quoted) = text.strip_prefix('"') else {
        return text.split('\t').next().unwrap_or(text).trim_end().replace('\\', "/");
    };
    let mut bytes = quoted.bytes();
    let mut path = Vec::new();
    while let Some(byte) = bytes.next().filter(|&byte| byte != b'"') {
        path.push(match (byte == b'\\').then(|| bytes.next()).flatten() {
            None => byte,
            Some(first @ b'0'..=b'3') => {
                bytes.by_ref().take(2).fold(first & 7, |value, digit| value << 3 | digit & 7)
            }
            // Their codes run from 7 to 13.
            Some(letter) => {
                b"abtnvfr".iter().position(|&l| l == letter).map_or(letter, |n| n as u8 + 7)
            }
        });
    }
    String::from_utf8_lossy(&path).into_owned()
}
