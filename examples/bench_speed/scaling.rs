//! How time and memory grow with the crate, and fall with the cores.

use std::fmt::Write;
use std::fs;

use crate::measure::{Measured, Result, mutate};

pub fn report() -> Result<()> {
    let (small, large, serial) =
        (generated(60, "-j2")?, generated(600, "-j2")?, generated(600, "-j1")?);
    for (functions, run) in [(60, &small), (600, &large)] {
        println!(
            "{functions} functions and tests: {} mutants, {:.1} s, {} MiB",
            run.viable(),
            run.seconds,
            run.own_kib >> 10
        );
    }
    let growth = large.own_kib as f64 / small.own_kib as f64;
    println!(
        "ten times the size: {:.1} times the time, {growth:.1} times the memory",
        large.seconds / small.seconds
    );
    println!(
        "cells at -j2 against -j1: {:.2} times as fast",
        serial.timing("cells") / large.timing("cells")
    );
    Ok(())
}

fn generated(functions: usize, jobs: &str) -> Result<Measured> {
    let mut source = String::new();
    for n in 2..functions + 2 {
        writeln!(
            source,
            "pub fn f{n}(a: usize, b: usize) -> usize {{ if a < b {{ a * {n} + b }} else {{ a - b }} }}"
        )?;
        writeln!(
            source,
            "#[test] fn t{n}() {{ assert_eq!((f{n}(3, 5), f{n}(7, 2)), ({}, 5)); }}",
            3 * n + 5
        )?;
    }
    let folder = tempfile::tempdir()?;
    fs::create_dir(folder.path().join("src"))?;
    fs::write(folder.path().join("src/lib.rs"), source)?;
    fs::write(
        folder.path().join("Cargo.toml"),
        "[package]\nname = \"generated\"\nedition = \"2024\"\n",
    )?;
    mutate(folder.path(), &[jobs])
}
