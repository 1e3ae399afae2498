//! What a switch or a skipped cell could get wrong, and does not.

use crate::project::Project;

#[test]
fn a_forced_condition_is_skipped_only_where_its_types_prove_that_it_calls_nothing() {
    let project = Project::copy("hidden_calls");
    let arguments = ["mutate", "--operators=condition", "--re=with `true`", "--format=json"];
    let matrix = project.matrix_of(&mut project.command(&arguments));
    let killed = ["argument", "deref", "equal", "field", "index", "lazy_index", "lazy_len"]
        .into_iter()
        .chain(["method", "not", "product"])
        .map(|name| format!("{name} true: killed by tests::each_is_called_once"));
    let skipped =
        ["closure", "elements", "fields", "text"].map(|it| format!("{it} true: survived"));
    let mut expected = Vec::from_iter(killed.chain(skipped));
    expected.sort();
    assert_eq!(matrix.rows(), expected);
    let timings = &matrix.json["timings"];
    assert_eq!([&timings["cells_run"], &timings["build_rounds"]], [10, 1]);
}

#[test]
fn what_shows_only_to_the_compiler_is_judged_as_a_plain_edit() {
    let project = Project::copy("seen_by_the_compiler");
    let chosen = "`<` with `>` in `fits`|body with `None` in `first`|`0` in `documented`\
        |`min` with `max`|`\\*` with `/`|saturating_sub";
    let matrix =
        project.matrix_of(&mut project.command(&["mutate", "--re", chosen, "--format=json"]));
    assert_eq!(
        matrix.rows(),
        [
            "documented 0: survived",
            "doubled /: killed by a_literal_takes_the_type_that_its_operator_wants",
            "dropped_last saturating_sub: survived",
            "first None: killed by src/lib.rs - first (line 10)",
            "fits >: killed by src/lib.rs - fits (line 3)",
            "lines_apart max: survived",
        ]
    );
    assert!(!matrix.stderr.contains("warning"), "{}", matrix.stderr);
}

#[test]
fn a_statement_that_no_test_runs_may_give_a_type_or_a_capture() {
    let project = Project::copy("net_needs");
    let arguments = ["mutate", "--operators=statement", "--format=json"];
    let matrix = project.matrix_of(&mut project.command(&arguments));
    let mutants = matrix.json["mutants"].as_array().unwrap().iter();
    let judged = mutants.filter(|mutant| mutant["status"] != "skipped");
    assert_eq!(
        Vec::from_iter(judged.map(|mutant| mutant["status"].as_str().unwrap())),
        ["killed"; 5]
    );
}

#[test]
fn a_moved_variable_that_is_filled_again_costs_other_mutants_no_round() {
    let project = Project::copy("one_function");
    project.write(
        "src/lib.rs",
        "pub fn words(n: usize) -> Vec<String> {
            let mut all: Vec<String> = Vec::new();
            let mut word: String = \"a\".into();
            for at in 0..n {
                if word.len() < 2 && word.len() + at != 7 { word.push('b'); }
                all.push(word);
                word = String::new();
            }
            all
        }
        #[test] fn runs() { assert_eq!(words(2), [\"ab\", \"b\"]); }",
    );
    let matrix = project.matrix_of(&mut project.command(&["mutate", "--format=json"]));
    let mutants = matrix.mutants();
    let deleted = mutants.iter().find(|it| it["original"] == "word = String::new();").unwrap();
    assert_eq!(deleted["status"], "unviable");
    assert_eq!(matrix.json["timings"]["build_rounds"], 3);
}

#[test]
fn a_switch_in_a_macro_makes_no_mutant_of_its_caller_unviable() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"filled\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "macro_rules! check { () => { let n; if true { n = 1; assert!(n > 0); } }; }
        macro_rules! fill { ($n:ident) => { if $n.is_empty() { return None; } else { drop($n); $n = String::new(); } }; }
        pub fn both(a: Option<u8>) -> Option<u8> { check!(); let b = a; a.filter(|_| b.is_some()) }
        pub fn only_changed(mut a: String) -> Option<usize> { fill!(a); let b = a.len(); Some(b).filter(|_| a.is_empty()) }
        #[test] fn runs() { both(None); only_changed(String::new()); }",
    );
    let run = project.mbt(&["mutate", "--operators=chain,statement", "--format=json"]).json();
    let mut chains = super::rows(&run);
    chains.retain(|row| row.contains("filter"));
    assert_eq!(
        chains,
        ["3 .filter(|_| b.is_some())> survived", "4 .filter(|_| a.is_empty())> survived"]
    );
}

#[test]
fn copies_of_an_async_body_drop_and_coerce_as_the_function_does() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"apart\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        r#"use std::{cell::RefCell, error::Error, fmt::Debug};
        pub struct Noisy<'a>(u8, &'a RefCell<Vec<u8>>);
        impl Drop for Noisy<'_> { fn drop(&mut self) { self.1.borrow_mut().push(self.0) } }
        impl<'a> Noisy<'a> {
            pub async fn all(self, _unused: Noisy<'a>, (a, _b): (Self, Self), mut rest: &str)
                -> Result<Box<dyn Debug>, Box<dyn Error>>
            {
                let mut seen = Vec::new();
                seen.push(rest.parse::<u8>()?);
                seen.push(a.0);
                seen.push(self.0);
                rest = ""; // Long.
                Ok(Box::new((seen, rest.len(), Noisy(9, a.1).0)))
            }
        }
        #[test] fn order() {
            use std::{future::Future, sync::Arc, task::*};
            struct Idle;
            impl Wake for Idle { fn wake(self: Arc<Self>) {} }
            let (log, waker) = (RefCell::default(), Arc::new(Idle).into());
            let [first, second, third, fourth] = [1, 2, 3, 4].map(|it| Noisy(it, &log));
            let all = std::pin::pin!(first.all(second, (third, fourth), "7"));
            assert!(all.poll(&mut Context::from_waker(&waker)).is_ready());
            assert_eq!(*log.borrow(), [9, 4, 3, 2, 1]);
        }"#
        .replace("Long.", &"Long. ".repeat(1000)),
    );
    let arguments = ["mutate", "--re=delete `seen", "--format=json", "--timings"];
    let run = project.mbt(&arguments).says("1 round").json();
    assert_eq!(super::rows(&run).iter().filter(|row| row.ends_with("> survived")).count(), 3);
    let files = walkdir::WalkDir::new(project.path("target/mbt/schema/tree")).into_iter().flatten();
    let woven = files.filter(|it| it.path().ends_with("src/lib.rs"));
    let woven = String::from_iter(woven.map(|it| std::fs::read_to_string(it.path()).unwrap()));
    assert_eq!(woven.matches("async move").count(), 3);
}
