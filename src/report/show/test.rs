//! One test: what it kills, and what only it kills.

use serde_json::json;

use super::behaviour_lines;
use crate::record::{MutantId, Purpose, Record, Stability, TestId};
use crate::report::analysis::page::{Page, TestNames, document, mutant_line};
use crate::report::json::TestView;
use crate::space::{Narrowing, Status, SubsumptionGraph, Suite, Verdicts};
use crate::text::count;

/// All that a run knows of one test.
pub struct TestReport<'a> {
    record: &'a Record,
    verdicts: &'a Verdicts,
    test: TestId,
    /// Or why the run cannot tell what the test adds.
    suite: crate::Result<Suite>,
}

impl<'a> TestReport<'a> {
    /// Looks `test` up. What the run cannot tell is said in the report.
    pub fn new(record: &'a Record, verdicts: &'a Verdicts, test: TestId) -> TestReport<'a> {
        let suite = SubsumptionGraph::new(record, verdicts).map(|graph| Suite::new(record, &graph));
        TestReport { record, verdicts, test, suite }
    }

    /// For people, with ANSI styles. With `all`, nothing is cut short.
    pub fn text(&self, all: bool) -> String {
        let (record, test) = (self.record, &self.record[self.test]);
        let mut page = Page::new(all);
        page.heading(&format!("Test {}", test.qualified_name()));
        if record.run.purpose != Purpose::Imported {
            let lines = behaviour_lines(record, "On the original it", &test.baseline, all);
            lines.iter().for_each(|line| page.line(line));
        }
        match test.stability {
            Stability::Stable => {}
            Stability::Varies => page.line("Its path through the code varies from run to run."),
            Stability::Flaky => {
                page.line("It is flaky: it both passed and failed, so it kills nothing.")
            }
        }
        if test.output_varies {
            page.line("Its output varies from run to run, and is not compared.");
        }
        let (kills, line) = (self.kills(), |&mutant: &MutantId| vec![mutant_line(&record[mutant])]);
        match &self.suite {
            Ok(suite) => {
                let (only, shared): (Vec<_>, Vec<_>) =
                    kills.iter().partition(|&&m| self.is_alone(m));
                page.line(&format!(
                    "It kills {}, {} that no other test kills.",
                    count(kills.len(), "mutant"),
                    only.len()
                ));
                if let Some(narrowing) = Narrowing::of(record) {
                    page.line(&format!("note: {narrowing}"));
                } else if let Some(other) = self.covered_by() {
                    let other = TestNames::new(record).of(other);
                    page.line(&format!(
                        "{other} kills all that it kills; this holds for these mutants only."
                    ));
                } else if suite.minimal.contains(&self.test) {
                    page.line(
                        "It is in the small set of tests that kills all that the suite kills.",
                    );
                }
                page.list("Killed by this test alone", &[], &only, line);
                page.list("Killed by other tests too", &[], &shared, line);
            }
            Err(refusal) => {
                page.line(&format!("What only it kills is not known: {refusal}."));
                page.list("Seen to kill", &[], &kills, line);
            }
        }
        page.list("Survivors that it reaches", &[], &self.survivors_reached(), line);
        page.finish()
    }

    /// One JSON document. Mutants go by their ids, and tests by their qualified names.
    pub fn json(&self) -> String {
        let record = self.record;
        let keys =
            |mutants: Vec<MutantId>| Vec::from_iter(mutants.into_iter().map(|m| &record[m].key));
        let only = Vec::from_iter(self.kills().into_iter().filter(|&mutant| self.is_alone(mutant)));
        let suite = self.suite.as_ref();
        document(json!({
            "differentiator": self.verdicts.differentiator(),
            "test": TestView::new(&record[self.test]),
            "original": record[self.test].baseline,
            "narrowed": Narrowing::of(record).map(|narrowing| narrowing.to_string()),
            "kills": keys(self.kills()),
            "only_kills": suite.ok().map(|_| keys(only)),
            "only_kills_unknown": suite.err().map(|refusal| &refusal.message),
            "covered_by": self.covered_by().map(|other| record[other].qualified_name()),
            "in_minimal_tests": suite.ok().map(|suite| suite.minimal.contains(&self.test)),
            "survivors_reached": keys(self.survivors_reached()),
        }))
    }

    fn kills(&self) -> Vec<MutantId> {
        self.record
            .mutant_ids()
            .filter(|&m| self.verdicts.position(m).contains(self.test))
            .collect()
    }

    fn is_alone(&self, mutant: MutantId) -> bool {
        self.verdicts.killed_by(mutant) == [self.test]
    }

    fn covered_by(&self) -> Option<TestId> {
        let redundant = &self.suite.as_ref().ok()?.redundant;
        Some(redundant.iter().find(|entry| entry.test == self.test)?.covered_by)
    }

    fn survivors_reached(&self) -> Vec<MutantId> {
        let reaches = |m| self.record.reaching(m).is_some_and(|tests| tests.contains(&self.test));
        let survived = |m| self.verdicts.status(m) == Status::Survived;
        self.record.mutant_ids().filter(|&m| survived(m) && reaches(m)).collect()
    }
}
