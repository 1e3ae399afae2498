use cargo_mbt::record::State;
use serde_json::{Value, json};

use super::sample::{self, key};
use crate::project::{Finished, Project};

fn show(project: &Project, arguments: &[&str]) -> Finished {
    project.mbt(&[&["show", "--run", "run"], arguments].concat())
}

#[test]
fn a_mutant_has_a_diff_a_position_and_neighbours() {
    let project = sample::stored(|_| {});
    let found = show(&project, &["a1", "--format=json"]).json();
    assert_eq!(found["position"]["bits"], "1110");
    assert_eq!((&found["subsumed_by"], &found["subsumes"]), (&json!([key(2), key(0)]), &json!([])));
    let moved = show(&project, &["a1", "--format=json", "--origin=a0"]).json();
    assert_eq!(
        (&moved["position"]["bits"], &moved["killed_by"]),
        (&json!("0110"), &found["killed_by"])
    );
    show(&project, &["a0"])
        .exits(0)
        .says("+    if n <= 9")
        .says("It is minimal")
        .says("Subsumes (1)");
    show(&project, &["a3", "--differentiator=output"])
        .exits(0)
        .says("prints: 0.501")
        .says("prints: 0.500");
    let patch = show(&project, &["a0", "--format=diff"]).exits(0).stdout;
    assert!(patch.starts_with("diff --git a/src/lib.rs b/src/lib.rs\n"), "{patch}");
}

#[test]
fn a_test_has_what_only_it_kills() {
    let project = sample::stored(|_| {});
    for name in ["cheap", "tests::cheap", "shop lib tests::cheap", "hea"] {
        assert_eq!(show(&project, &[name, "--format=json"]).json()["only_kills"], json!([key(0)]));
    }
    show(&project, &["dear"]).exits(0).says("kills all that it kills");
    show(&project, &["tests::"]).exits(1).says("2 tests match");
    show(&project, &["a"]).exits(1).says("Give more of the id");
    show(&project, &["zebra"]).exits(1).says("no mutant has the id `zebra`");
    show(&project, &["cheap", "--format=diff"]).exits(1).says("is a test");
}

#[test]
fn a_first_kill_run_shows_what_it_knows() {
    let project = sample::stored(|record| {
        record.run.first_kill = true;
        record.mutants[0].row.state = State::Partial;
        record.mutants[4].row.state = State::Unviable;
    });
    show(&project, &["a0"]).exits(0).says("tests::cheap fails").says("position is not known");
    assert_eq!(show(&project, &["a0", "--format=json"]).json()["position"], Value::Null);
    show(&project, &["cheap"]).exits(0).says("What only it kills is not known");
    show(&project, &["a4"]).exits(0).says("does not compile");
}

#[test]
fn names_cannot_command_the_terminal() {
    let project = sample::stored(|record| record.tests[0].name = "x\x1b[2Jy".into());
    for arguments in [&["show", "--run=run", "a0"][..], &["analyze", "run"]] {
        let shown = project.mbt(&[arguments, &["--color=always"]].concat()).says("x\u{fffd}[2Jy");
        assert!(!shown.stdout.contains("\x1b[2J"));
    }
}
