//! How a row grows, and when it has a verdict.

use std::collections::BTreeMap;

use crate::record::{Cell, Row, State, Test, TestId};
use crate::run::{Build, Findings, is_presumed};

/// What the cells of a row so far say of its mutant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    Killed,
    /// Only presumed hangs kill it.
    Suspected,
    Unkilled,
}

impl Standing {
    pub fn of(row: &Row, tests: &[Test]) -> Standing {
        let mut kills = kills(row, tests).peekable();
        match (kills.peek().is_some(), kills.all(is_presumed)) {
            (false, _) => Standing::Unkilled,
            (true, true) => Standing::Suspected,
            (true, false) => Standing::Killed,
        }
    }
}

pub(super) fn kills<'a>(row: &'a Row, tests: &'a [Test]) -> impl Iterator<Item = &'a Cell> {
    let passes = |cell: &Cell| tests[cell.test.index()].baseline.outcome.passed();
    row.cells.iter().filter(move |cell| cell.behaviour.outcome.passed() != passes(cell))
}

pub(crate) fn is_missed(row: &Row, tests: &[Test]) -> bool {
    row.state == State::Complete && Standing::of(row, tests) == Standing::Unkilled
}

/// A row without a verdict is stored as pending, so that no gate takes it for a result.
pub(crate) fn stored_state(row: &Row, tests: &[Test]) -> State {
    match (row.state, Standing::of(row, tests)) {
        (State::Partial, Standing::Unkilled)
        | (State::Partial | State::Complete, Standing::Suspected) => State::Pending,
        (state, _) => state,
    }
}

/// Adds what a task found.
pub(crate) fn extend(row: &mut Row, found: &Findings, candidates: &[TestId]) {
    let is_new = row.cells.is_empty() && !row.rebuilt;
    let earlier = if is_new { Some(Vec::new()) } else { row.executed.take() };
    row.executed = match &found.build {
        Build::Failed(error) => {
            *row = Row { reason: Some(error.clone()), rebuilt: true, ..Row::new(State::Unviable) };
            return;
        }
        Build::Own => {
            row.rebuilt = true;
            None
        }
        Build::Shared { entered } => earlier.map(|mut all| {
            all.extend(entered);
            all.sort_unstable();
            all.dedup();
            all
        }),
    };
    let cells = std::mem::take(&mut row.cells).into_iter().chain(found.cells.iter().cloned());
    let mut latest = BTreeMap::new();
    cells.for_each(|cell| _ = latest.insert(cell.test, cell));
    row.cells = latest.into_values().collect();
    let is_whole = candidates.iter().all(|&test| row.cell(test).is_some());
    row.state = if is_whole { State::Complete } else { State::Partial };
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A row after these builds, each of which has run one more test.
    fn after(builds: &[Build]) -> Row {
        let mut row = Row::default();
        for (build, test) in builds.iter().zip((0..).map(TestId)) {
            let cells = vec![Cell { test, behaviour: Default::default(), unstable: false }];
            extend(&mut row, &Findings { cells, build: build.clone(), ..Findings::default() }, &[]);
        }
        row
    }

    #[test]
    fn what_a_row_entered_is_known_only_while_all_its_cells_ran_behind_switches() {
        let shared = |entered: &[u32]| Build::Shared { entered: entered.to_vec() };
        let known = |builds: &[Build]| {
            let row = after(builds);
            (row.executed, row.rebuilt)
        };
        assert_eq!(known(&[shared(&[2, 5]), shared(&[1, 2])]), (Some(vec![1, 2, 5]), false));
        assert_eq!(known(&[shared(&[2]), Build::Own]), (None, true));
        assert_eq!(known(&[Build::Own, shared(&[2])]), (None, true));
    }

    #[test]
    fn a_build_that_fails_leaves_only_its_error() {
        let row = after(&[Build::Own, Build::Failed("no".to_owned())]);
        assert_eq!(
            row,
            Row { reason: Some("no".to_owned()), rebuilt: true, ..Row::new(State::Unviable) }
        );
    }
}
