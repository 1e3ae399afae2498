use cargo_mbt_mutators::{Options, outline};

use super::*;
use crate::record::{Function, Mutant, Probe, ProbeId, Row, State, Test};
use crate::text::Lines;

/// A run on real mutants, and those that it misses. A line's comment says what became of the
/// mutants that start on it: `unreached`, `same` (never differed), `differs`, or else they are killed.
/// After `same` or `differs`, only those with a replacement that follows in the comment survive.
fn run_on(source: &str) -> (Record, Vec<MutantId>) {
    let (file, lines) = ("src/lib.rs".to_owned(), Lines::new(source));
    let outline = outline(&file, source, &Options::default()).unwrap();
    let (mut record, mut missed) = (Record::default(), Vec::new());
    record.sources.insert(file.clone(), source.into());
    for (target, name) in
        [("doc", "f (line 1)"), ("lib", "tests::other"), ("lib", "tests::f_works")]
    {
        record.tests.push(Test { target: target.into(), name: name.into(), ..Test::default() });
    }
    record.functions.extend(outline.functions.iter().map(|function| Function {
        name: function.name.clone(),
        file: file.clone(),
        first_line: lines.line_of(function.span.start),
        last_line: lines.line_of(function.span.end - 1),
    }));
    record.probes.resize_with(outline.regions.len(), Probe::default);
    for (index, mutant) in (0..).zip(&outline.mutants) {
        let start = lines.locate(mutant.span.start);
        let comment = lines.line(start.line).unwrap().split_once("// ").map_or("", |it| it.1);
        let (fate, replacements) = comment.split_once(' ').unwrap_or((comment, ""));
        if fate == "unreached"
            || replacements.split(' ').any(|it| it == mutant.replacement && !it.is_empty())
        {
            missed.push(MutantId(index));
        }
        if let Some(region) = mutant.region.filter(|_| fate != "unreached") {
            record.probes[region].reached_by = record.test_ids().collect();
        }
        let infected_by = match fate {
            "same" => Some(Vec::new()),
            "differs" if mutant.operator != "body" => Some(vec![TestId(1)]),
            _ => None,
        };
        record.mutants.push(Mutant {
            key: mutant.id.clone(),
            operator: mutant.operator.into(),
            function: mutant.function.map(|it| outline.functions[it].name.clone()),
            file: file.clone(),
            start,
            end: lines.locate(mutant.span.end),
            original: source[mutant.span.clone()].into(),
            replacement: mutant.replacement.clone(),
            probe: mutant.region.map(|it| ProbeId(it as u32)),
            row: Row { infected_by, ..Row::new(State::Complete) },
            ..Mutant::default()
        });
    }
    (record, missed)
}

fn sentences(source: &str) -> Vec<String> {
    let (record, missed) = run_on(source);
    groups(&record, &missed).into_iter().map(|group| group.missing).collect()
}

fn in_f(body: &str) -> Vec<String> {
    sentences(&format!("fn f() {{\n start();\n{body}\n}}"))
}

#[test]
fn each_kind_of_gap_has_its_sentence() {
    for (body, expected) in [
        ("g(n >= 18); // same > 19 17", "no test has `n == 18`"),
        ("g(n >= 18); // same ==", "no test has `n > 18`"),
        ("if ok(n) { // same true\n g(); }", "no test makes `ok(n)` false"),
        ("g(a + b); // same -", "no test has an input on which `a + b` and `a - b` differ"),
        ("g(a + b); // differs - *", "no test fails if `a + b` becomes `a - b`"),
        (
            "if n > 9 { // same false\n g(1); // unreached\n}",
            "no test reaches the code for when `n > 9` is true",
        ),
        (
            "if let A = n {\n g(1);\n} else {\n g(2); // unreached\n}",
            "no test reaches the code for when `let A = n` does not match",
        ),
        (
            "match n {\n A => 1, // unreached\n B => 2,\n C => 3, // unreached\n}",
            "no test reaches the code for `A` or `C`",
        ),
        (
            "g()?;\n h(1); // unreached\n if c { // unreached\n h(2); } // unreached",
            "no test gets as far as line 4",
        ),
    ] {
        assert_eq!(in_f(body), [format!("in `f`, {expected}")]);
    }
    assert_eq!(
        sentences("fn f() -> u8 {\n a + b // differs 0 -\n}"),
        ["no test fails if `f` just returns `0`"]
    );
}

#[test]
fn a_private_function_is_tested_through_its_caller() {
    let source = "\
fn f() {
    if wide(c) {
        grow(); // unreached
    }
}
fn grow() {
    rehash(1); // unreached
}
fn rehash() {
    grow(); spare(); // unreached
}
pub fn spare() {
    g(); // unreached
}";
    let expected =
        ["in `f`, no test reaches the code for when `wide(c)` is true", "no test calls `spare`"];
    assert_eq!(sentences(source), expected);
    assert_eq!(sentences(&format!("\u{feff}{}", source.replace('\n', "\r\n"))), expected);
}

#[test]
fn what_a_rule_doubts_comes_last_and_asks_for_no_impossible_input() {
    let body = "if a != b { touch(a);\n g(a > b); // same >=\n}\n g(2); // differs 3";
    let expected =
        ["no test fails if `2` becomes `3`", "no test fails if `a > b` becomes `a >= b`"];
    assert_eq!(in_f(body), expected.map(|it| format!("in `f`, {it}")));
}

#[test]
fn the_nearest_test_sees_the_change_or_is_named_after_the_function() {
    for (fate, nearest) in [("differs -", 1), ("same -", 2), ("unreached", 2)] {
        let (record, missed) = run_on(&format!("fn f() {{\n start()?;\n g(a + b); // {fate}\n}}"));
        assert_eq!(groups(&record, &missed)[0].nearest, Some(TestId(nearest)), "{fate}");
    }
}

#[test]
fn every_survivor_is_in_one_group() {
    let lines =
        ["g(a + 1);", "if a < b { h(); }", "h();", "k(); f();", "match a { 1 => k(), _ => 2 };"];
    let fates = ["", "unreached", "unreached", "same <= false 2", "differs - () true"];
    for seed in 0..50 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut line =
            |_| format!("{} // {}\n", lines[random.usize(..5)], fates[random.usize(..5)]);
        let functions = ["f", "h", "k"].map(|name| {
            format!("fn {name}() {{\n{}}}\n", String::from_iter((0..3).map(&mut line)))
        });
        let (mut record, missed) = run_on(&functions.concat());
        if seed % 10 == 0 {
            record.sources.clear();
        }
        let mut grouped: Vec<_> =
            groups(&record, &missed).into_iter().flat_map(|it| it.mutants).collect();
        grouped.sort();
        assert_eq!(grouped, missed, "seed {seed}");
    }
}
