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

#[derive(Clone, Copy)]
pub enum Setup<'a> {
    /// From cold, with a copy for each core.
    Copies,
    /// After `cargo test` with these arguments, whose builds it keeps.
    InPlace(&'a [&'a str]),
}

pub fn estimate(folder: &Path, sample: usize, setup: Setup, our_run: &Value) -> Result<Estimate> {
    let cores = std::thread::available_parallelism()?.get();
    let parallel = format!("--jobs={cores}");
    // As its manual advises: no debug information, and its copies in memory.
    let advised =
        ["CARGO_PROFILE_DEV_DEBUG=none", "CARGO_PROFILE_TEST_DEBUG=none", "TMPDIR=/dev/shm"];
    // In place, another profile or other flags would have it build every dependency again.
    let (jobs, settings, flags, chosen) = match setup {
        Setup::Copies => (cores, &advised[..], &[&parallel, "--cap-lints=true"][..], &[][..]),
        Setup::InPlace(arguments) => (1, &[][..], &["--in-place"][..], arguments),
    };
    let all = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let list = [&["mutants", "--list", "--json"], chosen].concat();
    let listed = all(&run(folder, "cargo", &list)?.document);
    let theirs: HashSet<_> = listed
        .iter()
        .map(|mutant| (mutant["file"].to_string(), mutant["span"]["start"]["line"].as_u64()))
        .collect();
    let ours: HashSet<_> = all(&our_run["mutants"])
        .iter()
        .map(|mutant| (mutant["file"].to_string(), mutant["start"]["line"].as_u64()))
        .collect();

    let shard = format!("--shard=0/{}", listed.len().div_ceil(sample));
    let command = ["cargo", "mutants", &shard, "--sharding=round-robin", "--no-shuffle"];
    let wall = run(folder, "env", &[settings, &command, flags, chosen].concat())?.seconds;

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
