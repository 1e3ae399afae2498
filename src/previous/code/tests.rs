use cargo_mbt_mutators::{Options, outline};

use super::*;

const LIBRARY: &str = r#"
/// Adds.
/// ```
/// assert_eq!(k::add(1, 2), 3);
/// ```
pub fn add(a: u8, b: u8) -> u8 { a + b }
pub fn both(a: bool, b: &bool) -> bool { a & &b }
/// Not found.
#[derive(Display)]
struct Missing;
const LIMIT: u8 = 3;
#[cfg(test)]
mod near {
    use super::*;
    fn two() -> u8 { 2 }
    #[test] fn one() { add(1, two()); }
    #[test] fn again() { one() }
}
#[cfg(test)]
mod far;
// end
"#;
const FILES: [(&str, &str); 4] = [
    ("src/lib.rs", LIBRARY),
    ("src/far.rs", "#[test] fn away() { 7; }"),
    ("tests/outer.rs", "mod support; #[test] fn outer() { 8; } cases!(made);"),
    ("tests/support/mod.rs", "pub fn nine() {}"),
];

/// The digests of the frame, each body and each test, after `edits` to any file.
fn digests(edits: &[(&str, &str)]) -> Vec<(String, Digest)> {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    for (path, text) in FILES {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        let edited = edits.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new));
        fs::write(root.join(path), edited).unwrap();
    }
    let text = fs::read_to_string(root.join("src/lib.rs")).unwrap();
    let line = text.lines().position(|line| line.contains("```")).unwrap() + 1;
    let mutated = [SourceFile {
        outline: outline("src/lib.rs", &text, &Options::default()).unwrap(),
        path: "src/lib.rs".to_owned(),
        package: String::new(),
        runs_at_build: false,
        text,
    }];
    let targets = [("lib", "src/lib.rs"), ("test:outer", "tests/outer.rs")].map(|(name, file)| {
        let (package, folder) = (String::new(), root.clone());
        Target { package, name: name.to_owned(), file: root.join(file), folder }
    });
    let code = Code::read(&root, &targets, &mutated);
    let test = |target: &str, name: &str| {
        code.test(&Test { target: target.to_owned(), name: name.to_owned(), ..Test::default() })
    };
    let bodies = code.bodies(&mutated);
    let all = [
        ("frame", code.frame()),
        ("add", bodies[0].digest.clone()),
        ("both", bodies[1].digest.clone()),
        ("one", test("lib", "near::one")),
        ("again", test("lib", "near::again")),
        ("away", test("lib", "far::away")),
        ("outer", test("test:outer", "outer")),
        ("made", test("test:outer", "made")),
        ("doc", test("doc", &format!("src/lib.rs - add (line {line})"))),
    ];
    all.map(|(name, digest)| (name.to_owned(), digest)).into()
}

#[track_caller]
fn check_from(start: (&str, &str), edit: (&str, &str), changed: &str) {
    let pairs = digests(&[start]).into_iter().zip(digests(&[start, edit]));
    let found: Vec<_> = pairs.filter(|(one, other)| one != other).map(|(one, _)| one.0).collect();
    assert_eq!(found.join(" "), changed, "{edit:?}");
}

#[track_caller]
fn check(old: &str, new: &str, changed: &str) {
    assert!(FILES.iter().any(|(_, text)| text.contains(old)));
    check_from(("", ""), (old, new), changed);
}

#[test]
fn layout_comments_and_prose_change_nothing() {
    check("/// Adds.", "// Why.\n\n/// Sums\n/// up.", "");
    check("a + b", "\n  a /* and */ + b\n", "");
    check("\n", "\r\n", "");
    check("\n/// Adds.", "\u{feff}/// Adds.", "");
}

#[test]
fn a_body_is_its_own_and_the_rest_counts_for_all() {
    check("a + b", "b + a", "add");
    check("a & &b", "a &&b", "both");
    check("u8 = 3", "u8 = 4", "frame");
    check("pub fn add", "#[inline] pub fn add", "frame");
    check("Not found.", "Gone.", "frame");
    check("// end", "#[cfg(doctest)] pub struct Sample;", "frame");
}

#[test]
fn a_test_changes_itself_and_its_callers() {
    check("add(1, 2), 3", "add(2, 2), 4", "doc");
    check("{ one() }", "{ one(); }", "again");
    check("add(1, two())", "add(2, two())", "one again");
    check("{ 7; }", "{ 6; }", "away");
    check("{ 8; }", "{ 6; }", "outer made");
}

#[test]
fn new_tests_change_no_other() {
    check("#[test] fn again", "#[test] fn add_more() {} #[test] fn again", "");
    check("// end", "#[cfg(test)] mod new { use super::*; #[test] fn one() {} }", "");
    check("{ 7; }", "{ struct Own; impl Drop for Own { fn drop(&mut self) {} } }", "away");
}

#[test]
fn code_for_tests_counts_as_far_as_it_can_be_seen() {
    check("{ 2 }", "{ 3 }", "one again");
    check("fn two()", "pub fn two()", "one again away");
    check("{ 7; }", "{ impl Drop for Missing { fn drop(&mut self) {} } }", "one again away");
    check("// end", "#[cfg(test)] use mock::now;", "one again away");
    check("nine() {}", "nine() { 9; }", "outer made");
}

#[test]
fn code_that_sees_the_sources_changes_with_a_comment() {
    for (old, new, changed) in [
        ("{ 7; }", "{ line!(); }", "away"),
        ("{ 7; }", "{ line != 7; }", ""),
        ("{ 7; }", r#"{ include_str!("lib.rs"); }"#, "away"),
        ("{ 7; }", r#"{ read_dir("./src/"); }"#, "away"),
        ("{ 7; }", r#"{ create("out.rs"); }"#, ""),
        ("a + b", "Location::caller().line() as u8", "add"),
        ("u8 = 3", "u8 = line!() as u8", "frame"),
    ] {
        check_from((old, new), ("// end", "// The end."), changed);
    }
}
