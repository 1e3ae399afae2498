//! The existing test that is the easiest to extend.

use super::file::File;
use crate::record::{MutantId, Record, TestId};

pub struct Nearest<'a> {
    record: &'a Record,
    /// For each test, how many probes it reaches.
    breadth: Vec<usize>,
}

impl<'a> Nearest<'a> {
    pub fn new(record: &'a Record) -> Nearest<'a> {
        let mut breadth = vec![0; record.tests.len()];
        for test in record.probes.iter().flat_map(|probe| &probe.reached_by) {
            breadth[test.index()] += 1;
        }
        Nearest { record, breadth }
    }

    /// Of the tests that see a mutant differ, or reach it, or reach the code before it: one that does
    /// not panic, is no doctest, is named after the function, and runs little else.
    pub fn to(&self, id: MutantId, file: &File) -> Option<TestId> {
        let record = self.record;
        let some = |tests: Option<&'a [TestId]>| tests.filter(|tests| !tests.is_empty());
        let neighbours = || {
            let function = file.function_of(id).map(|it| file.extent(&record.functions[it]));
            record.reaching(file.reached_near(file.span(id).start, function.unwrap_or_default())?)
        };
        let tests = some(record[id].row.infected_by.as_deref())
            .or(some(record.reaching(id)))
            .or_else(neighbours)?;
        let name = record[id].function.as_deref().and_then(|name| name.rsplit("::").next());
        let trusted = tests.iter().copied().filter(|&test| record[test].is_trusted());
        trusted.min_by_key(|&test| {
            let is_named_after = name.is_some_and(|name| record[test].name.contains(name));
            let panics = record[test].baseline.failure.is_some();
            (panics, record[test].is_doctest(), !is_named_after, self.breadth[test.index()])
        })
    }
}
