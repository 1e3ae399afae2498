//! cargo-mutants on an even sample of its mutants, scaled up to all of them.

use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;

use crate::measure::{Result, run};

pub struct Estimate {
    pub listed: usize,
    pub sampled: usize,
    pub viable: f64,
    pub seconds: f64,
    /// The share of the lines that it mutates which have a mutant of ours.
    pub lines_shared: f64,
}

pub fn estimate(folder: &Path, sample: usize, our_run: &Value) -> Result<Estimate> {
    let all = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let listed = all(&run(folder, "cargo", &["mutants", "--list", "--json"])?.document);
    let theirs: HashSet<_> = listed
        .iter()
        .map(|mutant| (mutant["file"].to_string(), mutant["span"]["start"]["line"].as_u64()))
        .collect();
    let ours: HashSet<_> = all(&our_run["mutants"])
        .iter()
        .map(|mutant| (mutant["file"].to_string(), mutant["start"]["line"].as_u64()))
        .collect();

    let jobs = std::thread::available_parallelism()?.get();
    let (parallel, shard) =
        (format!("--jobs={jobs}"), format!("--shard=0/{}", listed.len().div_ceil(sample)));
    // As its manual advises: no debug information, and its copies in memory.
    let settings =
        ["CARGO_PROFILE_DEV_DEBUG=none", "CARGO_PROFILE_TEST_DEBUG=none", "TMPDIR=/dev/shm"];
    let command = [
        "cargo",
        "mutants",
        &parallel,
        &shard,
        "--sharding=round-robin",
        "--no-shuffle",
        "--cap-lints=true",
    ];
    let wall = run(folder, "env", &[&settings[..], &command].concat())?.seconds;

    let outcomes: Value =
        serde_json::from_slice(&std::fs::read(folder.join("mutants.out/outcomes.json"))?)?;
    let outcomes: Vec<_> = all(&outcomes["outcomes"])
        .into_iter()
        .filter(|outcome| outcome["scenario"] != "Baseline")
        .collect();
    let phase = |index: usize| {
        outcomes
            .iter()
            .map(move |outcome| outcome["phase_results"][index]["duration"].as_f64().unwrap_or(0.0))
    };
    let mut builds: Vec<f64> = phase(0).collect();
    builds.sort_by(f64::total_cmp);
    // Each further job builds the dependencies once, however many mutants there are.
    builds.truncate(builds.len().saturating_sub(jobs - 1).max(1));
    let each = builds.iter().sum::<f64>() / builds.len() as f64
        + phase(1).sum::<f64>() / outcomes.len() as f64;
    let viable = outcomes.iter().filter(|outcome| outcome["summary"] != "Unviable").count();
    Ok(Estimate {
        listed: listed.len(),
        sampled: outcomes.len(),
        viable: listed.len() as f64 * viable as f64 / outcomes.len() as f64,
        seconds: wall + (listed.len() - outcomes.len()) as f64 * each / jobs as f64,
        lines_shared: theirs.intersection(&ours).count() as f64 / theirs.len() as f64,
    })
}
