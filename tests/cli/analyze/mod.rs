//! `analyze`, `show` and `lattice`.

mod differentiators;
mod lattice;
mod sample;
mod show;

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::project::Project;

const TABLE: &str = "test,m1,m2,m3,m4\nt1,1,0,1,1\nt2,0,1,0,1\nt3,0,1,1,1\n";

#[test]
fn a_csv_matrix_gives_its_figures_and_minimal_sets() {
    let project = Project::empty();
    project.write("kills.csv", TABLE);
    let found = project.mbt(&["analyze", "kills.csv", "--format", "json"]).json();
    let figures = json!({"tests": 3, "mutants": 4, "killed": 4, "positions": 4,
        "subsumption_edges": 3, "minimal_mutants": 2, "sperner_bound": "3"});
    assert_eq!((&found["format_version"], &found["figures"]), (&json!(1), &figures));
    assert_eq!(found["minimal_mutants"], json!(["m1", "m2"]));
    assert_eq!(found["minimal_tests"], json!(["t1", "t3"]));
    assert_eq!(
        found["redundant_tests"],
        json!([{"test": "t2", "covered_by": "t3", "same_kills": false}])
    );
    project
        .mbt(&["analyze", "kills.csv"])
        .exits(0)
        .says("t3 kills the same and more")
        .says("these mutants only");
    project
        .mbt(&["analyze", "kills.csv", "--differentiator", "output"])
        .exits(1)
        .says("only which tests kill");
    project.mbt(&["analyze", "absent.csv"]).exits(1).says("absent.csv");
}

/// `MBT_MATRICES` names a folder of matrices with an `expected.json` of their figures.
#[test]
fn published_matrices_give_their_known_figures() {
    let Some(folder) = std::env::var_os("MBT_MATRICES").map(PathBuf::from) else {
        return eprintln!("skipped: set MBT_MATRICES to a folder with an expected.json");
    };
    let expected = std::fs::read(folder.join("expected.json")).unwrap();
    let expected: serde_json::Map<String, Value> = serde_json::from_slice(&expected).unwrap();
    for (name, figures) in expected {
        let source = std::path::absolute(folder.join(&name)).unwrap();
        let found = Project::empty().mbt(&["analyze", source.to_str().unwrap(), "--format=json"]);
        assert_eq!(found.json()["figures"], figures, "{name}");
    }
}

#[test]
fn a_run_shows_its_weak_spots() {
    let project = sample::stored(|_| {});
    let found = project.mbt(&["analyze", "run", "--format", "json"]).json();
    assert_eq!((&found["score"], &found["minimal_score"]), (&json!(60.0), &json!(50.0)));
    assert_eq!(found["idle_tests"], json!(["shop test:api smoke"]));
    assert_eq!(
        found["single_kills"][0],
        json!({"mutant": sample::key(0), "test": "shop lib tests::cheap"})
    );
    assert_eq!(found["unchecked_functions"][0]["function"], "log");
    let seen =
        json!([{"mutant": sample::key(3), "seen_by": "output", "tests": ["shop test:api smoke"]}]);
    assert_eq!(found["unasserted"], seen);
    project
        .mbt(&["analyze", "run"])
        .exits(0)
        .says("60.0%")
        .says("changes the output in test:api smoke");

    let stricter =
        project.mbt(&["analyze", "run", "--format=json", "--differentiator=output"]).json();
    assert_eq!((&stricter["score"], &stricter["unasserted"]), (&json!(80.0), &json!([])));
    let tolerant = ["analyze", "run", "--format=json", "--differentiator=output", "--tolerance=1%"];
    assert_eq!(project.mbt(&tolerant).json()["score"], 60.0);
}

#[test]
fn the_origin_changes_positions_only() {
    let project = sample::stored(|_| {});
    let from =
        |origin: &str| project.mbt(&["analyze", "run", "--format=json", "--origin", origin]).json();
    let (original, moved) = (from("original"), from(&sample::key(1)));
    assert_eq!(moved["origin"], sample::key(1));
    assert_eq!(moved["minimal_mutants"], original["minimal_mutants"]);
    assert_eq!(moved["score"], original["score"]);
}

#[test]
fn the_small_test_set_becomes_commands() {
    let printed = sample::stored(|_| {}).mbt(&["analyze", "run", "--format", "nextest"]).exits(0);
    assert_eq!(
        printed.stdout,
        "cargo nextest run --ignore-default-filter -E 'binary_id(=shop) & (test(=tests::cheap))'\ncargo test --doc -- price\n"
    );
}

#[test]
fn a_narrowed_run_says_so_and_calls_no_test_useless() {
    let project = sample::stored(|record| record.run.chosen_by_diff = true);
    for command in [
        &["analyze", "run"][..],
        &["analyze", "run", "--format=json"],
        &["analyze", "run", "--format=nextest"],
        &["show", "--run=run", "dear"],
        &["show", "--run=run", "dear", "--format=json"],
        &["lattice", "run"],
        &["report", "run", "--format=html"],
    ] {
        let said = project.mbt(command).exits(0).says("narrowed to changed code").stdout;
        let advice = [
            "Tests that kill nothing",
            "Tests that kill only",
            "all that it kills;",
            r#""covered_by":""#,
        ];
        assert!(!advice.iter().any(|advice| said.contains(advice)), "{said}");
    }
    assert_eq!(project.mbt(&["analyze", "run", "--format=json"]).json()["idle_tests"], json!([]));
}

#[test]
fn a_report_without_every_killer_gives_its_score() {
    let project = Project::empty();
    for (config, killers) in [(r#"{"disableBail": false}"#, r#"["t"]"#), ("{}", "[]")] {
        let report = format!(
            r#"{{"config": {config}, "files": {{"a": {{"mutants": [{{"id": "1", "status": "Survived"}},
                {{"id": "2", "status": "Killed", "killedBy": {killers}}}]}}}}}}"#
        );
        project.write("mutation.json", &report);
        project.mbt(&["analyze", "mutation.json"]).exits(0).says("50.0%").says("disableBail");
        let found = project.mbt(&["analyze", "mutation.json", "--format=json"]).json();
        assert_eq!((&found["score"], &found["minimal_score"]), (&json!(50.0), &Value::Null));
    }
}

#[test]
fn what_a_run_cannot_answer_is_said() {
    let project = sample::stored(|_| {});
    let analyze = |flags: &[&str]| project.mbt(&[&["analyze", "run"], flags].concat());
    analyze(&["--differentiator=weak"]).exits(0).says("for 4 mutants only reach is known");
    analyze(&["--differentiator=weak", "--origin=a0"]).exits(1).says("cannot compare two mutants");
    analyze(&["--origin=nobody"]).exits(1).says("`original`, `spec` or a mutant");
    analyze(&["--tolerance=0.1"]).exits(1).says("means nothing under `outcome`");
    analyze(&["--differentiator=steps", "--tolerance", "-1"]).exits(1).says("not negative");
    let first_kill = sample::stored(|record| record.run.first_kill = true);
    for command in ["analyze", "lattice"] {
        first_kill.mbt(&[command, "run"]).exits(1).says("without --first-kill");
    }
}
