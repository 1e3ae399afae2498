//! Finds the text of a doctest from its name.

use std::path::Path;

use crate::text::words;

/// The parts of a name such as `src/lib.rs - parse (line 12)`.
pub struct Name<'a> {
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

    /// Its first and last line in `text`, the text of its file, if that is sure.
    ///
    /// rustdoc counts from where an item's documentation begins, as if it were all in one piece. So
    /// the line may be any other, even the fence of another doctest.
    pub fn fence(&self, text: &str) -> Option<(u32, u32)> {
        let lines: Vec<_> = text.trim_start_matches('\u{feff}').lines().map(str::trim).collect();
        let at = (self.line as usize).checked_sub(1)?;
        if !self.file.ends_with(".rs") {
            return between_fences(lines.into_iter().map(Some)).find(|it| it.0 == self.line);
        }
        let marker = lines.get(at)?.get(..3)?;
        let is_outside = |line: &&str| !line.starts_with(marker);
        let start = lines[..at].iter().rposition(is_outside).map_or(0, |before| before + 1);
        let end = lines[at..].iter().position(is_outside).map_or(lines.len(), |after| at + after);
        let is_own = marker == "//!" || self.is_declared_in(&lines[end..]);
        let fence = between_fences(lines[start..end].iter().map(|line| content(line)))
            .map(|(first, last)| (first + start as u32, last + start as u32))
            .find(|it| it.0 == self.line);
        fence.filter(|_| is_own && !continues_documentation(&lines[..start], marker))
    }

    /// The included file that holds it, and the line of its opening fence there, if that is sure.
    /// `read` takes a path as `text` has it.
    ///
    /// Before edition 2024, rustdoc counts such a file's lines from the attribute that includes it.
    pub fn inclusion(
        &self,
        text: &str,
        read: impl Fn(&str) -> Option<String>,
    ) -> Option<(String, u32)> {
        let written = Vec::from_iter(text.trim_start_matches('\u{feff}').lines());
        let lines = Vec::from_iter(written.iter().map(|line| line.trim()));
        let holds_it = |at: usize| {
            let (opening, rest) = lines[at].split_once("[doc = include_str!(\"")?;
            let (marker, is_own) = match opening {
                "#" => ("///", self.is_declared_in(&lines[at + 1..])),
                "#!" => ("//!", written[at].starts_with('#') && self.is_of_its_file()),
                _ => return None,
            };
            let is_prose = |line: &&&str| line.starts_with(marker) && !line.contains("```");
            let start = at - lines[..at].iter().rev().take_while(is_prose).count();
            if !is_own
                || is_in_a_macro(&written[..=at])
                || continues_documentation(&lines[..start], marker)
            {
                return None;
            }
            let (included, line) = (read(rest.strip_suffix("\")]")?)?, self.line - at as u32);
            let is_there = between_fences(included.lines().map(Some)).any(|it| it.0 == line);
            is_there.then_some((included, line))
        };
        let mut found = (0..lines.len().min(self.line as usize)).filter_map(holds_it);
        found.next().filter(|_| found.next().is_none())
    }

    /// The item's own name, without its path. A crate has none.
    fn word(&self) -> Option<&str> {
        words(self.item.rsplit("::").next()?).next()
    }

    fn is_of_its_file(&self) -> bool {
        let module = Path::new(self.file.strip_suffix("mod.rs").unwrap_or(self.file)).file_stem();
        self.word().is_none_or(|word| module.is_some_and(|module| module == word))
    }

    /// Whether the item that these lines begin with has this name, or one that a macro gives it.
    fn is_declared_in(&self, lines: &[&str]) -> bool {
        let own = self.word();
        let mut code = lines.iter().filter(|line| !line.starts_with("//"));
        let head =
            code.clone().position(|line| !line.starts_with('#') && line.contains(['{', ';']));
        code.by_ref()
            .take(head.map_or(usize::MAX, |at| at + 1))
            .any(|line| line.contains('$') || words(line).any(|word| Some(word) == own))
    }
}

/// Whether, going by indentation, the last of these lines is in a macro. rustdoc counts from its call.
fn is_in_a_macro(lines: &[&str]) -> bool {
    let mut least = usize::MAX;
    let around = lines.iter().rev().filter(|line| {
        let depth = line.len() - line.trim_start().len();
        let is_further_out = !line.trim().is_empty() && depth < least;
        if is_further_out {
            least = depth;
        }
        is_further_out
    });
    around.skip(1).any(|line| line.contains('!'))
}

/// The first and last line of each block of code between fences in `///` or `//!` comments.
pub fn fences(text: &str) -> impl Iterator<Item = (u32, u32)> {
    between_fences(text.lines().map(content))
}

/// `None` is a line of something else.
fn between_fences<'a>(
    lines: impl Iterator<Item = Option<&'a str>>,
) -> impl Iterator<Item = (u32, u32)> {
    let mut open = None;
    (1..).zip(lines).filter_map(move |(number, line)| {
        match (line.map(str::trim), open) {
            (None, _) => open = None,
            (Some(said), None) if said.starts_with("```") => {
                open = Some((number, &said[..said.len() - said.trim_start_matches('`').len()]));
            }
            (Some(said), Some((first, fence))) if said == fence => {
                open = None;
                return Some((first, number));
            }
            _ => {}
        }
        None
    })
}

/// Whether the lines before a doc comment may hold more of the same item's documentation.
fn continues_documentation(before: &[&str], marker: &str) -> bool {
    let mut in_attribute = false;
    for line in before.iter().rev() {
        let is_of_the_module = line.starts_with("//!") || line.starts_with("#!");
        if is_of_the_module && marker != "//!" {
            return false;
        }
        if line.starts_with(marker) || line.replace(' ', "").contains("doc=") {
            return true;
        }
        if line.starts_with('#') || line.ends_with(']') && !line.starts_with("//") {
            in_attribute = !line.starts_with('#');
        } else if !(in_attribute || line.is_empty() || line.starts_with("//")) {
            let opens = |line: &&str| line.starts_with("/**") || line.starts_with("/*!");
            return line.ends_with("*/") && before.iter().any(opens);
        }
    }
    false
}

/// What a line of a doc comment says.
pub fn content(line: &str) -> Option<&str> {
    let line = line.trim_start_matches('\u{feff}').trim_start();
    line.strip_prefix("///").or(line.strip_prefix("//!"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_found(item: &str, line: u32, text: &str) -> bool {
        let text = text.replace("EXAMPLE", "/// ```\n/// a();\n/// ```");
        Name { file: "a.rs", item, line }.fence(&text) == Some((line, line + 2))
    }

    #[test]
    fn an_included_doctest_is_found_where_only_one_file_can_hold_it() {
        let found = |(file, item, line), text: &str| {
            let text = text.replace("DOC", "[doc = include_str!(\"a.md\")]");
            let read = |path: &str| (path == "a.md").then(|| "```\n```\n```\n```".to_owned());
            Name { file, item, line }.inclusion(&text, read).map(|(_, line)| line)
        };
        for (name, text, line) in [
            (("lib.rs", "", 3), "#!DOC", Some(3)),
            (("a/m.rs", "a::m", 3), "//! Text.\n//!\n#!DOC", Some(1)),
            (("m/mod.rs", "m", 1), "#!DOC", Some(1)),
            (("a.rs", "A<T>::f", 4), "impl A {\n  #DOC\n  #[inline]\n  fn f() {}", Some(3)),
            (("lib.rs", "", 2), "#!DOC", None),
            (("a.rs", "A", 5), "macro_rules! m {\n () => {\n  #DOC\n  struct A;", None),
            (("lib.rs", "f", 3), "#!DOC", None),
            (("m.rs", "m", 2), "mod m {\n  #!DOC", None),
            (("a.rs", "g", 1), "#DOC\nfn f() {}\nfn g() {}", None),
            (("a.rs", "f", 3), "#DOC\nfn f() {}\n#DOC\nfn f() {}", None),
            (("a.rs", "f", 3), "/// Text.\n#[inline]\n#DOC\nfn f() {}", None),
            (("a.rs", "f", 2), "/// ```\n#DOC\nfn f() {}", None),
        ] {
            assert_eq!(found(name, text), line, "{text}");
        }
    }

    #[test]
    fn documentation_in_one_piece_has_its_doctests_where_their_names_say() {
        for (item, line, text) in [
            ("A<T>::f", 3, "/// Text.\n///\nEXAMPLE\n#[cfg(a)]\npub fn f() {}"),
            ("f", 5, "EXAMPLE\n///\nEXAMPLE\nfn f() {}"),
            (
                "A<T>",
                5,
                "/// Other.\nstruct B;\n#[derive(A)]\n#[doc(hidden)]\nEXAMPLE\nimpl A<T> {}",
            ),
            ("f", 3, "//! The module.\n#![doc = include_str!(\"a\")]\nEXAMPLE\nfn f() {}"),
            ("A::f", 2, "/* Licence */\nEXAMPLE\nfn $name() {}"),
            ("", 3, "#![doc(html_root_url = \"a\")]\n\n//! ```\n//! a();\n//! ```"),
        ] {
            assert!(is_found(item, line, text), "{text}");
        }
        let name = Name { file: "README.md", item: "", line: 4 };
        assert_eq!(name.fence("```\n```\n\n```rust\na();\n```"), Some((4, 6)));
    }

    #[test]
    fn a_line_that_may_be_a_coincidence_is_not_believed() {
        for (item, line, text) in [
            ("", 2, "#![doc = include_str!(\"a\")]\nEXAMPLE\nfn f() {}"),
            ("util", 3, "/// Text.\nmod util;\nEXAMPLE\nfn f() {}\nuse util::g;"),
            ("f", 3, "EXAMPLE\n///\nEXAMPLE\nfn f() {}"),
            ("f", 3, "/// Text.\n\nEXAMPLE\nfn f() {}"),
            ("f", 3, "/// Text.\n// See [a]\nEXAMPLE\nfn f() {}"),
            ("f", 5, "/// Text.\n#[cfg(\na\n)]\nEXAMPLE\nfn f() {}"),
            ("f", 2, "#[doc = \"Text.\"]\nEXAMPLE\nfn f() {}"),
            ("f", 2, "/** Text. */\nEXAMPLE\nfn f() {}"),
            ("", 2, "#![doc = include_str!(\"a\")]\n//! ```\n//! a();\n//! ```"),
            ("f", 9, "EXAMPLE\nfn f() {}"),
        ] {
            assert!(!is_found(item, line, text), "{text}");
        }
    }
}
