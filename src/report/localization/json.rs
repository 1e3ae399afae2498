//! `localize --format json`.

use serde::Serialize;

use super::Report;
use crate::localize::{Effect, Method, Stopped, Suspect};
use crate::record::TestId;
use crate::report::diff;
use crate::report::json::{FORMAT_VERSION, MutantView, TestView};
use crate::space::Verdicts;

#[derive(Default, Serialize)]
struct Document<'a> {
    format_version: u32,
    method: Method,
    stopped: Option<Stopped>,
    tests: Vec<TestView<'a>>,
    failing: &'a [TestId],
    causes: &'a [Vec<TestId>],
    ranking: Vec<Entry<'a>>,
    fixes: Vec<Fix<'a>>,
    partial_fixes: Vec<Fix<'a>>,
}

impl Document<'_> {
    fn text(&self) -> String {
        serde_json::to_string(self).expect("it holds only strings, numbers and lists") + "\n"
    }
}

#[derive(Serialize)]
struct Entry<'a> {
    file: &'a str,
    line: u32,
    score: f64,
    rank: usize,
    function: Option<&'a str>,
    failing: usize,
    passing: usize,
    evidence: Vec<String>,
}

#[derive(Serialize)]
struct Fix<'a> {
    #[serde(flatten)]
    mutant: MutantView<'a>,
    makes_pass: &'a [TestId],
    confirmed: bool,
    diff: Option<String>,
}

impl<'a> Report<'a> {
    /// One document, with every line that a failing test reaches.
    pub fn json(&self, verdicts: &'a Verdicts) -> String {
        let (localization, record) = (self.localization, self.localization.record());
        let fix = |effect: &'a Effect| Fix {
            mutant: MutantView::judged(record, verdicts, effect.mutant),
            makes_pass: &effect.now_pass,
            confirmed: effect.is_confirmed,
            diff: diff::patch(record, effect.mutant),
        };
        let document = Document {
            format_version: FORMAT_VERSION,
            method: self.method,
            stopped: self.stopped(),
            tests: record.tests.iter().map(TestView::new).collect(),
            failing: localization.failing(),
            causes: self.causes,
            ranking: self.ranking().into_iter().map(|suspect| self.entry(suspect)).collect(),
            fixes: localization.fixes().into_iter().map(fix).collect(),
            partial_fixes: localization.partial_fixes().into_iter().map(fix).collect(),
        };
        document.text()
    }

    /// The document of a run whose budget ran out before its tests had run.
    pub(crate) fn json_without_tests(method: Method) -> String {
        let (format_version, stopped) = (FORMAT_VERSION, Some(Stopped::Budget));
        Document { format_version, method, stopped, ..Document::default() }.text()
    }

    fn entry<'b>(&self, Suspect { line, score, rank, .. }: Suspect<'b>) -> Entry<'b> {
        let evidence = self.localization.evidence(line, self.method);
        Entry {
            file: line.file,
            line: line.number,
            score,
            rank,
            function: line.function.map(|function| function.name.as_str()),
            failing: line.failing,
            passing: line.passing,
            evidence: evidence.into_iter().map(|evidence| evidence.words).collect(),
        }
    }
}
