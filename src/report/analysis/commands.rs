//! Shell commands that run some tests of a run.

use std::collections::{BTreeMap, BTreeSet};

use crate::record::{Record, Test, TestId};

/// `cargo nextest run` with a filter for `tests`, and `cargo test` for those that nextest cannot
/// run: doctests, and targets without libtest. A command on each line, for a POSIX shell.
pub fn commands(record: &Record, tests: &[TestId]) -> String {
    let mut by_target: BTreeMap<_, Vec<&Test>> = BTreeMap::new();
    for test in tests.iter().map(|&test| &record[test]) {
        by_target.entry((test.package.as_str(), test.target.as_str())).or_default().push(test);
    }
    let (mut filters, mut doctests, mut whole_targets) = (Vec::new(), Vec::new(), Vec::new());
    for ((package, target), tests) in by_target {
        let in_target = record.tests.iter().filter(|t| t.package == package && t.target == target);
        match target.split_once(':') {
            _ if target == "doc" => {
                doctests.extend(tests.iter().map(|test| doctest_filter(&test.name)))
            }
            // This is how a target with `harness = false` is recorded.
            Some((kind, name)) if tests[0].name == name && in_target.count() == 1 => {
                whole_targets.extend([format!("--{kind}"), name.to_owned()]);
            }
            _ => filters.extend(["-E".to_owned(), filterset(package, target, &tests)]),
        }
    }
    doctests.sort_unstable();
    doctests.dedup();

    let mut build = build_arguments(&record.run.cargo_args);
    // Naming a package turns off cargo's default choice, which may hold some of the tests.
    if record.run.cargo_args.iter().any(|word| word.starts_with("--test-package")) {
        let packages = BTreeSet::from_iter(tests.iter().map(|&test| &record[test].package));
        build.extend(packages.into_iter().map(|package| format!("--package={package}")));
    }
    let for_nextest = build.iter().map(|word| match word.strip_prefix("--profile") {
        Some(rest) => format!("--cargo-profile{rest}"),
        None => word.clone(),
    });
    let mut text = String::new();
    if !filters.is_empty() {
        text += &command("cargo nextest run", for_nextest.chain(filters));
    }
    if !whole_targets.is_empty() {
        text += &command("cargo test", build.iter().cloned().chain(whole_targets));
    }
    if !doctests.is_empty() {
        text += &command(
            "cargo test --doc",
            build.into_iter().chain(["--".to_owned()]).chain(doctests),
        );
    }
    text
}

fn filterset(package: &str, target: &str, tests: &[&Test]) -> String {
    let binary = match target.split_once(':') {
        None => package.to_owned(),
        Some(("test", name)) => format!("{package}::{name}"),
        Some((kind, name)) => format!("{package}::{kind}/{name}"),
    };
    let escaped = |name: &str| name.replace('\\', r"\\").replace(')', r"\)").replace(',', r"\,");
    let tests: Vec<_> =
        tests.iter().map(|test| format!("test(={})", escaped(&test.name))).collect();
    format!("binary_id(={binary}) & ({})", tests.join(" | "))
}

/// Rustdoc splits its filters at spaces, so `src/lib.rs - S::new (line 9)` can be chosen only by one
/// of its words: the item, or for a crate's own documentation, which has none, the line.
fn doctest_filter(name: &str) -> String {
    let rest = name.split_once(" - ").map_or(name, |(_, rest)| rest);
    let (item, line) = rest.rsplit_once("(line ").unwrap_or((rest, ""));
    let words = if item.trim().is_empty() {
        line.split(' ').next()
    } else {
        item.split(' ').max_by_key(|w| w.len())
    };
    words.unwrap_or(name).to_owned()
}

/// The run's arguments that choose packages, features and profile, but not targets or tests.
fn build_arguments(arguments: &[String]) -> Vec<String> {
    let mut words = arguments.iter().take_while(|word| *word != "--");
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let (flag, value) =
            word.split_once('=').map_or((word.as_str(), None), |(f, v)| (f, Some(v)));
        match flag {
            "--lib" | "--bins" | "--tests" | "--examples" | "--benches" | "--all-targets"
            | "--doc" => {}
            "--test" | "--bin" | "--example" | "--bench" => {
                if value.is_none() {
                    words.next();
                }
            }
            "--test-package" => kept.push(word.replacen("--test-package", "--package", 1)),
            _ => kept.push(word.clone()),
        }
    }
    kept
}

fn command(program: &str, arguments: impl Iterator<Item = String>) -> String {
    let quoted = |word: String| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_=:/.,".contains(c);
        if !word.is_empty() && word.chars().all(is_plain) {
            return format!(" {word}");
        }
        format!(" '{}'", word.replace('\'', r"'\''"))
    };
    format!("{program}{}\n", String::from_iter(arguments.map(quoted)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_test_gets_the_command_that_can_run_it() {
        let mut record = Record::default();
        let arguments = ["-p", "a", "--test", "it", "--lib", "--profile", "fast", "--", "filter"];
        record.run.cargo_args = arguments.map(String::from).into();
        for (target, name) in [
            ("lib", "tests::one"),
            ("lib", "it's (a, b)"),
            ("bin:tool", "two"),
            ("test:it", "three"),
            ("test:ui", "ui"),
            ("doc", "src/lib.rs - S<'a,T>::new (line 9)"),
            ("doc", "src/lib.rs - (line 3)"),
        ] {
            let [package, target, name] = ["a", target, name].map(String::from);
            record.tests.push(Test { package, target, name, ..Test::default() });
        }
        assert_eq!(
            Vec::from_iter(commands(&record, &Vec::from_iter(record.test_ids())).lines()),
            [
                concat!(
                    "cargo nextest run -p a --cargo-profile fast",
                    " -E 'binary_id(=a::bin/tool) & (test(=two))'",
                    r" -E 'binary_id(=a) & (test(=tests::one) | test(=it'\''s (a\, b\)))'",
                    " -E 'binary_id(=a::it) & (test(=three))'",
                ),
                "cargo test -p a --profile fast --test ui",
                r"cargo test --doc -p a --profile fast -- '3)' 'S<'\''a,T>::new'",
            ]
        );
    }

    #[test]
    fn test_packages_become_cargos_packages() {
        let test = Test {
            package: "a".into(),
            target: "doc".into(),
            name: "x.rs - f (line 1)".into(),
            ..Test::default()
        };
        let mut record = Record { tests: vec![test], ..Record::default() };
        record.run.cargo_args = vec!["--test-package=b".into()];
        assert_eq!(
            commands(&record, &[TestId(0)]),
            "cargo test --doc --package=b --package=a -- f\n"
        );
    }
}
