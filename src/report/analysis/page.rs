//! Sections of lists for a terminal, and the words for mutants, tests and origins.

use std::fmt::Write;

use anstyle::Style;

use crate::record::{Mutant, Record, TestId};
use crate::report::terminal::printable;
use crate::space::Origin;

const HEADING: Style = Style::new().bold();
const ASIDE: Style = Style::new().dimmed();

/// How many entries of a list are shown, unless all are asked for.
const BRIEF: usize = 10;

/// Text for a terminal. Whatever is put on it is made printable.
pub struct Page {
    text: String,
    limit: usize,
}

impl Page {
    pub fn new(all: bool) -> Page {
        Page { text: String::new(), limit: if all { usize::MAX } else { BRIEF } }
    }

    pub fn heading(&mut self, heading: &str) {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        let _ = writeln!(self.text, "{gap}{HEADING}{}{HEADING:#}", printable(heading));
    }

    pub fn line(&mut self, line: &str) {
        let _ = writeln!(self.text, "  {}", printable(line).trim_end());
    }

    pub fn styled_line(&mut self, style: Style, line: &str) {
        let _ = writeln!(self.text, "  {style}{}{style:#}", printable(line).trim_end());
    }

    pub fn aside(&mut self, line: &str) {
        self.styled_line(ASIDE, line);
    }

    pub fn score(&mut self, name: &str, percent: Option<f64>, meaning: &str) {
        let percent = percent.map(|percent| format!("{percent:.1}%"));
        self.line(&format!("{name:<24}{:>6}  {meaning}", percent.as_deref().unwrap_or("none")));
    }

    /// A heading with a count, remarks, and the first entries; nothing if there are none. An entry's
    /// further lines are indented below its first.
    pub fn list<T>(
        &mut self,
        heading: &str,
        remarks: &[&str],
        entries: &[T],
        lines: impl Fn(&T) -> Vec<String>,
    ) {
        if entries.is_empty() {
            return;
        }
        self.heading(&format!("{heading} ({})", entries.len()));
        remarks.iter().for_each(|remark| self.aside(remark));
        for entry in entries.iter().take(self.limit) {
            for (index, line) in lines(entry).iter().enumerate() {
                self.line(&format!("{}{line}", if index == 0 { "" } else { "    " }));
            }
        }
        if entries.len() > self.limit {
            self.aside(&format!("and {} more; --all lists them", entries.len() - self.limit));
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// As much of `file:line:column` as is known.
pub fn place(mutant: &Mutant) -> String {
    match (mutant.start.line, mutant.start.column) {
        (0, _) => mutant.file.clone(),
        (line, 0) => format!("{}:{line}", mutant.file),
        (line, column) => format!("{}:{line}:{column}", mutant.file),
    }
}

/// A mutant's id, and as much of its place, change and function as is known.
pub fn mutant_line(mutant: &Mutant) -> String {
    let function = mutant.function.as_ref().map(|name| format!("`{name}`"));
    let within = function.filter(|name| !mutant.description.contains(name));
    let change =
        format!("{}{}", mutant.description, within.map_or(String::new(), |f| format!(" in {f}")));
    let parts = [mutant.short_key(), &place(mutant), change.trim()].map(str::to_owned);
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("  ")
}

/// Names tests as briefly as the run allows: `show` and `lattice` take these names.
pub struct TestNames<'a> {
    record: &'a Record,
    has_one_package: bool,
}

impl<'a> TestNames<'a> {
    pub fn new(record: &'a Record) -> TestNames<'a> {
        let has_one_package =
            record.tests.windows(2).all(|pair| pair[0].package == pair[1].package);
        TestNames { record, has_one_package }
    }

    pub fn of(&self, test: TestId) -> String {
        let test = &self.record[test];
        match test.target.as_str() {
            _ if !self.has_one_package => test.qualified_name(),
            "" | "lib" | "doc" => test.name.clone(),
            target => format!("{target} {}", test.name),
        }
    }

    /// "a", "a and b", or "a and 2 other tests".
    pub fn some_of(&self, tests: &[TestId]) -> String {
        match *tests {
            [] => "no test".to_owned(),
            [only] => self.of(only),
            [first, second] => format!("{} and {}", self.of(first), self.of(second)),
            [first, ..] => format!("{} and {} other tests", self.of(first), tests.len() - 1),
        }
    }
}

/// An origin as `--origin` takes it.
pub fn origin_name(record: &Record, origin: Origin) -> &str {
    match origin {
        Origin::Original => "original",
        Origin::Specification => "spec",
        Origin::Mutant(mutant) => &record[mutant].key,
    }
}

/// An origin in a sentence.
pub fn origin_phrase(record: &Record, origin: Origin) -> String {
    match origin {
        Origin::Original => "the original".to_owned(),
        Origin::Specification => "the specification".to_owned(),
        Origin::Mutant(mutant) => format!("mutant {}", record[mutant].short_key()),
    }
}

/// A JSON document, with the version of its format.
pub fn document(mut fields: serde_json::Value) -> String {
    fields["format_version"] = crate::report::json::FORMAT_VERSION.into();
    format!("{fields}\n")
}
