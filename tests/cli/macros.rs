//! Code inside macros.

use crate::project::Project;

const SOURCE: &str = "
macro_rules! select { ($($p:pat = $e:expr => $then:block)*) => { $( let $p = $e; $then )* } }
macro_rules! twice { ($e:expr) => { ($e, $e) } }
thread_local!(static FOUR: u32 = std::hint::black_box(2) * 2);
pub fn chosen(n: u32) -> u32 { select! { m = n => { return m * 2 } } }
pub fn pair(n: u32) -> (u32, u32) {
    twice!(n
        * 2)
}
#[test] fn all() { assert_eq!((chosen(2), pair(2), FOUR.with(|it| *it)), (4, (4, 4), 4)); }
";

fn project() -> Project {
    let project = Project::copy("one_function");
    project.write("src/lib.rs", SOURCE);
    project
}

#[test]
fn what_is_left_alone_is_counted_until_it_is_named() {
    let (project, note) =
        (project(), "2 lines in macros left alone, without mutants (2 in `twice!`)");
    let listed = project.mbt(&["list", "--format=json"]).says(note).json();
    assert_eq!(listed["macros_left_alone"], serde_json::json!([{ "name": "twice", "lines": 2 }]));
    project.mbt(&["mutate", "--operators=arithmetic"]).exits(0).says(note);

    project.write(".cargo/mbt.toml", "macros = ['twice!']");
    let matrix = project.matrix(&[]).is(&[("FOUR", "all"), ("chosen", "all"), ("pair", "all")]);
    assert_eq!(matrix.json["macros_left_alone"], serde_json::json!([]));
    assert_eq!(matrix.json["summary"]["rebuilt"], 0);
}

#[test]
fn a_baseline_of_the_first_release_accepts_what_it_could_not_know() {
    let project = project();
    project.write("src/lib.rs", SOURCE.to_owned() + "pub fn other(n: u32) -> u32 { n << 1 }");
    let mut report =
        project.mbt(&["mutate", "--operators=arithmetic,shift", "--format=json"]).json();
    let mutants = report["mutants"].as_array_mut().unwrap();
    mutants.retain(|mutant| mutant["function"] == "other");
    let entry = format!("{} src/lib.rs other\n", mutants[0]["id"].as_str().unwrap());
    project.write("new.json", report.to_string());
    report.as_object_mut().unwrap().remove("macros_left_alone");
    project.write("old.json", report.to_string());
    let title = "# cargo-mbt baseline, format 1\r\n";
    project.write("old.txt", title.to_owned() + &entry);
    project.write("lacking.txt", title);
    project.write("new.txt", format!("{title}# It covers the code inside macros.\n{entry}"));

    let gate = |baseline| project.mbt(&["gate", "target/mbt/run", "--baseline", baseline]);
    for old in ["old.txt", "old.json"] {
        gate(old).exits(0).says("accepts 2 survivors of those kinds");
    }
    gate("lacking.txt").exits(2).says("1 new survivor,");
    for new in ["new.txt", "new.json"] {
        gate(new).exits(2).says("2 new survivors");
    }
    project.mbt(&["gate", "target/mbt/run", "--save-baseline=saved.txt"]).exits(0);
    assert!(project.read("saved.txt").contains("# It covers the code inside macros."));
}
