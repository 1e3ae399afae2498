//! The two engines agree cell for cell on the crates in `test-crates/`.
//!
//! By default this is a sample, which `MBT_VERIFY_SEED` changes. With `MBT_VERIFY=all` it is every
//! mutant of every crate, and with `MBT_VERIFY=a,b` every mutant of those.

use std::{env, fs};

use crate::project::{Finished, Project};

const CRATES: usize = 4;
const MUTANTS: usize = 4;
/// Their dependencies take longer to build than the rest of the sample to run.
const NOT_SAMPLED: [&str; 2] = ["test_libraries", "trybuild_tests"];

#[test]
fn the_engines_agree() {
    let seed = env::var("MBT_VERIFY_SEED").map_or(1, |seed| seed.parse().unwrap());
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/test-crates")).unwrap();
    let folders = folder.flatten().filter(|entry| entry.path().is_dir());
    let mut names: Vec<_> = folders.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    let (crates, mutants) = match env::var("MBT_VERIFY") {
        Ok(chosen) => {
            names.retain(|name| {
                chosen == "all" && !name.starts_with("fails_")
                    || chosen.split(',').any(|one| one == name)
            });
            (names.len(), usize::MAX)
        }
        Err(_) => {
            names.retain(|name| {
                !NOT_SAMPLED.contains(&name.as_str()) && !name.starts_with("fails_")
            });
            fastrand::Rng::with_seed(seed).shuffle(&mut names);
            (CRATES, MUTANTS)
        }
    };
    let verified = names.iter().filter_map(|name| Some((name, verify(name, mutants, seed)?)));
    let (mut compared, mut differences) = (0, String::new());
    for (name, finished) in verified.take(crates) {
        eprint!("{name}: {}", finished.stdout);
        compared += 1;
        // Only one crate is meant to vary by chance. In any other, that would hide a difference.
        let ending = if name == "unreliable_tests" { "" } else { " 0 unstable, 0 differences\n" };
        if finished.code != Some(0) || !finished.stdout.ends_with(ending) {
            differences += &format!("{name}:\n{}{}\n", finished.stdout, finished.stderr);
        }
    }
    assert!(compared > 0 && differences.is_empty(), "with the seed {seed}:\n{differences}");
}

/// `None` for a crate on which `cargo test` fails too, as on those that are there to be localized.
fn verify(name: &str, mutants: usize, seed: u64) -> Option<Finished> {
    let project = Project::copy(name);
    let root = project.path(if project.path("workspace").is_dir() { "workspace" } else { "" });
    let (sample, seed) = (format!("--sample={mutants}"), format!("--seed={seed}"));
    let mut command = project.command(&["verify", "--workspace", &sample, &seed]);
    let finished = Finished::of(command.current_dir(&root));
    let cargo_fails = || {
        let mut cargo = project.program(env!("CARGO"));
        Finished::of(cargo.args(["test", "--workspace"]).current_dir(&root)).code != Some(0)
    };
    (finished.code != Some(4) || !cargo_fails()).then_some(finished)
}
