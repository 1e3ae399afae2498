//! Source files as people write and save them.

use serde_json::json;

use crate::project::Project;

#[test]
fn every_edition_is_mutated() {
    Project::copy("editions").matrix(&[]).is(&[
        ("async", "e2015/src/lib.rs - async (line 1)"),
        ("gen", "e2018/src/lib.rs - gen (line 1)"),
        ("by_value", "e2021/src/lib.rs - by_value (line 1)"),
        (
            "chained",
            &[1, 14, 9].map(|line| format!("e2024/src/lib.rs - chained (line {line})")).join(", "),
        ),
    ]);
}

#[test]
fn modules_are_found_where_rustc_finds_them() {
    Project::copy("module_layout").matrix(&[]).is(&[
        ("beside", "in_library"),
        ("nested", "in_library"),
        ("named", "in_library"),
        ("redirected", "in_library"),
        ("declared", "in_library"),
        ("argument", "in_library"),
        ("shared", "in_library, in_program"),
    ]);
}

#[test]
fn no_std_and_strict_lints_need_no_rebuild() {
    let matrix = Project::copy("strict_no_std").matrix(&[]);
    let matrix = matrix.is(&[("double", "src/lib.rs - double (line 7)")]);
    assert_eq!(matrix.json["summary"]["rebuilt"], 0);
}

#[test]
fn const_async_opaque_and_untyped_code_keeps_its_meaning() {
    let functions = ["constant", "at_compile_time", "later", "opaque", "untyped"];
    Project::copy("hard_to_switch").matrix(&[]).is(&functions.map(|name| (name, "doubles")));
}

#[test]
fn a_mark_a_shebang_crlf_and_wide_characters_move_no_mutant() {
    let project = Project::copy("one_function");
    let lines = [
        "\u{feff}#!/usr/bin/env run-rust",
        "mod marked;",
        "pub fn wide(n: u32) -> u32 { let _ = \"日本🦀é\"; n * 2 }",
        "#[test] fn doubles() { assert_eq!([wide(2), marked::marked(2)], [4; 2]) }",
    ];
    project.write("src/lib.rs", lines.join("\r\n"));
    project.write("src/marked.rs", "\u{feff}pub fn marked(n: u32) -> u32 { n * 2 }");
    let matrix = project.matrix(&[]).is(&[("wide", "doubles"), ("marked", "doubles")]);
    assert_eq!(matrix.mutants()[0]["start"], json!({"line": 3, "column": 48}));
}

#[test]
fn test_code_is_not_mutated() {
    let project = Project::copy("test_code");
    project.matrix(&[]).is(&[("double", "doubles")]);
    project
        .write("src/lib.rs", "fn product() { 1 + 2; } #[tokio::test] async fn test() { 3 + 4; }");
    let listed = project.mbt(&["list", "--operators=arithmetic", "--format=json"]).json();
    assert!(
        listed["mutants"].as_array().unwrap().iter().all(|mutant| mutant["function"] == "product")
    );
}

#[test]
fn a_file_that_cannot_be_parsed_is_passed_over_with_a_warning() {
    let project = Project::copy("one_function");
    project.write("src/lib.rs", project.read("src/lib.rs") + "#[cfg(any())] mod future;");
    project.write("src/future.rs", "fn from the future() { 1 + 1 }");
    project.matrix(&[]).is(&[("double", "doubles")]).warns("src/future.rs is not mutated");
}

#[test]
fn comments_and_attributes_skip_mutants() {
    let project = Project::copy("skipped");
    let matrix = project.matrix(&[]).is(&[
        ("line", "skipped"),
        ("item", "skipped"),
        ("operator", "doubles"),
        ("attribute", "skipped"),
        ("module", "skipped"),
    ]);
    assert_eq!(matrix.mutants()[0]["reason"], "one line");
    let listed = project
        .mbt(&["list", "--operators=number,arithmetic", "--re=operator", "--format=json"])
        .json();
    let reasons =
        listed["mutants"].as_array().unwrap().iter().map(|mutant| mutant["reason"].as_str());
    assert_eq!(
        reasons.collect::<Vec<_>>(),
        [None, None, Some("one operator"), Some("one operator")]
    );
}

#[test]
fn a_mutant_that_needs_a_missing_vec_macro_is_unviable_without_a_build() {
    let project = Project::copy("one_function");
    project.write(
        "src/lib.rs",
        "#![no_std] extern crate alloc; use alloc::vec::Vec;
        pub fn list(n: u8) -> Vec<u8> { Vec::from([n]) }
        #[test] fn runs() { assert_eq!(list(7), [7]); }",
    );
    for engine in ["--engine=schema", "--engine=rebuild"] {
        let arguments = ["mutate", "--operators=body", "--re=vec!.[01]", engine, "--format=json"];
        let matrix = project.matrix_of(&mut project.command(&arguments));
        assert_eq!(matrix.rows(), ["list vec![0]: unviable", "list vec![1]: unviable"]);
        assert_eq!(matrix.mutants()[0]["rebuilt"], engine.ends_with("rebuild"));
    }
}
