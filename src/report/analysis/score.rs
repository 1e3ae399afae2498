//! The mutation score alone, for another tool's report that does not name every killing test.

use serde_json::json;

use super::page::{Page, document};
use crate::record::Record;
use crate::space::{Narrowing, Verdicts};
use crate::text::count;

pub fn score_text(record: &Record, verdicts: &Verdicts) -> String {
    let (mut page, tally) = (Page::new(false), verdicts.tally());
    let (mutants, tests) = (count(tally.scored(), "mutant"), count(record.tests.len(), "test"));
    page.heading(&format!("{mutants} and {tests}"));
    let meaning = format!("{} killed, {} missed", tally.killed, tally.missed());
    page.score("mutation score", tally.score(), &meaning);
    page.aside("Positions and minimal sets need every test that kills each mutant.");
    page.finish()
}

/// The fields of [`super::json`]. A figure that is not known is `null`, and such a list empty.
pub fn score_json(record: &Record, verdicts: &Verdicts) -> String {
    let tally = verdicts.tally();
    let narrowed = Narrowing::of(record).map(|narrowing| narrowing.to_string());
    document(json!({
        "differentiator": verdicts.differentiator(),
        "origin": "original",
        "caveats": narrowed.as_slice(),
        "narrowed": narrowed,
        "figures": {
            "tests": record.tests.len(),
            "mutants": tally.scored(),
            "killed": tally.killed,
            "positions": null,
            "subsumption_edges": null,
            "minimal_mutants": null,
            "sperner_bound": null,
        },
        "summary": tally,
        "score": tally.score(),
        "minimal_score": null,
        "distinguishing_adequacy": null,
        "minimal_mutants": [],
        "minimal_tests": [],
        "idle_tests": [],
        "redundant_tests": [],
        "single_kills": [],
        "unchecked_functions": [],
        "unasserted": [],
        "growth": [],
    }))
}
