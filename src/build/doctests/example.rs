//! Reads a doctest from its source, if it is plain enough to mean the same beside others.

use std::path::Path;

use crate::doctest::Name;

/// Words by which a doctest could tell that it is not a crate of its own, or disturb the others.
const NEEDS_ITS_OWN_CRATE: [&str; 18] = [
    "#![",
    "crate::",
    "super::",
    "macro_use",
    "macro_export",
    "global_allocator",
    "no_mangle",
    "export_name",
    "link_section",
    "type_name",
    "module_path",
    "file!",
    "line!",
    "column!",
    "Location",
    "include",
    "args",
    "current_exe",
];

pub(super) struct Example {
    pub name: String,
    pub file: String,
    /// The line of its opening fence.
    pub line: usize,
    pub code: String,
    pub should_panic: bool,
    pub is_run: bool,
    pub has_main: bool,
}

pub(super) enum Reading {
    Plain(Example),
    Ignored,
    /// Only rustdoc knows what it means.
    Special,
}

impl Example {
    /// `name` is as rustdoc lists it, with a path from `folder`.
    pub fn read(name: &str, folder: &Path, edition: &str) -> Reading {
        let reading =
            source_of(name, folder).and_then(|(parts, source)| match parts.fence(&source) {
                Some(_) => Example::parse(name, parts.file, parts.line as usize, &source),
                None if edition < "2024" => Example::read_included(name, &parts, &source, folder),
                None => None,
            });
        reading.unwrap_or(Reading::Special)
    }

    /// The lines from its opening fence to its closing one, if it is sure which they are.
    pub fn text_of(name: &str, folder: &Path, edition: &str) -> Option<String> {
        let (parts, source) = source_of(name, folder)?;
        let (text, (first, last)) = match parts.fence(&source) {
            Some(lines) => (source, lines),
            None if edition < "2024" => {
                let (text, first) = included(&parts, &source, folder)?;
                let lines = Name { file: "", line: first, ..parts }.fence(&text)?;
                (text, lines)
            }
            None => return None,
        };
        Some(Vec::from_iter(text.lines().take(last as usize).skip(first as usize)).join("\n"))
    }

    fn read_included(name: &str, parts: &Name, source: &str, folder: &Path) -> Option<Reading> {
        let (text, line) = included(parts, source, folder)?;
        Some(match Example::parse(name, "", line as usize, &text)? {
            Reading::Plain(example) => {
                let (file, line) = (parts.file.to_owned(), parts.line as usize);
                Reading::Plain(Example { file, line, ..example })
            }
            other => other,
        })
    }

    /// Whether it is sure that a name gives the place of its doctest.
    pub fn is_in_place(name: &str, folder: &Path) -> bool {
        source_of(name, folder).is_some_and(|(parts, source)| parts.fence(&source).is_some())
    }

    fn parse(name: &str, file: &str, line: usize, source: &str) -> Option<Reading> {
        let mut lines =
            source.trim_start_matches('\u{feff}').lines().skip(line.checked_sub(1)?).peekable();
        let marker = ["///", "//!", ""].into_iter().find(|marker| {
            lines.peek().is_some_and(|first| first.trim_start().starts_with(marker))
        })?;
        if marker.is_empty() == file.ends_with(".rs") {
            return None;
        }
        let mut lines = lines.map(|line| {
            if marker.is_empty() { Some(line) } else { line.trim_start().strip_prefix(marker) }
        });
        let opening = lines.next()??;
        let indent = opening.len() - opening.trim_start_matches(' ').len();
        let tags: Vec<_> = opening[indent..]
            .strip_prefix("```")?
            .split([',', ' ', '\t'])
            .filter(|tag| !tag.is_empty())
            .collect();
        if !tags.iter().all(|tag| ["rust", "should_panic", "no_run", "ignore"].contains(tag)) {
            return None;
        }
        if tags.contains(&"ignore") {
            return Some(Reading::Ignored);
        }
        let mut code = String::new();
        for text in lines {
            let text = text?;
            if text.trim_start().starts_with("```") {
                let (should_panic, is_run) =
                    (tags.contains(&"should_panic"), !tags.contains(&"no_run"));
                let has_main = has_main(&code)?;
                let is_plain = text.trim() == "```"
                    && !NEEDS_ITS_OWN_CRATE.iter().any(|word| code.contains(word));
                let (name, file) = (name.to_owned(), file.to_owned());
                return is_plain.then_some(Reading::Plain(Example {
                    name,
                    file,
                    line,
                    code,
                    should_panic,
                    is_run,
                    has_main,
                }));
            }
            let unindented =
                text.strip_prefix(&opening[..indent]).or(text.trim().is_empty().then_some(""))?;
            code += &shown(unindented);
            code.push('\n');
        }
        None
    }
}

/// The parts of a doctest's name, and the text of the file that it names.
fn source_of<'a>(name: &'a str, folder: &Path) -> Option<(Name<'a>, String)> {
    let name = Name::parse(name).filter(|_| name.ends_with(')'))?;
    let text = std::fs::read_to_string(folder.join(name.file)).ok()?;
    Some((name, text))
}

/// The text of the included file that holds a doctest, and the line of its opening fence there.
fn included(parts: &Name, source: &str, folder: &Path) -> Option<(String, u32)> {
    let path = folder.join(parts.file);
    parts.inclusion(source, |included| std::fs::read_to_string(path.parent()?.join(included)).ok())
}

/// A line as it is compiled: `# ` hides it from readers only, and `##` stands for `#`.
fn shown(line: &str) -> String {
    match line.trim() {
        trimmed if trimmed.starts_with("##") => line.replacen("##", "#", 1),
        "#" => String::new(),
        trimmed => trimmed.strip_prefix("# ").unwrap_or(line).to_owned(),
    }
}

/// `None` where it is not sure how rustdoc would wrap the code.
fn has_main(code: &str) -> Option<bool> {
    let statements = syn::parse::Parser::parse_str(syn::Block::parse_within, code).ok()?;
    let is_main = |statement: &syn::Stmt| matches!(statement, syn::Stmt::Item(syn::Item::Fn(function)) if function.sig.ident == "main");
    match statements.iter().any(is_main) {
        true => statements
            .iter()
            .all(|statement| matches!(statement, syn::Stmt::Item(_)))
            .then_some(true),
        false => (!code.contains("fn main")).then_some(false),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(file: &str, source: &str) -> Reading {
        Example::parse("a - f (line 1)", file, 1, source).unwrap_or(Reading::Special)
    }

    #[test]
    fn hidden_lines_are_code_and_indentation_is_not() {
        let source = "  /// ```should_panic\r\n  /// # let a = \"\r\n  ///  ## b\";\r\n  ///\r\n  /// #\r\n  /// ```";
        let Reading::Plain(example) = read("a.rs", source) else { panic!() };
        assert_eq!(example.code, "let a = \"\n # b\";\n\n\n");
        assert!(example.should_panic && example.is_run && !example.has_main);
        assert!(matches!(
            read("README.md", "```rust,no_run\nfn main() {}\n```"),
            Reading::Plain(Example { has_main: true, is_run: false, .. })
        ));
    }

    #[test]
    fn anything_doubtful_is_left_to_rustdoc() {
        for source in [
            "/// ```compile_fail\n/// a\n/// ```",
            "/// ```edition2018\n/// a\n/// ```",
            "/// ```\n/// #![no_std]\n/// ```",
            "/// ```\n#[doc = \"a\"]\n/// ```",
            "/// ```\n/// fn main() {} a();\n/// ```",
            "/// ```\n/// a",
            "///     indented();",
            "#[doc = include_str!(\"a.md\")]",
        ] {
            assert!(matches!(read("a.rs", source), Reading::Special), "{source}");
        }
        assert!(matches!(read("a.rs", "//! ```ignore"), Reading::Ignored));
    }
}
