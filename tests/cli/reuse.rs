//! A run that reuses cells equals one that does not, and runs no more than it must.

use cargo_mbt::record::{Record, Row};

use crate::project::{Finished, Project};

const CRATE: &str = "edited_between_runs";
const RUN: &str = "target/mbt/run";

fn mutate(project: &Project, arguments: &[&str]) -> Record {
    project.mbt(&[&["mutate"], arguments].concat()).exits(0);
    Record::open(&project.path(RUN)).unwrap()
}

fn replace(project: &Project, file: &str, old: &str, new: &str) {
    let text = project.read(file);
    assert!(text.contains(old), "no `{old}` in {file}");
    project.write(file, text.replacen(old, new, 1));
}

/// All but the measurements of time and memory.
fn results(record: &Record) -> Vec<String> {
    let mut lines = Vec::new();
    for mutant in &record.mutants {
        let Row { state, infected_by, rebuilt, reason, cells, .. } = &mutant.row;
        lines.push(format!("{} {state:?} {infected_by:?} {rebuilt} {reason:?}", mutant.key));
        for cell in cells {
            let (test, did) = (&record[cell.test].name, &cell.behaviour);
            lines.push(format!("{test} {:?}", (did.outcome, &did.failure, &did.output, did.steps)));
        }
    }
    lines
}

#[track_caller]
fn assert_equals_a_cold_run(project: &Project, arguments: &[&str], reusing: &Record) {
    project.mbt(&[&["mutate", "--fresh", "-o", "cold"], arguments].concat()).exits(0);
    let cold = Record::open(&project.path("cold")).unwrap();
    assert_eq!(cold.run.timings.cells_reused, 0);
    assert_eq!(results(reusing), results(&cold));
}

fn cells(record: &Record) -> u64 {
    record.mutants.iter().map(|mutant| mutant.row.cells.len() as u64).sum()
}

fn cells_of(record: &Record, test: &str) -> u64 {
    let cells = record.mutants.iter().flat_map(|mutant| &mutant.row.cells);
    cells.filter(|cell| record[cell.test].name.contains(test)).count() as u64
}

#[derive(Clone, Copy, Debug)]
enum Edit {
    Body,
    BodyThatOnlyMutantsEnter,
    Constant,
    Test,
    NewTestModule,
    NewTestFile,
    NewDoctest,
    Comment,
    Data,
    Features,
}

enum Cost {
    Nothing,
    Column(&'static str),
    Some,
    All,
}

impl Edit {
    fn make(self, project: &Project, arguments: &mut Vec<&str>) -> Cost {
        let library = |old, new: &str| replace(project, "src/lib.rs", old, new);
        match self {
            Edit::Body => library("count > 3 { 0 } else { 5 }", "count > 2 { 1 } else { 5 }"),
            Edit::BodyThatOnlyMutantsEnter => library("    1\n", "    1 + 1\n"),
            Edit::Constant => replace(project, "src/limit.rs", "50", "30"),
            Edit::Test => library("assert_eq!(price(1), 15);", "\nassert!(price(1) > 10);"),
            Edit::NewTestModule => library(
                "mod limit;",
                "mod limit;\n#[cfg(test)]\nmod more {\n use super::*;\n \
                 #[test]\n fn odd() { assert!(!is_even(3)) }\n}",
            ),
            Edit::NewTestFile => project.write(
                "tests/large.rs",
                "#[test]\nfn large() { assert_eq!(edited_between_runs::price(9), 90) }",
            ),
            Edit::NewDoctest => library(
                "pub fn half",
                "/// ```\n/// assert_eq!(edited_between_runs::half(8), 4);\n/// ```\npub fn half",
            ),
            Edit::Comment => {
                library("#[cfg(test)]\nmod tests", "// Tests.\n\n#[cfg(test)]\nmod tests");
                replace(project, "tests/orders.rs", "use ", "// Orders.\nuse ");
            }
            Edit::Data => project.write("tests/count.txt", "7"),
            Edit::Features => arguments.push("--features=bulk"),
        }
        match self {
            Edit::Comment => Cost::Nothing,
            Edit::Test => Cost::Column("one_item"),
            Edit::NewTestFile => Cost::Column("large"),
            Edit::NewDoctest => Cost::Column("half (line"),
            Edit::Body | Edit::BodyThatOnlyMutantsEnter | Edit::NewTestModule => Cost::Some,
            Edit::Constant | Edit::Data | Edit::Features => Cost::All,
        }
    }
}

#[test]
fn after_each_of_a_seeded_series_of_edits_a_reusing_run_equals_a_cold_one() {
    use Edit::*;
    let (project, mut arguments) = (Project::copy(CRATE), Vec::new());
    let mut edits = [
        Body,
        BodyThatOnlyMutantsEnter,
        Constant,
        Test,
        NewTestModule,
        NewTestFile,
        NewDoctest,
        Comment,
        Data,
        Features,
    ];
    fastrand::Rng::with_seed(6).shuffle(&mut edits);
    mutate(&project, &arguments);
    for edit in edits {
        let cost = edit.make(&project, &mut arguments);
        let record = mutate(&project, &arguments);
        let (run, all) = (record.run.timings.cells_run, cells(&record));
        assert_eq!(run + record.run.timings.cells_reused, all, "{edit:?}");
        // rustdoc builds this doctest, and counts its lines in a way that cannot be followed.
        let slack = cells_of(&record, "is_even (line");
        match cost {
            Cost::Nothing => assert!(run <= slack, "{edit:?}: {run}"),
            Cost::Column(test) => {
                let column = cells_of(&record, test);
                assert!(0 < column && column <= run && run <= column + slack, "{edit:?}: {run}");
            }
            Cost::Some => assert!(0 < run && run < all, "{edit:?}: {run} of {all}"),
            Cost::All => assert_eq!(run, all, "{edit:?}"),
        }
        // A run that reused nothing is a cold one.
        if run < all {
            assert_equals_a_cold_run(&project, &arguments, &record);
        }
    }
}

#[test]
fn an_unchanged_rerun_builds_nothing_and_a_narrower_run_loses_nothing() {
    let (project, arguments) = (Project::copy(CRATE), ["--lib"]);
    let first = mutate(&project, &arguments);
    let with = |name: &str, more: &[&str]| {
        let mut command = project.command(&[&["mutate"], &arguments[..], more].concat());
        Finished::of(command.env(name, "elsewhere"))
    };
    with("OLDPWD", &["-j1", "--max-survivors=0"]).exits(2).says("nothing has changed");
    let again = Record::open(&project.path(RUN)).unwrap();
    assert_eq!((again.run.timings.build_rounds, &again.mutants), (0, &first.mutants));

    let narrow = mutate(&project, &[&arguments[..], &["--re", "postage"]].concat());
    assert!(0 < cells(&narrow) && cells(&narrow) < cells(&first));
    assert_eq!(narrow.run.timings.cells_run, 0);
    let whole = mutate(&project, &arguments);
    assert_eq!((whole.run.timings.cells_run, results(&whole)), (0, results(&first)));

    with("SHOP_PASSWORD", &[]).exits(0).says("because an environment variable has changed");
    assert!(!project.read("target/mbt/run/run.json").contains("elsewhere"));
    with("SHOP_PASSWORD", &["--fuel=5000000"]).exits(0).says("because an option has changed");
}

#[test]
fn a_killed_run_and_a_first_kill_run_go_on_from_where_they_stopped() {
    let (project, arguments) = (Project::copy(CRATE), ["--tests"]);
    let first_kill = [&arguments[..], &["--first-kill"]].concat();
    let hasty = mutate(&project, &first_kill);
    project.write("src/lib.rs", project.read("src/lib.rs") + "// The end.\n");
    assert_eq!(mutate(&project, &first_kill).run.timings.cells_run, 0);
    let whole = mutate(&project, &arguments);
    assert!(cells(&hasty) < cells(&whole));
    assert_eq!(whole.run.timings.cells_reused, cells(&hasty));

    // What a kill in the middle of a line leaves.
    let files = std::fs::read_dir(project.path(RUN)).unwrap().map(|entry| entry.unwrap().path());
    let rows =
        files.into_iter().find(|path| path.extension().is_some_and(|e| e == "jsonl")).unwrap();
    let bytes = std::fs::read(&rows).unwrap();
    std::fs::write(&rows, &bytes[..bytes.len() - 300]).unwrap();
    let cut = Record::open(&project.path(RUN)).unwrap();
    assert!(cells(&cut) < cells(&whole));
    let resumed = mutate(&project, &arguments);
    assert_eq!(resumed.run.timings.cells_reused, cells(&cut));
    assert_eq!(results(&resumed), results(&whole));
    assert_equals_a_cold_run(&project, &arguments, &resumed);

    project.write("target/mbt/run/run.json", "{");
    assert_eq!(mutate(&project, &arguments).run.timings.cells_reused, 0);
}

#[test]
fn rebuilt_mutants_are_reused_until_any_body_changes() {
    let (project, arguments) = (Project::copy(CRATE), ["--lib", "-f", "limit.rs"]);
    replace(&project, "src/limit.rs", "pub const", "#[used] pub static");
    let first = mutate(&project, &arguments);
    assert!(cells(&first) > 0 && first.mutants.iter().all(|mutant| mutant.row.rebuilt));
    replace(&project, "src/lib.rs", "mod limit;", "// The limit.\nmod limit;");
    let moved = mutate(&project, &arguments).run.timings;
    assert_eq!((moved.fallback, moved.cells_reused), (0.0, cells(&first)));
    replace(&project, "src/lib.rs", "    1\n", "    3\n");
    assert_eq!(mutate(&project, &arguments).run.timings.cells_reused, 0);
}

#[test]
fn a_file_included_from_above_the_workspace_is_an_input() {
    let (project, manifest) = (Project::empty(), Project::copy(CRATE).read("Cargo.toml"));
    project.write("inner/Cargo.toml", manifest);
    project.write("word.txt", "ab");
    project.write(
        "inner/src/lib.rs",
        "pub fn is_short(word: &str) -> bool { word.len() < 3 }\n\
         #[test] fn short() { assert!(is_short(include_str!(\"../../word.txt\"))) }",
    );
    let run = || project.mbt(&["mutate", "--lib", "--manifest-path=inner/Cargo.toml"]).exits(0);
    run();
    project.write("unrelated.txt", "");
    run().says("nothing has changed");
    project.write("word.txt", "a");
    run().says("a file outside the workspace has changed");
    project.write("inner/data/new.bin", "");
    run().says("a file in `data` has changed");
    project.write("inner/new.bin", "");
    run().says("`new.bin` has changed");
    std::fs::remove_file(project.path("inner/new.bin")).unwrap();
    run().says("`new.bin` has changed");
}

#[test]
fn an_edit_that_acts_at_a_distance_leaves_nothing_stale() {
    let default = "impl Default for Id { fn default() -> Id { Id(0) } }";
    for (source, old, new) in [
        (
            "struct Id(u8); fn make(n: u8) -> Id { Id(n) }
            #[cfg(test)] mod tests { use super::*; /**/ #[test] fn makes() { make(1); } }",
            "/**/",
            default,
        ),
        (
            "async fn one() {}
            async fn two() { let _held = std::rc::Rc::new(()); one().await }
            fn both(_: impl std::future::Future + Send, _: impl std::future::Future) {}
            fn start() { let (a, b) = (one(), two()); both(a, b) }
            #[test] fn starts() { start() }",
            "rc::Rc",
            "sync::Arc",
        ),
        (
            "struct Tax;
            macro_rules! rate { ($n:expr) => { impl Tax { fn rate() -> u8 { $n } } } }
            macro_rules! tax { ($n:expr) => { rate!($n); } }
            fn register() { tax!(2); }
            fn cost(base: u8) -> u8 { base + Tax::rate() }
            #[test] fn is_cheap() { assert!(cost(5) < 20) }",
            "tax!(2)",
            "tax!(5)",
        ),
        (
            "macro_rules! add { ($a:expr, $b:expr) => { $a + $b } }
            fn shout(word: String) -> String { add!(word, \"!\") }
            #[test] fn adds() { assert_eq!(add!(2, 3), 5) }",
            "add!(word, \"!\")",
            "word",
        ),
    ] {
        let project = Project::empty();
        project.write("Cargo.toml", "[package]\nname = \"distant\"\nedition = \"2021\"");
        project.write("src/main.rs", format!("fn main() {{}}\n{source}"));
        let before = mutate(&project, &[]);
        replace(&project, "src/main.rs", old, new);
        let after = mutate(&project, &[]);
        assert_ne!(results(&before), results(&after), "{new}");
        assert_equals_a_cold_run(&project, &[], &after);
    }
}
