//! A small stored run, built in code.

use cargo_mbt::record::import::Matrix;
use cargo_mbt::record::*;
use cargo_mbt::text::Lines;

use crate::project::Project;

const SOURCE: &str = "\
fn price(n: u32) -> u32 {
    if n < 9 { n * 5 } else { n + 1 }
}
fn log() { println!(\"0.500\") }
fn unused() -> bool { true }
";

pub fn key(mutant: usize) -> String {
    format!("a{mutant}00000000000000")
}

/// A project with the run in its folder `run`, after `change`.
pub fn stored(change: impl FnOnce(&mut Record)) -> Project {
    let mut record = Matrix::from_bits(&["1000", "1110", "0010", "0000", "0000"]);
    record.run = Run::default();
    record.sources.insert("src/lib.rs".into(), SOURCE.into());
    let tests = [
        ("lib", "tests::cheap"),
        ("lib", "tests::dear"),
        ("doc", "src/lib.rs - price (line 1)"),
        ("test:api", "smoke"),
    ];
    for (test, (target, name)) in record.tests.iter_mut().zip(tests) {
        (test.package, test.target, test.name) = ("shop".into(), target.into(), name.into());
    }
    let probe = |tests: &[u32]| Probe {
        reached_by: tests.iter().map(|&t| TestId(t)).collect(),
        ..Probe::default()
    };
    record.probes = vec![probe(&[0, 1, 2]), probe(&[3]), probe(&[])];
    let changes = [
        ("price", "comparison", "<", "<=", 0),
        ("price", "arithmetic", "*", "/", 0),
        ("price", "arithmetic", "+", "-", 0),
        ("log", "body", "println!(\"0.500\")", "()", 1),
        ("unused", "body", "true", "false", 2),
    ];
    for (number, (function, operator, original, replacement, probe)) in
        changes.into_iter().enumerate()
    {
        let (lines, at) = (Lines::new(SOURCE), SOURCE.find(original).unwrap());
        record.mutants[number] = Mutant {
            key: key(number),
            package: "shop".into(),
            operator: operator.into(),
            function: Some(function.into()),
            file: "src/lib.rs".into(),
            start: lines.locate(at),
            end: lines.locate(at + original.len()),
            original: original.into(),
            replacement: replacement.into(),
            description: format!("replace `{original}` with `{replacement}`"),
            probe: Some(ProbeId(probe)),
            row: record.mutants[number].row.clone(),
        };
    }
    record.tests[3].baseline.output = Some("0.500\n".into());
    let behaviour = Behaviour { output: Some("0.501\n".into()), ..Behaviour::default() };
    record.mutants[3].row.cells.push(Cell { test: TestId(3), behaviour, unstable: false });
    change(&mut record);
    let project = Project::empty();
    record.save(&project.path("run")).unwrap();
    project
}
