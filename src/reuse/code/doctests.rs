//! Finds the text of a doctest from its name.

/// The parts of a name such as `src/lib.rs - parse (line 12)`.
pub(in crate::reuse) struct Name<'a> {
    pub file: &'a str,
    pub item: &'a str,
    pub line: u32,
}

impl Name<'_> {
    pub fn parse(name: &str) -> Option<Name<'_>> {
        let (before, after) = name.rsplit_once("(line ")?;
        let (file, item) = before.split_once(" - ")?;
        Some(Name { file, item, line: after.split_once(')')?.0.parse().ok()? })
    }
}

/// The first and last line of each block of code between fences in `///` or `//!` comments.
pub(super) fn fences(text: &str) -> Vec<(u32, u32)> {
    let (mut found, mut open) = (Vec::new(), None);
    for (number, line) in (1..).zip(text.lines()) {
        match (content(line).map(str::trim), open) {
            (None, _) => open = None,
            (Some(said), None) if said.starts_with("```") => {
                open = Some((number, &said[..said.len() - said.trim_start_matches('`').len()]));
            }
            (Some(said), Some((first, fence))) if said == fence => {
                found.push((first, number));
                open = None;
            }
            _ => {}
        }
    }
    found
}

/// What a line of a doc comment says.
pub(super) fn content(line: &str) -> Option<&str> {
    let line = line.trim_start_matches('\u{feff}').trim_start();
    line.strip_prefix("///").or(line.strip_prefix("//!"))
}
