//! `--format sarif`: the survivors as SARIF 2.1.0, for code scanning and editors.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::github::{explanation, new_survivors, path_in_repository};
use super::limits;
use super::terminal::caveats;
use crate::gate::Baseline;
use crate::record::{MutantId, Record};
use crate::space::Verdicts;
use crate::text::count;

/// GitHub refuses a run with more.
const MOST_RESULTS: usize = 25_000;

/// One result for each survivor that is not in the baseline, under one rule for each operator.
pub fn render(record: &Record, verdicts: &Verdicts, baseline: Option<&Baseline>) -> String {
    let mut missed = new_survivors(record, verdicts, baseline);
    let mut notes = caveats(record, verdicts);
    if missed.len() > MOST_RESULTS {
        let left_out = count(missed.len() - MOST_RESULTS, "survivor");
        notes
            .push(format!("{left_out} of least worth are left out, to stay within GitHub's limit"));
        missed.truncate(MOST_RESULTS);
    }
    missed.sort();
    let operators: BTreeSet<&str> = missed.iter().map(|&id| record[id].operator.as_str()).collect();
    let notes = notes.iter().map(|note| json!({ "level": "note", "message": message(note) }));
    let document = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "cargo-mbt",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Vec::from_iter(operators.into_iter().map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": verdicts.tally().pending == 0,
                "toolExecutionNotifications": Vec::from_iter(notes),
            }],
            "properties": { "killedOnlyByLimit": limits::kills(record, verdicts) },
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(missed.iter().map(|&id| result(record, verdicts, id))),
        }],
    });
    format!("{document}\n")
}

fn rule(operator: &str) -> Value {
    json!({
        "id": format!("mutant/{operator}"),
        "shortDescription": { "text": format!("The tests miss a mutant ({operator})") },
        "fullDescription": {
            "text": format!("The `{operator}` operator changed the code here, and no test noticed."),
        },
        "help": {
            "text": "Add a test that passes on the code and fails on the mutant. `cargo mbt show ID` \
                     shows the change, and `cargo mbt mutate --mutant ID` tries it again.",
        },
        "defaultConfiguration": { "level": "warning" },
        "properties": { "tags": ["testing"] },
    })
}

fn result(record: &Record, verdicts: &Verdicts, id: MutantId) -> Value {
    let mutant = &record[id];
    let text = format!("{} Its id is {}.", explanation(record, id).join(" "), mutant.short_key());
    json!({
        "ruleId": format!("mutant/{}", mutant.operator),
        "level": "warning",
        "message": message(&text),
        "locations": [{ "physicalLocation": {
            "artifactLocation": {
                "uri": uri(&path_in_repository(record, &mutant.file)),
                "uriBaseId": "%SRCROOT%",
            },
            "region": {
                "startLine": mutant.start.line,
                "startColumn": mutant.start.column,
                "endLine": mutant.end.line,
                "endColumn": mutant.end.column,
            },
        }}],
        // GitHub reads only the second, and would otherwise give a line's mutants the same one.
        "partialFingerprints": { "mutantId/v1": mutant.key, "primaryLocationLineHash": mutant.key },
        "properties": { "status": verdicts.status(id), "replacement": mutant.replacement },
    })
}

/// In a message, `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": text })
}

fn uri(path: &str) -> String {
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(encode).collect()
}
