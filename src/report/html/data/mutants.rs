//! Each mutant, with its sets of tests stored apart: most mutants share theirs with others.

use serde::Serialize;

use super::{Files, Pool};
use crate::record::{Record, TestId};
use crate::report::limits;
use crate::report::survivors::{self, Cause};
use crate::space::{Status, Verdicts};

#[derive(Serialize)]
pub struct Mutant<'a> {
    id: &'a str,
    file: usize,
    start: [u32; 2],
    end: [u32; 2],
    function: Option<&'a str>,
    operator: &'a str,
    description: &'a str,
    replacement: &'a str,
    status: Status,
    killed_by: usize,
    reached_by: Option<usize>,
    behaviours: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    rebuilt: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unstable: Vec<TestId>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    presumed: Vec<TestId>,
}

/// The mutants, and the sets of tests that they refer to.
pub fn all<'a>(
    record: &'a Record,
    verdicts: &'a Verdicts,
    files: &Files,
    behaviours_of: Vec<Vec<usize>>,
) -> (Vec<Mutant<'a>>, Vec<&'a [TestId]>) {
    let mut sets = Pool::new();
    let mutants = record.mutant_ids().zip(behaviours_of).map(|(id, behaviours)| {
        let (mutant, status) = (&record[id], verdicts.status(id));
        let unstable = mutant.row.cells.iter().filter(|cell| cell.unstable);
        Mutant {
            id: &mutant.key,
            file: files.index(&mutant.file),
            start: [mutant.start.line, mutant.start.column],
            end: [mutant.end.line, mutant.end.column],
            function: mutant.function.as_deref(),
            operator: &mutant.operator,
            description: &mutant.description,
            replacement: &mutant.replacement,
            status,
            killed_by: sets.index(verdicts.killed_by(id)),
            reached_by: record.reaching(id).map(|tests| sets.index(tests)),
            behaviours,
            why: match status.is_missed() {
                true => Some(survivors::why(record, id)),
                false => mutant.row.reason.as_deref().map(|why| super::behaviours::cut(why).into()),
            },
            advice: status.is_missed().then(|| Cause::of(record, id).advice()),
            limit: verdicts.limit(id).map(limits::only_by),
            presumed: limits::presumed(record, id),
            rebuilt: mutant.row.rebuilt,
            unstable: unstable.map(|cell| cell.test).collect(),
        }
    });
    (mutants.collect(), sets.values)
}
