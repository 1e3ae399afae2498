//! `gate`, `merge` and the reports for CI, on stored runs.

mod reports;

use std::path::Path;

use cargo_mbt::record::import::Matrix;
use cargo_mbt::record::{Mutant, Probe, ProbeId, Record, Row, Shard, State, TestId};
use cargo_mbt::select::Selection;
use cargo_mbt::text::LineColumn;

use crate::project::Project;

/// Two tests and five mutants. Package `core`: killed, killed, survived. `cli`: killed, unreached.
pub fn record() -> Record {
    let mut record = Matrix::from_bits(&["10", "11", "00", "01", "00"]);
    record.run = Default::default();
    for test in &mut record.tests {
        (test.package, test.target) = ("core".into(), "lib".into());
    }
    let reached = Probe { reached_by: vec![TestId(0), TestId(1)], ..Probe::default() };
    record.probes = vec![reached, Probe::default()];
    for (mutant, number) in record.mutants.iter_mut().zip(1..) {
        let package = if number <= 3 { "core" } else { "cli" };
        *mutant = Mutant {
            key: number.to_string().repeat(16),
            package: package.into(),
            operator: "arithmetic".into(),
            function: Some(format!("f{number}")),
            file: format!("{package}/src/lib.rs"),
            start: LineColumn { line: number, column: 3 },
            end: LineColumn { line: number, column: 4 },
            original: "+".into(),
            replacement: "-".into(),
            description: "replace `+` with `-`".into(),
            probe: Some(ProbeId(u32::from(number == 5))),
            row: mutant.row.clone(),
        };
        record.sources.insert(mutant.file.clone(), "a + b;\n".repeat(5));
    }
    record
}

/// A folder with `record` stored as `run`.
pub fn stored(record: &Record) -> Project {
    let project = Project::empty();
    record.save(&project.path("run")).unwrap();
    project
}

#[test]
fn the_gate_names_the_rule_and_the_mutants_to_kill() {
    let project = stored(&record());
    project.mbt(&["gate", "run", "--min-score", "60", "--max-survivors", "2"]).exits(0);
    let failed =
        project.mbt(&["gate", "run", "--min-score", "60%", "--max-survivors", "1"]).exits(2);
    assert_eq!(
        failed.stdout,
        "\
ok: min-score 60%: the score is 60% (3 of 5 killed)
failed: max-survivors 1: 2 mutants not killed (1 survived, 1 unreached); kill 1 more
   survived  core/src/lib.rs:3:3: replace `+` with `-` in `f3`  [33333333]
  unreached  cli/src/lib.rs:5:3: replace `+` with `-` in `f5`  [55555555]
The gate fails. `cargo mbt show ID` tells what a test must notice.
"
    );
    project.mbt(&["gate", "run", "--min-score", "60.01"]).exits(2);
    project.mbt(&["gate", "run", "--min-score", "101"]).exits(1).says("from 0 to 100");
    project.mbt(&["gate", "run"]).exits(0).says("no threshold is set");
}

#[test]
fn a_filtered_run_says_so_and_keeps_the_rest_of_the_baseline() {
    let project = stored(&record());
    project.mbt(&["gate", "run", "--save-baseline", "accepted"]).exits(0);
    let (whole, mut narrow) = (project.read("accepted"), record());
    let selection = Selection { files: vec!["cli".parse().unwrap()], ..Selection::default() };
    selection.apply(&mut narrow, Path::new("")).unwrap();
    narrow.save(&project.path("run")).unwrap();
    project.mbt(&["gate", "run", "--save-baseline", "accepted"]).exits(0).says("the run's filters");
    assert_eq!(project.read("accepted"), whole);
    project.mbt(&["show", "--run=run", "3333"]).exits(1).says("holds only some mutants");
    project.mbt(&["show", "--run=run", "[55555555]"]).exits(0);
}

#[test]
fn a_baseline_keeps_other_packages_and_inactive_code_and_loses_what_is_gone() {
    let project = stored(&record());
    let save = |record: &Record| {
        record.save(&project.path("run")).unwrap();
        project.mbt(&["gate", "run", "--save-baseline", "accepted"]).exits(0);
        ["33333333", "55555555"].map(|key| project.read("accepted").contains(key))
    };
    assert_eq!(save(&record()), [true, true]);
    let mut core = record();
    core.mutants.truncate(3);
    core.sources.remove("cli/src/lib.rs");
    core.mutants[2].row = Row::new(State::Inactive);
    assert_eq!(save(&core), [true, true]);
    core.mutants.pop();
    assert_eq!(save(&core), [false, true]);
    project.write("Cargo.toml", "[workspace]");
    assert_eq!(save(&core), [false, false]);
}

#[test]
fn changes_to_a_member_that_cargo_leaves_out_are_not_passed_in_silence() {
    let project = Project::copy("virtual_workspace");
    let file = "second/src/lib.rs";
    project.write("change", format!("--- a/{file}\n+++ b/{file}\n@@ -4 +4 @@\n-n\n+n * 2\n"));
    let list = |flag| project.mbt(&["list", "--in-diff=change", flag]).exits(0);
    list("--lib").says("the changes to `second` are not judged").says("--workspace");
    assert!(["--workspace", "-pfirst"].map(list).iter().all(|it| !it.stderr.contains("judged")));
    let threshold = "--threshold=package='first', path='second', min-score=1";
    project.mbt(&["mutate", threshold]).exits(1).says("the package has no such file");
}

#[test]
fn a_saved_baseline_keeps_the_cells_and_an_edit_is_warned_of() {
    let project = Project::copy("one_function");
    project.mbt(&["mutate"]).exits(0);
    let saved = project.mbt(&["gate", "--save-baseline=accepted"]).exits(0);
    assert!(!saved.stderr.contains("has changed"), "{}", saved.stderr);
    project.mbt(&["mutate"]).says("nothing has changed");
    project.write("src/lib.rs", format!("\n{}", project.read("src/lib.rs")));
    for command in ["gate", "report", "analyze"] {
        project.mbt(&[command]).exits(0).says("src/lib.rs has changed since this run");
    }
    project.mbt(&["gate", "--min-score=0"]).exits(1).says("src/lib.rs has changed");
    let run = "target/mbt/run";
    project.mbt(&["gate", run, "--baseline", run]).exits(0).says("this very run");
}

#[test]
fn a_diff_that_breaks_its_file_does_not_pass() {
    let project = Project::copy("one_function");
    project.write("src/lib.rs", project.read("src/lib.rs") + "\nmod broken;");
    project.write("src/broken.rs", "fn broken( {\n");
    project.write("change", "--- /dev/null\n+++ b/src/broken.rs\n@@ -0,0 +1 @@\n+fn broken( {\n");
    project
        .mbt(&["mutate", "--in-diff=change", "--max-survivors=0"])
        .exits(4)
        .says("does not build");
}

#[test]
fn the_differentiator_decides_what_is_killed() {
    let mut record = record();
    let mut printed = record.mutants[0].row.cells[0].clone();
    printed.behaviour = Default::default();
    printed.behaviour.output = Some("something else".into());
    record.mutants[2].row.cells.push(printed);
    let project = stored(&record);
    project.mbt(&["gate", "run", "--min-score=80"]).exits(2);
    project.mbt(&["gate", "run", "--min-score=80", "--differentiator=output"]).exits(0);
}

#[test]
fn an_unfinished_run_fails_and_an_empty_diff_passes() {
    let mut unfinished = record();
    unfinished.mutants[4].row = Row::default();
    stored(&unfinished)
        .mbt(&["gate", "run", "--min-score=0"])
        .exits(2)
        .says("1 of 5 mutants pending");
    let mut empty = Record::default();
    stored(&empty).mbt(&["gate", "run", "--max-survivors=0"]).exits(2).says("no mutants");
    empty.run.chosen_by_diff = true;
    stored(&empty).mbt(&["gate", "run", "--min-score=100"]).exits(0).says("nothing to mutate");
    empty.mutants.push(Mutant { row: Row::new(State::Inactive), ..Mutant::default() });
    let judged = stored(&empty).mbt(&["gate", "run", "--min-score=100"]);
    judged.exits(0).says("1 inactive").says("--features");
}

#[test]
fn a_baseline_in_any_form_fails_only_new_survivors() {
    let project = stored(&record());
    project.mbt(&["gate", "run", "--save-baseline", "known.txt"]).exits(0);
    project.mbt(&["report", "run", "--file", "known.json"]).exits(0);
    let windows = format!("\u{feff}{}", project.read("known.txt").replace('\n', "\r\n"));
    project.write("wide.txt", Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes)));

    let mut later = record();
    later.mutants.iter_mut().for_each(|mutant| mutant.start.line += 10);
    later.save(&project.path("moved")).unwrap();
    later.mutants[0].row.cells.clear();
    later.save(&project.path("worse")).unwrap();
    for baseline in ["run", "known.txt", "known.json", "wide.txt"] {
        project.mbt(&["gate", "moved", "--baseline", baseline]).exits(0);
        let worse = project.mbt(&["gate", "worse", "--baseline", baseline]).exits(2);
        assert!(!worse.says("1 new survivor").says("[11111111]").stdout.contains("[33333333]"));
    }

    let before = project.read("known.txt");
    project.mbt(&["gate", "worse", "--baseline=known.txt", "--save-baseline=known.txt"]).exits(2);
    project.mbt(&["gate", "moved", "--save-baseline=known.txt"]).exits(0);
    assert_eq!(project.read("known.txt"), before);
    project.mbt(&["gate", "run", "--save-baseline=known.json"]).exits(1).says("not a baseline");
    project.mbt(&["gate", "run", "--baseline=none"]).exits(1).says("does not exist");
    project.write("known.txt", before + "<<<<<<< HEAD\n");
    project.mbt(&["gate", "run", "--baseline=known.txt"]).exits(1).says("line 5");
}

#[test]
fn thresholds_per_package_or_path_come_from_the_configuration() {
    let project = stored(&record());
    let gate = |config: &str| {
        project.write(".cargo/mbt.toml", config);
        project.mbt(&["gate", "run"])
    };
    let core = "[[threshold]]\npackage = 'core'\nmin-score = 66\n";
    gate(core).exits(0).says("ok: min-score 66% in package core: the score is 66.66%");
    gate(&format!("{core}[[threshold]]\npath = '{{cli,gui}}/src'\nmax-survivors = 0"))
        .exits(2)
        .says("failed: max-survivors 0 under {cli,gui}/src: 1 mutant not killed");
    gate(&core.replace("core'", "cor'")).exits(1).says("matches nothing");

    // Code that the workspace has, and that this run left out.
    project.write("Cargo.toml", "[package]\nname = 'extra'\nedition = '2021'\n[workspace]");
    project.write("src/lib.rs", "");
    gate(&core.replace("core'", "extra'")).exits(0).says("no mutants to judge in package extra");
    gate(&core.replace("core'", "extre'")).exits(1).says("Did you mean `extra`?");
    gate("threshold = [{ path = 'src/*.rs', min-score = 1 }]").exits(0);
    gate("threshold = [{ path = 'src/db', min-score = 1 }]").exits(1).says("no such file");
}

#[test]
fn shards_are_merged_and_never_pass_alone() {
    let project = stored(&record());
    for index in 0..3 {
        let mut shard = record();
        let selection =
            Selection { shard: Some(Shard { index, count: 3 }), ..Selection::default() };
        selection.apply(&mut shard, Path::new("")).unwrap();
        shard.save(&project.path(format!("shards/{index}"))).unwrap();
    }
    project.mbt(&["gate", "shards/0", "--min-score=0"]).exits(2).says("only shard 0/3");
    project.mbt(&["merge", "shards/0", "shards/2", "-o", "whole"]).exits(1).says("missing: 1/3");
    assert!(!project.path("whole").exists());
    project.mbt(&["merge", "shards", "-o", "shards/1"]).exits(1).says("would replace the shard");
    project.mbt(&["merge", "shards", "run", "-o", "whole"]).exits(1).says("not a shard");
    for _ in 0..2 {
        project.mbt(&["merge", "shards", "shards/1", "-o", "shards/all"]).exits(0).says("twice");
    }
    let mutants = |run| project.mbt(&["report", run, "--format=json"]).json()["mutants"].take();
    assert_eq!(mutants("shards/all"), mutants("run"));
    project.mbt(&["gate", "shards/all", "--min-score=60"]).exits(0);
}
