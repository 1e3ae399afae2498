//! Tests that are written with the usual libraries.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use cargo_mbt::record::Record;

use crate::project::{Finished, Matrix, Project};

/// Runs `mutate` from a cold start, but for the dependencies, which cargo builds once for all runs.
fn mutate(name: &str, variables: &[(&str, &str)]) -> (Matrix, Record) {
    static TARGET: Mutex<()> = Mutex::new(());
    let _ours = TARGET.lock().unwrap_or_else(PoisonError::into_inner);
    let (project, target) =
        (Project::copy(name), Path::new(env!("CARGO_TARGET_TMPDIR")).join("libraries"));
    let shared = [("CARGO_TARGET_DIR", target.to_str().unwrap()), ("CARGO_PROFILE_DEV_DEBUG", "0")];
    let _ = std::fs::remove_dir_all(target.join("mbt"));
    Finished::of(project.program(env!("CARGO")).args(["test", "--no-run"]).envs(shared)).exits(0);
    let mut command = project.arithmetic(&["--locked"]);
    let matrix = project.matrix_of(command.envs(shared).envs(variables.iter().copied()));
    let record = Record::open(&target.join("mbt/run")).unwrap();
    std::fs::remove_dir_all(target.join("mbt")).unwrap();
    (matrix, record)
}

#[test]
fn tokio_assert_cmd_insta_proptest_and_quickcheck_kill_and_update_nothing() {
    let (matrix, record) = mutate("test_libraries", &[("INSTA_UPDATE", "always")]);
    let killers = "with_tokio, with_assert_cmd, with_insta, with_insta_inline, with_proptest, with_quickcheck";
    matrix.is(&[("double", killers)]);
    let proptest = record.tests.iter().find(|test| test.name == "with_proptest").unwrap();
    assert!(proptest.baseline.output.is_some() && !proptest.output_varies, "its seed is fixed");
}

#[test]
fn trybuild_compiles_against_the_mutant() {
    let (matrix, _) = mutate("trybuild_tests", &[("TRYBUILD", "overwrite")]);
    matrix.is(&[("double", "compiles_and_runs")]);
}
