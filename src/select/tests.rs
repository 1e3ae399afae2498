use super::*;
use crate::record::Row;
use crate::text::Lines;

const SOURCE: &str = "\
mod shapes {
    impl fmt::Debug for Point<T> {
        fn fmt(&self) -> fmt::Result { a + 1 }
    }
}
fn is_small(n: u8) -> bool { n < 3 }
const LIMIT: u8 = 7;
";

fn record() -> Record {
    let lines = Lines::new(SOURCE);
    let mutant = |key: &str, operator: &str, function: Option<&str>, from: &str, to: &str| Mutant {
        key: key.into(),
        operator: operator.into(),
        function: function.map(Into::into),
        file: "src/lib.rs".into(),
        start: lines.locate(SOURCE.rfind(from).unwrap()),
        replacement: to.into(),
        description: format!("replace `{from}` with `{to}`"),
        ..Mutant::default()
    };
    let mutants = vec![
        mutant("plus", "arithmetic", Some("Point::fmt"), "+", "-"),
        mutant("body", "body", Some("is_small"), "{ n < 3 }", "{ true }"),
        mutant("less", "comparison", Some("is_small"), "<", "<="),
        mutant("limit", "constant", None, "7", "0"),
    ];
    Record { mutants, sources: [("src/lib.rs".into(), SOURCE.into())].into(), ..Record::default() }
}

fn choose(selection: Selection, mut record: Record) -> Result<Record> {
    selection.apply(&mut record, Path::new("")).map(|()| record)
}

fn names(pattern: &str) -> Option<NameFilter> {
    NameFilter::new("--re", &[pattern.to_owned()]).unwrap()
}

#[test]
fn a_mutant_answers_to_our_name_and_to_that_of_cargo_mutants() {
    for (pattern, expected) in [
        ("^is_small$", "body less"),
        ("Point::fmt", "plus"),
        ("`<` with `<=` in `is_small`", "less"),
        ("^src/lib.rs:7:", "limit"),
        ("impl Debug", "plus"),
        ("shapes::<impl fmt::Debug for Point<T>>::fmt$", "plus"),
        ("replace < with <= in is_small$", "less"),
        ("replace is_small -> bool with true$", "body"),
    ] {
        let kept = choose(Selection { names: names(pattern), ..Default::default() }, record());
        let kept: Vec<_> = kept.unwrap().mutants.into_iter().map(|mutant| mutant.key).collect();
        assert_eq!(kept.join(" "), expected, "{pattern}");
        let rest = Selection { excluded_names: names(pattern), ..Default::default() };
        assert_eq!(choose(rest, record()).unwrap().mutants.len(), 4 - kept.len());
    }
}

#[test]
fn a_filter_that_leaves_nothing_is_named_even_beside_a_diff() {
    let globs = |glob: &str| vec![glob.parse().unwrap()];
    let base = || Selection { changes: Some(Changes::default()), ..Default::default() };
    for (selection, said) in [
        (Selection { files: globs("main.rs"), ..base() }, "`--file main.rs` leaves none of 4"),
        (Selection { excluded_files: globs("src"), ..base() }, "`--exclude-file src`"),
        (Selection { names: names("zzz"), ..base() }, "`--re zzz`"),
        (Selection { excluded_names: names("."), ..base() }, "`--exclude-re .`"),
        (Selection { operators: vec!["string".into()], ..base() }, "`--operators string`"),
    ] {
        let message = choose(selection, record()).unwrap_err().message;
        assert!(message.starts_with("no mutants") && message.contains(said), "{message}");
    }
    for record in [record(), Record::default()] {
        let empty = choose(base(), record).unwrap();
        assert!(empty.mutants.is_empty() && empty.run.chosen_by_diff);
    }
}

#[test]
fn having_nothing_to_run_is_an_error() {
    let mut skipped = record();
    skipped.mutants.iter_mut().for_each(|mutant| mutant.row = Row::new(State::Skipped));
    for record in [skipped, Record::default()] {
        assert!(
            choose(Selection::default(), record).unwrap_err().message.starts_with("no mutants")
        );
    }
}

#[test]
fn the_digest_follows_the_filters_and_not_the_shard() {
    let digest = |pattern, index| {
        let shard = Some(Shard { index, count: 9 });
        let selection = Selection { names: names(pattern), shard, ..Default::default() };
        choose(selection, record()).unwrap().run.sources_digest
    };
    assert_eq!(digest(".", 0), digest(".", 8));
    assert_ne!(digest(".", 0), digest("is_small", 0));
}
