//! Each differentiator on a crate where it, and no weaker one, sees `<` become `<=`.

use crate::project::Project;

/// Runs `test-crates/differs_NAME` once.
fn mutated(name: &str) -> Project {
    let project = Project::copy(&format!("differs_{name}"));
    project.mbt(&["mutate", "--re", "`<` with `<=`"]).exits(0);
    project
}

/// The names of the tests that kill the mutant under `flags`.
fn killers(project: &Project, flags: &[&str]) -> Vec<String> {
    let run = project.mbt(&[&["report", "--format=json"], flags].concat()).json();
    let [mutant] = &run["mutants"].as_array().unwrap()[..] else { panic!("not one mutant: {run}") };
    let tests = mutant["killed_by"].as_array().unwrap();
    assert_eq!(mutant["status"], if tests.is_empty() { "survived" } else { "killed" });
    let name = |test: u64| run["tests"][test as usize]["name"].as_str().unwrap().to_owned();
    tests.iter().map(|test| name(test.as_u64().unwrap())).collect()
}

#[track_caller]
fn is_seen_by(project: &Project, expected: &[&str]) {
    let all = ["outcome", "failure", "output", "weak", "steps", "memory"].into_iter();
    let seeing = all.filter(|name| !killers(project, &["--differentiator", name]).is_empty());
    assert_eq!(Vec::from_iter(seeing), expected);
}

#[test]
fn outcome() {
    is_seen_by(&mutated("outcome"), &["outcome", "failure", "output", "weak", "steps", "memory"]);
}

#[test]
fn failure() {
    is_seen_by(&mutated("failure"), &["failure", "output", "weak"]);
}

#[test]
fn output() {
    let project = mutated("output");
    is_seen_by(&project, &["output", "weak"]);
    let within =
        |tolerance| killers(&project, &["--differentiator=output", "--tolerance", tolerance]);
    assert_eq!(within("0.00001"), ["prints_a_rate"]);
    assert_eq!(within("0.001"), [""; 0]);
    project
        .mbt(&["analyze", "--differentiator=output"])
        .exits(0)
        .says("not compared: \"prints_the_time\"");
    project.mbt(&["analyze"]).exits(0).says("changes the output in prints_a_rate");
}

#[test]
fn weak() {
    is_seen_by(&mutated("weak"), &["weak"]);
}

#[test]
fn steps() {
    let project = mutated("steps");
    is_seen_by(&project, &["weak", "steps"]);
    assert_eq!(killers(&project, &["--differentiator=steps", "--tolerance=1000"]), [""; 0]);
}

#[test]
#[cfg(target_os = "linux")]
fn memory() {
    is_seen_by(&mutated("memory"), &["weak", "memory"]);
}
