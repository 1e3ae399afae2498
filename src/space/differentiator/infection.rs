//! The `weak` differentiator.

use super::{ByOutcome, Differentiator, Origin, Program, require_behaviours};
use crate::record::{Record, TestId};
use crate::text::count;
use crate::{Error, Result};

/// Weak mutation: the mutated expression ever took another value, or the outcome differs.
///
/// Values are only ever compared with the original's, so a mutant cannot be the origin.
pub struct ByInfection;

impl Differentiator for ByInfection {
    fn name(&self) -> &str {
        "weak"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        let infected = |program| match program {
            Program::Original => false,
            Program::Mutant(mutant) => (record[mutant].row.infected_by.as_ref())
                .is_some_and(|tests| tests.binary_search(&test).is_ok()),
        };
        infected(x) != infected(y) || ByOutcome.differs(record, test, x, y)
    }

    fn check(&self, record: &Record, origin: Origin) -> Result<()> {
        require_behaviours(record, self.name())?;
        if matches!(origin, Origin::Mutant(_)) {
            return Err(Error::usage(
                "`weak` cannot compare two mutants: a run knows only whether a value differs from \
                 the original's. Use `--origin original`, or another differentiator",
            ));
        }
        Ok(())
    }

    fn caveats(&self, record: &Record) -> Vec<String> {
        let tested = record.mutant_ids().filter(|&mutant| record[mutant].row.state.is_tested());
        let reached = tested.filter(|&m| !record.reaching(m).is_some_and(<[_]>::is_empty));
        let blind = reached.filter(|&mutant| record[mutant].row.infected_by.is_none()).count();
        Vec::from_iter((blind > 0).then(|| {
            format!(
                "for {} only reach is known, not values: there `weak` counts a kill only if the \
                 outcome differs",
                count(blind, "mutant")
            )
        }))
    }
}
