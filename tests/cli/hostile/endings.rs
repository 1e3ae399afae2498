//! Signals, a second run, and a full disk.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use cargo_mbt::record::{Record, State};

use super::processes_in;
use crate::project::{Finished, Project};

#[track_caller]
fn wait_until(seconds: u64, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(seconds), "it took over {seconds} s");
        std::thread::sleep(Duration::from_millis(30));
    }
}

/// Starts a run, and returns once something in it has started `sleep`.
fn start(project: &Project, variables: &[(&str, &str)]) -> Child {
    let mut command = project.arithmetic(&["--timeout=60", "-j2"]);
    command.envs(variables.iter().copied()).stdout(Stdio::null()).stderr(Stdio::null());
    let run = command.spawn().unwrap();
    wait_until(120, || processes_in(project).contains(&"sleep".to_owned()));
    run
}

/// Returns the exit code, once no process is left.
#[track_caller]
fn stop(project: &Project, mut run: Child, signal: &str) -> Option<i32> {
    Finished::of(Command::new("sh").args(["-c", &format!("kill -{signal} {}", run.id())])).exits(0);
    wait_until(2, || processes_in(project).is_empty());
    run.wait().unwrap().code()
}

fn finished_rows(project: &Project) -> usize {
    let record = Record::open(&project.path("target/mbt/run")).unwrap();
    record.mutants.iter().filter(|mutant| mutant.row.state == State::Complete).count()
}

#[test]
fn a_signal_stops_every_child_and_keeps_finished_work() {
    let project = Project::copy("waits_for_a_child");
    for (signal, code) in [("INT", Some(130)), ("TERM", Some(130)), ("KILL", None)] {
        let _ = std::fs::remove_dir_all(project.path("target/mbt/run"));
        project.untouched_by(|| {
            let run = start(&project, &[]);
            wait_until(30, || finished_rows(&project) == 3);
            assert_eq!(stop(&project, run, signal), code);
        });
        assert_eq!(
            project.matrix_of(&mut project.command(&["report", "--format=json"])).rows(),
            [
                "double +: survived",
                "double /: killed by doubles",
                "waits +: survived",
                "waits /: pending"
            ]
        );
    }
}

#[test]
fn a_signal_stops_every_child_on_the_plain_path() {
    let project = Project::copy("waits_for_a_child");
    for (signal, code) in [("INT", Some(130)), ("KILL", None)] {
        let ended = project
            .untouched_by(|| stop(&project, start(&project, &[("CARGO_MBT_PLAIN", "1")]), signal));
        assert_eq!(ended, code);
        assert!(finished_rows(&project) < 4);
    }
}

#[test]
fn a_signal_stops_a_build_and_a_second_run_is_refused_meanwhile() {
    let project = Project::copy("one_function");
    let good = project.matrix(&[]).is(&[("double", "doubles")]).rows();
    let script =
        r#"fn main() { std::process::Command::new("sleep").arg("40").status().unwrap(); }"#;
    project.write("build.rs", script);
    for (signal, code) in [("INT", Some(130)), ("KILL", None)] {
        project.untouched_by(|| {
            let run = start(&project, &[]);
            for second in [&[][..], &["-o", "target/other"]] {
                Finished::of(&mut project.arithmetic(second)).exits(1).says("already running");
            }
            assert_eq!(stop(&project, run, signal), code);
        });
        assert_eq!(
            project.matrix_of(&mut project.command(&["report", "--format=json"])).rows(),
            good
        );
    }
}

#[test]
fn a_full_disk_is_a_clear_error_and_the_last_run_is_intact() {
    let (project, kept) = (Project::copy("one_function"), Project::empty());
    std::fs::create_dir(project.path("target")).unwrap();
    let on_a_small_disk = |script: &str| {
        let mut command = project.program("unshare");
        let script = format!("mount -t tmpfs -o size=64m none target || exit; {script}");
        command.args(["--map-root-user", "--mount", "sh", "-c", &script]);
        command.env("MBT", env!("CARGO_BIN_EXE_cargo-mbt")).env("KEPT", kept.path(""));
        command
    };
    if !on_a_small_disk("true").output().is_ok_and(|output| output.status.success()) {
        eprintln!("skipped: this system lets no user mount a small disk");
        return;
    }
    let script = r#"
        "$MBT" mbt mutate --operators=arithmetic && "$MBT" mbt report --format=json > "$KEPT/good" || exit
        for room in 0 16 400; do
            cat /dev/zero >> target/filler
            truncate --size=-${room}K target/filler
            "$MBT" mbt mutate --release 2> "$KEPT/said-$room"
            echo "exit $?" >> "$KEPT/said-$room"
            "$MBT" mbt report --format=json > "$KEPT/after-$room"
        done"#;
    project.run(&mut on_a_small_disk(script)).exits(0);
    for room in [0, 16, 400] {
        let said = kept.read(&format!("said-{room}"));
        assert!(said.contains("The disk is full") && said.ends_with("exit 1\n"), "{room}: {said}");
        assert_eq!(kept.read(&format!("after-{room}")), kept.read("good"));
    }
}
