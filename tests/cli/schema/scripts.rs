//! Files that a build script is compiled from too.

use super::rows;
use crate::project::{Finished, Project};

const BOTH: &str = "pub fn size() -> u8 { 3 }
pub fn checked() -> u8 { 3 }
pub fn own() -> u8 { 3 }";

/// The script checks one function, does `work` with another, and never calls the third.
fn project(work: &str, test: &str) -> Project {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"shared\"\nedition = \"2021\"");
    project.write("src/both.rs", BOTH);
    let script = "include!(\"src/both.rs\");
        fn main() {
            assert_eq!(checked(), 3);
            let out = std::path::PathBuf::from(std::env::var(\"OUT_DIR\").unwrap());
            let size = size().to_string();";
    project.write("build.rs", format!("{script} {work} }}"));
    let library = "pub mod both; #[test] fn own() { assert_eq!(both::own(), 3); }";
    project.write("src/lib.rs", format!("{library} #[test] fn size() {{ {test} }}"));
    project
}

/// The row of `size`, once the others are seen to be right.
fn row_of_size(project: &Project) -> String {
    let run = project.mbt(&["mutate", "--re=`3` with `4`", "--format=json"]).json();
    let mut rows = rows(&run);
    assert_eq!(rows.split_off(1), ["2 3>4 unviable", "3 3>4 killed"]);
    rows.remove(0)
}

const WRITES: &str = "std::fs::write(out.join(\"size\"), size).unwrap();";

#[test]
fn a_mutant_keeps_its_switch_if_nothing_reads_what_the_script_makes_of_it() {
    let project = project(WRITES, "assert_eq!(both::size(), 3);");
    assert_eq!(row_of_size(&project), "1 3>4 killed");
}

#[test]
fn a_mutant_keeps_its_switch_if_the_script_makes_the_same_of_it() {
    let work = "std::fs::write(out.join(\"size\"), size.len().to_string()).unwrap();";
    let test = "assert_eq!(include!(concat!(env!(\"OUT_DIR\"), \"/size\")), both::size() - 2);";
    assert_eq!(row_of_size(&project(work, test)), "1 3>4 killed");
}

#[test]
fn a_mutant_is_rebuilt_by_whichever_way_the_script_hands_it_to_a_test() {
    let read = |path: &str| format!("assert_eq!(std::fs::read_to_string({path}).unwrap(), \"3\");");
    let told = format!("{WRITES} println!(\"cargo:rustc-env=MADE={{}}/size\", out.display());");
    for (work, test) in [
        (WRITES, read("std::env::var(\"OUT_DIR\").unwrap() + \"/size\"")),
        (&told, read("env!(\"MADE\")")),
        (
            "std::fs::write(out.join(\"../../../size\"), size).unwrap();",
            read("std::env::current_exe().unwrap().with_file_name(\"../size\")"),
        ),
        ("println!(\"cargo:rustc-env=SIZE={size}\");", "assert_eq!(env!(\"SIZE\"), \"3\");".into()),
    ] {
        assert_eq!(row_of_size(&project(work, &test)), "1 3>4 killed rebuilt", "{work}");
    }
}

#[test]
fn a_script_that_writes_elsewhere_is_never_run_with_a_mutant_on() {
    for (path, is_plain) in
        [("size", false), ("size", true), ("target/debug/size", false), ("target/debug/size", true)]
    {
        let work = format!("std::fs::write({path:?}, size).unwrap();");
        let test = format!("assert_eq!(std::fs::read({path:?}).unwrap(), b\"3\"); other();");
        let project = project(&work, &test);
        project.write("src/lib.rs", project.read("src/lib.rs") + "\npub fn other() -> u8 { 3 }");
        project.write("size", "stale");
        // The copy has a link to its own target folder only where the user has that folder.
        project.write("target/CACHEDIR.TAG", "");
        let mut command = project.command(&["mutate", "--re=`3` with `4`", "--format=json"]);
        command.envs(is_plain.then_some(("CARGO_MBT_PLAIN", "1")));
        let expected = [
            "1 3>4 killed rebuilt",
            "2 3>4 unviable rebuilt",
            "3 3>4 killed rebuilt",
            "2 3>4 survived",
        ];
        assert_eq!(rows(&Finished::of(&mut command).json()), expected, "{path} {is_plain}");
    }
}

#[test]
fn a_lazy_table_that_a_script_gets_from_a_library_is_rebuilt() {
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        "[package]\nname = \"user\"\nedition = \"2021\"\n[workspace]\n\
         [build-dependencies]\ntable = { path = \"table\" }",
    );
    project.write("table/Cargo.toml", "[package]\nname = \"table\"\nedition = \"2021\"");
    project.write(
        "table/src/lib.rs",
        "pub static SIZE: std::sync::LazyLock<u8> = std::sync::LazyLock::new(|| 3);",
    );
    project.write("build.rs", "fn main() { println!(\"cargo:rustc-env=SIZE={}\", *table::SIZE) }");
    project.write("src/lib.rs", "#[test] fn size() { assert_eq!(env!(\"SIZE\"), \"3\"); }");
    let run = project.mbt(&["mutate", "--workspace", "--re=`3` with `4`", "--format=json"]).json();
    assert_eq!(rows(&run), ["1 3>4 killed rebuilt"]);
}

#[test]
fn an_edit_that_only_the_script_runs_is_not_passed_over_by_the_next_run() {
    let test = "assert!(env!(\"IS_SMALL\") == \"false\" || both::own() == 3);";
    let project = project("println!(\"cargo:rustc-env=IS_SMALL={}\", size.len() < 2);", test);
    let status = || {
        let arguments = ["mutate", "--re=:3:.*`3` with `4`", "--format=json", "--", "size"];
        rows(&project.mbt(&arguments).json())
    };
    assert_eq!(status(), ["3 3>4 killed"]);
    project.write("src/both.rs", BOTH.replacen('3', "30", 1));
    assert_eq!(status(), ["3 3>4 unreached"]);
}

#[test]
fn a_constant_that_the_script_uses_by_way_of_a_function_is_switched_there_too() {
    let prints = "println!(\"cargo:rustc-env=SIZE={size}\");";
    for (work, test, row) in [
        (WRITES, "assert_eq!(both::size(), 3);", "1 3>4 killed"),
        (prints, "assert_eq!(env!(\"SIZE\"), \"3\");", "1 3>4 killed rebuilt"),
    ] {
        let project = project(work, test);
        let both =
            BOTH.replacen("pub fn size() -> u8 { 3", "const N: u8 = 3; pub fn size() -> u8 { N", 1);
        project.write("src/both.rs", both);
        assert_eq!(row_of_size(&project), row);
    }
}

#[test]
fn a_file_shared_with_the_build_script_costs_only_its_own_constants_their_switches() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"shared\"\nedition = \"2021\"");
    project.write("src/both.rs", "pub const BOTH: u8 = 3;");
    project.write(
        "build.rs",
        "#[path = \"src/both.rs\"] mod both;
        fn main() { println!(\"cargo:rustc-env=BOTH={}\", both::BOTH); }",
    );
    project.write(
        "src/lib.rs",
        "pub mod both;
        pub const OWN: u8 = 3;
        #[test] fn all() { assert_eq!((env!(\"BOTH\"), OWN), (\"3\", 3)); }",
    );
    let run = project.mbt(&["mutate", "--re=`3` with `4`", "--format=json"]).json();
    assert_eq!(rows(&run), ["1 3>4 killed rebuilt", "2 3>4 killed"]);
}

#[test]
fn a_write_that_only_a_mutant_leads_the_script_to_is_seen_without_a_watch() {
    let work = "if std::fs::read(\"target/debug/size\").ok() != Some(size.clone().into()) {
        std::fs::write(\"target/debug/size\", size).unwrap() }";
    let project =
        project(work, "assert_eq!(std::fs::read(\"target/debug/size\").unwrap(), b\"3\");");
    project.write("target/CACHEDIR.TAG", "");
    let mut command = project.command(&["mutate", "--re=`3` with `4`", "--format=json"]);
    let run = Finished::of(command.env("CARGO_MBT_PLAIN", "1")).json();
    assert_eq!(rows(&run), ["1 3>4 killed rebuilt", "2 3>4 unviable", "3 3>4 killed"]);
}
