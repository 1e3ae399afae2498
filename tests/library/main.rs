//! The library, used as another program uses it.

mod jobs;
mod released;

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Arguments, Trial};

fn main() {
    cargo_mbt::job::act_as_shim();
    let tests: [(&str, fn()); 6] = [
        (
            "jobs::mutate_tells_its_events_and_gives_the_record",
            jobs::mutate_tells_its_events_and_gives_the_record,
        ),
        (
            "jobs::one_job_is_cancelled_and_the_next_goes_on",
            jobs::one_job_is_cancelled_and_the_next_goes_on,
        ),
        ("jobs::errors_can_be_told_apart", jobs::errors_can_be_told_apart),
        ("jobs::localize_finds_a_fix", jobs::localize_finds_a_fix),
        (
            "released::a_session_fills_a_run_that_is_then_reused",
            released::a_session_fills_a_run_that_is_then_reused,
        ),
        (
            "released::a_session_runs_single_cells_and_plain_builds",
            released::a_session_runs_single_cells_and_plain_builds,
        ),
    ];
    let trial = |(name, test): (&str, fn())| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    };
    libtest_mimic::run(&Arguments::from_args(), tests.map(trial).into()).exit();
}

/// A crate in a temporary folder.
struct Crate(tempfile::TempDir);

impl Crate {
    fn new(source: &str) -> Crate {
        let made = Crate(tempfile::tempdir().unwrap());
        fs::create_dir(made.root().join("src")).unwrap();
        fs::write(
            made.manifest(),
            "[package]\nname = \"sample\"\nedition = \"2021\"\n[lib]\ndoctest = false",
        )
        .unwrap();
        made.write(source);
        made
    }

    fn write(&self, source: &str) {
        fs::write(self.root().join("src/lib.rs"), source).unwrap();
    }

    fn root(&self) -> &Path {
        self.0.path()
    }

    fn manifest(&self) -> PathBuf {
        self.root().join("Cargo.toml")
    }
}

/// Only `n + 2` survives.
const DOUBLE: &str = "pub fn double(n: u8) -> u8 { n * 2 }
    #[test] fn two() { assert_eq!(double(2), 4); }
    #[test] fn two_again() { assert_eq!(double(2), 4); }";
