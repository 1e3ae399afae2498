//! Projects that are set up for cargo-mutants and nextest.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::project::Project;

const CONFIG: &str = ".cargo/mutants.toml";

fn tests(run: &Value) -> Vec<&str> {
    let names = run["tests"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap());
    Vec::from_iter(BTreeSet::from_iter(names))
}

fn status<'a>(run: &'a Value, replacement: &str) -> &'a str {
    let mut mutants = run["mutants"].as_array().unwrap().iter();
    mutants.find(|it| it["replacement"] == replacement).unwrap()["status"].as_str().unwrap()
}

#[test]
fn the_configuration_chooses_features_mutants_and_tests() {
    let project = Project::copy("set_up_for_nextest");
    let first = project.mbt(&["mutate", "--format=json"]).says("script `database` is not run");
    assert_eq!(first.stderr.matches("`build_timeout_multiplier`").count(), 1, "{}", first.stderr);
    let run = first.json();
    assert_eq!(tests(&run), ["ignored", "refuses_zero", "with_the_feature"]);
    assert_eq!([status(&run, "Err(Error)"), status(&run, ">>")], ["killed", "skipped"]);

    // The stored run holds neither for other tests, nor for other limits.
    project.write(CONFIG, project.read(CONFIG).replace("kind(lib)", "test(zero)"));
    let run = project.mbt(&["mutate", "--format=json"]).json();
    assert_eq!((tests(&run), status(&run, "Err(Error)")), (vec!["refuses_zero"], "survived"));
    project.mbt(&["mutate", "--minimum-test-timeout=9"]).exits(0).says("an option has changed");
}

#[test]
fn test_package_replaces_the_tests_of_the_mutated_one() {
    let project = Project::copy("set_up_for_nextest");
    project.write(CONFIG, "test_package = ['outside']");
    let mutate = |flags: &[&str]| {
        project.mbt(&[&["mutate", "--format=json", "--operators=body"], flags].concat()).json()
    };
    assert_eq!(tests(&mutate(&[])), ["from_outside"]);
    let all = mutate(&["--test-workspace", "--lib", "--filterset=not test(slow)"]);
    assert_eq!(tests(&all), ["from_outside", "refuses_zero"]);
}
