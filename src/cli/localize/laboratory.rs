//! A session, and the record that a localization reads.

use crate::Result;
use crate::execute::{Request, Session};
use crate::localize::failing_tests;
use crate::record::{Cell, MutantId, Record, Row, State};

/// A session, and its record with what the session does not store: plain rebuilds of fixes, and
/// cells that it knows to be the original's.
pub struct Laboratory<'a> {
    pub session: Session<'a>,
    pub record: Record,
}

impl Laboratory<'_> {
    pub fn run(&mut self, requests: &[Request]) -> Result<()> {
        let finished = self.session.run(requests, &mut |_, _| Ok(()));
        for &Request { mutant, .. } in requests {
            let mut row = self.session.record()[mutant].row.clone();
            if row.state == State::Partial {
                self.add_known_cells(mutant, &mut row);
            }
            self.record.mutants[mutant.index()].row = row;
        }
        finished
    }

    /// The session can rule out tests that the record cannot. Without a cell they would be asked
    /// for again and again.
    fn add_known_cells(&self, mutant: MutantId, row: &mut Row) {
        let mut known = self.record.candidates(mutant);
        known.retain(|test| {
            self.record[*test].is_trusted()
                && self.session.candidates(mutant).binary_search(test).is_err()
        });
        let cell =
            |test| Cell { test, behaviour: self.record[test].baseline.clone(), unstable: false };
        row.cells.extend(known.into_iter().map(cell));
        row.cells.sort_by_key(|cell| cell.test);
    }

    /// The record, without the mutants that no failing test reaches.
    pub fn finish(self) -> Record {
        let Laboratory { session, mut record } = self;
        let failing = failing_tests(&record);
        let is_reached = |mutant| {
            record.reaching(mutant).is_none_or(|tests| failing.iter().any(|it| tests.contains(it)))
        };
        let mut is_reached = Vec::from_iter(record.mutant_ids().map(is_reached)).into_iter();
        // A mutant that infects no failing test needed no cell.
        for mutant in record.mutant_ids().filter(|&mutant| session.is_switched(mutant)) {
            let is_known = !record.candidates(mutant).iter().any(|test| failing.contains(test));
            let row = &mut record.mutants[mutant.index()].row;
            if row.state == State::Pending && is_known {
                row.state = State::Partial;
            }
        }
        record.mutants.retain(|_| is_reached.next() == Some(true));
        record.run.timings = session.finish().run.timings;
        record
    }
}
