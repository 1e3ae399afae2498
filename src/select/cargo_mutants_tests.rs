//! What is written for cargo-mutants. The names here are those that `cargo mutants --list` prints.

use super::*;
use crate::text::Lines;

fn record(source: &str) -> Record {
    let outline = cargo_mbt_mutators::outline("a.rs", source, &Default::default()).unwrap();
    let lines = Lines::new(source);
    let mutants = outline.mutants.into_iter().map(|mutant| Mutant {
        key: mutant.id,
        operator: mutant.operator.into(),
        file: "a.rs".into(),
        start: lines.locate(mutant.span.start),
        end: lines.locate(mutant.span.end),
        original: source[mutant.span].into(),
        replacement: mutant.replacement,
        description: mutant.description,
        ..Mutant::default()
    });
    let sources = [("a.rs".into(), source.into())].into();
    Record { mutants: mutants.collect(), sources, ..Record::default() }
}

fn matching(source: &str, pattern: &str) -> Vec<String> {
    let record = record(source);
    let filter = NameFilter::of_both_tools("", &[], &[pattern.into()]).unwrap().unwrap();
    let mut namer = names::Namer::new(&record.sources);
    let found = record.mutants.iter().filter(|mutant| filter.matches(mutant, &mut namer));
    found.map(|mutant| mutant.description.clone()).collect()
}

fn skipped(record: &Record) -> Vec<&str> {
    let skipped = record.mutants.iter().filter(|mutant| mutant.row.state == State::Skipped);
    skipped.map(|mutant| mutant.description.as_str()).collect()
}

#[test]
fn each_kind_of_change_that_both_tools_make_has_the_other_tools_name() {
    let source = "\
impl<'a, T> Cart<'a,T> {
    fn rate(&self) -> Result<Vec<u8>,Error> {
        match self.n {
            A::B { .. } | A::C(_) => g(Opts::<T> { loud, ..base }),
            n if n == limit
                && !done => a + b * c - d,
            _ => x < y && z || w,
        }
    }
}
const N: i8 = -3 << 2;
";
    for name in [
        "3:9: replace Cart<'a, T>::rate -> Result<Vec<u8>, Error> with Ok(vec![])",
        "4:13: delete match arm A::B{..} | A::C(_) in Cart<'a, T>::rate",
        "4:52: delete field loud from struct Opts::<T> expression in Cart<'a, T>::rate",
        "5:18: replace match guard n == limit && !done with false in Cart<'a, T>::rate",
        "6:20: delete ! in Cart<'a, T>::rate",
        "6:35: replace * with + in Cart<'a, T>::rate",
        "7:20: replace < with <= in Cart<'a, T>::rate",
        "7:24: replace && with || in Cart<'a, T>::rate",
        "11:15: delete -",
        "11:18: replace << with >>",
    ] {
        for source in [source.to_owned(), format!("\u{feff}{}", source.replace('\n', "\r\n"))] {
            let pattern = format!("^a.rs:{}$", regex::escape(name));
            assert_eq!(matching(&source, &pattern).len(), 1, "{name}");
        }
    }
}

#[test]
fn a_pattern_for_a_function_does_not_see_the_code_that_only_we_quote() {
    let source = "fn f() { log(PayError::Low); g(); } impl PayError { fn h() { i(); j(); } }";
    let in_h = ["replace the body with `()`", "delete `i();`", "delete `j();`"];
    assert_eq!(matching(source, ".*Error"), in_h);
    assert_eq!(matching(source, "delete log"), ["delete `log(PayError::Low);`"]);
    assert_eq!(matching(source, "body"), [""; 0]);
}

#[test]
fn attributes_skip_by_name_within_their_node() {
    let (shift, body) = ("replace `<<` with `>>`", "replace the body with `0`");
    for (source, expected) in [
        (
            "#[mutants::exclude_re(\"with 0\")] fn f() -> u8 { a << b } fn g() -> u8 { a }",
            &[body][..],
        ),
        ("#![cfg_attr(any(test, a), mutants::exclude_re(r\"<<\"))] fn f() { a << b }", &[shift]),
        (
            "#[mutants::exclude_re(\"with 0\")] impl A { #[mutants::exclude_re(\"<<\")] fn f() -> u8 { a << b } }",
            &[body, shift],
        ),
        ("fn f() { let c = #[mutants::skip] g(a << b); a >> b }", &[shift]),
    ] {
        let mut record = record(source);
        attributes::skip(&mut record).unwrap();
        assert_eq!(skipped(&record), expected, "{source}");
    }
    for wrong in ["", "(a)", "(\"(\")"] {
        let error =
            attributes::skip(&mut record(&format!("\n#[mutants::exclude_re{wrong}] fn f() {{}}")));
        assert!(error.unwrap_err().message.starts_with("a.rs:2: `#[mutants::exclude_re]` takes"));
    }
}
