//! Each is contained, is killed by the test that it harms, and changes no other cell.

use cargo_mbt::record::{Outcome, Record, TestId};

use super::processes_in;
use crate::project::Project;

const HARMS: [(&str, Outcome, &str); 10] = [
    ("allocates", Outcome::OutOfMemory, "out of memory"),
    ("deadlocks", Outcome::Hang, "does not finish"),
    ("exits", Outcome::Crash, "exited in mid-test"),
    ("leaves_a_child", Outcome::Fail, "left true"),
    ("loops", Outcome::Hang, "does not finish"),
    ("prints", Outcome::Hang, "does not finish"),
    ("reads_input", Outcome::Fail, "there is no input"),
    ("recurses", Outcome::Crash, "stack overflow"),
    ("segfaults", Outcome::Crash, "SIGSEGV"),
    ("sleeps", Outcome::Hang, "does not finish"),
];

fn contains_each_harm(variables: &[(&str, &str)]) {
    let project = Project::copy("hostile_mutants");
    let mut command = project.arithmetic(&["--timeout=1.5", "--memory-limit=256M"]);
    command.stdin(std::fs::File::open(project.path("Cargo.toml")).unwrap());
    project
        .matrix_of(command.envs(variables.iter().copied()))
        .is(&HARMS.map(|(function, ..)| (function, "harmed")));
    assert_eq!(processes_in(&project), [""; 0]);
    let record = Record::open(&project.path("target/mbt/run")).unwrap();
    let harmful = record.mutants.iter().filter(|mutant| mutant.replacement == "/");
    for (mutant, (function, outcome, message)) in harmful.zip(HARMS) {
        let [harmed, unharmed] =
            [0, 1].map(|test| &mutant.row.cell(TestId(test)).unwrap().behaviour);
        assert_eq!((harmed.outcome, unharmed.outcome), (outcome, Outcome::Pass), "{function}");
        assert!(harmed.failure.as_ref().unwrap().message.contains(message), "{harmed:?}");
    }
}

#[test]
fn hangs_crashes_and_children_are_contained() {
    contains_each_harm(&[]);
}

#[test]
fn the_plain_path_contains_them_too() {
    contains_each_harm(&[("CARGO_MBT_PLAIN", "1")]);
}

#[test]
fn harm_to_files_is_undone_or_refused() {
    let project = Project::copy("harms_files");
    let functions =
        ["deletes", "deletes_the_working_folder", "overwrites", "overwrites_the_original"];
    project
        .matrix_of(project.arithmetic(&[]).env("ORIGINAL", project.path("data/kept.txt")))
        .is(&functions.map(|function| (function, "harmed")));
}

#[test]
fn a_constant_that_hangs_the_compiler_is_unviable() {
    let project = Project::copy("hangs_the_compiler");
    let arguments = ["mutate", "--format=json", "--re", r"`\*`"];
    let matrix = project.matrix_of(&mut project.command(&arguments));
    assert_eq!(matrix.rows(), ["_ +: survived", "_ /: unviable"]);
    assert_eq!(matrix.mutants()[1]["reason"], "the compiler does not finish");
    assert_eq!(processes_in(&project), [""; 0]);
}
