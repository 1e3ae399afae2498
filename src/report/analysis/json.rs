//! An analysis as one JSON document. Mutants go by their ids, and tests by their qualified names.

use serde_json::json;

use super::page::{document, origin_name};
use super::{Findings, caveats};
use crate::record::{MutantId, TestId};
use crate::space::{Figures, Narrowing, Origin};

/// Every list is whole. `docs/analysis.md` describes the fields.
pub fn json(&Findings { record, verdicts, analysis, other_origin }: &Findings) -> String {
    let key = |mutant: &MutantId| record[*mutant].key.as_str();
    let name = |test: &TestId| record[*test].qualified_name();
    let keys = |mutants: &[MutantId]| Vec::from_iter(mutants.iter().map(key));
    let names = |tests: &[TestId]| Vec::from_iter(tests.iter().map(name));
    let (origin, positions) =
        other_origin.unwrap_or((Origin::Original, analysis.figures.positions));

    let redundant = analysis.suite.redundant.iter().map(|entry| {
        json!({"test": name(&entry.test), "covered_by": name(&entry.covered_by), "same_kills": entry.same_kills})
    });
    let single_kills = analysis.single_kills.iter();
    let bodies = analysis.unchecked_bodies.iter().map(|body| {
        let first = &record[body.survivors[0]];
        json!({
            "function": first.function,
            "file": first.file,
            "line": first.start.line,
            "survivors": keys(&body.survivors),
            "killed": body.killed,
        })
    });
    let unasserted = analysis.unasserted.iter().map(|entry| {
        json!({"mutant": key(&entry.mutant), "seen_by": entry.seen_by.name(), "tests": names(&entry.tests)})
    });
    document(json!({
        "differentiator": verdicts.differentiator(),
        "origin": origin_name(record, origin),
        "caveats": ([&caveats(record, verdicts), verdicts.caveats()].concat()),
        "narrowed": Narrowing::of(record).map(|narrowing| narrowing.to_string()),
        "figures": Figures { positions, ..analysis.figures.clone() },
        "summary": analysis.tally,
        "score": analysis.tally.score(),
        "minimal_score": analysis.minimal_score(),
        "distinguishing_adequacy": analysis.distinguishing_adequacy(),
        "minimal_mutants": keys(&analysis.minimal_mutants),
        "minimal_tests": names(&analysis.suite.minimal),
        "idle_tests": names(&analysis.suite.idle),
        "redundant_tests": Vec::from_iter(redundant),
        "single_kills": Vec::from_iter(single_kills.map(|(m, t)| json!({"mutant": key(m), "test": name(t)}))),
        "unchecked_functions": Vec::from_iter(bodies),
        "unasserted": Vec::from_iter(unasserted),
        "growth": analysis.growth,
    }))
}
