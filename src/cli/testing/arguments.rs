//! Further arguments for `cargo test` or `cargo nextest run`, sorted by what they mean here.

use super::TestTool;
use crate::select::NextestArguments;
use crate::workspace::Selection;
use crate::{Error, Result};

#[derive(Debug, Default)]
pub struct Arguments {
    /// Its packages are only tested.
    pub selection: Selection,
    /// Passed on to cargo as they are.
    pub for_cargo: Vec<String>,
    pub nextest: NextestArguments,
    pub filtersets: Vec<String>,
    /// Each argument that is not followed, with the effect.
    pub warnings: Vec<String>,
}

/// These change only what is printed, where it is built, or how soon it ends.
const HARMLESS: [&str; 16] = [
    "--quiet",
    "-q",
    "--verbose",
    "-v",
    "--fail-fast",
    "--ff",
    "--no-fail-fast",
    "--nff",
    "--timings",
    "--future-incompat-report",
    "--cargo-quiet",
    "--cargo-verbose",
    "--hide-progress-bar",
    "--no-input-handler",
    "--no-output-indent",
    "--no-pager",
];

const HARMLESS_WITH_A_VALUE: [&str; 13] = [
    "--build-jobs",
    "--color",
    "--target-dir",
    "--message-format",
    "--message-format-version",
    "--cargo-message-format",
    "--max-fail",
    "--no-tests",
    "--failure-output",
    "--success-output",
    "--status-level",
    "--final-status-level",
    "--show-progress",
];

/// These take a value, which must not be mistaken for a test's name.
const NOT_FOLLOWED: [(&str, &str); 8] = [
    ("--bench", "that benchmark is not run. `--benches` runs all"),
    ("--manifest-path", "give that flag to `cargo mbt` itself"),
    ("--partition", "the tests of all partitions are run"),
    ("--retries", "a test that fails once is not tried again, and a flaky one kills nothing"),
    ("--flaky-result", "a flaky test kills nothing"),
    ("--stress-count", "each test runs once on a mutant"),
    ("--tool-config-file", "that file is not read"),
    ("--archive-file", "the tests are built from the sources"),
];

impl Arguments {
    pub fn read(words: impl IntoIterator<Item = String>, tool: TestTool) -> Result<Arguments> {
        let (mut found, mut words) = (Arguments::default(), words.into_iter());
        while let Some(word) = words.next().filter(|word| word != "--") {
            let (flag, attached) = split(&word);
            let mut value = || {
                attached.map(str::to_owned).or_else(|| words.next()).ok_or_else(|| {
                    Error::usage(format!("`{flag}`, among the arguments for cargo, needs a value"))
                })
            };
            let is_known = tool == TestTool::Nextest && found.take_for_nextest(flag, &mut value)?
                || found.take_for_cargo(flag, &mut value)?;
            if !is_known {
                let effect = match NOT_FOLLOWED.iter().find(|(known, _)| *known == flag) {
                    Some((_, effect)) => value().map(|_| *effect)?,
                    None => "the tests are built and run without it",
                };
                found.warnings.push(format!("the argument `{word}` is not followed: {effect}"));
            }
        }
        found.selection.test_args.extend(words);
        Ok(found)
    }

    fn take_for_cargo(
        &mut self,
        flag: &str,
        mut value: impl FnMut() -> Result<String>,
    ) -> Result<bool> {
        let selection = &mut self.selection;
        match flag {
            "--workspace" | "--all" => selection.workspace = true,
            "--package" | "-p" => selection.package.push(value()?),
            "--exclude" => selection.exclude.push(value()?),
            "--features" | "-F" => selection.features.push(value()?),
            "--all-features" => selection.all_features = true,
            "--no-default-features" => selection.no_default_features = true,
            "--lib" => selection.lib = true,
            "--bins" => selection.bins = true,
            "--bin" => selection.bin.push(value()?),
            "--tests" => selection.tests = true,
            "--test" => selection.test.push(value()?),
            "--examples" => selection.examples = true,
            "--example" => selection.example.push(value()?),
            "--benches" => selection.benches = true,
            "--all-targets" => selection.all_targets = true,
            "--doc" => selection.doc = true,
            "--release" | "-r" => selection.release = true,
            "--profile" => selection.profile = Some(value()?),
            "--target" => selection.target = Some(value()?),
            "--locked" => selection.locked = true,
            "--offline" => selection.offline = true,
            "--frozen" => selection.frozen = true,
            "--config" => self.for_cargo.push(format!("--config={}", value()?)),
            "-Z" => self.for_cargo.push(format!("-Z{}", value()?)),
            "--ignore-rust-version" => self.for_cargo.push(flag.to_owned()),
            "--jobs" | "-j" => drop(value()?),
            _ if HARMLESS.contains(&flag) => {}
            _ if HARMLESS_WITH_A_VALUE.contains(&flag) => drop(value()?),
            _ if flag.starts_with('-') => return Ok(false),
            filter => selection.test_args.push(filter.to_owned()),
        }
        Ok(true)
    }

    fn take_for_nextest(
        &mut self,
        flag: &str,
        mut value: impl FnMut() -> Result<String>,
    ) -> Result<bool> {
        let nextest = &mut self.nextest;
        match flag {
            "--profile" | "-P" => nextest.profile = Some(value()?),
            "--cargo-profile" => self.selection.profile = Some(value()?),
            "--config-file" => nextest.config_file = Some(value()?.into()),
            "--filterset" | "--filter-expr" | "-E" => self.filtersets.push(value()?),
            "--ignore-default-filter" => nextest.ignores_default_filter = true,
            "--test-threads" | "--jobs" | "-j" => nextest.is_serial = value()? == "1",
            "--no-capture" | "--nocapture" => nextest.is_serial = true,
            "--run-ignored" => match value()?.as_str() {
                "default" => {}
                "only" | "ignored-only" => self.selection.test_args.push("--ignored".to_owned()),
                "all" => self.selection.test_args.push("--include-ignored".to_owned()),
                other => {
                    return Err(Error::usage(format!(
                        "`--run-ignored` takes `default`, `only` or `all`, not `{other}`"
                    )));
                }
            },
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// A flag, and the value that is written in one word with it: `--jobs=2`, `-j2` or `-j=2`.
fn split(word: &str) -> (&str, Option<&str>) {
    match (word.as_bytes(), word.split_once('=')) {
        ([b'-', b'-', ..], Some((flag, value))) => (flag, Some(value)),
        ([b'-', b'A'..=b'Z' | b'a'..=b'z', _, ..], _) => {
            (&word[..2], Some(word[2..].strip_prefix('=').unwrap_or(&word[2..])))
        }
        _ => (word, None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(line: &str, tool: TestTool) -> Result<Arguments> {
        Arguments::read(line.split(' ').map(String::from), tool)
    }

    #[test]
    fn cargos_arguments_become_ours() {
        let line = "-Fa --features b -j 2 -vv --profile=p --test it parse -Z x --config env.A=1 -- --skip é";
        let found = read(line, TestTool::Cargo).unwrap();
        assert_eq!(
            found.selection.arguments().join(" "),
            "--features=a --features=b --test=it --profile=p -- parse --skip é"
        );
        assert_eq!(
            (found.for_cargo.join(" "), found.warnings.len()),
            ("-Zx --config=env.A=1".into(), 0)
        );
        assert!(read("--lib --features", TestTool::Cargo).is_err());
    }

    #[test]
    fn some_flags_mean_something_else_to_nextest() {
        let line = "--profile ci --cargo-profile=p -E all() -j1 --run-ignored all";
        let found = read(line, TestTool::Nextest).unwrap();
        assert_eq!(found.selection.arguments().join(" "), "--profile=p -- --include-ignored");
        let expected =
            NextestArguments { profile: Some("ci".into()), is_serial: true, ..Default::default() };
        assert_eq!((found.nextest, found.filtersets), (expected, vec!["all()".to_owned()]));
    }

    #[test]
    fn any_other_argument_is_warned_of() {
        let found = read("--partition hash:1/2 --novel --no-fail-fast", TestTool::Nextest).unwrap();
        assert!(found.selection.test_args.is_empty());
        assert!(
            matches!(&found.warnings[..], [a, b] if a.contains("all partitions") && b.contains("`--novel`"))
        );
    }
}
