//! The cheap reference: many texts of units as the modules of one plain test program.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, iter};

use serde_json::Value;
use tempfile::TempDir;

use super::tools::{Tools, finish};
use crate::generate::{Crate, DOCTEST, Expected};

/// What a text of a unit does.
#[derive(Clone, Debug, PartialEq)]
pub enum Truth {
    /// The first error.
    Unviable(String),
    /// The names of the tests that fail.
    Fails(BTreeSet<String>),
}

pub struct Program<'a> {
    tools: &'a Tools,
    folder: TempDir,
    /// By the number of the text.
    pub errors: BTreeMap<usize, String>,
}

impl<'a> Program<'a> {
    /// Leaves out the texts that rustc objects to, until it objects to none.
    pub fn build(tools: &'a Tools, of: &Crate, texts: &[&str]) -> Program<'a> {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
        write("kit.rs", &of.kit());
        for (at, text) in texts.iter().enumerate() {
            write(&format!("{}.rs", module(at)), &with_doctest_as_test(text));
        }
        let (mut errors, lints) = (BTreeMap::new(), allowed_lints(tools, folder.path()));
        loop {
            let left =
                Vec::from_iter((0..texts.len()).filter(|at| !errors.contains_key(at)).map(module));
            write("lib.rs", &of.root(left.iter().map(String::as_str)));
            let mut rustc = tools.command("rustc", folder.path());
            rustc.args(["lib.rs", "--test", "-o", "tests", "--error-format=json"]).args(&lints);
            rustc.args(["-Ccodegen-units=1", &format!("--edition={}", of.language.edition)]);
            let built = finish(&mut rustc);
            if built.code == Some(0) {
                return Program { tools, folder, errors };
            }
            let known = errors.len();
            for message in
                built.stderr.lines().filter_map(|it| serde_json::from_str::<Value>(it).ok())
            {
                if let Some(at) = blamed(&message).filter(|_| message["level"] == "error") {
                    errors.entry(at).or_insert(message["rendered"].as_str().unwrap().to_owned());
                }
            }
            assert!(errors.len() > known, "an error lies in no unit:\n{}", built.stderr);
        }
    }

    /// What a test that expects nothing yet sees.
    pub fn observe(&self, text: usize, test: &str) -> Expected {
        let mut command = self.tools.bounded("./tests", self.folder.path(), 1);
        let ran = finish(command.args(["--exact", "--nocapture", &path(text, test)]));
        match ran.stdout.lines().find_map(|line| line.split_once("observed: ")) {
            Some((_, observed)) => Expected::Observes(observed.to_owned()),
            None if ran.code == Some(101) => Expected::Panics,
            None => Expected::Unusable,
        }
    }

    pub fn truths(&self, texts: usize) -> Vec<Truth> {
        let listed = finish(self.tools.command("./tests", self.folder.path()).arg("--list")).stdout;
        // Tests of one name are in different modules, and so share no static but the log.
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for path in listed.lines().filter_map(|line| line.strip_suffix(": test")) {
            by_name.entry(path.rsplit("::").next().unwrap()).or_default().push(path);
        }
        let mut failing = vec![BTreeSet::new(); texts];
        for (name, paths) in by_name {
            for path in self.failing(&paths) {
                failing[number(path).unwrap()].insert(name.to_owned());
            }
        }
        let truth = |(at, failing)| match self.errors.get(&at) {
            Some(error) => Truth::Unviable(error.clone()),
            None => Truth::Fails(failing),
        };
        failing.into_iter().enumerate().map(truth).collect()
    }

    /// A test that ends the process fails only if it had the whole of the bounds to itself.
    fn failing<'p>(&self, mut paths: &[&'p str]) -> Vec<&'p str> {
        let mut failing = Vec::new();
        while !paths.is_empty() {
            let mut command = self.tools.bounded("./tests", self.folder.path(), 1);
            let ran = finish(command.args(["--exact", "--test-threads=1"]).args(paths));
            let results = ran.stdout.lines().filter_map(|line| {
                let (test, result) = line.strip_prefix("test ")?.split_once(" ... ")?;
                Some((test.trim_end_matches(" - should panic"), result))
                    .filter(|_| !result.is_empty())
            });
            let mut finished = 0;
            for (test, result) in results {
                assert_eq!(test, paths[finished], "tests run in the order of their list");
                failing.extend((result == "FAILED").then_some(paths[finished]));
                finished += 1;
            }
            failing.extend((finished == 0).then_some(paths[0]));
            paths = &paths[finished.max(1)..];
        }
        failing
    }
}

/// Flags that allow every lint but the one that ends an endless constant, as `--cap-lints` cannot.
fn allowed_lints(tools: &Tools, folder: &Path) -> Vec<String> {
    let table = finish(tools.command("rustc", folder).arg("-Whelp")).stdout;
    let denied = table.lines().filter_map(|row| {
        let mut words = row.split_whitespace();
        words.next().filter(|_| words.next() == Some("deny"))
    });
    let allowed = denied.chain(["warnings"]).filter(|&it| it != "long-running-const-eval");
    allowed.map(|lint| format!("-A{lint}")).collect()
}

fn module(text: usize) -> String {
    format!("m{text:05}")
}

fn number(name: &str) -> Option<usize> {
    name.strip_prefix('m')?.get(..5)?.parse().ok()
}

fn path(text: usize, test: &str) -> String {
    format!("{}::{}{test}", module(text), if test == DOCTEST { "" } else { "tests::" })
}

/// The text that a diagnostic points at. Its notes come last, as they may suggest another's items.
fn blamed(diagnostic: &Value) -> Option<usize> {
    let spans = diagnostic["spans"].as_array()?.iter();
    let own = spans.filter(|span| span["is_primary"] == true).find_map(|span| {
        let mut calls = iter::successors(Some(span), |span| span["expansion"].get("span"));
        calls.find_map(|span| number(span["file_name"].as_str()?))
    });
    own.or_else(|| diagnostic["children"].as_array()?.iter().find_map(blamed))
}

fn with_doctest_as_test(text: &str) -> String {
    let code = text.lines().find_map(|line| line.trim().strip_prefix("/// let "));
    match code.filter(|_| !text.contains("```ignore")) {
        Some(code) => format!("{text}#[test] fn {DOCTEST}() {{ let {code} }}\n"),
        None => text.to_owned(),
    }
}
