//! Doctests whose names do not tell where they are.

use super::rows;
use crate::project::Project;

fn project(edition: &str, library: &str) -> Project {
    let project = Project::empty();
    project.write("Cargo.toml", format!("[package]\nname = \"read\"\nedition = \"{edition}\""));
    project.write("README.md", "Text.\n\n```\nassert!(read::yes());\n```\n");
    project.write("src/lib.rs", library);
    project
}

/// The names of the tests, which must kill every mutant.
#[track_caller]
fn killers(project: &Project, arguments: &[&str]) -> Vec<String> {
    let run = project.mbt(&[&["mutate", "--format=json"], arguments].concat()).json();
    assert!(rows(&run).iter().all(|row| row.contains(" killed")), "{:?}", rows(&run));
    let tests = run["tests"].as_array().unwrap().iter();
    tests.map(|test| test["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn one_from_an_included_file_is_not_taken_for_another_on_its_line() {
    let library = "#![doc = include_str!(\"../README.md\")]
        pub fn yes() -> bool { true }
        /// ```
        /// assert!(!read::no());
        /// ```
        pub fn no() -> bool { false }";
    let own = "src/lib.rs - no (line 3)";
    assert_eq!(killers(&project("2021", library), &[]), ["src/lib.rs - (line 3)", own]);
    let (project, included) = (project("2024", library), "src/../README.md - (line 3)");
    assert_eq!(killers(&project, &[]), [included, own]);
    assert_eq!(killers(&project, &["--re=with `false`", "--", "README"]), [included]);
}

#[test]
fn included_ones_are_compiled_together_and_fail_as_under_rustdoc() {
    let library = "//! Text.
#![doc = include_str!(\"../README.md\")]
pub fn yes() -> bool { true }

#[doc = include_str!(\"no.md\")]
pub fn no() -> bool { false }";
    let project = project("2021", library);
    project.write("src/no.md", "```\r\nread::no();\r\n```\r\n```\r\nassert!(!read::no());\r\n```");
    let [together, apart] = ["schema", "rebuild"].map(|engine| {
        project.matrix_of(&mut project.command(&["mutate", "--format=json", "--engine", engine]))
    });
    assert_eq!((together.tests().len(), together.rows()), (3, apart.rows()));
    let merged = project.read("target/mbt/schema/tests/1/main.rs");
    assert_eq!(merged.matches("mod doctest_").count(), 3);
}

#[test]
fn documentation_in_pieces_loses_no_doctest() {
    let library = "/// Text.
        #[inline]
        #[must_use]
        /// ```
        /// read::yes();
        /// ```
        ///
        /// ```
        /// assert!(read::yes());
        /// ```
        pub fn yes() -> bool { true }";
    assert_eq!(killers(&project("2021", library), &[]).len(), 2);
}

#[test]
fn two_of_one_name_both_run() {
    let library = "#[doc = include_str!(\"../README.md\")] extern \"C\" {}
        #[doc = \"Text.\\n```\\nassert!(!read::no());\\n```\"] extern \"C\" {}
        pub fn yes() -> bool { true }
        pub fn no() -> bool { false }";
    let names = killers(&project("2021", library), &[]);
    assert_eq!(names, ["src/lib.rs - (line 3)", "src/lib.rs - (line 3) #2"]);
}

#[test]
fn a_constant_is_switched_without_its_doctests_and_seen_in_those_made_of_strings() {
    let library = "#[doc = \"```\\nassert!(read::yes());\\n```\"]
        const YES: bool = true;
        pub fn yes() -> bool { YES }
        #[doc = concat!(\"```\\n\", \"assert!(!read::NO);\", \"\\n```\")]
        pub const NO: bool = false;";
    assert_eq!(killers(&project("2021", library), &["--operators=constant"]).len(), 2);
}

#[test]
fn a_mutant_may_take_a_doctest_away() {
    let library = "pub fn yes() -> bool {
        /// ```
        /// read::yes();
        /// ```
        struct Inside;
        true
    }
    #[test] fn is_true() { assert!(yes()) }";
    let arguments = ["--engine=rebuild", "--re=body with `false`"];
    assert_eq!(killers(&project("2021", library), &arguments).len(), 2);
}

#[test]
fn a_constant_is_seen_in_included_examples_wherever_they_lie() {
    let examples = "```\nconst LIMIT: u8 = 3;\n```\n```\nuse read::*;\nassert_eq!(LIMIT, 3);\n```";
    for file in ["README.md", ".github/intro.txt"] {
        let library = format!("#![doc = include_str!(\"../{file}\")]\npub const LIMIT: u8 = 3;");
        let project = project("2021", &library);
        project.write(file, examples);
        assert_eq!(killers(&project, &["--re=with `4`"]).len(), 2);
    }
}

#[test]
fn one_that_must_not_compile_sees_what_a_generic_constant_calls() {
    let library = "const fn mask(n: usize) -> usize { assert!(n.is_power_of_two()); n - 1 }
        /// ```compile_fail
        /// read::Ring::<3>.last();
        /// ```
        pub struct Ring<const N: usize>;
        impl<const N: usize> Ring<N> { const MASK: usize = mask(N); pub fn last(&self) -> usize { Self::MASK } }
        #[test] fn four() { Ring::<4>.last(); }";
    assert_eq!(killers(&project("2021", library), &["--re=delete `assert"]).len(), 2);
}

#[test]
fn one_that_rustdoc_compiles_may_give_a_bare_name_to_a_macro() {
    let library = "#[macro_export] macro_rules! on { ($n:ident) => { $crate::Mode::$n } }
        /// ```edition2018
        /// assert!(read::on!(
        ///     READ
        /// ));
        /// ```
        pub struct Mode;
        impl Mode { pub const READ: bool = true; }";
    assert_eq!(killers(&project("2021", library), &["--operators=constant"]).len(), 1);
}

#[test]
fn one_that_calls_a_builder_runs_it_without_fuel() {
    let library = "/// ```
        /// assert!(read::count(50_000) > 0);
        /// ```
        pub const fn count(n: u32) -> u32 { let mut at = 0; while at < n { at += 1 } at }
        pub const FEW: u32 = count(3);";
    let run = project("2021", library).mbt(&["mutate", "--re=`<` with `<=`", "--format=json"]);
    assert_eq!(run.json()["mutants"][0]["status"], "survived");
}
