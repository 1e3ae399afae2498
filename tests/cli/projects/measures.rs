//! Tests that pass under `cargo test`, and fail by something that we do to them.

use crate::project::{Finished, Project};

#[test]
fn the_measure_that_a_test_fails_by_is_named_with_a_cure_that_works() {
    let (project, temporary) = (Project::copy("one_function"), Project::empty());
    temporary.write("fixture", "");
    let tests = format!(
        r#"
        #[test] fn reserves() {{ assert!(Vec::<u8>::new().try_reserve(3 << 29).is_ok()) }}
        #[test] fn is_unfiltered() {{
            let filters = |process| std::fs::read_to_string(format!("/proc/{{process}}/status")).unwrap()
                .lines().find(|line| line.starts_with("Seccomp_filters")).map(str::to_owned);
            assert_eq!(filters("self"), filters("{}"));
        }}
        #[test] fn traces() {{ assert_eq!(std::env::var("RUST_BACKTRACE").unwrap(), "1") }}
        #[test] fn finds() {{ assert!(std::env::temp_dir().join("fixture").exists()) }}
        #[test] fn writes() {{ assert!(std::fs::write({:?}, "").is_ok()) }}
        #[test] fn is_broken() {{ panic!() }}"#,
        std::process::id(),
        project.path("written")
    );
    project.write("src/lib.rs", project.read("src/lib.rs") + &tests);
    let command = |test: &str, flags: &[&str]| {
        let mut command = project.arithmetic(&[flags, &["--lib", "--", "doubles", test]].concat());
        command.env("RUST_BACKTRACE", "1").env("TMPDIR", temporary.path(""));
        command
    };
    for (test, said) in [
        ("is_unfiltered", "CARGO_MBT_PLAIN=1"),
        ("traces", "another value of RUST_BACKTRACE"),
        ("finds", "your own temporary folder"),
        ("writes", "by an absolute path"),
        ("is_broken", "Fix it"),
    ] {
        let refused = Finished::of(&mut command(test, &[])).exits(4).says(said);
        assert_eq!(refused.stderr.contains("Fix it"), test == "is_broken", "{}", refused.stderr);
    }
    assert!(!project.path("written").exists());
    let refused = Finished::of(&mut command("reserves", &["--memory-limit=1G"])).exits(4);
    refused.says("`--memory-limit none`");
    Finished::of(&mut command("reserves", &["--memory-limit=none"])).exits(0);
    Finished::of(command("is_unfiltered", &[]).env("CARGO_MBT_PLAIN", "1")).exits(0);
}

#[test]
fn a_test_that_only_reserves_much_memory_is_held_to_what_it_writes() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"reserves\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub fn is_small() -> bool { true }
        #[test] fn reserves() {
            let mut bytes = Vec::<u8>::new();
            assert!(bytes.try_reserve(3 << 29).is_ok());
            if !is_small() {
                bytes.resize(5 << 28, 1);
                std::thread::sleep(std::time::Duration::from_secs(1));
            }
        }",
    );
    let arguments = ["mutate", "--timeout=60", "--format=json"];
    let run = project.mbt(&arguments).exits(0).json();
    assert_eq!(run["mutants"][0]["status"], "killed");
    assert_eq!(run["mutants"][0]["limit"], "memory");
}
