//! What a user can send with a bug report, and how they run one cell again.

use crate::project::{Finished, Project};

#[test]
fn a_run_logs_its_commands_and_fallbacks_but_no_value_of_the_environment() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"logs\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "#[used] pub static SIZE: u8 = 2 * 2;
        /// ```
        /// assert_eq!(1, 1);
        /// ```
        pub fn size() -> u8 { SIZE }
        #[test] fn is_four() { assert_eq!(size(), 4); }",
    );
    let mut command = project.command(&["mutate", "--re=with `/`"]);
    command.envs([
        ("RUSTDOCFLAGS", "--cfg my_secret_flag"),
        ("CARGO_MBT_LOG", "cargo_mbt::build=info"),
    ]);
    let run = Finished::of(&mut command).exits(0).says("--no-fail-fast");
    assert!(!run.stderr.contains("a build of its own"), "{}", run.stderr);
    let logs = Vec::from_iter(std::fs::read_dir(project.path("target/mbt/logs")).unwrap());
    let log = std::fs::read_to_string(logs[0].as_ref().unwrap().path()).unwrap();
    for text in [
        "mutate:build:round{number=1}",
        "--no-fail-fast",
        "a build of its own",
        "mutant{id=",
        "$RUSTDOCFLAGS",
    ] {
        assert!(log.contains(text), "no `{text}` in:\n{log}");
    }
    assert!(!log.contains("my_secret_flag"), "{log}");
}

#[test]
#[cfg(unix)]
fn show_prints_a_cell_and_the_commands_that_repeat_it() {
    let project = Project::copy("one_function");
    let source = "pub fn double(n: u8) -> u8 { n * 2 }
        #[test] fn doubles() { for line in 1..=9 { println!(\"line {line}\"); } assert_eq!(double(2), 4); }
        #[test] fn doubles_not() {}\n";
    project.write("src/lib.rs", source);
    let matrix = project.matrix(&["--re=with `/`", "--lib"]);
    let id = matrix.mutants()[0]["id"].as_str().unwrap();
    project.mbt(&["show", id, "--test=doubles_not"]).exits(0).says("does not reach that code");
    project.mbt(&["show", id, "--test=doubles"]).exits(0).says("prints: line 9").says("left: 1");

    let cell = project.mbt(&["show", id, "--test=doubles", "--format=json"]).json();
    let run = |at: usize| {
        let command = cell["commands"][at].as_str().unwrap();
        let command = command.replace("cargo mbt", env!("CARGO_BIN_EXE_cargo-mbt"));
        Finished::of(project.program("sh").args(["-c", &command]))
    };
    run(0).exits(0);
    run(1).exits(101).says("left: 1").says("0 passed; 1 failed");
    run(2).exits(0);
    assert_eq!(project.read("src/lib.rs"), source);
}
