//! The parts of the mutation-testing-report schema that are read.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde::Deserialize;

use crate::text::LineColumn;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub files: BTreeMap<String, File>,
    pub test_files: Option<BTreeMap<String, TestFile>>,
    pub config: Option<Config>,
}

impl Report {
    pub fn parse(text: &str) -> serde_json::Result<Report> {
        serde_json::from_str(text).or_else(|_| serde_json::from_str(&without_half_characters(text)))
    }
}

/// JavaScript's strings may hold half of a surrogate pair, as where a message was cut short.
fn without_half_characters(text: &str) -> Cow<'_, str> {
    static ESCAPE: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(?i)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}|(\\ud[89a-f][0-9a-f]{2})|\\.";
        Regex::new(pattern).expect("it is valid")
    });
    ESCAPE.replace_all(text, |escape: &Captures| {
        escape.get(1).map_or(&escape[0], |_| r"\ufffd").to_owned()
    })
}

/// Its form is each tool's own.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Config {
    #[serde(default)]
    pub disable_bail: serde_json::Value,
}

#[derive(Deserialize)]
pub struct File {
    pub source: Option<String>,
    pub mutants: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub id: Id,
    pub status: Status,
    pub mutator_name: Option<String>,
    pub replacement: Option<String>,
    pub description: Option<String>,
    pub location: Option<Location>,
    pub killed_by: Option<Vec<Id>>,
    pub covered_by: Option<Vec<Id>>,
}

/// The aliases are those of early Stryker.NET.
#[derive(Deserialize)]
pub enum Status {
    Killed,
    Timeout,
    Survived,
    NoCoverage,
    #[serde(alias = "BuildError")]
    CompileError,
    RuntimeError,
    #[serde(alias = "Skipped")]
    Ignored,
    Pending,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Location {
    pub start: Position,
    pub end: Position,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Position {
    line: Number,
    column: Number,
}

/// `4`, `4.0` or `"4"`; 0, which is no place, for anything else.
#[derive(Clone, Copy, Deserialize)]
#[serde(from = "Id")]
struct Number(u32);

impl From<Id> for Number {
    fn from(Id(text): Id) -> Number {
        Number(text.trim().parse::<f64>().unwrap_or_default() as u32)
    }
}

impl From<Position> for LineColumn {
    fn from(Position { line, column }: Position) -> LineColumn {
        LineColumn { line: line.0, column: column.0 }
    }
}

#[derive(Deserialize)]
pub struct TestFile {
    pub tests: Vec<TestEntry>,
}

#[derive(Deserialize)]
pub struct TestEntry {
    pub id: Id,
    pub name: Option<String>,
}

/// A string; early reports have numbers.
#[derive(Deserialize)]
#[serde(from = "serde_json::Value")]
pub struct Id(pub String);

impl From<serde_json::Value> for Id {
    fn from(value: serde_json::Value) -> Id {
        Id(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }
}
