//! Time and peak memory of `analyze` on generated runs of 5,000 tests, with 30 kills a mutant on
//! average. Fails if 100,000 mutants take 10 s, 1 GiB, or over 15 times as long as 10,000.
//!
//! ```text
//! cargo run --release --example bench_analysis
//! ```

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use cargo_mbt::record::import::Matrix;
use cargo_mbt::record::{Record, TestId};
use cargo_mbt::report::analysis::{self, Findings};
use cargo_mbt::space::{Analysis, ByOutcome, Figures, Verdicts};
use fastrand::Rng;

const TESTS: u32 = 5000;
const REPEATS: usize = 3;

/// Gives the tests that kill the mutant of a number.
type Shape = fn(u64, &mut Rng) -> Vec<TestId>;

/// Any 15 to 45 tests, so nearly every position is distinct and minimal. Positions of one size could
/// not subsume each other, which would spare most of the work.
fn distinct(_: u64, random: &mut Rng) -> Vec<TestId> {
    (0..random.usize(15..=45)).map(|_| TestId(random.u32(..TESTS))).collect()
}

/// A function has 50 mutants and 60 tests that reach it. A mutant is killed by the sharper of those,
/// give or take a few, so positions repeat and nest as in real runs.
fn clustered(mutant: u64, random: &mut Rng) -> Vec<TestId> {
    let mut function = Rng::with_seed(mutant / 50);
    let module = function.u32(..TESTS / 100) * 100;
    let mut reaching = Vec::from_iter((module..module + 100).map(TestId));
    function.shuffle(&mut reaching);
    reaching.truncate(random.usize(..=60));
    reaching.retain(|_| random.u8(..50) > 0);
    reaching
}

/// What one process measured.
#[derive(Default, serde::Serialize, serde::Deserialize)]
struct Measure {
    /// To read the run, analyse it and word the result.
    seconds: f64,
    analysis_seconds: f64,
    peak_mib: Option<u64>,
    positions: usize,
    edges: usize,
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    if let Some(folder) = std::env::args_os().nth(1) {
        println!("{}", serde_json::to_string(&measure(folder.as_ref())?)?);
        return Ok(ExitCode::SUCCESS);
    }
    println!("The fastest of {REPEATS} runs, each in a process of its own.");
    println!("kills      mutants  positions    edges  total s  analysis s  peak MiB");
    let mut holds = true;
    for (name, shape) in [("distinct", distinct as Shape), ("clustered", clustered)] {
        let mut totals = Vec::new();
        for mutants in [10_000, 100_000] {
            let Measure { seconds, analysis_seconds, peak_mib, positions, edges } =
                fastest(shape, mutants)?;
            let peak = peak_mib.map_or("unknown".to_owned(), |mib| mib.to_string());
            println!(
                "{name:<9} {mutants:>8} {positions:>10} {edges:>8} {seconds:>8.3} {analysis_seconds:>11.3} {peak:>9}"
            );
            holds &= seconds < 10.0 && peak_mib.is_none_or(|mib| mib < 1024);
            totals.push(seconds);
        }
        let ratio = totals[1] / totals[0];
        println!("{name}: ten times the mutants take {ratio:.1} times as long");
        holds &= ratio <= 15.0;
    }
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn fastest(shape: Shape, mutants: u64) -> Result<Measure, Box<dyn std::error::Error>> {
    let (folder, mut random) = (tempfile::tempdir()?, Rng::with_seed(1));
    let killers = (0..mutants).map(|mutant| shape(mutant, &mut random));
    Matrix::from_kills(TESTS as usize, killers).save(folder.path())?;
    let mut best = Measure { seconds: f64::INFINITY, ..Measure::default() };
    for _ in 0..REPEATS {
        let output = Command::new(std::env::current_exe()?).arg(folder.path()).output()?;
        let measure: Measure = serde_json::from_slice(&output.stdout)?;
        if measure.seconds < best.seconds {
            best = measure;
        }
    }
    Ok(best)
}

fn measure(folder: &Path) -> cargo_mbt::Result<Measure> {
    let start = Instant::now();
    let record = &Record::open(folder)?;
    let opened = Instant::now();
    let verdicts = &Verdicts::new(record, &ByOutcome);
    let analysis = &Analysis::new(record, verdicts)?;
    std::hint::black_box(analysis::json(&Findings {
        record,
        verdicts,
        analysis,
        other_origin: None,
    }));
    let (seconds, analysis_seconds) =
        (start.elapsed().as_secs_f64(), opened.elapsed().as_secs_f64());
    let Figures { positions, subsumption_edges: edges, .. } = analysis.figures;
    Ok(Measure { seconds, analysis_seconds, peak_mib: peak_mib(), positions, edges })
}

/// Known on Linux only.
fn peak_mib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kib.split_whitespace().next()?.parse::<u64>().ok()? / 1024)
}
