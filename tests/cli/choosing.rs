//! Choosing mutants by flag, configuration, diff and shard, and gating what was chosen.

use std::collections::BTreeSet;
use std::fs::File;

use cargo_mbt::record::Record;
use serde_json::Value;

use crate::project::{Finished, Project};

const CONFIG: &str = ".cargo/mbt.toml";
const UNTESTED: &str = "\npub fn triple(n: u32) -> u32 {\n    n * 3\n}\n";

fn sample() -> Project {
    Project::copy("half_tested")
}

fn git(project: &Project, arguments: &str) -> String {
    project.git(&Vec::from_iter(arguments.split(' ')))
}

fn committed() -> Project {
    let project = sample();
    for step in ["init --initial-branch=main", "add --all", "commit --message=start"] {
        git(&project, step);
    }
    project
}

fn append(project: &Project, file: &str, text: &str) {
    project.write(file, project.read(file) + text);
}

fn mutants(finished: Finished) -> Vec<Value> {
    finished.json()["mutants"].as_array().unwrap().clone()
}

fn list(project: &Project, flags: &[&str]) -> Vec<Value> {
    mutants(project.mbt(&[&["list", "--format=json"], flags].concat()))
}

/// The distinct values of a field, in order.
fn distinct(mutants: &[Value], field: &str) -> String {
    let values: BTreeSet<_> = mutants.iter().map(|m| m[field].as_str().unwrap()).collect();
    Vec::from_iter(values).join(" ")
}

fn functions(project: &Project, flags: &[&str]) -> String {
    distinct(&list(project, flags), "function")
}

#[test]
fn filters_narrow_the_list() {
    let project = sample();
    assert_eq!(functions(&project, &["-f", "lib.rs"]), "double is_adult");
    assert_eq!(functions(&project, &["-f", "src", "-e", "src/li*"]), "Label::fmt");
    assert_eq!(
        functions(&project, &["-f", project.path("src/label.rs").to_str().unwrap()]),
        "Label::fmt"
    );
    assert_eq!(functions(&project, &["--exclude-re", "impl Debug", "-E", "^double$"]), "is_adult");
    assert_eq!(
        distinct(&list(&project, &["--operators", "body,number"]), "operator"),
        "body number"
    );
    let one = list(&project, &[]).remove(3);
    assert_eq!(list(&project, &["--mutant", &one["id"].as_str().unwrap()[..8]]), [one]);

    let mut below = project.command(&["list", "--format=json", "-f", "./label.rs"]);
    let listed = mutants(Finished::of(below.current_dir(project.path("src"))));
    assert_eq!(distinct(&listed, "file"), "src/label.rs");
}

#[test]
fn a_slip_in_a_filter_is_an_error() {
    let project = sample();
    for (flag, said) in [
        ("--file=main.rs", "no mutants"),
        ("--re=(", "regular expression"),
        ("--operators=aritmetic", "Did you mean `arithmetic`?"),
        ("--mutant=xyz", "no mutant has the id"),
        ("--shard=2/2", "count from 0"),
        ("--in-diff=none.diff", "none.diff"),
    ] {
        project.mbt(&["list", flag]).exits(1).says(said);
    }
    project
        .mbt(&["list", "-flib.rs", "-fmain.rs"])
        .exits(0)
        .says("`--file main.rs` matches no file");
}

#[test]
fn the_command_line_beats_a_table_which_beats_the_top_level() {
    let project = sample();
    project
        .write(CONFIG, "\u{feff}re = ['double', 'adult']\r\nquiet = true\r\nmin-score = 80.5\r\n");
    assert_eq!(functions(&project, &[]), "double is_adult");
    append(&project, CONFIG, "[list]\nre = 'double'\n[localize]\nquiet = false\n");
    assert_eq!(functions(&project, &[]), "double");
    assert_eq!(functions(&project, &["--re=fmt"]), "Label::fmt");
    assert_eq!(functions(&project, &["--no-config"]), "Label::fmt double is_adult");

    let manifest = format!("--manifest-path={}", project.path("Cargo.toml").display());
    assert_eq!(functions(&Project::empty(), &[&manifest]), "double");

    project.write(CONFIG, "since = 'no-such-branch'");
    project.write("empty.diff", "");
    assert_eq!(functions(&project, &["--in-diff=empty.diff"]), "");
}

#[test]
fn the_filters_of_cargo_mutants_are_honoured_and_exclusions_add_up() {
    let project = sample();
    project.write(".cargo/mutants.toml", "examine_globs = ['label.rs']\ntimeout_multiplier = 2.0");
    assert_eq!(functions(&project, &[]), "Label::fmt");
    project.write(CONFIG, "file = ['lib.rs']");
    assert_eq!(functions(&project, &[]), "double is_adult");
    project.write(".cargo/mutants.toml", "exclude_re = ['impl Debug']");
    project.write(CONFIG, "exclude-re = ['double']");
    assert_eq!(functions(&project, &["--exclude-re=nothing"]), "is_adult");
}

#[test]
fn a_slip_in_the_configuration_names_the_file_and_the_key() {
    let project = sample();
    for (config, said) in [
        ("min_score = 80", "Did you mean `min-score`?"),
        ("exclude_globs = []", "Did you mean `exclude-file`?"),
        ("[gate]\nmax-survivers = 1", "Did you mean `max-survivors`?"),
        ("[mutat]", "Did you mean `mutate`?"),
        ("quiet = 'yes'", "`true` or `false`"),
        ("since = ['a', 'b']", "not a list"),
        ("shard = '4/4'", "count from 0"),
        ("in-diff = 'a'\nsince = 'b'", "cannot be used with"),
        ("manifest-path = 'a'", "only on the command line"),
        ("\nfile = [", "line 2"),
    ] {
        project.write(CONFIG, config);
        project.mbt(&["list"]).exits(1).says(said).says("mbt.toml");
    }
    project.mbt(&["list", "--help"]).exits(0);
}

#[test]
fn a_key_of_mutate_never_reaches_another_flag_of_the_same_name() {
    let project = crate::gate::stored(&crate::gate::record());
    project.write(CONFIG, "file = ['notes.txt']\nformat = 'json'");
    project.mbt(&["report", "run"]).exits(0).says("5 mutants");
    assert!(!project.path("notes.txt").exists());
}

#[test]
fn a_diff_chooses_the_changed_code() {
    let project = committed();
    assert_eq!(functions(&project, &["--since=main"]), "");
    append(&project, "src/lib.rs", UNTESTED);
    let since = list(&project, &["--since=main"]);
    assert_eq!(distinct(&since, "function"), "triple");
    project.write("change.diff", git(&project, "diff"));
    let mut piped = project.command(&["list", "--format=json", "--in-diff=-"]);
    piped.stdin(File::open(project.path("change.diff")).unwrap());
    assert_eq!(mutants(Finished::of(&mut piped)), since);
    git(&project, "stash");
    project.mbt(&["list", "--in-diff=change.diff"]).exits(1).says("does not match the tree");
}

#[test]
fn an_old_codebase_adopts_the_gate_without_fixing_its_past() {
    let project = sample();
    project.write(CONFIG, "baseline = 'known.txt'");
    project.mbt(&["mutate"]).exits(1).says("does not exist");
    project.mbt(&["mutate", "--no-config"]).exits(0);
    project.mbt(&["gate", "--save-baseline=known.txt"]).exits(0);

    let all = mutants(project.mbt(&["report", "--format=json"]));
    let minimal = project.mbt(&["analyze", "--format=json"]).json()["minimal_mutants"].take();
    let chosen = list(&project, &["--minimal-of=target/mbt/run"]);
    assert_eq!(Value::from_iter(chosen.iter().map(|mutant| mutant["id"].clone())), minimal);
    assert!(chosen.len() < all.len());

    project.write("src/lib.rs", project.read("src/lib.rs").replace("pub mod", "\n\n\npub mod"));
    project.mbt(&["mutate"]).exits(0).says("0 new survivors");
    append(&project, "src/lib.rs", UNTESTED);
    // The baseline is the very run that this one replaces.
    let failed = project.mbt(&["mutate", "--baseline=target/mbt/run", "--format=json"]).exits(2);
    assert!(failed.stderr.contains("in `triple`") && !failed.stderr.contains("is_adult"));
    serde_json::from_str::<Value>(&failed.stdout).unwrap();
}

#[test]
fn shards_from_three_copies_merge_into_the_unsharded_run() {
    let home = sample();
    // These thresholds are for the whole run, and would fail each shard.
    let config = "min-score = 100\nfirst-kill = false\ntest-args = ['--skip', 'doubles']";
    for index in ["1", "2", "3"] {
        let copy = sample();
        copy.write(CONFIG, config);
        let mut mutate = copy.command(&["mutate", "--shard=auto", "-o"]);
        mutate.arg(home.path("target/shards").join(index)).env_remove("SLURM_ARRAY_TASK_ID");
        Finished::of(mutate.envs([("CI_NODE_INDEX", index), ("CI_NODE_TOTAL", "3")])).exits(0);
    }
    home.write(CONFIG, config);
    home.mbt(&["merge", "target/shards", "-o", "target/merged"]).exits(0);
    home.mbt(&["gate", "target/merged"]).exits(2).says("min-score 100%");
    home.mbt(&["mutate", "-o", "target/whole"]).exits(2);

    let cells = |folder: &str| {
        let record = Record::open(&home.path(folder)).unwrap();
        assert_eq!(record.tests.len(), 1);
        let rows = record.mutant_ids().map(|mutant| {
            let seen = record.test_ids().map(|test| record.behaviour(mutant, test).clone());
            let seen: Vec<_> = seen.map(|seen| (seen.outcome, seen.failure, seen.output)).collect();
            let reach = record.reaching(mutant).map(<[_]>::to_vec);
            (record[mutant].key.clone(), record[mutant].row.state, reach, seen)
        });
        rows.collect::<Vec<_>>()
    };
    assert_eq!(cells("target/merged"), cells("target/whole"));
}
