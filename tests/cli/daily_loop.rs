//! From a survivor to a test or a skip, and on to the next run.

use serde_json::Value;

use crate::project::Project;

const LIBRARY: &str = "\
pub fn is_adult(age: u8) -> bool {
    age >= 18
}
pub fn is_before(a: u8, b: u8) -> bool {
    a != b && a < b
}
#[test]
fn works() {
    assert!(is_adult(30) && !is_adult(3) && is_before(1, 2) && !is_before(2, 1));
}
";

fn project() -> Project {
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        "[package]\nname = \"ages\"\nedition = \"2021\"\n[lib]\ndoctest = false",
    );
    project.write("src/lib.rs", LIBRARY);
    project.write("README.md", "Ages.");
    project
}

fn skipped(document: &Value) -> Vec<&Value> {
    let mutants = document["mutants"].as_array().unwrap().iter();
    mutants.filter(|mutant| mutant.get("reason").is_some()).collect()
}

/// The code and the line of each of cargo's messages. The last line must end the build.
fn warnings(stdout: &str) -> Vec<String> {
    let mut lines: Vec<Value> =
        stdout.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(lines.pop().unwrap()["reason"], "build-finished");
    let brief = |line: &Value| {
        assert!(line["package_id"].as_str().unwrap().contains("ages"));
        format!(
            "{} {}",
            line["message"]["code"]["code"].as_str().unwrap(),
            line["message"]["spans"][0]["line_start"]
        )
    };
    lines.iter().map(brief).collect()
}

#[test]
fn a_rule_skips_a_mutant_until_it_is_switched_off() {
    let project = project();
    let list = |flags: &[&str]| project.mbt(&[&["list", "--format=json"], flags].concat()).json();
    let listed = list(&[]);
    let [mutant] = skipped(&listed)[..] else { panic!("{listed}") };
    assert_eq!([&mutant["replacement"], &mutant["rule"]], ["<=", "boundary"]);
    let id = mutant["id"].as_str().unwrap();
    for flags in [["--keep-noise", "boundary"], ["--keep-noise", "all"], ["--mutant", id]] {
        let kept = list(&flags);
        assert!(skipped(&kept).is_empty() && kept.to_string().contains(id), "{flags:?}");
    }
    project
        .mbt(&["list", "--keep-noise=bondary"])
        .exits(1)
        .says("similar value exists: 'boundary'");

    project.write("src/lib.rs", "pub fn f(n: u8) { g(n + 1); h(); }");
    project.write(".cargo/mbt.toml", "skip-calls = ['g']");
    assert!(skipped(&list(&[])).iter().any(|it| it["original"] == "+" && it["rule"] == "calls"));
}

#[test]
fn each_rerun_starts_from_the_one_before() {
    let project = project();
    let mutate =
        |flags: &[&str]| project.mbt(&[&["mutate", "--operators=comparison"], flags].concat());
    let first = mutate(&[]).exits(0).says("noise rules skipped 1 mutant (1 boundary)");
    assert!(first.stdout.starts_with("test 1: in `is_adult`, no test has `age == 18`"));

    project.write("README.md", "All about ages.");
    let judged = mutate(&["--message-format=json", "--max-survivors=0"]).exits(2);
    assert_eq!(warnings(&judged.stdout), ["mbt::survived 2"]);
    let run = project.mbt(&["report", "--format=json"]).json();
    assert!(run["timings"]["cells_run"] == 0 && run["timings"]["cells_reused"] != 0, "{run}");

    let id = run["tests_to_write"][0]["mutants"][0].as_str().unwrap();
    let shown = project.mbt(&["show", id]).exits(0).stdout;
    let skip = shown.lines().find(|line| line.contains("mbt::skip")).unwrap();
    project.write("src/lib.rs", LIBRARY.replace("    age >=", &format!("{skip}\n    age >=")));
    let listed = project.mbt(&["list", "--format=json", "--keep-noise=all"]).json();
    assert_eq!(Vec::from_iter(skipped(&listed).iter().map(|it| &it["id"])), [id]);

    let edited = LIBRARY.replace("is_adult(30)", "is_adult(18)");
    project.write("src/lib.rs", &edited);
    let again = mutate(&[]).exits(0).stdout;
    let lines: Vec<_> = again.lines().collect();
    assert_eq!(lines[0], "since the last run: 1 newly killed, 1 newly surviving");
    assert!(
        lines[1].starts_with("  newly killed: src/lib.rs:2:9: replace `>=` with `>` in"),
        "{again}"
    );
    assert!(
        lines[2].starts_with("  newly surviving: src/lib.rs:2:9: replace `>=` with `==`"),
        "{again}"
    );

    project.write("src/lib.rs", edited.replace("age >= 18", "age > 18"));
    let suspects =
        project.mbt(&["localize", "--message-format=json", "--method=ochiai", "--top=1"]);
    assert_eq!(warnings(&suspects.exits(0).stdout), ["mbt::suspect 2"]);
}
