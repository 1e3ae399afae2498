//! Tests to write: survivors in groups, each of which one new test may kill.

mod file;
mod gap;
mod nearest;
mod sentence;
mod syntax;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use cargo_mbt_mutators::rules::Rule;

use super::worth::{self, Doubts};
use super::{Cause, boundary};
use crate::noise;
use crate::record::{MutantId, Record, TestId};
use crate::report::analysis::page::TestNames;
use crate::text::count;
use file::File;
use gap::{Gap, Members};
use nearest::Nearest;

/// How many groups a report leads with.
pub const LEADING: usize = 10;

/// Each further group of a function counts for this share of the one before, as a test for one
/// often kills some of the next.
const REPEAT: f64 = 0.7;

/// Survivors that one new test may kill.
pub struct Group {
    /// The one to show comes first, and the others in order.
    pub mutants: Vec<MutantId>,
    /// What the tests lack, as a clause with code in backticks.
    pub missing: String,
    /// The existing test that is the easiest to extend.
    pub nearest: Option<TestId>,
    /// What to do, as a clause that names the nearest test.
    pub advice: String,
    /// A noise rule that may hold for its mutants.
    pub doubt: Option<&'static Rule>,
    value: f64,
}

impl Group {
    /// "may kill 3 mutants".
    pub fn promise(&self) -> String {
        format!("may kill {}", count(self.mutants.len(), "mutant"))
    }
}

/// Each of `missed` in one group, the most valuable group first.
pub fn groups(record: &Record, missed: &[MutantId]) -> Vec<Group> {
    let (files, doubts) = (Files::new(record, missed), worth::doubts(record, missed));
    let (nearest, names) = (Nearest::new(record), TestNames::new(record));
    let group = |(key, Members { mut own, called }): (gap::Key, Members)| {
        own.sort();
        let file = files.of(own[0]);
        let shown = to_show(record, file, key.gap, &own);
        own[..=shown].rotate_right(1);
        let (first, doubt) = (own[0], doubts.get(&own[0]).copied());
        let nearest = nearest.to(first, file);
        let advice = match (doubt, nearest) {
            (Some(rule), _) => format!("perhaps no test is needed, if {}", rule.reason()),
            (None, Some(test)) => {
                format!(
                    "{} `{}`",
                    sentence::advice(key.gap, Cause::of(record, first)),
                    names.of(test)
                )
            }
            (None, None) => "write a new test".to_owned(),
        };
        let missing = match doubt.map(Rule::name) {
            // To ask for equal sides would send the reader after an input that may not exist.
            Some("boundary") => sentence::missing(record, file, Gap::Unchecked(None, None), &own),
            _ => sentence::missing(record, file, key.gap, &own),
        };
        own.extend(called);
        let value = worth::of_group(record, &own) * ease(record, file, key.gap, first);
        Group { mutants: own, missing, nearest, advice, doubt, value }
    };
    let mut groups: Vec<_> =
        gap::sort(record, missed, &files, &doubts).into_iter().map(group).collect();

    let order = |groups: &mut Vec<Group>| {
        groups.sort_by(|a, b| b.value.total_cmp(&a.value).then(a.mutants[0].cmp(&b.mutants[0])));
    };
    order(&mut groups);
    let mut shares = HashMap::new();
    for group in &mut groups {
        let first = &record[group.mutants[0]];
        let name = first.function.as_deref().and_then(|name| name.rsplit("::").next());
        group.value *=
            *shares.entry((&first.file, name)).and_modify(|it| *it *= REPEAT).or_insert(1.0);
    }
    order(&mut groups);
    groups.sort_by_key(|group| group.doubt.is_some());
    groups
}

/// Less for a gap that only a failure from outside can close, such as one of a disk or an allocator.
fn ease(record: &Record, file: &File, gap: Gap, first: MutantId) -> f64 {
    let head = match (gap, file.untaken_at(file.span(first).start)) {
        (Gap::Untaken(_) | Gap::Unmatched(_), Some(it)) => {
            file.text(file.syntax.branches[it].head.clone())
        }
        (Gap::Input(_), _) => &record[first].original,
        _ => return 1.0,
    };
    let failures = ["Err(", ".is_err()", "ErrorKind::", ".is_null()"];
    if failures.iter().any(|failure| head.contains(failure)) { 0.6 } else { 1.0 }
}

/// The index of the member that shows a gap best.
fn to_show(record: &Record, file: &File, gap: Gap, members: &[MutantId]) -> usize {
    let rank = |&id: &MutantId| match gap {
        Gap::Uncalled(_) | Gap::Unreached(_) | Gap::Unmatched(_) => 0.0,
        // The first in the code that is not reached, or else the condition.
        Gap::Untaken(branch) => {
            f64::from(!file.syntax.branches[branch].code.contains(&file.span(id).start))
        }
        _ => -worth::of(record, id),
    };
    let ranks = members.iter().map(rank).enumerate();
    ranks.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// The files that have survivors.
struct Files<'a> {
    record: &'a Record,
    known: HashMap<&'a str, File<'a>>,
    unknown: File<'a>,
}

impl<'a> Files<'a> {
    fn new(record: &'a Record, missed: &[MutantId]) -> Files<'a> {
        let paths: HashSet<_> = missed.iter().map(|&id| &record[id].file).collect();
        let mutants = record.mutant_ids().filter(|&id| paths.contains(&record[id].file));
        let read = |source, mutants: Vec<MutantId>| {
            (record[mutants[0]].file.as_str(), File::new(record, source, mutants))
        };
        let known = noise::for_each_source(record, mutants, read).into_iter().collect();
        Files { record, known, unknown: File::unknown(record) }
    }

    fn of(&self, mutant: MutantId) -> &File<'a> {
        self.known.get(self.record[mutant].file.as_str()).unwrap_or(&self.unknown)
    }
}
