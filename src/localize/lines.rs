//! The spectrum: the lines that a failing test reaches, and the mutants on each.

use std::collections::BTreeMap;

use super::combined::Weighed;
use super::{Effect, Localization, passes};
use crate::record::{Function, Record, TestId};

/// A line that a failing test reaches.
#[derive(Clone, Debug, PartialEq)]
pub struct Line<'a> {
    /// From the workspace root.
    pub file: &'a str,
    /// Counts from 1.
    pub number: u32,
    /// The innermost function around it.
    pub function: Option<&'a Function>,
    /// How many failing tests reach it: ef. None is known to reach a constant.
    pub failing: usize,
    /// How many passing tests reach it: ep.
    pub passing: usize,
    /// Whether it changed lately.
    pub is_changed: bool,
    /// The mutants whose first executable line it is, as indexes into [`Localization::effects`].
    pub effects: Vec<usize>,
}

impl Localization<'_> {
    pub(super) fn index_of(&self, place: (&str, u32)) -> Option<usize> {
        self.lines.binary_search_by(|line| (line.file, line.number).cmp(&place)).ok()
    }

    pub(super) fn weighed(&self, line: &Line) -> Option<&Weighed> {
        Some(&self.weighed[self.index_of((line.file, line.number))?])
    }

    pub(super) fn effects_on(&self, line: &Line) -> impl Iterator<Item = &Effect> {
        line.effects.iter().map(|&index| &self.effects[index])
    }
}

/// By file and number.
pub(super) fn reached<'a>(
    record: &'a Record,
    failing: &[TestId],
    effects: &[Effect],
) -> Vec<Line<'a>> {
    let fails = |test: &TestId| failing.binary_search(test).is_ok();
    let mut reach: BTreeMap<(&str, u32), Vec<&[TestId]>> = BTreeMap::new();
    for probe in &record.probes {
        for &number in &probe.lines {
            reach.entry((&probe.file, number)).or_default().push(&probe.reached_by);
        }
    }
    reach.retain(|_, probes| probes.iter().any(|tests| tests.iter().any(fails)));

    let mut mutants: BTreeMap<(&str, u32), Vec<usize>> = BTreeMap::new();
    let mut unprobed = Vec::new();
    for (index, effect) in effects.iter().enumerate() {
        let mutant = &record[effect.mutant];
        let start = (mutant.file.as_str(), mutant.start.line);
        let end = (start.0, mutant.end.line.max(start.1));
        let place = match (reach.range(start..=end).next(), record.reaching(effect.mutant)) {
            (Some((&place, _)), _) => place,
            // Only a change in the failure shows that a failing test reads a constant.
            (None, None) if effect.failing_killers == 0 => continue,
            (None, tests) => {
                unprobed.push((start, tests.unwrap_or_default()));
                start
            }
        };
        mutants.entry(place).or_default().push(index);
    }
    for (place, tests) in unprobed {
        reach.entry(place).or_default().push(tests);
    }

    let mut functions: BTreeMap<&str, Vec<&Function>> = BTreeMap::new();
    for function in &record.functions {
        functions.entry(&function.file).or_default().push(function);
    }
    let line = |((file, number), probes): ((&'a str, u32), Vec<&[TestId]>)| {
        let mut tests = probes.concat();
        tests.sort_unstable();
        tests.dedup();
        let around = (functions.get(file).into_iter().flatten().copied())
            .filter(|function| (function.first_line..=function.last_line).contains(&number));
        Line {
            file,
            number,
            function: around.max_by_key(|function| function.first_line),
            failing: tests.iter().filter(|test| fails(test)).count(),
            passing: tests.iter().filter(|&&test| passes(record, test)).count(),
            is_changed: record
                .run
                .changed_lines
                .get(file)
                .is_some_and(|lines| lines.contains(&number)),
            effects: mutants.remove(&(file, number)).unwrap_or_default(),
        }
    };
    reach.into_iter().map(line).collect()
}
