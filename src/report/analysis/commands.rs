//! Shell commands that run some tests of a run.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::record::{Record, Test, TestId};

/// Linux takes no argument of more than 128 KiB.
const TESTS_IN_A_FILTER: usize = 200;

/// `cargo nextest run` with a filter for `tests`, and `cargo test` for those that nextest cannot
/// run: doctests, and targets without libtest. A command on each line, for a POSIX shell.
pub fn commands(record: &Record, tests: &[TestId]) -> String {
    commands_for(None, record, tests)
}

/// The same for a workspace that need not be in the current folder.
pub(crate) fn commands_for(manifest: Option<&Path>, record: &Record, tests: &[TestId]) -> String {
    let mut by_target: BTreeMap<_, Vec<&Test>> = BTreeMap::new();
    for test in tests.iter().map(|&test| &record[test]) {
        by_target.entry((test.package.as_str(), test.target.as_str())).or_default().push(test);
    }
    let (mut filters, mut doctests, mut whole_targets) = (Vec::new(), BTreeSet::new(), Vec::new());
    for ((package, target), tests) in by_target {
        let is_whole = lacks_harness(record, tests[0]);
        match target.split_once(':') {
            _ if tests[0].is_doctest() => {
                doctests.extend(tests.iter().map(|test| doctest_filter(&test.name)))
            }
            Some((kind, name)) if is_whole => {
                whole_targets.extend([format!("--{kind}"), name.to_owned()]);
            }
            None if is_whole => whole_targets.push("--lib".into()),
            _ => filters.extend(
                (tests.chunks(TESTS_IN_A_FILTER))
                    .flat_map(|tests| ["-E".to_owned(), filterset(package, target, tests)]),
            ),
        }
    }

    let Arguments { mut build, targets, for_tests } = Arguments::of(record);
    build.extend(manifest.map(|path| format!("--manifest-path={}", path.display())));
    let runs_ignored =
        for_tests.iter().any(|word| word == "--ignored" || word == "--include-ignored");
    let mut text = String::new();
    if !filters.is_empty() {
        let build = build.iter().map(|word| match word.strip_prefix("--profile") {
            Some(rest) => format!("--cargo-profile{rest}"),
            None => word.clone(),
        });
        let ignored = runs_ignored.then(|| "--run-ignored=all".to_owned());
        let words = build.chain(targets).chain(ignored).chain(filters);
        text += &command("cargo nextest run --ignore-default-filter", words);
    }
    if !whole_targets.is_empty() {
        let dashes = (!for_tests.is_empty()).then(|| "--".to_owned());
        let words = build.iter().cloned().chain(whole_targets).chain(dashes).chain(for_tests);
        text += &command("cargo test", words);
    }
    if !doctests.is_empty() {
        let ignored = runs_ignored.then(|| "--include-ignored".to_owned());
        let words = build.into_iter().chain(["--".to_owned()]).chain(ignored).chain(doctests);
        text += &command("cargo test --doc", words);
    }
    text
}

/// `cargo test` for one test, with its output.
pub(crate) fn command_for_one(record: &Record, test: TestId) -> String {
    let (Arguments { mut build, for_tests, .. }, own) = (Arguments::of(record), &record[test]);
    build.extend(match own.target.split_once(':') {
        Some((kind, name)) => vec![format!("--{kind}"), name.to_owned()],
        None => vec![format!("--{}", own.target)],
    });
    let filter = match own.is_doctest() {
        true => vec![doctest_filter(&own.name)],
        false => vec!["--exact".to_owned(), own.name.clone()],
    };
    let flags = ["--include-ignored", "--nocapture"].map(str::to_owned);
    let words = if lacks_harness(record, own) { for_tests } else { [&filter[..], &flags].concat() };
    command("cargo test", build.into_iter().chain(["--".to_owned()]).chain(words))
}

/// A target with `harness = false` is recorded as one test of the target's name.
fn lacks_harness(record: &Record, test: &Test) -> bool {
    let in_target =
        record.tests.iter().filter(|it| (&it.package, &it.target) == (&test.package, &test.target));
    let name = test
        .target
        .split_once(':')
        .map_or(test.package.replace('-', "_"), |(_, name)| name.to_owned());
    test.name == name && in_target.count() == 1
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

/// The arguments that a run was made with.
struct Arguments {
    /// Those that choose packages, features and profile.
    build: Vec<String>,
    /// Those that choose targets: cargo builds the tests of some only when it is asked to.
    targets: Vec<String>,
    /// What followed `--`.
    for_tests: Vec<String>,
}

impl Arguments {
    fn of(record: &Record) -> Arguments {
        let (mut build, mut targets) = (Vec::new(), Vec::new());
        let (mut names_packages, mut borrows_tests) = (false, false);
        let mut words = record.run.cargo_args.iter().cloned();
        while let Some(word) = words.next().filter(|word| word != "--") {
            match word.split('=').next().unwrap_or_default() {
                "--doc" => {}
                "--lib" | "--bins" | "--tests" | "--examples" | "--benches" | "--all-targets" => {
                    targets.push(word);
                }
                "--test" | "--bin" | "--example" | "--bench" => {
                    let name = (!word.contains('=')).then(|| words.next()).flatten();
                    targets.extend([word].into_iter().chain(name));
                }
                "--test-package" => {
                    borrows_tests = true;
                    build.push(word.replacen("--test-package", "--package", 1));
                }
                flag => {
                    names_packages |= ["-p", "--package", "--workspace"].contains(&flag);
                    build.push(word);
                }
            }
        }
        // Cargo's default choice depends on the current folder, and is off once a package is named.
        let is_at_the_root = record.mutants.iter().all(|mutant| mutant.file.starts_with("src/"));
        if !names_packages && (borrows_tests || !is_at_the_root) {
            let mutated = record.mutants.iter().map(|mutant| &mutant.package);
            let packages = record.tests.iter().map(|test| &test.package).chain(mutated);
            let flags = BTreeSet::from_iter(packages.map(|name| format!("--package={name}")));
            build.retain(|word| !flags.contains(word));
            build.extend(flags);
        }
        let for_cargo = record.run.options.get("cargo-arg").into_iter().flat_map(|all| all.lines());
        build.extend(for_cargo.map(str::to_owned));
        Arguments { build, targets, for_tests: words.collect() }
    }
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
                    "cargo nextest run --ignore-default-filter -p a --cargo-profile fast",
                    " --test it --lib",
                    " -E 'binary_id(=a::bin/tool) & (test(=two))'",
                    r" -E 'binary_id(=a) & (test(=tests::one) | test(=it'\''s (a\, b\)))'",
                    " -E 'binary_id(=a::it) & (test(=three))'",
                ),
                "cargo test -p a --profile fast --test ui -- filter",
                r"cargo test --doc -p a --profile fast -- '3)' 'S<'\''a,T>::new'",
            ]
        );
    }

    #[test]
    fn ignored_tests_and_those_of_a_member_are_run() {
        let mut record = crate::record::import::Matrix::from_bits(&["111"]);
        record.run.cargo_args = ["--", "--ignored"].map(String::from).into();
        (record.mutants[0].package, record.mutants[0].file) = ("a-b".into(), "b/src/lib.rs".into());
        let tests = [("example:demo", "slow"), ("lib", "a_b"), ("doc", "b/x.rs - f (line 1)")];
        for (test, (target, name)) in record.tests.iter_mut().zip(tests) {
            (test.package, test.target, test.name) = ("a-b".into(), target.into(), name.into());
        }
        assert_eq!(
            Vec::from_iter(commands(&record, &Vec::from_iter(record.test_ids())).lines()),
            [
                "cargo nextest run --ignore-default-filter --package=a-b --run-ignored=all \
                 -E 'binary_id(=a-b::example/demo) & (test(=slow))'",
                "cargo test --package=a-b --lib -- --ignored",
                "cargo test --doc --package=a-b -- --include-ignored f",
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
