//! Holds the schema engine to the rebuild engine, cell for cell.

use super::Matrix;
use crate::Result;
use crate::plan::{Goal, Wanted};
use crate::record::TestId;
use crate::record::{Cell, MutantId, Row, Stability, State, Stop};
use crate::run::Role;

/// How often a cell on which the engines differ is run again, to see whether it varies by itself.
const RERUNS: usize = 30;

/// How the two engines compare on some mutants.
#[derive(Debug, Default)]
pub struct Comparison {
    /// How many mutants both engines found unviable.
    pub unviable: usize,
    /// How many cells are the same in both.
    pub equal_cells: usize,
    /// The cells that differ, and were shown to vary within one engine too.
    pub unstable: Vec<(MutantId, TestId)>,
    /// What differs.
    pub differences: Vec<Difference>,
}

/// Something on which the engines disagree.
#[derive(Debug)]
pub struct Difference {
    /// The mutant.
    pub mutant: MutantId,
    /// The test; `None` if they disagree on whether the mutant compiles.
    pub test: Option<TestId>,
    /// What the schema engine saw.
    pub schema: String,
    /// What the rebuild engine saw.
    pub rebuild: String,
}

/// Runs these mutants in both engines. The reference runs every test, and leaves doctests to rustdoc.
pub(crate) fn compare(matrix: &mut Matrix, mutants: &[MutantId]) -> Result<Comparison> {
    matrix.reach(Goal { cells: Wanted::Rows(mutants), ..Goal::MATRIX }, &mut |_, _, _| Ok(()))?;
    let mut comparison = Comparison::default();
    for (mutant, reference) in matrix.plain_rows(mutants, Role::Reference)? {
        let viability = |row: &Row| row.reason.clone().filter(|_| row.state == State::Unviable);
        match [&matrix.record()[mutant].row, &reference].map(viability) {
            [Some(_), Some(_)] => comparison.unviable += 1,
            [None, None] => compare_cells(matrix, mutant, &reference, &mut comparison)?,
            errors => {
                let [schema, rebuild] = errors.map(|error| {
                    error.map_or("it compiles".to_owned(), |error| format!("error: {error}"))
                });
                comparison.differences.push(Difference { mutant, test: None, schema, rebuild });
            }
        }
    }
    Ok(comparison)
}

fn compare_cells(
    matrix: &mut Matrix,
    mutant: MutantId,
    reference: &Row,
    comparison: &mut Comparison,
) -> Result<()> {
    let mut second_reference = None;
    for cell in &reference.cells {
        let (test, passes) = (cell.test, cell.behaviour.outcome.passed());
        let mut ours = matrix.record().behaviour(mutant, test).clone();
        // A presumed hang claims no more than that the test is slow.
        if passes && ours.stop() == Some(Stop::Presumed) {
            ours = match matrix.planner.facts().is_switched_for(matrix.record(), mutant, test) {
                true => matrix.observed.runner.behaviour_of(mutant, test)?,
                false => cell.behaviour.clone(),
            };
        }
        if ours.outcome.passed() == passes {
            comparison.equal_cells += 1;
            continue;
        }
        let mut varies = cell.unstable || varies_behind_switch(matrix, mutant, cell)?;
        if !varies {
            if second_reference.is_none() {
                second_reference = Some(matrix.plain_rows(&[mutant], Role::Reference)?.remove(0).1);
            }
            let again = second_reference.as_ref().and_then(|row| row.cell(test));
            varies = again.is_some_and(|again| again.behaviour.outcome.passed() != passes);
        }
        if varies {
            comparison.unstable.push((mutant, test));
            continue;
        }
        let [schema, rebuild] = [&ours, &cell.behaviour].map(|behaviour| {
            let cause =
                behaviour.failure.as_ref().and_then(|failure| failure.message.lines().next());
            format!(
                "it {}{}",
                behaviour.outcome,
                cause.map(|cause| format!(": {cause}")).unwrap_or_default()
            )
        });
        comparison.differences.push(Difference { mutant, test: Some(test), schema, rebuild });
    }
    Ok(())
}

/// Whether a cell that differs from the `reference` is seen both to pass and not to.
fn varies_behind_switch(matrix: &mut Matrix, mutant: MutantId, reference: &Cell) -> Result<bool> {
    let (record, test) = (matrix.record(), reference.test);
    let own = record[mutant].row.cell(test);
    if own.is_some_and(|own| own.unstable) {
        return Ok(true);
    }
    // If a skipped cell differs each time that it is run, the skip was wrong.
    let was_skipped = own.is_none() && record[test].stability == Stability::Stable;
    let mut expected = (!was_skipped).then_some(!reference.behaviour.outcome.passed());
    if !matrix.planner.facts().is_switched_for(record, mutant, test) {
        return Ok(false);
    }
    for _ in 0..RERUNS {
        let passes = matrix.observed.runner.behaviour_of(mutant, test)?.outcome.passed();
        if *expected.get_or_insert(passes) != passes {
            return Ok(true);
        }
    }
    Ok(false)
}
