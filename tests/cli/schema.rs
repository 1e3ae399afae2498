//! How mutants get into the one build, and that it changes no verdict.

mod binaries;
mod doctests;
mod exactness;
mod long_cells;
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
mod rewinding;
mod scripts;
mod shared_rows;
mod sleepers;

use serde_json::Value;

use crate::project::Project;

/// `line original>replacement status`, and `rebuilt` where it was.
fn rows(run: &Value) -> Vec<String> {
    let row = |mutant: &Value| {
        let [original, replacement, status] =
            ["original", "replacement", "status"].map(|key| mutant[key].as_str().unwrap());
        let rebuilt = if mutant["rebuilt"] == true { " rebuilt" } else { "" };
        format!("{} {original}>{replacement} {status}{rebuilt}", mutant["start"]["line"])
    };
    run["mutants"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn constants_are_rebuilt_only_where_they_must_be() {
    let project = Project::copy("constants");
    let chosen = "`3` with `4`|`\\*` with `\\+`|`true`|`8` with `9`|`/` with `%`|delete `n \\+=";
    let run =
        project.mbt(&["mutate", "--operators=constant", "--re", chosen, "--format=json"]).json();
    assert_eq!(
        rows(&run),
        [
            "4 3>4 killed",
            "5 *>+ killed",
            "10 true>false unreached",
            "13 8>9 survived",
            "13 />% killed rebuilt",
            "27 n += u8::BITS;> unviable rebuilt",
        ]
    );
    let reference =
        ["mutate", "--operators=constant", "--re=`true`", "--engine=rebuild", "--format=json"];
    assert_eq!(rows(&project.mbt(&reference).json()), ["10 true>false unreached rebuilt"]);
}

#[test]
fn a_function_that_the_compiler_and_the_program_run_needs_no_build() {
    let project = Project::copy("run_by_both");
    let chosen = r"`\+` with `\*`|`\|` with `&`|`3` with `4`|`8` with `9`|`7` with `6`|`\x22set";
    let run = || {
        let mut command = project.command(&["mutate", "--re", chosen, "--format=json"]);
        let matrix = project.matrix_of(&mut command);
        assert!(matrix.mutants().iter().all(|mutant| mutant["rebuilt"] == false));
        let short =
            |row: String| row.replace("tests::", "").replace("src/lib.rs - Set (line 14)", "doc");
        Vec::from_iter(matrix.rows().into_iter().map(short))
    };
    let expected = [
        "Set::len *: killed by named_in_a_format",
        "Set::with &: killed by built_by_the_compiler, named_in_a_macro, run_by_the_program, doc",
        "_ \"\": killed by named_in_a_format",
        "_ 4: killed by built_by_the_compiler, doc",
        "_ 6: killed by doc",
        "_ 9: killed by named_in_a_macro",
        "add *: killed by built_by_the_compiler, doc",
    ];
    assert_eq!(run(), expected);
    // This time it starts from what the errors have taught.
    std::fs::remove_dir_all(project.path("target/mbt/run")).unwrap();
    assert_eq!(run(), expected);
}

#[test]
fn constants_of_one_name_are_switched_each_in_its_own_scope() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"scopes\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "const fn twice(n: u8) -> u8 { n << 1 }
        pub const N: u8 = twice(3); // Is N in a comment a use?
        pub fn a() -> u8 { const N: u8 = 3; N }
        pub fn b() -> u8 { const N: u8 = 3; N }
        pub fn c() -> usize { const M: usize = 3; [0u8; M].len() }
        #[test] fn all() { assert_eq!((N, a(), c()), (6, 3, 3)); }",
    );
    let run = project.mbt(&["mutate", "--re=`3` with `4`", "--format=json"]).json();
    assert_eq!(rows(&run), ["2 3>4 killed", "3 3>4 killed", "4 3>4 unreached", "5 3>4 killed"]);
}

#[test]
fn constants_that_tests_name_are_switched_there_and_rebuilt_only_for_doctests_without_copies() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"named\"\nedition = \"2021\"");
    project.write("CHANGELOG.md", "TESTED is new.");
    project.write("README.md", "```\nassert_eq!(named::IN_README, 3);\n```");
    project.write(
        "src/lib.rs",
        "#![doc = include_str!(\"../README.md\")]
        pub const TESTED: u8 = 3;
        pub const SIZE: usize = 3;
        pub const IN_README: u8 = 3;
        /// ```edition2018
        /// assert!(named::IN_DOCS == 3 && named::IN_BOTH > 0);
        /// ```
        pub const IN_DOCS: u8 = 3;
        pub const IN_BOTH: u8 = 3;",
    );
    project.write(
        "tests/all/main.rs",
        "mod inner; #[test] fn size() { assert_eq!([0; named::SIZE].len(), 3); }",
    );
    project.write(
        "tests/all/inner.rs",
        "use named::TESTED; #[test] fn both() { assert_eq!((TESTED, named::IN_BOTH), (3, 3)); }",
    );
    let run = |more: &[&str]| {
        let arguments = [&["mutate", "--re=`3` with `4`", "--format=json"], more].concat();
        rows(&project.mbt(&arguments).json())
    };
    let killed = |rebuilt: &[u8]| {
        let mark = |line| if rebuilt.contains(&line) { " rebuilt" } else { "" };
        [2, 3, 4, 8, 9].map(|line| format!("{line} 3>4 killed{}", mark(line)))
    };
    assert_eq!(run(&["--first-kill"]), killed(&[3, 8]));
    assert_eq!(run(&[]), killed(&[3, 8, 9]));
}

#[test]
fn a_constant_is_not_switched_past_code_that_would_miss_it() {
    let project = Project::empty();
    let package = |name: &str| format!("[package]\nname = \"{name}\"\nedition = \"2021\"\n");
    project.write("Cargo.toml", package("base") + "[workspace]\nmembers = [\"cli\"]");
    project.write("cli/Cargo.toml", package("cli") + "[dependencies]\nbase.path = \"..\"");
    project.write("cli/src/main.rs", "fn main() { assert_eq!(base::PORT, 3); }");
    project.write(
        "src/lib.rs",
        "pub const PORT: u8 = 3;
        pub const LIMIT: u8 = 3;
        /// ```
        /// impl base::Shape for Mine { const SIDES: u8 = 5; } struct Mine;
        /// ```
        pub trait Shape { const SIDES: u8; }
        impl Shape for () { const SIDES: u8 = 3; }",
    );
    project.write(
        "tests/all/main.rs",
        "use base::*;\nconst LIMIT: u8 = 100; mod inner;
        #[test] fn cli() {
            let mut cargo = std::process::Command::new(env!(\"CARGO\"));
            assert!(cargo.args([\"run\", \"-pcli\"]).status().unwrap().success());
        }",
    );
    project.write("tests/all/inner.rs", "use super::*; #[test] fn own() { assert!(LIMIT > 9); }");
    let finished = project.mbt(&["mutate", "--re=`3` with `4`", "--timeout=60", "--format=json"]);
    assert!(!finished.stderr.contains("warning"), "{}", finished.stderr);
    assert_eq!(
        rows(&finished.json()),
        ["1 3>4 killed rebuilt", "2 3>4 survived", "7 3>4 survived rebuilt"]
    );
}

#[test]
fn mutants_that_give_a_constant_one_value_share_a_build() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"twins\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub const N: usize = 4 * 1 + 1;\npub struct Block(pub [u8; N]);
        #[test] fn fits() { assert!(size_of::<Block>() < 6); }",
    );
    let matrix = project.matrix_of(&mut project.command(&["mutate", "--format=json"]));
    // The values are 6, 4, 6, 9, 1, 3, 6 and 4.
    let killed = matrix.mutants().iter().map(|mutant| mutant["status"] == "killed");
    assert_eq!(Vec::from_iter(killed), [true, false, true, true, false, false, true, false]);
    matrix.warns("Rebuilding 5 mutants");
}

#[test]
fn an_operand_is_run_only_where_it_changes_its_operation() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"ages\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub fn is_senior(age: u8) -> bool { age > 65 }
        #[test] fn young() { assert!(!is_senior(30)); }
        #[test] fn just_old() { assert!(is_senior(66)); }",
    );
    let run = project.mbt(&["mutate", "--operators=number", "--format=json"]).json();
    assert_eq!(rows(&run), ["1 65>66 killed", "1 65>64 survived"]);
    assert_eq!(run["timings"]["cells_run"], 1);
    project.mbt(&["report"]).says("no test has an input on which `age > 65` and `age > 64` differ");
}

#[test]
fn a_file_that_takes_no_switch_is_named() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"bare\"\nedition = \"2021\"");
    project
        .write("src/lib.rs", "mod bare;\n#[test] fn doubles() { assert_eq!(bare::double(2), 4); }");
    project.write("src/bare.rs", "#![no_implicit_prelude]\npub fn double(n: u8) -> u8 { n * 2 }");
    let warning = "the mutants of src/bare.rs do not compile together, so 2 mutants there";
    project.matrix(&[]).is(&[("double", "doubles")]).warns(warning);
}

#[test]
fn what_only_the_tests_of_a_feature_use_is_built_with_that_feature() {
    let project = Project::empty();
    let manifest = "[package]\nname = \"gated\"\nedition = \"2021\"\n[features]\nheavy = []\n\
        [dev-dependencies]\nheavy-test = { path = \"heavy\" }";
    project.write("Cargo.toml", manifest);
    let library = "pub fn yes() -> bool { true }\n#[test] fn agrees() { assert!(yes()); }\n\
        #[cfg(all(test, feature = \"heavy\"))] use heavy_test::*;";
    project.write("src/lib.rs", library);
    project.write("heavy/Cargo.toml", "[package]\nname = \"heavy-test\"\nedition = \"2021\"");
    project.write("heavy/src/lib.rs", "compile_error!(\"it was built\");");
    assert_eq!(rows(&project.mbt(&["mutate", "--format=json"]).json()), ["1 true>false killed"]);
    project.mbt(&["mutate", "--features=heavy"]).exits(4).says("it was built");

    project.write("heavy/src/lib.rs", "pub const THERE: bool = true;");
    project.write(
        "src/lib.rs",
        format!("{library}\n#[test] fn anyway() {{ assert!(heavy_test::THERE); }}"),
    );
    assert_eq!(project.mbt(&["mutate", "--format=json"]).json()["tests"][1]["name"], "anyway");
}

#[test]
fn what_only_benchmarks_use_is_not_built() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"timed\"\nedition = \"2021\"\n[dev-dependencies]\nheavy = { path = \"heavy\" }");
    project.write(
        "src/lib.rs",
        "pub fn yes() -> bool { true }\n#[test] fn agrees() { assert!(yes()); }",
    );
    project.write("benches/speed.rs", "use heavy::*;");
    project.write("heavy/Cargo.toml", "[package]\nname = \"heavy\"\nedition = \"2021\"");
    project.write("heavy/src/lib.rs", "compile_error!(\"it was built\");");
    assert_eq!(rows(&project.mbt(&["mutate", "--format=json"]).json()), ["1 true>false killed"]);
}

#[test]
fn a_rerun_after_a_new_test_builds_once() {
    let project = Project::empty();
    let source = "pub struct Age(pub u8);\npub fn age() -> Age { Age(u8::MAX) }\npub fn yes() -> bool { true }\n#[test] fn runs() { yes(); }";
    project.write("Cargo.toml", "[package]\nname = \"again\"\nedition = \"2021\"");
    project.write("src/lib.rs", source);
    let first = project.mbt(&["mutate", "--format=json"]).json();
    project.write("src/lib.rs", format!("{source}\n#[test] fn agrees() {{ assert!(yes()); }}"));
    let second = project.mbt(&["mutate", "--format=json"]).json();
    assert_eq!(
        rows(&second),
        ["2 Age(u8::MAX)>Default::default() unviable", "3 true>false killed"]
    );
    assert_eq!(
        [&first, &second].map(|run| run["timings"]["build_rounds"].as_u64()),
        [Some(2), Some(1)]
    );
    project.write("src/lib.rs", format!("#[derive(Default)] {source}"));
    assert!(rows(&project.mbt(&["mutate", "--format=json"]).json())[0].ends_with("unreached"));
}

#[test]
fn a_predicate_that_only_holds_in_its_place_breaks_no_build() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"gated\"\nedition = \"2021\"");
    project.write("src/lib.rs", "#[cfg(any())] mod nightly { #[cfg(target_thread_local)] fn no() -> bool { false } }
        macro_rules! on { ($os:literal) => { #[cfg(not(target_os = $os))] pub fn yes() -> bool { true } } }
        on!(\"none\"); #[test] fn agrees() { assert!(yes()); }");
    let run = project.mbt(&["mutate", "--format=json"]).json();
    assert_eq!(rows(&run), ["1 false>true inactive", "2 true>false killed"]);
}

#[test]
fn a_macro_that_would_retype_its_caller_costs_no_other_mutant_its_switch() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"paired\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub fn pair<T>(a: usize, b: T) -> (usize, T) { (a, b) }\npub fn yes() -> bool { true }
        #[macro_export] macro_rules! pair { ($a:expr, $b:expr) => { $crate::pair($a, $b) } }",
    );
    project.write(
        "tests/it.rs",
        "#[test] fn pairs() { let b = -1; paired::pair!(1, b); assert!(paired::yes()); }",
    );
    let run = project.mbt(&["mutate", "--re=`false`|swap", "--format=json"]).json();
    assert_eq!(rows(&run), ["2 true>false killed", "3 $a, $b>$b, $a unviable rebuilt"]);
}

#[test]
fn what_a_change_does_beyond_its_place_counts() {
    let project = Project::copy("subtle_effects");
    let run = project.mbt(&["mutate", "--format=json"]).json();
    for (function, change, status) in [
        ("owner", "delete the arm `0`", "killed"),
        ("owner", "replace `5` with `6`", "unreached"),
        ("widest", "delete the arm `0`", "killed"),
        ("mask", "`byte == all` with `true`", "killed"),
        ("label", "`store.is_empty()` with `true`", "killed"),
        ("mode", "`*START > 0` with `true`", "killed"),
        ("has_grown", "`<=` with `<`", "survived"),
        ("has_grown", "`<=` with `==`", "killed"),
        ("weight", "the body with `None`", "killed"),
        ("", "`3` with `4`", "killed"),
        ("read", "`false` with `true`", "killed"),
        ("register", "the body with `false`", "unviable"),
        ("items", "empty()", "unviable"),
    ] {
        let is_it = |mutant: &&Value| {
            mutant["function"].as_str().unwrap_or_default() == function
                && mutant["description"].as_str().unwrap().contains(change)
        };
        let mutant = run["mutants"].as_array().unwrap().iter().find(is_it).expect(change);
        assert_eq!(mutant["status"], status, "{function}: {change}");
    }
}

#[test]
fn the_literals_of_a_long_lazy_table_are_switched_where_they_stand() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"table\"\nedition = \"2021\"");
    let padding = format!("let _ = ({});", "None::<String>, ".repeat(100));
    project.write(
        "src/lib.rs",
        format!(
            "use std::sync::LazyLock;
            pub static USED: LazyLock<Vec<u8>> = LazyLock::new(|| {{ {padding} vec![3, 5] }});
            pub static UNUSED: LazyLock<u8> = LazyLock::new(|| {{ {padding} 3 }});
            pub static KEPT: LazyLock<&[u8]> = LazyLock::new(|| {{ {padding} [3].as_slice() }});
            pub static FIELD: LazyLock<&u8> = LazyLock::new(|| {{ {padding} &(3, 0).0 }});
            #[test] fn all() {{ assert_eq!((USED[0], KEPT[0], **FIELD), (3, 3, 3)); }}"
        ),
    );
    let run = project.mbt(&["mutate", "--re=`3` with `4`|`5` with `6`", "--format=json"]).json();
    let expected = [
        "2 3>4 killed",
        "2 5>6 survived",
        "3 3>4 unreached",
        "4 3>4 killed",
        "5 3>4 killed rebuilt",
    ];
    assert_eq!(rows(&run), expected);
}

#[test]
fn a_condition_that_takes_its_type_from_the_if_costs_no_other_switch() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"inferred\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "fn made<T: Default>() -> T { T::default() }
        pub fn pick() -> u8 { if made() { 1 } else { 2 } }
        #[test] fn picks() { assert_eq!(pick(), 2); }",
    );
    let finished = project.mbt(&["mutate", "--operators=condition", "--format=json", "--timings"]);
    let expected = ["2 made()>true killed", "2 made()>false survived", "2 made()>!made() unviable"];
    assert_eq!(rows(&finished.says("3 rounds").json()), expected);
}

#[test]
fn a_borrowed_list_of_literals_is_copied_without_what_is_around_it() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"listed\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub fn kept() -> Option<&'static [u8]> { Some(&[3]) }
        pub fn is_listed(list: &[u8]) -> bool { &[3] == list }
        #[test] fn all() { assert!(kept().is_some() && is_listed(&[3])); }",
    );
    let finished = project.mbt(&["mutate", "--re=`3` with `4`", "--format=json", "--timings"]);
    assert_eq!(rows(&finished.says("1 round").json()), ["1 3>4 survived", "2 3>4 killed"]);
}

#[test]
fn a_mutant_that_comes_to_call_an_unstable_method_needs_no_build() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"unstable\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub fn size(word: &str) -> usize { word.to_lowercase().as_str().len() }
        #[test] fn counts() { assert_eq!(size(\"A\"), 1); }",
    );
    let run = project.mbt(&["mutate", "--operators=chain", "--format=json"]).json();
    assert_eq!(run["mutants"][0]["rebuilt"], false);
}

#[test]
fn a_const_fn_that_sizes_a_type_is_not_unreached_for_want_of_a_call() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"sized\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "pub const fn size() -> usize { 3 }
        pub const SIZE: usize = size();
        pub struct Block(pub [u8; SIZE]);
        pub fn uncalled() -> usize { size() }
        #[test] fn fits() { assert_eq!(size_of::<Block>(), 3); }",
    );
    let run = project.mbt(&["mutate", "--re=`3` with `4`", "--format=json"]).json();
    assert_eq!(rows(&run), ["1 3>4 killed rebuilt"]);
}

#[test]
fn an_error_that_blames_no_switch_costs_only_the_switches_that_cause_it() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"near\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        "const FIRST: u8 = 3;
        const LAST: u8 = 3;
        macro_rules! fatal { () => { eprintln!(); std::process::exit(3); } }
        pub fn or_exit(a: Option<u8>) -> u8 { a.unwrap_or_else(|| { fatal!(); }) + 3 }
        pub fn all(n: u8) -> &'static [u8] { if n > 3 { return &[]; } &[FIRST, 1] }
        #[test] fn both() {
            let last: &'static [u8] = &[LAST];
            assert_eq!([all(0)[0], or_exit(Some(0)), last[0]], [3; 3]);
        }",
    );
    let chosen = "--re=`3` with `4`|delete `std::process";
    let expected = [
        "1 3>4 killed",
        "2 3>4 killed rebuilt",
        "3 std::process::exit(3);> unviable rebuilt",
        "3 3>4 unreached",
        "4 3>4 killed",
        "5 3>4 survived",
    ];
    assert_eq!(rows(&project.mbt(&["mutate", chosen, "--format=json"]).json()), expected);
}
