//! The cells that a localization needs next.

mod pace;

pub(crate) use pace::{Next, Pace};

use super::{Facts, Request};
use crate::localize::{Localization, Method, failing_tests};
use crate::record::{Cell, Engine, MutantId, Record, State};

/// `slow` are mutants that are worth a build each.
pub(crate) fn requests(
    pace: &mut Pace,
    localization: &Localization,
    method: Method,
    facts: &Facts,
    slow: &[MutantId],
) -> Next<Request> {
    let record = localization.record();
    let is_exact = method != Method::Combined || record.run.engine == Engine::Rebuild;
    let can_run = |mutant| {
        facts.is_switched(mutant)
            || slow.contains(&mutant)
            || record[mutant].row.state == State::Partial
            || is_exact && record.reaching(mutant).is_some()
    };
    let cells = match pace.next(localization, method, can_run) {
        Next::Run(cells) => cells.into_iter(),
        Next::Settled => return Next::Settled,
        Next::Enough => return Next::Enough,
    };
    let request = cells.map(|cells| match facts.is_switched(cells.mutant) {
        true => Request { mutant: cells.mutant, tests: cells.tests },
        // The build is the cost, so it should be the only one.
        false => Request { mutant: cells.mutant, tests: record.test_ids().collect() },
    });
    Next::Run(request.collect())
}

/// The baseline rules out tests that a stored record cannot. In a partial row they get the
/// original's behaviour as a cell, or they would be asked for again and again.
pub(crate) fn add_known_cells(record: &mut Record, mutant: MutantId, facts: &Facts) {
    if record[mutant].row.state != State::Partial {
        return;
    }
    let mut known = record.candidates(mutant);
    known.retain(|&test| {
        record[test].is_trusted()
            && !facts.is_candidate(mutant, test)
            && record[mutant].row.cell(test).is_none()
    });
    let cell = |test| Cell { test, behaviour: record[test].baseline.clone(), unstable: false };
    let known = Vec::from_iter(known.into_iter().map(cell));
    let cells = &mut record.mutants[mutant.index()].row.cells;
    cells.extend(known);
    cells.sort_by_key(|cell| cell.test);
}

/// Drops the mutants that no failing test reaches. One that infects none needed no cell.
pub(crate) fn conclude(record: &mut Record, facts: &Facts) {
    let failing = failing_tests(record);
    for mutant in record.mutant_ids().filter(|&mutant| facts.is_switched(mutant)) {
        let is_known = !record.candidates(mutant).iter().any(|test| failing.contains(test));
        let row = &mut record.mutants[mutant.index()].row;
        if row.state == State::Pending && is_known {
            row.state = State::Partial;
        }
    }
    let is_reached = |mutant| {
        record.reaching(mutant).is_none_or(|tests| failing.iter().any(|it| tests.contains(it)))
    };
    let mut is_reached = Vec::from_iter(record.mutant_ids().map(is_reached)).into_iter();
    record.mutants.retain(|_| is_reached.next() == Some(true));
}
