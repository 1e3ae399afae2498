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
        ("reserves", "`--memory-limit none`"),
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
    Finished::of(&mut command("reserves", &["--memory-limit=none"])).exits(0);
    Finished::of(command("is_unfiltered", &[]).env("CARGO_MBT_PLAIN", "1")).exits(0);
}
