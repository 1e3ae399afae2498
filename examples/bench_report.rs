//! Measures the HTML report: its size, how soon it is usable, and how smoothly it scrolls.
//!
//! `cargo run --release --example bench_report -- [RUN]…` measures a made-up run of 50,000 mutants,
//! and each stored run that is named. It needs Chromium, and `npm ci` in `tests/page`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use cargo_mbt::record::{
    Behaviour, Cell, Failure, Mutant, Outcome, Probe, ProbeId, Record, Row, State, Test, TestId,
};
use cargo_mbt::report::html;
use cargo_mbt::space::{ByOutcome, Verdicts};
use cargo_mbt::text::LineColumn;

const FILES: u32 = 50;
const FUNCTIONS_A_FILE: u32 = 50;
const MUTANTS_A_FUNCTION: u32 = 20;
const TESTS: u32 = 2000;

fn main() -> Result<(), Box<dyn Error>> {
    for folder in std::env::args().skip(1) {
        measure(&folder, &Record::open(Path::new(&folder))?)?;
    }
    measure("made up", &made_up())
}

fn measure(name: &str, record: &Record) -> Result<(), Box<dyn Error>> {
    let began = Instant::now();
    let page = html::render(record, &Verdicts::new(record, &ByOutcome))?;
    println!(
        "{name}: {} mutants by {} tests; {:.1} MB, written in {:.1} s",
        record.mutants.len(),
        record.tests.len(),
        page.len() as f64 / 1e6,
        began.elapsed().as_secs_f64(),
    );
    let file = tempfile::Builder::new().suffix(".html").tempfile()?;
    std::fs::write(&file, page)?;
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/page/benchmark.js");
    match Command::new("node").arg(script).arg(file.path()).status()?.success() {
        true => Ok(()),
        false => Err("the browser's part failed. Has `npm ci` been run in tests/page?".into()),
    }
}

/// Each function is reached by some 60 tests; most of its mutants are killed by a part of them.
fn made_up() -> Record {
    let mut random = fastrand::Rng::with_seed(1);
    let mut record = Record::default();
    record.tests.extend((0..TESTS).map(|index| Test {
        package: "large".into(),
        target: "lib".into(),
        name: format!("tests::case_{index}"),
        ..Test::default()
    }));
    for file in 0..FILES {
        let (path, mut source) = (format!("src/module_{file:02}.rs"), String::new());
        for function in 0..FUNCTIONS_A_FILE {
            let near = (0..60).map(|_| TestId((file * TESTS / FILES + random.u32(..200)) % TESTS));
            let mut reached_by: Vec<_> = near.collect();
            reached_by.sort();
            reached_by.dedup();
            let _ = writeln!(source, "fn step_{function}(mut sum: u64) -> u64 {{");
            for index in 0..MUTANTS_A_FUNCTION {
                let _ = writeln!(source, "    sum = sum + weight({index});");
                let line = function * (MUTANTS_A_FUNCTION + 2) + index + 2;
                record.mutants.push(Mutant {
                    key: format!("{:016x}", random.u64(..)),
                    package: "large".into(),
                    operator: "arithmetic".into(),
                    function: Some(format!("step_{function}")),
                    file: path.clone(),
                    start: LineColumn { line, column: 15 },
                    end: LineColumn { line, column: 16 },
                    original: "+".into(),
                    replacement: "-".into(),
                    description: "replace `+` with `-`".into(),
                    probe: Some(ProbeId(record.probes.len() as u32)),
                    row: row(&reached_by, &mut random),
                });
            }
            source += "}\n";
            record.probes.push(Probe { file: path.clone(), lines: Vec::new(), reached_by });
        }
        record.sources.insert(path, source);
    }
    record
}

fn row(reached_by: &[TestId], random: &mut fastrand::Rng) -> Row {
    let share = if random.f64() < 0.15 { 0.0 } else { random.f64() };
    let message = format!("assertion failed\n  left: {}\n right: 0", random.u32(..));
    let behaviour = Behaviour {
        outcome: Outcome::Fail,
        failure: Some(Arc::new(Failure { message, place: None })),
        ..Behaviour::default()
    };
    let killers = reached_by.iter().filter(|_| random.f64() < share);
    let cells = killers.map(|&test| Cell { test, behaviour: behaviour.clone(), unstable: false });
    Row { cells: cells.collect(), ..Row::new(State::Complete) }
}
