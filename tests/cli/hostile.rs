//! Mutants at their worst, and runs that are cut short.

#![cfg(target_os = "linux")]

mod collisions;
mod endings;
mod mutants;
mod ports;
mod waits;

use std::fs;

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
