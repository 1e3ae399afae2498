//! `localize`, on a crate for each kind of failure.

use serde_json::Value;

use crate::project::{Finished, Project};

const RUN: &str = "target/mbt/localize";

fn json(project: &Project, arguments: &[&str]) -> Value {
    project.mbt(&[&["localize", "--format=json"], arguments].concat()).json()
}

fn first_line(document: &Value) -> &Value {
    let ranking = &document["ranking"];
    assert!(ranking[0]["score"].as_f64() > ranking[1]["score"].as_f64(), "{ranking:#}");
    &ranking[0]["line"]
}

/// The line marked `// fault` comes first, alone, and `replacement` there is among the fixes.
#[track_caller]
fn finds(name: &str, replacement: &str) {
    let project = Project::copy(name);
    let document = json(&project, &["--confirm=0"]);
    let line =
        project.read("src/lib.rs").lines().position(|it| it.contains("// fault")).unwrap() + 1;
    assert_eq!(first_line(&document), line, "{document:#}");
    let is_it = |fix: &Value| fix["start"]["line"] == line && fix["replacement"] == replacement;
    assert!(document["fixes"].as_array().unwrap().iter().any(is_it), "{:#}", document["fixes"]);
}

#[test]
fn a_panic() {
    finds("fails_panic", "items.len() - 1");
}

#[test]
fn an_err() {
    finds("fails_err", ">");
}

#[test]
fn a_missing_panic() {
    finds("fails_should_panic", ">=");
}

#[test]
fn a_doctest() {
    finds("fails_doctest", "height");
}

#[test]
fn an_abort() {
    finds("fails_abort", "<");
}

#[test]
fn a_stack_overflow() {
    finds("fails_stack_overflow", "<=");
}

#[test]
fn a_hang() {
    finds("fails_hang", "<");
}

#[test]
fn a_suite_in_which_no_test_passes() {
    finds("fails_all", "+");
}

#[test]
fn a_fault_in_a_macro() {
    finds("fails_in_macro", "-");
}

#[test]
fn the_invocations_of_a_macro_are_ranked_by_the_tests_that_enter_their_expansions() {
    let project = Project::copy("fails_in_invocation");
    let source = project.read("src/lib.rs");
    let line = |text| source.lines().position(|it| it.contains(text)).unwrap() as u64 + 1;
    let ranked = |test, run: &[&str]| {
        let document = json(&project, &[&["--confirm=0", "--failing", test], run].concat());
        let lines = document["ranking"].as_array().unwrap().iter();
        let mut lines =
            Vec::from_iter(lines.map(|it| (it["line"].as_u64(), it["passing"].as_u64())));
        lines.sort();
        Vec::from_iter(lines.into_iter().map(|(line, passing)| (line.unwrap(), passing.unwrap())))
    };
    let expected = [(line("self as"), 1), (line("fault in a macro"), 0), (line("signed!()"), 1)];
    assert_eq!(ranked("wrong_type", &[]), expected);
    assert_eq!(ranked("wrong_row", &[RUN]), [(line("self.0 *"), 1), (line("fault in a table"), 0)]);
    let holder = line("self.0 *");
    (project.mbt(&["localize", RUN, "--failing=wrong_row"]).exits(0))
        .says(&format!("this invokes `units!`, which holds src/lib.rs:{holder}"));
}

#[test]
fn a_failed_assertion_leads_to_a_confirmed_fix_that_git_applies() {
    let project = Project::copy("fails_assertion");
    let source = project.read("src/lib.rs");
    (project.mbt(&["localize"]).exits(0))
        .says("2 failing tests, 2 passing")
        .says("--> src/lib.rs:5:12")
        .says("^ changing `>` to `>=` here makes both failing tests pass, and breaks none")
        .says("confirmed by a plain rebuild")
        .says("Passing is not being right");
    assert_eq!(project.read("src/lib.rs"), source);
    assert!(!project.path("target/mbt/run").exists() && !project.path("Cargo.lock").exists());

    project.write("fix.patch", project.mbt(&["localize", RUN, "--format=diff"]).exits(0).stdout);
    project.git(&["init", "-q"]);
    project.git(&["apply", "fix.patch"]);
    assert_eq!(project.read("src/lib.rs"), source.replace("> 65", ">= 65"));
    project.mbt(&["localize"]).exits(4).says("no test fails");
}

#[test]
fn another_method_runs_no_cell_twice() {
    let project = Project::copy("fails_assertion");
    let stored = || cargo_mbt::record::Record::open(&project.path(RUN)).unwrap();
    let cells = || stored().mutants.iter().map(|it| it.row.cells.len() as u64).sum::<u64>();
    json(&project, &["--confirm=0"]);
    let before = cells();
    project.mbt(&["localize", RUN, "--method=ochiai"]).exits(0).says("(a tie of 3)");
    let by_function = json(&project, &[RUN, "--by=function"]);
    assert_eq!(by_function["ranking"].as_array().unwrap().len(), 1);
    assert_eq!(by_function["ranking"][0]["function"], "fee");

    assert_eq!(first_line(&json(&project, &[RUN, "--method=muse", "--confirm=0"])), 5);
    assert!(cells() > before);
    assert_eq!(stored().run.timings.cells_run, cells() - before);
}

#[test]
fn coverage_needs_no_mutant_and_a_changed_test_takes_no_old_cell() {
    let project = Project::copy("fails_all");
    assert_eq!(json(&project, &["--method=op2"])["fixes"], serde_json::json!([]));
    project.write("tests/more.rs", "#[test] fn flat() { fails_all::perimeter(1, 0); }");
    assert_eq!(json(&project, &[RUN, "--confirm=0"])["fixes"][0]["replacement"], "+");
    project
        .write("tests/more.rs", "#[test] fn flat() { assert_eq!(fails_all::perimeter(1, 0), 0); }");
    assert_eq!(json(&project, &[])["fixes"], serde_json::json!([]));
}

#[test]
fn changed_data_takes_no_old_cell() {
    let project = Project::copy("fails_all");
    let test = r#"#[test] fn long() {
        assert!(fails_all::perimeter(9, 9).to_string() == include_str!("../expected.json"));
    }"#;
    project.write("tests/more.rs", test);
    for (expected, fixes) in [("36", 1), ("37", 0)] {
        project.write("expected.json", expected);
        assert_eq!(json(&project, &["--confirm=0"])["fixes"].as_array().unwrap().len(), fixes);
    }
}

#[test]
fn separate_causes_are_named_and_one_can_be_picked() {
    let project = Project::copy("fails_two_causes");
    (project.mbt(&["localize"]).exits(0))
        .says("seem to have 2 separate causes")
        .says("1: doubles, pointing at src/lib.rs:4")
        .says("partial fixes");
    let second = json(&project, &[RUN, "--cause=2"]);
    assert_eq!(second["ranking"][0]["line"], 8);
    assert_eq!(second["fixes"], serde_json::json!([]));
    assert_eq!(json(&project, &[RUN, "--failing=doubles"])["ranking"][0]["line"], 4);
    project.mbt(&["localize", RUN, "--cause=3"]).exits(1).says("2 causes");
    project.mbt(&["localize", RUN, "--failing=twelve"]).exits(1).says("no failing test");
    project
        .mbt(&["localize", RUN, "--format=diff"])
        .exits(1)
        .says("no mutant makes every test pass");

    project.git(&["init", "-q"]);
    project.git(&["add", "src", "Cargo.toml"]);
    project.git(&["commit", "-qm", "Start"]);
    project.write("src/lib.rs", project.read("src/lib.rs").replace("age < 20", "age <= 19"));
    assert_eq!(first_line(&json(&project, &[RUN])), 4);
    assert_eq!(first_line(&json(&project, &["--since=HEAD"])), 8);
    assert_eq!(first_line(&json(&project, &[RUN])), 8);
}

#[test]
fn a_flaky_failure_and_a_build_error_are_explained() {
    let project = Project::copy("fails_flaky");
    let counter = tempfile::NamedTempFile::new().unwrap();
    Finished::of(project.command(&["localize"]).env("RUNS_FILE", counter.path()))
        .exits(4)
        .says("no test fails reliably: `fails_every_other_time` is flaky");
    project.write("src/lib.rs", "pub fn f() -> u8 { \"one\" }\n");
    project.mbt(&["localize"]).exits(4).says("mismatched types");
}

/// The crate of `fails_assertion`, with a function that has many mutants and no test.
fn large() -> Project {
    let project = Project::copy("fails_assertion");
    let sums = (2..600).map(|number| format!("    sum += n * {number};\n")).collect::<String>();
    let unreached =
        format!("pub fn unreached(n: u32, mut sum: u32) -> u32 {{\n{sums}    sum\n}}\n");
    project.write("src/lib.rs", project.read("src/lib.rs") + &unreached);
    project
}

#[test]
fn a_large_crate_is_ranked_before_its_mutants_are_built_and_only_the_reached_ones_are() {
    let finished = large().mbt(&["localize", "--confirm=0"]).exits(0);
    let (before, after) = finished.stderr.split_once("Suspects").unwrap();
    assert!(before.contains("Building the tests") && !before.contains("mutants"), "{before}");
    let built = after.split_once("Building ").unwrap().1.split_once(" mutants").unwrap().0;
    assert!(built.parse::<u32>().unwrap() < 100, "{after}");
    finished.says("Look first at src/lib.rs:5").says("candidate fix");
}

#[test]
#[cfg(unix)]
fn an_interrupted_run_prints_its_ranking_so_far_and_goes_on_from_there() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let project = large();
    let mut command = project.command(&["localize"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("Suspects")));
    let mut interrupt = project.program("kill");
    assert!(interrupt.args(["-INT", &child.id().to_string()]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(report.contains("this is the ranking so far") && report.contains("Look first at"));

    let late = json(&project, &[RUN, "--budget=1ms"]);
    assert_eq!(late["stopped"], "budget");
    assert_ne!(late["ranking"], serde_json::json!([]));
    let finished = json(&project, &[RUN, "--confirm=0"]);
    assert_eq!((first_line(&finished), &finished["stopped"]), (&5.into(), &Value::Null));
}

#[test]
fn a_budget_that_is_too_short_for_the_build_is_no_error() {
    let project = Project::copy("fails_assertion");
    let finished = project.mbt(&["localize", "--budget=1ms", "--format=json"]).exits(0);
    let document = finished.says("nothing is ranked").json();
    assert_eq!(document["stopped"], "budget");
    assert_eq!(document["ranking"], serde_json::json!([]));
}
