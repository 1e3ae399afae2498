//! Differentiators over what a test costs: `steps` and `memory`.

use super::{ByOutcome, Differentiator, Origin, Program, name_tests, require_behaviours};
use crate::record::{Engine, Outcome, Record, Stability, TestId};
use crate::text::count;
use crate::{Error, Result};

/// Two runs of one program differ by several hundred KiB.
const NOISE_KIB: u32 = 2 * 1024;
/// Two builds differ by more: only one of them holds the switches and probes.
const NOISE_BETWEEN_BUILDS_KIB: u32 = 8 * 1024;

/// The outcome differs, or the number of calls and loop iterations does.
pub struct BySteps {
    /// By what share of the smaller count the larger may exceed it.
    pub tolerance: f64,
}

impl Differentiator for BySteps {
    fn name(&self) -> &str {
        "steps"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        if ByOutcome.differs(record, test, x, y) {
            return true;
        }
        let (x, y) = (x.behaviour(record, test), y.behaviour(record, test));
        record[test].stability == Stability::Stable
            && (x.outcome, y.outcome) != (Outcome::Hang, Outcome::Hang)
            && x.steps.zip(y.steps).is_some_and(|(x, y)| exceeds(x, y, self.tolerance))
    }

    fn check(&self, record: &Record, _: Origin) -> Result<()> {
        require_behaviours(record, self.name())?;
        if record.run.engine == Engine::Rebuild {
            return Err(Error::usage(
                "`--engine rebuild` counts no steps, so its run cannot answer under `steps`. \
                 Use `--engine schema`",
            ));
        }
        Ok(())
    }

    fn caveats(&self, record: &Record) -> Vec<String> {
        let rebuilt = record.mutants.iter().filter(|m| m.row.rebuilt && m.row.state.is_tested());
        let uncounted = Some(rebuilt.count()).filter(|&mutants| mutants > 0).map(|mutants| {
            format!("steps are not counted for {} built separately", count(mutants, "mutant"))
        });
        uncounted.into_iter().chain(varying(record)).collect()
    }
}

/// The outcome differs, or the peak resident memory does by more than its noise: 2 MiB, or 8 MiB
/// for a mutant that was built on its own.
pub struct ByMemory {
    /// By what share of the smaller peak the larger may exceed it.
    pub tolerance: f64,
}

impl Differentiator for ByMemory {
    fn name(&self) -> &str {
        "memory"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        if ByOutcome.differs(record, test, x, y) {
            return true;
        }
        let rebuilt = |program| matches!(program, Program::Mutant(m) if record[m].row.rebuilt);
        let noise = if rebuilt(x) || rebuilt(y) { NOISE_BETWEEN_BUILDS_KIB } else { NOISE_KIB };
        let [x, y] = [x, y].map(|program| program.behaviour(record, test).peak_kib);
        record[test].stability == Stability::Stable
            && x.min(y) > 0
            && x.abs_diff(y) > noise
            && exceeds(x.into(), y.into(), self.tolerance)
    }

    fn check(&self, record: &Record, _: Origin) -> Result<()> {
        require_behaviours(record, self.name())?;
        if !record.tests.is_empty() && record.tests.iter().all(|t| t.baseline.peak_kib == 0) {
            return Err(Error::usage(
                "this run was made on a platform that does not tell a test's peak memory, so it \
                 cannot answer under `memory`. Try `--differentiator steps`",
            ));
        }
        Ok(())
    }

    fn caveats(&self, record: &Record) -> Vec<String> {
        Vec::from_iter(varying(record))
    }
}

fn varying(record: &Record) -> Option<String> {
    let tests = name_tests(record, |test| test.stability == Stability::Varies)?;
    Some(format!(
        "costs are not compared where the path varies between runs of the original: {tests}"
    ))
}

fn exceeds(x: u64, y: u64, tolerance: f64) -> bool {
    x.abs_diff(y) as f64 > tolerance * x.min(y) as f64
}
