//! The speed of the installed `cargo mbt`, beside cargo-mutants and a plain `cargo test`. Linux only.
//!
//!     cargo run --example bench_speed -- [--sample N] FOLDER…
//!     cargo run --example bench_speed -- [--sample N] --project FOLDER SHARDS SHARDS [ARGUMENT…] …
//!     cargo run --example bench_speed -- --scaling
//!
//! Each crate is copied first. `docs/performance.md` explains the columns.

mod measure;
mod peer;
mod projects;
mod scaling;

use std::path::Path;

use measure::{Measured, Result, copy_of, mutate, run};

struct Figures {
    name: String,
    cargo_test: f64,
    cold: Measured,
    warm: Measured,
    first_kill: Measured,
    peer: peer::Estimate,
}

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let sample = match arguments.first().map(String::as_str) {
        Some("--scaling") => return scaling::report(),
        Some("--sample") if arguments.len() > 2 => {
            arguments.drain(..2).next_back().unwrap_or_default().parse()?
        }
        Some(_) => 40,
        None => return Err("name the folders of some crates, or give --scaling".into()),
    };
    if arguments[0] == "--project" {
        return projects::report(&arguments, sample);
    }
    let mut all = Vec::new();
    for folder in arguments {
        all.push(measure(Path::new(&folder), sample)?);
        // A long benchmark that is stopped has still told something.
        print_tables(&all);
    }
    Ok(())
}

fn measure(folder: &Path, sample: usize) -> Result<Figures> {
    let (_scratch, copy) = copy_of(folder)?;
    let clean = || std::fs::remove_dir_all(copy.join("target"));
    run(&copy, "cargo", &["fetch"])?;
    let cargo_test = run(&copy, "cargo", &["test"])?.seconds;
    let warm = mutate(&copy, &[])?;
    clean()?;
    let cold = mutate(&copy, &[])?;
    clean()?;
    let first_kill = mutate(&copy, &["--first-kill"])?;
    clean()?;
    let peer = peer::estimate(&copy, sample, peer::Setup::Copies, &cold.document)?;
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Figures { name, cargo_test, cold, warm, first_kill, peer })
}

fn print_tables(all: &[Figures]) {
    println!(
        "\n| Crate | `cargo test` | Viable mutants | Cold | After `cargo test` | `--first-kill` | Mutants/s | cargo-mutants: viable | Time | Mutants/s | Times as many a second | Share of its time |"
    );
    println!("|---|{}", "--:|".repeat(11));
    let mut logarithms = 0.0;
    for Figures { name, cargo_test, cold, warm, first_kill, peer } in all {
        let (ours, theirs) = (cold.viable() as f64 / cold.seconds, peer.viable / peer.seconds);
        logarithms += (ours / theirs).ln();
        println!(
            "| {name} | {cargo_test:.1} s | {} | {:.1} s | {:.1} s | {:.1} s | {ours:.1} | {:.0} | {:.0} s | {theirs:.2} | {:.0} | {:.1}% |",
            cold.viable(),
            cold.seconds,
            warm.seconds,
            first_kill.seconds,
            peer.viable,
            peer.seconds,
            ours / theirs,
            100.0 * cold.seconds / peer.seconds,
        );
    }
    println!(
        "\nGeometric mean: {:.0} times as many mutants a second.",
        (logarithms / all.len() as f64).exp()
    );
    println!(
        "\n| Crate | Builds | Baseline | Cells | Hangs | Fallback | Cells run | Rebuilt | Own memory | Largest process | Disk | Peer's lines with a mutant | Peer's sample |"
    );
    println!("|---|{}", "--:|".repeat(12));
    for Figures { name, cold, peer, .. } in all {
        let phases = ["builds", "baseline", "cells", "hangs", "fallback"]
            .map(|phase| format!("{:.1} s", cold.timing(phase)));
        println!(
            "| {name} | {} | {} | {:.1}% | {} MiB | {} MiB | {} MiB | {:.1}% | {} of {} |",
            phases.join(" | "),
            cold.timing("cells_run"),
            100.0 * cold.rebuilt() as f64 / cold.viable() as f64,
            cold.own_kib >> 10,
            cold.largest_kib >> 10,
            cold.disk_bytes >> 20,
            100.0 * peer.lines_shared,
            peer.sampled,
            peer.listed,
        );
    }
}
