//! Projects that take too long to run whole: all is timed after `cargo test`, and some of it on a shard.

use std::path::Path;

use crate::measure::{Measured, Result, copy_of, mutate, run};
use crate::peer::{self, Estimate, Setup};

/// A run on one of so many shards.
struct Share {
    run: Measured,
    shards: usize,
}

struct Figures {
    name: String,
    cargo_test: f64,
    verdicts: Share,
    matrix: Share,
    peer: Estimate,
}

/// Each project is `FOLDER VERDICT_SHARDS MATRIX_SHARDS`, and then its arguments for cargo.
pub fn report(arguments: &[String], sample: usize) -> Result<()> {
    let mut all = Vec::new();
    for project in arguments.split(|argument| argument == "--project").skip(1) {
        let [folder, verdicts, matrix, rest @ ..] = project else {
            return Err("--project takes a folder and two numbers of shards".into());
        };
        let rest = Vec::from_iter(rest.iter().map(String::as_str));
        all.push(measure(Path::new(folder), [verdicts.parse()?, matrix.parse()?], &rest, sample)?);
        print_tables(&all);
    }
    Ok(())
}

fn measure(folder: &Path, shards: [usize; 2], cargo: &[&str], sample: usize) -> Result<Figures> {
    let (_scratch, copy) = copy_of(folder)?;
    run(&copy, "cargo", &["fetch"])?;
    run(&copy, "cargo", &[&["test", "--no-run"], cargo].concat())?;
    let cargo_test = run(&copy, "cargo", &[&["test"], cargo].concat())?.seconds;
    let share = |shards: usize, flags: &[&str]| -> Result<Share> {
        let run = mutate(&copy, &[flags, &[&format!("--shard=0/{shards}")], cargo].concat())?;
        std::fs::remove_dir_all(copy.join("target/mbt"))?;
        Ok(Share { run, shards })
    };
    let (verdicts, matrix) = (share(shards[0], &["--first-kill"])?, share(shards[1], &[])?);
    let peer = peer::estimate(&copy, sample, Setup::InPlace(cargo), &verdicts.run.document)?;
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Figures { name, cargo_test, verdicts, matrix, peer })
}

impl Share {
    /// What comes before the first cell, and so is spent once however many mutants there are.
    fn start(&self) -> f64 {
        ["preparation", "builds", "baseline"].iter().map(|phase| self.run.timing(phase)).sum()
    }

    /// The time of all shards in one run that takes `start` seconds to its first cell.
    fn seconds(&self, start: f64) -> f64 {
        start + (self.run.seconds - self.start()) * self.shards as f64
    }

    fn timed_on(&self) -> String {
        if self.shards == 1 { "all".to_owned() } else { format!("1/{}", self.shards) }
    }
}

fn print_tables(all: &[Figures]) {
    println!(
        "\n| Project | `cargo test` | Viable mutants | `--first-kill` | Timed on | Whole matrix | Timed on | cargo-mutants: viable | Time | Its sample | Times as many verdicts | Times as many rows |"
    );
    println!("|---|{}", "--:|".repeat(11));
    let mut logarithms = [0.0; 2];
    for Figures { name, cargo_test, verdicts, matrix, peer } in all {
        let viable = verdicts.run.viable() * verdicts.shards;
        // The smaller shard has the smaller build.
        let seconds = [verdicts, matrix].map(|it| it.seconds(it.start().max(verdicts.start())));
        let gains = seconds.map(|seconds| viable as f64 / seconds / (peer.viable / peer.seconds));
        logarithms = [0, 1].map(|at| logarithms[at] + gains[at].ln());
        println!(
            "| {name} | {cargo_test:.0} s | {viable} | {:.0} s | {} | {:.0} s | {} | {:.0} | {:.0} s | {} | {:.1} | {:.1} |",
            seconds[0],
            verdicts.timed_on(),
            seconds[1],
            matrix.timed_on(),
            peer.viable,
            peer.seconds,
            peer.sampled,
            gains[0],
            gains[1],
        );
    }
    let [verdicts, rows] = logarithms.map(|sum| (sum / all.len() as f64).exp());
    println!(
        "\nGeometric mean: {verdicts:.0} times as many verdicts, {rows:.0} times as many rows."
    );
    println!(
        "\n| Project | Builds | Rounds | Baseline | Cells | Hangs | Fallback | Cells run | Rebuilt | Own memory |"
    );
    println!("|---|{}", "--:|".repeat(9));
    for Figures { name, verdicts: Share { run, .. }, .. } in all {
        let [builds, rest @ ..] = ["builds", "baseline", "cells", "hangs", "fallback"]
            .map(|phase| format!("{:.0} s", run.timing(phase)));
        println!(
            "| {name} | {builds} | {} | {} | {} | {} | {} MiB |",
            run.timing("build_rounds"),
            rest.join(" | "),
            run.timing("cells_run"),
            run.rebuilt(),
            run.own_kib >> 10,
        );
    }
    print_first_answers(all);
}

/// Of the default run.
fn print_first_answers(all: &[Figures]) {
    println!(
        "\n| Project | First survivor after the baseline | Verdicts | Later than `--first-kill` |"
    );
    println!("|---|{}", "--:|".repeat(3));
    for Figures { name, verdicts, matrix: Share { run, shards }, .. } in all {
        let [testing, survivor, judged] =
            ["Testing", "Survived", "Judged"].map(|word| run.time_of(word).unwrap_or(f64::NAN));
        let judged = match *shards == verdicts.shards {
            true => {
                format!("{judged:.0} s | {:.0}%", 100.0 * (judged / verdicts.run.seconds - 1.0))
            }
            false => " | ".to_owned(),
        };
        println!("| {name} | {:.1} s | {judged} |", survivor - testing);
    }
}
