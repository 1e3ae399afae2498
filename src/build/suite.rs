//! The tests of a build, and how to start each of them alone.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use cargo_metadata::diagnostic::Diagnostic;
use cargo_metadata::{Artifact, Package};
use rayon::prelude::*;

use super::doctests::{self, Doctests};
use super::{BuildDir, Built, Call, Site, Tools};
use crate::platform::{PLACEHOLDER, Program};
use crate::record::{MutantId, Test};
use crate::schema::Schema;
use crate::workspace::Workspace;
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Suite {
    /// In cargo's order, with no behaviour yet.
    pub tests: Vec<(Test, Start)>,
    /// Errors from compiling doctests.
    pub errors: Vec<Diagnostic>,
    /// The mutants that a doctest may name without their switches.
    pub missed: Vec<MutantId>,
}

#[derive(Clone)]
pub(crate) enum Start {
    /// Run this program, with the argument in place of its placeholder.
    Run { program: Arc<TestProgram>, argument: String, protocol: Protocol },
    /// The build has decided: a `no_run` or `compile_fail` doctest, or one that does not compile.
    Decided { failure: Option<String> },
}

/// How a program tells that its test passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Protocol {
    Libtest,
    ExitCode,
    /// A `should_panic` doctest passes by ending badly.
    BadExitCode,
}

pub(crate) struct TestProgram {
    /// What cargo built, which the user's runner may start.
    pub file: PathBuf,
    pub usual: Arc<Program>,
    roomy: OnceLock<Arc<Program>>,
}

impl TestProgram {
    /// Puts the user's runner in front, or else notes whether the program can be a fork server.
    pub fn new(mut program: Program, runner: &[OsString]) -> Arc<TestProgram> {
        static MARK: LazyLock<regex::bytes::Regex> = LazyLock::new(|| {
            regex::bytes::Regex::new(r"cargo-mbt\x00\x00forks\x00\x00itself").expect("it is valid")
        });
        let file = program.path.clone();
        if let Some((runner, arguments)) = runner.split_first() {
            let test = std::mem::replace(&mut program.path, runner.into());
            program.arguments.splice(0..0, arguments.iter().cloned().chain([test.into()]));
        } else {
            program.forks_itself =
                std::fs::read(&program.path).is_ok_and(|bytes| MARK.is_match(&bytes));
        }
        tracing::info!(is_server = program.forks_itself, "tests are started as {program}");
        Arc::new(TestProgram { file, usual: Arc::new(program), roomy: OnceLock::new() })
    }

    /// The same with 32 times the stack for its threads, as woven functions have larger frames.
    pub fn roomy(&self) -> &Arc<Program> {
        self.roomy.get_or_init(|| {
            let usual = self.usual.environment.get(std::ffi::OsStr::new("RUST_MIN_STACK"));
            let usual =
                usual.and_then(|size| size.to_str()?.parse::<u64>().ok()).unwrap_or(2 << 20);
            self.with("RUST_MIN_STACK", &(usual + (62 << 20)).to_string())
        })
    }

    pub fn with(&self, variable: &str, value: &str) -> Arc<Program> {
        let mut program = Program::clone(&self.usual);
        program.environment.insert(variable.into(), value.into());
        Arc::new(program)
    }
}

/// A build, and what is needed to look into it.
#[derive(Clone, Copy)]
pub(crate) struct Inspection<'a> {
    pub workspace: &'a Workspace,
    pub tools: &'a Tools,
    pub dir: &'a BuildDir,
    pub built: &'a Built,
    /// If the build is of that.
    pub schema: Option<&'a Schema>,
}

impl<'a> Inspection<'a> {
    pub fn new(site: &'a Site, dir: &'a BuildDir, built: &'a Built) -> Inspection<'a> {
        Inspection { workspace: site.workspace, tools: &site.tools, dir, built, schema: None }
    }
}

impl Suite {
    /// How each of `wanted` is started, if it is among the tests that were `found`.
    pub fn starts_of(found: Vec<(Test, Start)>, wanted: &[&Test]) -> Vec<Option<Start>> {
        let found = found.into_iter().map(|(test, start)| (test.qualified_name(), start));
        let mut by_name: std::collections::HashMap<_, _> = found.collect();
        wanted.iter().map(|test| by_name.remove(&test.qualified_name())).collect()
    }

    /// Lists the tests of a build. `doctests` is `None` where they are not wanted.
    pub fn discover(
        inspection: Inspection,
        doctests: Option<(&Doctests, doctests::Way)>,
    ) -> Result<Suite> {
        Suite::of(inspection, doctests, None)
    }

    /// How to start the original's tests in another build. Its programs are not asked for a list, as
    /// a mutant may keep them from starting at all.
    pub fn find_again(
        inspection: Inspection,
        doctests: Option<(&Doctests, doctests::Way)>,
        tests: &[&Test],
    ) -> Result<Suite> {
        Suite::of(inspection, doctests, Some(tests))
    }

    fn of(
        inspection: Inspection,
        doctests: Option<(&Doctests, doctests::Way)>,
        known: Option<&[&Test]>,
    ) -> Result<Suite> {
        let of_call = |(index, call): (usize, &Call)| {
            let name = call
                .environment
                .iter()
                .find(|(name, _)| name == "CARGO_PKG_NAME")
                .map(|(_, value)| value);
            let package = inspection
                .workspace
                .members()
                .iter()
                .find(|package| name.is_some_and(|name| name == package.name.as_str()));
            let folder = inspection.dir.folder.join("tests").join(index.to_string());
            match (package, call.is_rustdoc, doctests) {
                (Some(package), false, _) => of_binary(inspection, package, call, &folder, known),
                (Some(package), true, Some((known, way))) => {
                    known.discover(inspection, package, call, &folder, way)
                }
                _ => Ok(Suite::default()),
            }
        };
        let parts: Vec<Suite> =
            inspection.built.calls.par_iter().enumerate().map(of_call).collect::<Result<_>>()?;
        let mut all = Suite::default();
        for Suite { tests, errors, missed } in parts {
            all.tests.extend(tests);
            all.errors.extend(errors);
            all.missed.extend(missed);
        }
        Ok(all)
    }
}

fn of_binary(
    inspection: Inspection,
    package: &Package,
    call: &Call,
    logs: &Path,
    known: Option<&[&Test]>,
) -> Result<Suite> {
    let Inspection { tools, dir, built, .. } = inspection;
    let path = call.folder.join(call.arguments.first().cloned().unwrap_or_default());
    let artifact = built.executables.get(&path).ok_or_else(|| {
        Error::bug(format!("cargo ran {}, which it did not build", path.display()))
    })?;
    let (kind, own_name) = (kind_of(artifact), &artifact.target.name);
    let target = if kind == "lib" { kind.to_owned() } else { format!("{kind}:{own_name}") };
    let test = |name: &str| Test {
        package: package.name.to_string(),
        target: target.clone(),
        name: name.to_owned(),
        ..Test::default()
    };
    let with = |arguments: &[&str]| Program {
        arguments: arguments.iter().map(OsString::from).collect(),
        ..dir.program(tools, &path, call)
    };
    let user_arguments: Vec<&str> = tools.selection.test_args.iter().map(String::as_str).collect();
    if !has_harness(package, kind, own_name) {
        let start = Start::Run {
            program: TestProgram::new(with(&user_arguments), &tools.runner),
            argument: String::new(),
            protocol: Protocol::ExitCode,
        };
        return Ok(Suite { tests: vec![(test(own_name), start)], ..Suite::default() });
    }
    let list = |arguments: &[&str]| {
        let mut program = with(arguments);
        if let Some((runner, before)) = tools.runner.split_first() {
            program.arguments.splice(0..0, before.iter().cloned().chain([path.clone().into()]));
            program.path = runner.into();
        }
        let finished = tools.run(program, logs, &mut |_| true)?;
        let refused = || {
            format!(
                "cannot list the tests of {} {target}: {}",
                package.name,
                finished.stderr.trim().trim_start_matches("error: ")
            )
        };
        match (finished.succeeded, user_arguments.is_empty()) {
            (true, _) => Ok(finished.stdout),
            (false, true) => Err(Error::in_crate(refused())),
            (false, false) => Err(Error::usage(format!(
                "{}. What follows `--` is for the tests; flags for cargo go before it",
                refused()
            ))),
        }
    };
    let is_here = |test: &&&Test| test.package == package.name.as_str() && test.target == target;
    let names = match known {
        Some(tests) => tests.iter().filter(is_here).map(|test| test.name.clone()).collect(),
        None => listed(&user_arguments, list)?,
    };
    let alone = [
        PLACEHOLDER,
        "--exact",
        "--include-ignored",
        "--nocapture",
        "--test-threads=1",
        "--color=never",
    ];
    let program = TestProgram::new(with(&alone), &tools.runner);
    let start = |name: &String| Start::Run {
        program: Arc::clone(&program),
        argument: name.clone(),
        protocol: Protocol::Libtest,
    };
    Ok(Suite {
        tests: names.iter().map(|name| (test(name), start(name))).collect(),
        ..Suite::default()
    })
}

/// The names of the tests that libtest would run with these arguments.
fn listed(
    user_arguments: &[&str],
    list: impl Fn(&[&str]) -> Result<String>,
) -> Result<Vec<String>> {
    let mut chosen = names_in(&list(&[user_arguments, &["--list"]].concat())?);
    // A function with two `#[test]`s is listed twice, and both run under its name.
    chosen.dedup();
    if chosen.is_empty() || wants_ignored(user_arguments) {
        return Ok(chosen);
    }
    let ignored: std::collections::HashSet<_> =
        names_in(&list(&["--list", "--ignored"])?).into_iter().collect();
    Ok(chosen.into_iter().filter(|name| !ignored.contains(name)).collect())
}

pub(crate) fn wants_ignored(arguments: &[impl AsRef<str>]) -> bool {
    arguments.iter().any(|argument| ["--ignored", "--include-ignored"].contains(&argument.as_ref()))
}

pub(crate) fn names_in(listing: &str) -> Vec<String> {
    let names = listing
        .lines()
        .filter_map(|line| line.strip_suffix(": test").or(line.strip_suffix(": benchmark")));
    names.map(str::to_owned).collect()
}

fn kind_of(artifact: &Artifact) -> &'static str {
    let target = &artifact.target;
    let kinds = [
        (target.is_bin(), "bin"),
        (target.is_test(), "test"),
        (target.is_example(), "example"),
        (target.is_bench(), "bench"),
    ];
    kinds.into_iter().find(|(is, _)| *is).map_or("lib", |(_, kind)| kind)
}

/// `cargo metadata` does not tell.
pub(super) fn has_harness(package: &Package, kind: &str, name: &str) -> bool {
    let manifest = std::fs::read_to_string(&package.manifest_path).unwrap_or_default();
    let manifest: toml::Table = manifest.trim_start_matches('\u{feff}').parse().unwrap_or_default();
    let target = match manifest.get(kind) {
        Some(toml::Value::Array(targets)) => targets
            .iter()
            .find(|target| target.get("name").and_then(toml::Value::as_str) == Some(name)),
        library => library,
    };
    target.and_then(|target| target.get("harness")?.as_bool()).unwrap_or(true)
}
