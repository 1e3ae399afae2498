//! Mutants at their worst, and runs that are cut short.

#![cfg(target_os = "linux")]

mod collisions;
mod endings;
mod mutants;
mod ports;
mod scratch;
mod waits;

use std::fs;
use std::process::Command;

use crate::project::Project;

/// The names of the living processes that work in a project's folder, or in a copy of it.
fn processes_in(project: &Project) -> Vec<String> {
    let folder = project.path("").canonicalize().unwrap();
    let name = |entry: fs::DirEntry| {
        fs::read_link(entry.path().join("cwd")).ok().filter(|cwd| cwd.starts_with(&folder))?;
        Some(fs::read_to_string(entry.path().join("comm")).ok()?.trim().to_owned())
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(name).collect()
}

/// Whether the cells ran one at a time, once their verdicts are seen to be right.
fn runs_alone(project: &Project) -> bool {
    let mut command = project.arithmetic(&["-j2", "--timings"]);
    let matrix = project.matrix_of(&mut command);
    assert_eq!(matrix.rows(), ["share %: survived", "share *: killed by serves"]);
    matrix.stderr.contains("cells run one at a time")
}

fn can_set_apart() -> bool {
    let gives = |flags| Command::new("unshare").args([flags, "true"]).status().unwrap().success();
    gives("-mn") || gives("-rmn")
}
