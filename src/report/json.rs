//! `--format json`: a run, or a list of mutants, as one document.
//!
//! The views borrow from the record and are written on one line, so that a matrix of millions of
//! kills costs little more than its text.

use std::collections::BTreeMap;

use serde::Serialize;

use super::left_alone::{self, MacroView};
use super::{limits, survivors};
use crate::noise;
use crate::record::{
    Engine, Limit, MutantId, Outcome, Purpose, Record, Shard, Stability, Test, TestId, Timings,
};
use crate::space::{Estimate, Status, Tally, Verdicts};
use crate::text::LineColumn;

/// The version of the documents' format.
pub const FORMAT_VERSION: u32 = 1;

/// A whole run.
pub fn render(record: &Record, verdicts: &Verdicts) -> String {
    #[derive(Serialize)]
    struct Document<'a> {
        format_version: u32,
        tool_version: &'a str,
        purpose: Purpose,
        engine: Engine,
        differentiator: &'a str,
        first_kill: bool,
        partial: Option<&'a str>,
        shard: Option<Shard>,
        score: Option<f64>,
        /// While mutants are pending.
        estimate: Option<Estimate>,
        summary: Counts<'a>,
        timings: &'a Timings,
        tests: Vec<TestView<'a>>,
        mutants: Vec<MutantView<'a>>,
        tests_to_write: Vec<GroupView<'a>>,
        macros_left_alone: Option<Vec<MacroView>>,
    }
    #[derive(Serialize)]
    struct Counts<'a> {
        #[serde(flatten)]
        summary: Summary,
        /// How many of the killed mutants nothing but a limit killed.
        killed_by_limit: usize,
        limits: Vec<limits::Kills>,
        /// How many of the skipped mutants each noise rule left out.
        skipped_by_rule: BTreeMap<&'a str, usize>,
    }
    let run = &record.run;
    let groups = survivors::groups(record, &survivors::missed(record, verdicts));
    to_line(&Document {
        format_version: FORMAT_VERSION,
        tool_version: &run.tool_version,
        purpose: run.purpose,
        engine: run.engine,
        differentiator: verdicts.differentiator(),
        first_kill: record.lacks_killers(),
        partial: run.partial.as_deref(),
        shard: run.shard,
        score: verdicts.tally().score(),
        estimate: Estimate::of(record, verdicts),
        summary: Counts {
            summary: Summary::new(record, verdicts),
            killed_by_limit: limits::total(record, verdicts),
            limits: limits::kills(record, verdicts),
            skipped_by_rule: noise::counts(record),
        },
        timings: &run.timings,
        tests: record.tests.iter().map(TestView::new).collect(),
        mutants: record.mutant_ids().map(|id| MutantView::judged(record, verdicts, id)).collect(),
        tests_to_write: groups.into_iter().map(|group| GroupView::new(record, group)).collect(),
        macros_left_alone: left_alone::views(record),
    })
}

/// The mutants alone, without results.
pub fn list(record: &Record) -> String {
    #[derive(Serialize)]
    struct Document<'a> {
        format_version: u32,
        mutants: Vec<MutantView<'a>>,
        macros_left_alone: Option<Vec<MacroView>>,
    }
    let macros_left_alone = left_alone::views(record);
    let mutants = record.mutant_ids().map(|id| MutantView::new(record, id)).collect();
    to_line(&Document { format_version: FORMAT_VERSION, mutants, macros_left_alone })
}

fn to_line(document: &impl Serialize) -> String {
    serde_json::to_string(document).expect("the views hold only strings, numbers and lists") + "\n"
}

/// The counts of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Summary {
    /// All mutants, whatever their status.
    pub mutants: usize,
    /// How many have each status.
    #[serde(flatten)]
    pub tally: Tally,
    /// All tests, flaky ones included.
    pub tests: usize,
    /// Tests that both passed and failed on the original.
    pub flaky_tests: usize,
    /// Cells that were seen both to pass and not to.
    pub unstable_cells: usize,
    /// Tested mutants that were built on their own.
    pub rebuilt: usize,
}

impl Summary {
    /// Counts a run.
    pub fn new(record: &Record, verdicts: &Verdicts) -> Summary {
        let rows = || record.mutants.iter().map(|mutant| &mutant.row);
        Summary {
            mutants: record.mutants.len(),
            tally: verdicts.tally(),
            tests: record.tests.len(),
            flaky_tests: record.tests.iter().filter(|test| !test.is_trusted()).count(),
            unstable_cells: rows().flat_map(|row| &row.cells).filter(|cell| cell.unstable).count(),
            rebuilt: rows().filter(|row| row.rebuilt && row.state.is_tested()).count(),
        }
    }
}

/// Survivors that one new test may kill.
#[derive(Serialize)]
struct GroupView<'a> {
    missing: String,
    advice: String,
    nearest_test: Option<TestId>,
    /// A noise rule that may hold for them.
    doubt: Option<&'static str>,
    mutants: Vec<&'a str>,
}

impl<'a> GroupView<'a> {
    fn new(record: &'a Record, group: survivors::Group) -> GroupView<'a> {
        GroupView {
            nearest_test: group.nearest,
            doubt: group.doubt.map(|rule| rule.name()),
            mutants: group.mutants.iter().map(|&id| record[id].key.as_str()).collect(),
            missing: group.missing,
            advice: group.advice,
        }
    }
}

/// One test, as every JSON document shows it.
#[derive(Serialize)]
pub struct TestView<'a> {
    package: &'a str,
    target: &'a str,
    name: &'a str,
    stability: Stability,
    /// On the original.
    outcome: Outcome,
}

impl<'a> TestView<'a> {
    /// Views a test.
    pub fn new(test: &'a Test) -> TestView<'a> {
        TestView {
            package: &test.package,
            target: &test.target,
            name: &test.name,
            stability: test.stability,
            outcome: test.baseline.outcome,
        }
    }
}

/// One mutant, as every JSON document shows it.
#[derive(Serialize)]
pub struct MutantView<'a> {
    id: &'a str,
    package: &'a str,
    operator: &'a str,
    function: Option<&'a str>,
    file: &'a str,
    start: LineColumn,
    end: LineColumn,
    original: &'a str,
    replacement: &'a str,
    description: &'a str,
    /// Why it was skipped, or does not compile.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    /// The noise rule that left it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    #[serde(flatten)]
    results: Option<Results<'a>>,
}

#[derive(Serialize)]
struct Results<'a> {
    status: Status,
    killed_by: &'a [TestId],
    /// The limit that killed it, if nothing else did.
    limit: Option<Limit>,
    /// The tests that ran out of steps, and were not tried against the clock.
    presumed: Vec<TestId>,
    reached_by: Option<&'a [TestId]>,
    rebuilt: bool,
    /// The tests whose cell is unstable.
    unstable: Vec<TestId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
}

impl<'a> MutantView<'a> {
    /// The change alone, as `list` gives it.
    pub fn new(record: &'a Record, id: MutantId) -> MutantView<'a> {
        let mutant = &record[id];
        MutantView {
            id: &mutant.key,
            package: &mutant.package,
            operator: &mutant.operator,
            function: mutant.function.as_deref(),
            file: &mutant.file,
            start: mutant.start,
            end: mutant.end,
            original: &mutant.original,
            replacement: &mutant.replacement,
            description: &mutant.description,
            reason: mutant.row.reason.as_deref(),
            rule: noise::rule_of(mutant),
            results: None,
        }
    }

    /// The change and its results.
    pub fn judged(record: &'a Record, verdicts: &'a Verdicts, id: MutantId) -> MutantView<'a> {
        let (row, status) = (&record[id].row, verdicts.status(id));
        let results = Results {
            status,
            killed_by: verdicts.killed_by(id),
            limit: verdicts.limit(id),
            presumed: limits::presumed(record, id),
            reached_by: record.reaching(id),
            rebuilt: row.rebuilt,
            unstable: row.cells.iter().filter(|cell| cell.unstable).map(|cell| cell.test).collect(),
            why: status.is_missed().then(|| survivors::why(record, id)),
        };
        MutantView { results: Some(results), ..MutantView::new(record, id) }
    }
}
