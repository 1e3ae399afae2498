//! `--format stryker`: version 2 of the mutation testing report schema, with the whole matrix.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{limits, survivors};
use crate::record::{MutantId, Record, TestId};
use crate::space::{Status, Verdicts};
use crate::text::{LineColumn, Lines};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report<'a> {
    schema_version: &'static str,
    config: Value,
    thresholds: Value,
    framework: Value,
    files: BTreeMap<&'a str, File<'a>>,
    test_files: BTreeMap<String, TestFile>,
}

#[derive(Serialize)]
struct File<'a> {
    language: &'static str,
    source: &'a str,
    mutants: Vec<MutantResult<'a>>,
}

#[derive(Default, Serialize)]
struct TestFile {
    tests: Vec<Value>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct MutantResult<'a> {
    id: &'a str,
    mutator_name: &'a str,
    description: &'a str,
    replacement: &'a str,
    location: Location,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    status_reason: Option<String>,
    killed_by: Ids<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    covered_by: Option<Ids<'a>>,
}

#[derive(Serialize)]
struct Location {
    start: LineColumn,
    end: LineColumn,
}

/// The schema's ids are strings.
struct Ids<'a>(&'a [TestId]);

impl Serialize for Ids<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|test| test.0.to_string()))
    }
}

/// Every mutant, with its file's text, and every test under its package and target.
pub fn render(record: &Record, verdicts: &Verdicts) -> String {
    let (mut files, mut lines) = (BTreeMap::new(), BTreeMap::new());
    for id in record.mutant_ids() {
        let path = record[id].file.as_str();
        let source = record.sources.get(path).map_or("", |s| s.trim_start_matches('\u{feff}'));
        let lines = lines.entry(path).or_insert_with(|| Lines::new(source));
        let file =
            files.entry(path).or_insert(File { language: "rust", source, mutants: Vec::new() });
        file.mutants.push(result(record, verdicts, id, lines));
    }
    let mut test_files: BTreeMap<String, TestFile> = BTreeMap::new();
    for (index, test) in record.tests.iter().enumerate() {
        let file = test_files.entry(format!("{}/{}", test.package, test.target)).or_default();
        file.tests.push(json!({ "id": index.to_string(), "name": test.name }));
    }
    let report = Report {
        schema_version: "2",
        // Stryker's own word for a `killedBy` that holds every killing test.
        config: json!({ "disableBail": !record.lacks_killers() }),
        // They only choose the viewer's colours.
        thresholds: json!({ "high": 80, "low": 60 }),
        framework: json!({ "name": "cargo-mbt", "version": env!("CARGO_PKG_VERSION") }),
        files,
        test_files,
    };
    serde_json::to_string(&report).expect("the report holds only strings, numbers and lists") + "\n"
}

fn result<'a>(
    record: &'a Record,
    verdicts: &'a Verdicts,
    id: MutantId,
    lines: &Lines<'_>,
) -> MutantResult<'a> {
    let mutant = &record[id];
    let reason = || mutant.row.reason.clone();
    let (status, status_reason) = match verdicts.status(id) {
        Status::Killed if let Some(limit) = verdicts.limit(id) => {
            ("Timeout", Some(format!("killed {}", limits::only_by(limit))))
        }
        Status::Killed => ("Killed", first_kill(record, verdicts, id)),
        Status::Survived => ("Survived", Some(survivors::why(record, id))),
        Status::Unreached => ("NoCoverage", None),
        Status::Unviable => ("CompileError", reason()),
        Status::Inactive => ("Ignored", Some("compiled out by `cfg`".to_owned())),
        Status::Skipped => ("Ignored", reason()),
        Status::Pending => ("Pending", None),
    };
    MutantResult {
        id: &mutant.key,
        mutator_name: &mutant.operator,
        description: &mutant.description,
        replacement: &mutant.replacement,
        location: Location {
            start: in_utf16(mutant.start, lines),
            end: in_utf16(mutant.end, lines),
        },
        status,
        status_reason,
        killed_by: Ids(verdicts.killed_by(id)),
        covered_by: record.reaching(id).map(Ids),
    }
}

fn first_kill(record: &Record, verdicts: &Verdicts, id: MutantId) -> Option<String> {
    let test = *verdicts.killed_by(id).first()?;
    let (name, behaviour) = (&record[test].name, record.behaviour(id, test));
    if behaviour.outcome.passed() {
        return Some(format!("{name} differs under `{}`", verdicts.differentiator()));
    }
    let message = behaviour.failure.iter().map(|failure| format!(": {:.300}", failure.message));
    Some(format!("{name} {}{}", behaviour.outcome, String::from_iter(message)))
}

/// The viewer indexes JavaScript strings, in which an emoji takes two columns.
fn in_utf16(place: LineColumn, lines: &Lines<'_>) -> LineColumn {
    let before =
        lines.line(place.line).unwrap_or("").chars().take(place.column.max(1) as usize - 1);
    let wide = before.filter(|character| character.len_utf16() == 2).count();
    LineColumn { column: place.column + wide as u32, ..place }
}
