//! Tests of every kind, with nothing but std.

use std::net::TcpListener;

use crate::project::{Finished, Project};

const KILLERS: &str = "panics, unit, own_main, in_example, \
    src/lib.rs - double (line 3), src/lib.rs - double (line 7)";

#[test]
fn the_tests_are_those_that_cargo_runs() {
    let project = Project::copy("kinds_of_test");
    let matrix = project.matrix(&[]).is(&[("double", KILLERS)]);
    let cargo = Finished::of(project.program(env!("CARGO")).arg("test")).exits(0).stdout;
    let passed =
        cargo.lines().filter_map(|line| line.strip_prefix("test ")?.strip_suffix(" ... ok"));
    let without_mode = |title| {
        [" - should panic", " - compile fail", " - compile"]
            .iter()
            .fold(title, |title: &str, mode| title.trim_end_matches(mode))
    };
    let mut expected: Vec<_> = passed.map(without_mode).chain(["own_main"]).collect();
    let mut tests = matrix.tests();
    expected.sort_unstable();
    tests.sort_unstable();
    assert_eq!(tests, expected);

    let ignored = project.matrix(&["--lib", "--", "--ignored"]);
    assert_eq!(ignored.rows(), ["double +: killed by ignored", "double /: killed by ignored"]);
    project.matrix(&["--lib", "--", "--skip", "panics"]).is(&[("double", "unit")]);
}

#[test]
fn a_test_that_is_listed_twice_is_one_column() {
    let project = Project::copy("one_function");
    let twice = "#[test] #[test] fn twice() { assert_eq!(double(2), 4) }";
    project.write("src/lib.rs", project.read("src/lib.rs") + twice);
    let matrix = project.matrix(&[]).is(&[("double", "doubles, twice")]);
    assert_eq!(matrix.tests(), ["doubles", "twice"]);
}

#[test]
fn the_plain_path_gives_the_same_verdicts() {
    let project = Project::copy("kinds_of_test");
    project
        .matrix_of(project.arithmetic(&[]).env("CARGO_MBT_PLAIN", "1"))
        .is(&[("double", KILLERS)]);
}

#[test]
fn a_binary_that_a_test_starts_is_mutated_even_without_an_environment() {
    let project = Project::copy("runs_its_binary");
    project.matrix(&[]).is(&[("double", "cleared, inherited")]);
}

#[test]
fn such_a_binary_is_mutated_on_the_plain_path_too() {
    let project = Project::copy("runs_its_binary");
    project
        .matrix_of(project.arithmetic(&[]).env("CARGO_MBT_PLAIN", "1"))
        .is(&[("double", "cleared, inherited")]);
}

#[test]
fn a_test_that_reads_the_sources_gets_plain_builds() {
    let project = Project::copy("one_function");
    let tidy = "#[test]\nfn tidy() { assert!(include_str!(\"lib.rs\").len() < 300) }";
    project.write("src/lib.rs", project.read("src/lib.rs") + tidy);
    project
        .matrix(&[])
        .is(&[("double", "doubles")])
        .warns("tidy` fails when all mutants are compiled into one build");
}

#[test]
fn statics_and_threads_start_afresh_in_each_cell() {
    Project::copy("process_state")
        .matrix(&[])
        .is(&[("once", "first, second"), ("threaded", "leaves_a_noisy_thread")]);
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn cells_share_a_process_and_find_no_trace_of_each_other() {
    let project = Project::copy("leaves_traces");
    let mut command = project.arithmetic(&["-j1", "--", "--skip=names_its_process"]);
    let matrix = project.matrix_of(command.env("TERM", "xterm"));
    assert_eq!(matrix.tests().len(), 10);
    assert!(matrix.rows().iter().all(|row| row.ends_with(": survived")), "{:?}", matrix.rows());
    assert!(!matrix.stderr.contains("warning"), "{}", matrix.stderr);
    project.matrix(&["-j1", "--", "names_its_process"]);
    let record = cargo_mbt::record::Record::open(&project.path("target/mbt/run")).unwrap();
    let cells = record.mutants.iter().flat_map(|mutant| &mutant.row.cells);
    let processes: Vec<_> = cells.map(|cell| &cell.behaviour.output).collect();
    assert!(processes.len() > 3 && processes[0].is_some());
    assert!(processes.iter().all(|process| *process == processes[0]), "{processes:?}");
}

#[test]
fn a_test_that_calls_the_compiler_keeps_its_lints() {
    let project = Project::copy("one_function");
    let probe = r##"#[test] fn probes() {
        let folder = std::env::temp_dir();
        std::fs::write(folder.join("probe.rs"), "#![deny(dead_code)] fn unused() {}").unwrap();
        let mut words = std::env::var("RUSTC_WRAPPER").into_iter().chain(["rustc".to_owned()]);
        let mut rustc = std::process::Command::new(words.next().unwrap());
        rustc.args(words).args(["--crate-type=lib", "--out-dir", ".", "probe.rs"]);
        assert!(!rustc.current_dir(folder).output().unwrap().status.success());
    }"##;
    project.write("tests/probe.rs", probe);
    assert!(project.matrix(&[]).tests().contains(&"probes"));
}

#[test]
fn a_global_allocator_is_mutated_even_so_that_no_test_can_start() {
    let project = Project::copy("own_allocator");
    let matrix = project.matrix(&["--operators=constant", "--exclude-re=`0`"]);
    let expected = [
        "Watching::alloc +: survived",
        "Watching::alloc /: killed by doubles",
        "_ false: killed by doubles",
    ];
    assert_eq!(matrix.rows(), expected);
}

#[test]
fn tests_that_share_a_file_or_a_port_do_not_collide() {
    let project = Project::copy("shared_file_and_port");
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut command = project.arithmetic(&["--test", "shares", "-j4"]);
    project.matrix_of(command.env("FREE_PORT", port.to_string())).is(&[("double", "doubles")]);
}

#[test]
fn no_cell_finds_the_files_of_an_earlier_one() {
    Project::copy("stale_output")
        .matrix(&["--test", "saves"])
        .is(&[("save", "cargos_temporary, target, temporary, working")]);
}

#[test]
fn a_flaky_test_is_named_and_kills_nothing_and_hash_order_is_noticed() {
    let (project, outside) = (Project::copy("unreliable_tests"), Project::empty());
    let matrix = project
        .matrix_of(project.arithmetic(&[]).env("RUNS_FILE", outside.path("runs")))
        .is(&[("double", "doubles")])
        .warns("`unreliable_tests lib flaky` is flaky");
    let stability = [0, 1, 2].map(|test| &matrix.json["tests"][test]["stability"]);
    assert_eq!(stability, ["stable", "flaky", "varies"]);
}

#[test]
fn a_test_that_needs_another_is_not_trusted() {
    let project = Project::copy("one_function");
    let dependent = "
        static READY: std::sync::OnceLock<()> = std::sync::OnceLock::new();
        #[test] fn a_prepares() { READY.set(()).unwrap() }
        #[test] fn b_depends() { assert!(READY.get().is_some() && double(3) == 6) }";
    project.write("src/lib.rs", project.read("src/lib.rs") + dependent);
    project
        .matrix(&["--", "--test-threads=1"])
        .is(&[("double", "doubles")])
        .warns("b_depends` passes only after other tests");
}
