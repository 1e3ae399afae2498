//! A report in the mutation-testing-report schema, which the Stryker tools and others write.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use super::matrix::{Fate, repeated};
use super::{KNOWN_SOURCES, Matrix, Parsed};
use crate::record::{Mutant, State};
use crate::text::LineColumn;

const CURE: &str = "Run Stryker with `disableBail` on and `coverageAnalysis` set to `perTest`";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    files: BTreeMap<String, File>,
    test_files: Option<BTreeMap<String, TestFile>>,
    #[serde(default)]
    config: serde_json::Value,
}

#[derive(Deserialize)]
struct File {
    source: Option<String>,
    mutants: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    id: Id,
    status: Status,
    #[serde(default)]
    mutator_name: String,
    replacement: Option<String>,
    description: Option<String>,
    location: Option<Location>,
    killed_by: Option<Vec<Id>>,
    covered_by: Option<Vec<Id>>,
}

#[derive(Deserialize)]
enum Status {
    Killed,
    Timeout,
    Survived,
    NoCoverage,
    CompileError,
    RuntimeError,
    Ignored,
    Pending,
}

#[derive(Deserialize)]
struct Location {
    start: LineColumn,
    end: LineColumn,
}

#[derive(Deserialize)]
struct TestFile {
    tests: Vec<TestEntry>,
}

#[derive(Deserialize)]
struct TestEntry {
    id: Id,
    name: String,
}

/// A string; early reports have numbers.
#[derive(Deserialize)]
#[serde(from = "serde_json::Value")]
struct Id(String);

impl From<serde_json::Value> for Id {
    fn from(value: serde_json::Value) -> Id {
        Id(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }
}

pub fn read(text: &str) -> Parsed<Matrix> {
    let report: Report = serde_json::from_str(text)
        .map_err(|error| format!("it is not a Stryker report: {error}. {KNOWN_SOURCES}"))?;
    let mut matrix = Matrix::default();
    let mut tests = HashMap::new();
    let lists_tests = report.test_files.as_ref().is_some_and(|files| !files.is_empty());
    for test in report.test_files.into_iter().flatten().flat_map(|(_, file)| file.tests) {
        if tests.insert(test.id.0.clone(), matrix.add_test(test.name)?).is_some() {
            return Err(repeated("test", &test.id.0));
        }
    }
    let (mut most_killers, mut had_choice) = (0, false);
    for (path, file) in report.files {
        for entry in file.mutants {
            let mutant = matrix.add_mutant(entry.mutant(&path), entry.fate())?;
            let killers = entry.killed_by.unwrap_or_default();
            let covering = entry.covered_by.unwrap_or_default();
            most_killers = most_killers.max(killers.len());
            had_choice |= !killers.is_empty() && covering.len() != 1;
            // Without a list of tests, their ids are all that is known of them.
            for Id(id) in covering.iter().chain(&killers).filter(|_| !lists_tests) {
                if !tests.contains_key(id) {
                    tests.insert(id.clone(), matrix.add_test(id.clone())?);
                }
            }
            for Id(id) in &killers {
                let test = tests.get(id).ok_or_else(|| {
                    format!(
                        "test `{id}` kills mutant `{}`, and is not in `testFiles`. {CURE}",
                        entry.id.0
                    )
                })?;
                matrix.add_kill(mutant, *test)?;
            }
        }
        matrix.record.sources.extend(file.source.map(|source| (path, source)));
    }
    match report.config["disableBail"].as_bool() {
        Some(bail_is_off) => matrix.record.run.first_kill = !bail_is_off,
        None if most_killers == 1 && had_choice && tests.len() > 1 => matrix.caveats.push(format!(
            "no mutant has two killers, so the tool may have stopped at each first kill; then only \
             the mutation score is right. {CURE}"
        )),
        None => {}
    }
    matrix.tell_namesakes_apart(tests.into_iter().map(|(id, test)| (test, id)));
    matrix.require_killers(CURE)
}

impl Entry {
    fn fate(&self) -> Fate {
        match self.status {
            Status::Killed | Status::Timeout => Fate::Killed,
            Status::Survived => Fate::Survived,
            Status::NoCoverage => Fate::Unreached,
            Status::CompileError | Status::RuntimeError => Fate::Untested(State::Unviable),
            Status::Ignored => Fate::Untested(State::Skipped),
            Status::Pending => Fate::Untested(State::Pending),
        }
    }

    fn mutant(&self, path: &str) -> Mutant {
        let described = match (&self.description, &self.replacement) {
            (Some(description), _) => description.clone(),
            (None, Some(replacement)) => format!("{}: `{replacement}`", self.mutator_name),
            (None, None) => self.mutator_name.clone(),
        };
        let start = self.location.as_ref().map(|location| location.start);
        // Without an end there is no span, so no diff is made up for an unknown replacement.
        let end = self.replacement.as_ref().and(self.location.as_ref()).map(|at| at.end);
        Mutant {
            key: self.id.0.clone(),
            operator: self.mutator_name.clone(),
            file: path.to_owned(),
            start: start.unwrap_or_default(),
            end: end.unwrap_or_default(),
            replacement: self.replacement.clone().unwrap_or_default(),
            description: described,
            ..Mutant::default()
        }
    }
}
