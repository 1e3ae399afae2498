//! Tests that start a binary of the workspace.

use cargo_mbt::record::Record;

use crate::project::Project;

fn project() -> Project {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"tool\"\nedition = \"2021\"");
    project.write(
        "src/main.rs",
        "fn double(n: u8) -> u8 { n * 2 }
        fn main() { print!(\"{}\", double(std::env::args().count() as u8 + 1)); }
        #[test] fn unit() { (0..20_000).for_each(|_| assert_eq!(double(2), 4)); }",
    );
    project.write(
        "tests/starts.rs",
        "#[test] fn starts() {
            let output = std::process::Command::new(env!(\"CARGO_BIN_EXE_tool\")).output();
            assert_eq!(output.unwrap().stdout, b\"4\");
        }",
    );
    project
}

#[test]
fn a_mutant_that_a_unit_test_kills_never_starts_the_binary_for_its_verdict() {
    for variable in ["CARGO_MBT_UNSET", "CARGO_MBT_PLAIN"] {
        let project = project();
        let mut command = project.arithmetic(&["--first-kill", "--re=double"]);
        project.matrix_of(command.env(variable, "1")).is(&[("double", "unit")]);
        let record = Record::open(&project.path("target/mbt/run")).unwrap();
        let killed = record.mutants.iter().find(|mutant| mutant.replacement == "/");
        assert_eq!(killed.unwrap().row.cells.len(), 1);
    }
}

#[test]
fn an_optimised_binary_keeps_its_cells() {
    let matrix = project().matrix(&["--optimise=always", "--re=double"]);
    assert_eq!(matrix.json["timings"]["build_rounds"], 2);
    matrix.is(&[("double", "unit, starts")]);
}

#[test]
#[cfg(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos"))]
fn a_test_that_links_no_mutated_code_is_still_forked() {
    let matrix = project().matrix(&["--timings", "--re=double"]);
    assert!(!matrix.stderr.contains("starts the program anew"), "{}", matrix.stderr);
    matrix.warns("a process of its own for 1 test").is(&[("double", "unit, starts")]);
}

#[test]
fn a_test_that_looks_for_the_workspace_above_the_target_folder_finds_the_mutants() {
    let project = Project::empty();
    project.write("sibling/Cargo.toml", "[package]\nname = \"sibling\"\nedition = \"2021\"");
    project.write("sibling/src/lib.rs", "");
    project.write(
        "app/Cargo.toml",
        "[package]\nname = \"nest\"\nedition = \"2021\"\n[features]\nx = []\n\
         [dependencies]\nsibling = { path = \"../sibling\" }",
    );
    project.write(
        "app/build.rs",
        r#"fn main() {
            let out = std::path::PathBuf::from(std::env::var("OUT_DIR").unwrap());
            std::fs::write(out.ancestors().nth(5).unwrap().join("made"), "").unwrap();
        }"#,
    );
    project.write("app/src/lib.rs", "#![deny(warnings)]\npub fn n() -> u8 { 3 }");
    project.write("app/examples/show.rs", "fn main() { print!(\"{}\", nest::n()) }");
    project.write("app/tests/expected", "3");
    project.write(
        "app/tests/up.rs",
        r#"#[test] fn up() {
            let own = std::env::current_exe().unwrap();
            let root = own.ancestors().nth(4).unwrap();
            assert!(root.join("made").exists());
            let mut cargo = std::process::Command::new(env!("CARGO"));
            cargo.current_dir(env!("CARGO_TARGET_TMPDIR"));
            let shown = cargo.args(["run", "--example=show", "--features=x"]).output().unwrap();
            assert_eq!(shown.stdout, std::fs::read(root.join("tests/expected")).unwrap());
        }"#,
    );
    let arguments =
        ["mutate", "--manifest-path=app/Cargo.toml", "--re=`3` with `4`", "--timeout=60"];
    for (engine, row) in [("schema", "2 3>4 killed"), ("rebuild", "2 3>4 killed rebuilt")] {
        let run = project.mbt(&[&arguments[..], &["--format=json", "--engine", engine]].concat());
        assert_eq!(super::rows(&run.json()), [row]);
    }
}
