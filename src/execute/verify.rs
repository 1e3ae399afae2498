//! Holds the schema engine to the rebuild engine, cell for cell.

use super::doctests::Way;
use super::{Request, Session};
use crate::Result;
use crate::record::{MutantId, Row, Stability, State, TestId};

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

impl Session<'_> {
    /// Runs these mutants in both engines. The reference runs every test, and leaves doctests to rustdoc.
    pub fn compare(&mut self, mutants: &[MutantId]) -> Result<Comparison> {
        let requests: Vec<_> = mutants
            .iter()
            .map(|&mutant| Request { mutant, tests: self.candidates(mutant).to_vec() })
            .collect();

        self.run(&requests, &mut |_, _| Ok(()))?;
        let mut comparison = Comparison::default();
        for (mutant, reference) in self.plain_rows(mutants, Way::Reference)? {
            let viability = |row: &Row| row.reason.clone().filter(|_| row.state == State::Unviable);
            match [&self.record()[mutant].row, &reference].map(viability) {
                [Some(_), Some(_)] => comparison.unviable += 1,
                [None, None] => self.compare_cells(mutant, &reference, &mut comparison)?,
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
        &mut self,
        mutant: MutantId,
        reference: &Row,
        comparison: &mut Comparison,
    ) -> Result<()> {
        let mut second_reference = None;
        for cell in &reference.cells {
            let (test, ours) = (cell.test, self.record().behaviour(mutant, cell.test).clone());
            if ours.outcome.passed() == cell.behaviour.outcome.passed() {
                comparison.equal_cells += 1;
                continue;
            }
            let mut varies = cell.unstable
                || self.record()[mutant].row.cell(test).is_some_and(|own| own.unstable);
            let was_skipped = self.record()[mutant].row.cell(test).is_none()
                && self.record()[test].stability == Stability::Stable;
            // If a skipped cell differs each time that it is run, the skip was wrong.
            let mut expected =
                if was_skipped { cell.behaviour.outcome.passed() } else { ours.outcome.passed() };
            for run in 0..if self.is_switched(mutant) { RERUNS } else { 0 } {
                if varies {
                    break;
                }
                let passes = self.passes_behind_switch(mutant, test)?;
                expected = if run == 0 && was_skipped { passes } else { expected };
                varies = passes != expected;
            }
            if !varies {
                if second_reference.is_none() {
                    second_reference =
                        Some(self.plain_rows(&[mutant], Way::Reference)?.remove(0).1);
                }
                let again = second_reference.as_ref().and_then(|row| row.cell(test));
                varies = again.is_some_and(|again| {
                    again.behaviour.outcome.passed() != cell.behaviour.outcome.passed()
                });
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
}
