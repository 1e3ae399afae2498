//! A differentiator of your own: a kill counts only if the test fails with a message, not if it
//! hangs or crashes. A score that drops under it rests on timeouts more than on checks.
//!
//! ```text
//! cargo run --example differentiator -- path/to/crate/target/mbt/run
//! ```

use std::path::PathBuf;
use std::process::ExitCode;

use cargo_mbt::record::{Outcome, Record, TestId};
use cargo_mbt::space::{Analysis, ByOutcome, Differentiator, Program, Verdicts};

struct ByAssertion;

impl Differentiator for ByAssertion {
    fn name(&self) -> &str {
        "assertion"
    }

    fn differs(&self, record: &Record, test: TestId, x: Program, y: Program) -> bool {
        let fails = |program: Program| program.behaviour(record, test).outcome == Outcome::Fail;
        fails(x) != fails(y)
    }
}

fn main() -> ExitCode {
    let folder = std::env::args_os().nth(1).map_or("target/mbt/run".into(), PathBuf::from);
    if let Err(error) = Record::open(&folder).and_then(|record| compare(&record)) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn compare(record: &Record) -> cargo_mbt::Result<()> {
    for differentiator in [&ByOutcome as &dyn Differentiator, &ByAssertion] {
        let figures = Analysis::new(record, &Verdicts::new(record, differentiator))?.figures;
        println!(
            "{}: {} of {} mutants killed, {} minimal",
            differentiator.name(),
            figures.killed,
            figures.mutants,
            figures.minimal_mutants
        );
    }
    Ok(())
}
