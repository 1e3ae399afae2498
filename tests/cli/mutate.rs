//! Bad input to `mutate`: each kind has its own message and exit code, and changes no file.

use crate::project::{Finished, Project};

#[track_caller]
fn mutate(project: &Project, arguments: &[&str]) -> Finished {
    let finished = project.run(&mut project.command(&[&["mutate"], arguments].concat()));
    assert_eq!(finished.stdout, "", "an error is no result");
    finished
}

fn edited(from: &str, to: &str) -> Project {
    let project = Project::copy("one_function");
    project.write("src/lib.rs", project.read("src/lib.rs").replace(from, to));
    project
}

#[test]
fn a_missing_or_broken_manifest() {
    let project = Project::empty();
    mutate(&project, &[]).exits(1).says("could not find `Cargo.toml`").says("--manifest-path");
    mutate(&project, &["--manifest-path", "gone/Cargo.toml"]).exits(1).says("gone/Cargo.toml");
    project.write("Cargo.toml", "[package");
    mutate(&project, &[]).exits(1).says("cargo cannot read the manifest").says("Cargo.toml:1");
}

#[test]
fn a_crate_that_does_not_build_is_shown_in_its_own_words() {
    let finished = mutate(&edited("n * 2", "n * 2 + missing"), &[]).exits(4);
    let finished = finished.says("does not build").says("src/lib.rs:4:13").says("n * 2 + missing");
    assert!(!finished.stderr.contains("mbt_rt"), "{}", finished.stderr);
}

#[test]
fn a_syntax_error_is_a_crate_that_does_not_build() {
    mutate(&edited("n * 2", "n * "), &[])
        .exits(4)
        .says("does not seem to build")
        .says("src/lib.rs")
        .says("line 5");
}

#[test]
fn failing_tests_are_named() {
    mutate(&edited("n * 2", "n * 3"), &[])
        .exits(4)
        .says("1 test fails before any mutation: doubles")
        .says("cargo mbt localize")
        .says("src/lib.rs:9:5");
}

#[test]
fn a_flag_of_cargo_mutants_is_answered_with_ours() {
    let project = Project::empty();
    let listed = project.mbt(&["mutate", "--list"]).exits(1).says("tip: `cargo mbt list` shows");
    assert!(!listed.stderr.contains("similar"), "{}", listed.stderr);
    project.mbt(&["mutate", "--in-place"]).exits(1).says("your files are never changed");
    project.mbt(&["mutate", "--exclude", "a.rs"]).exits(1).says("`--exclude-file` files");
}

#[test]
fn no_tests() {
    mutate(&edited("#[test]", ""), &[]).exits(4).says("there are no tests").says("Write one");
}

#[test]
fn arguments_that_cargo_or_the_harness_refuse() {
    let project = Project::copy("one_function");
    mutate(&project, &["-p", "other"]).exits(1).says("Its members are one_function");
    mutate(&project, &["--features", "absent"]).exits(1).says("absent");
    mutate(&project, &["--test", "absent"]).exits(1).says("no test target named `absent`");
    mutate(&project, &["--profile", "absent"]).exits(1).says("`absent` is not defined");
    mutate(&project, &["--", "--absent"]).exits(1).says("Unrecognized option").says("before it");
    mutate(&project, &["--iterate"]).exits(1).says("is reused");
    mutate(&project, &["--", "absent"]).exits(4).says("Check the filter");
}

#[test]
fn a_choice_that_leaves_no_mutant() {
    let project = Project::copy("one_function");
    mutate(&project, &["--re", "absent"]).exits(1).says("no mutants").says("--re");
    mutate(&project, &["--file", "absent.rs"]).exits(1).says("no mutants").says("--file");
    mutate(&project, &["--mutant", "0123abcd"]).exits(1).says("no mutant has the id `0123abcd`");
    project.write("src/lib.rs", "pub struct Nothing;");
    mutate(&project, &[]).exits(1).says("no mutants");
}

#[test]
fn a_timeout_that_the_original_misses_would_kill_every_mutant() {
    let slow = "std::thread::sleep(std::time::Duration::from_millis(100)); assert_eq";
    mutate(&edited("assert_eq", slow), &["--timeout", "0.05"])
        .exits(1)
        .says("doubles")
        .says("Raise `--timeout`");
}

#[test]
fn a_folder_that_is_not_a_run_is_never_the_output() {
    let project = Project::copy("one_function");
    for folder in ["src", "."] {
        mutate(&project, &["-o", folder]).exits(1).says("not a run");
    }
    mutate(&project, &["-o", "Cargo.toml"]).exits(1).says("Cargo.toml");
}
