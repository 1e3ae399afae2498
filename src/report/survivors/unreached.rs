//! Unreached mutants, folded into ranges of lines.

use std::cmp::Reverse;

use crate::record::{MutantId, Record};
use crate::space::{Status, Verdicts};

/// A stretch of one file in which no test reaches any mutant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnreachedRange<'a> {
    /// Its file.
    pub file: &'a str,
    /// The line on which its first mutant starts.
    pub first_line: u32,
    /// The last line that a mutant of it touches.
    pub last_line: u32,
    /// The functions that it lies in, in order.
    pub functions: Vec<&'a str>,
    /// Its mutants, in order.
    pub mutants: Vec<MutantId>,
}

/// Unreached mutants of different functions that lie further apart than this are two ranges.
const WIDEST_GAP: u32 = 30;

/// Joins unreached mutants that have no reached one between them. The largest range comes first.
pub fn unreached_ranges<'a>(record: &'a Record, verdicts: &Verdicts) -> Vec<UnreachedRange<'a>> {
    let mut ranges: Vec<UnreachedRange> = Vec::new();
    let mut is_open = false;
    for id in record.mutant_ids() {
        let mutant = &record[id];
        if verdicts.status(id) != Status::Unreached {
            is_open &= record.reaching(id).is_none_or(<[_]>::is_empty);
            continue;
        }
        let function = mutant.function.as_deref();
        let continues = ranges.last().is_some_and(|range| {
            let is_near = mutant.start.line <= range.last_line.saturating_add(WIDEST_GAP)
                || function == range.functions.last().copied();
            is_open && range.file == mutant.file && is_near
        });
        if !continues {
            ranges.push(UnreachedRange {
                file: &mutant.file,
                first_line: mutant.start.line,
                last_line: mutant.end.line,
                functions: Vec::new(),
                mutants: Vec::new(),
            });
        }
        let range = ranges.last_mut().expect("one was just found or added");
        range.last_line = range.last_line.max(mutant.end.line);
        range.functions.extend(function.filter(|name| !range.functions.contains(name)));
        range.mutants.push(id);
        is_open = true;
    }
    ranges.sort_by_key(|range| Reverse(range.mutants.len()));
    ranges
}
