//! rustdoc as cargo would have called it.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use cargo_metadata::diagnostic::Diagnostic;

use super::example::Example;
use crate::build::suite::{Inspection, Protocol, Start, TestProgram, names_in, wants_ignored};
use crate::build::{BuildLimit, Call, Capture, Finished, errors_in};
use crate::platform::Program;
use crate::{Error, Result};

/// The variable that makes a stable toolchain take unstable flags.
const UNLOCKING: &str = "RUSTC_BOOTSTRAP";

/// A doctest compiles the generic functions that it uses, with all their switches.
const LONGEST_WOVEN: Duration = Duration::from_secs(600);

pub(super) struct Rustdoc<'a> {
    pub inspection: Inspection<'a>,
    pub call: &'a Call,
    /// For programs and logs.
    pub folder: &'a Path,
}

impl Rustdoc<'_> {
    /// The names of the doctests that the user's arguments choose, ignored ones included.
    pub fn list(&self) -> Result<Vec<String>> {
        let arguments =
            [&self.inspection.tools.selection.test_args[..], &["--list".to_owned()]].concat();
        let mut program = self.with_test_arguments(&arguments);
        // From edition 2024 on, rustdoc compiles doctests even to list them. Filters need its names.
        if arguments.len() == 1
            && let Some(edition) =
                program.arguments.iter_mut().find(|argument| *argument == "--edition=2024")
        {
            *edition = "--edition=2021".into();
        }
        let is_relabelled = program.arguments != self.with_test_arguments(&arguments).arguments;
        let mut finished = self.run(program)?;
        // The editions name a doctest differently if it comes from an included file.
        let is_in_place = |name: &String| Example::is_in_place(name, &self.call.folder);
        if is_relabelled
            && !(finished.succeeded && names_in(&finished.stdout).iter().all(is_in_place))
        {
            finished = self.run(self.with_test_arguments(&arguments))?;
        }
        if !finished.succeeded {
            let errors: String = errors_in(&finished.stderr)
                .into_iter()
                .filter_map(|error| error.rendered)
                .collect();
            let said = if errors.is_empty() { &finished.stderr } else { &errors };
            return Err(Error::in_crate(format!(
                "rustdoc cannot list the doctests. Make `cargo test --doc` work, or give `--tests`.\n\n{said}"
            )));
        }
        let mut names = names_in(&finished.stdout);
        names.sort();
        let mut repeats = Repeats::default();
        Ok(names.iter().map(|name| repeats.tell_apart(name)).collect())
    }

    /// Has rustdoc compile these doctests, and keeps their programs instead of running them.
    pub fn capture(&self, names: &[String]) -> Result<(HashMap<String, Start>, Vec<Diagnostic>)> {
        if names.is_empty() {
            return Ok(Default::default());
        }
        // rustdoc splits filters at spaces. Others that end in the same number do no harm.
        let mut arguments: Vec<String> = names
            .iter()
            .filter_map(|name| Some(as_rustdoc_has_it(name).rsplit(' ').next()?.to_owned()))
            .collect();
        arguments.sort();
        arguments.dedup();
        // One at a time, each name is printed before its program is run.
        arguments.extend(["--test-threads=1", "--color=never"].map(str::to_owned));
        arguments.extend(
            wants_ignored(&self.inspection.tools.selection.test_args)
                .then(|| "--include-ignored".to_owned()),
        );
        let mut program = self.with_test_arguments(&arguments);
        self.add_the_capturer(&mut program);
        program.environment.insert(Capture::VARIABLE.into(), self.folder.into());
        let _ = std::fs::remove_file(self.folder.join("captures"));
        let Finished { stdout: printed, stderr, was_stopped, .. } = self.run(program)?;
        let captures = std::fs::read_to_string(self.folder.join("captures")).unwrap_or_default();
        let captures: HashMap<usize, Capture> = captures
            .lines()
            .filter_map(|line| serde_json::from_str::<Capture>(line).ok())
            .map(|capture| (capture.printed as usize, capture))
            .collect();
        let (mut starts, mut offset, mut repeats) = (HashMap::new(), 0, Repeats::default());
        for line in printed.split_inclusive('\n') {
            if let Some((title, verdict)) =
                line.strip_prefix("test ").and_then(|rest| rest.rsplit_once(" ... "))
            {
                let name = repeats.tell_apart(as_rustdoc_has_it(title));
                let start = self.start(
                    captures.get(&(offset + line.len() - verdict.len())),
                    verdict.trim(),
                    as_rustdoc_has_it(title),
                    &printed,
                );
                starts.extend(start.filter(|_| names.contains(&name)).map(|start| (name, start)));
            }
            offset += line.len();
        }
        // A mutant takes away the doctests inside the body that it replaces.
        let may_lack_some =
            self.inspection.built.limit.is_some() && printed.contains("test result:");
        let is_lost = |name: &&String| !may_lack_some && !printed.contains(as_rustdoc_has_it(name));
        if was_stopped {
            self.go_past_hang(names, &printed, &mut starts)?;
        } else if let Some(lost) = names.iter().find(is_lost) {
            // It would pass for ignored, or for a doctest that every mutant survives.
            return Err(Error::bug(format!(
                "rustdoc did not run the doctest `{lost}`. `--tests` leaves doctests out\n{stderr}"
            )));
        }
        Ok((starts, errors_in(&printed)))
    }

    fn add_the_capturer(&self, rustdoc: &mut Program) {
        let tools = self.inspection.tools;
        if tools.toolchain.has_test_runtool() {
            rustdoc.arguments.push("--test-runtool".into());
        } else {
            if self.is_locked() {
                // This unlocks the flag. Doctests still get no unstable feature.
                rustdoc.environment.insert(UNLOCKING.into(), "1".into());
                rustdoc.arguments.push("-Zallow-features=".into());
            }
            rustdoc.arguments.extend(["-Zunstable-options", "--runtool"].map(OsString::from));
        }
        rustdoc.arguments.push(tools.capturer().into());
    }

    /// Whether rustdoc refuses what is unstable, when cargo calls it.
    fn is_locked(&self) -> bool {
        !self.inspection.tools.toolchain.is_nightly()
            && !self.call.environment.iter().any(|(name, value)| name == UNLOCKING && value == "1")
    }

    /// Once unlocked, an old rustdoc also checks the error codes of `compile_fail`, as only a nightly should.
    fn fails_only_unlocked(&self, printed: &str) -> bool {
        !self.inspection.tools.toolchain.has_test_runtool()
            && self.is_locked()
            && printed.contains("Some expected error codes were not found")
    }

    /// The user's runner, unless cargo would not use it for doctests, as before Rust 1.89.
    pub fn runner(&self) -> &[OsString] {
        let is_used = self.value_of("--test-runtool").or(self.value_of("--runtool")).is_some();
        if is_used { &self.inspection.tools.runner } else { &[] }
    }

    /// Fails the doctest at which rustdoc was stopped, or all that are left if that is not known.
    fn go_past_hang(
        &self,
        names: &[String],
        printed: &str,
        starts: &mut HashMap<String, Start>,
    ) -> Result<()> {
        let last = printed.rsplit('\n').next().and_then(|line| line.strip_prefix("test "));
        let left = names.iter().filter(|name| !starts.contains_key(*name)).cloned();
        let (mut hung, mut left): (Vec<_>, Vec<_>) =
            left.partition(|name| last.is_some_and(|title| title.starts_with(name)));
        if hung.is_empty() {
            hung.append(&mut left);
        }
        let failure = Start::Decided { failure: Some("the compiler does not finish".to_owned()) };
        starts.extend(hung.into_iter().map(|name| (name, failure.clone())));
        starts.extend(self.capture(&left)?.0);
        Ok(())
    }

    fn start(
        &self,
        capture: Option<&Capture>,
        verdict: &str,
        name: &str,
        printed: &str,
    ) -> Option<Start> {
        let Some(capture) = capture else {
            let section = printed
                .split_once(&format!("---- {name} stdout ----"))
                .and_then(|(_, rest)| rest.split("\n----").next());
            let cause = errors_in(section.unwrap_or_default())
                .into_iter()
                .next()
                .map(|error| error.message);
            return match verdict {
                "ok" => Some(Start::Decided { failure: None }),
                "FAILED" if section.is_some_and(|it| self.fails_only_unlocked(it)) => {
                    Some(Start::Decided { failure: None })
                }
                "FAILED" => Some(Start::Decided {
                    failure: cause.or(Some("it compiles, but is marked `compile_fail`".to_owned())),
                }),
                _ => None,
            };
        };
        let mut program = self.test_program(&capture.program, Vec::new());
        program
            .environment
            .extend(capture.number.clone().map(|number| (Capture::NUMBER_VARIABLE.into(), number)));
        // Our stand-in succeeded, which only fails a doctest that should panic.
        let protocol = if verdict == "ok" { Protocol::ExitCode } else { Protocol::BadExitCode };
        Some(Start::Run {
            program: TestProgram::new(program, self.runner()),
            argument: String::new(),
            protocol,
        })
    }

    /// Whether all that the crate's root adds to its doctests is lint levels.
    pub fn adds_only_lints(&self) -> bool {
        let root = self
            .value_of("--test")
            .and_then(|path| std::fs::read_to_string(self.call.folder.join(path)).ok());
        let root: String = root.unwrap_or_default().split_whitespace().collect();
        let mut settings =
            root.split("doc(test(").skip(1).filter_map(|rest| rest.split(']').next());
        settings.all(|setting| {
            ["feature(", "macro_use", "no_std", "no_implicit_prelude"]
                .iter()
                .all(|word| !setting.contains(word))
        })
    }

    /// A doctest's program as rustdoc would start it.
    pub fn test_program(&self, path: &Path, arguments: Vec<OsString>) -> Program {
        let program = self.inspection.dir.program(self.inspection.tools, path, self.call);
        Program {
            arguments,
            folder: self
                .value_of("--test-run-directory")
                .map_or(program.folder.clone(), Into::into),
            ..program
        }
    }

    /// rustc with the flags that rustdoc would pass on to it.
    pub fn as_rustc(&self) -> Program {
        const PASSED_ON: [&str; 7] =
            ["--extern", "-L", "--cfg", "-C", "--target", "--edition", "--sysroot"];
        let Inspection { tools, dir, .. } = self.inspection;
        let mut rustc = dir.program(tools, &tools.toolchain.rustc, self.call);
        let mut arguments = self.call.arguments.iter();
        while let Some(argument) = arguments.next() {
            if let Some(flag) =
                PASSED_ON.iter().find(|flag| argument.to_string_lossy().starts_with(**flag))
            {
                rustc.arguments.push(argument.clone());
                rustc
                    .arguments
                    .extend((argument == flag).then(|| arguments.next().cloned()).flatten());
            }
        }
        let fixed = ["--crate-name=rust_out", "--cap-lints=allow", "--error-format=json"];
        rustc.arguments.extend(fixed.map(OsString::from).into_iter().chain(self.flavour_flags()));
        rustc
    }

    pub fn value_of(&self, flag: &str) -> Option<&str> {
        self.call.arguments.windows(2).find(|pair| pair[0] == flag)?[1].to_str()
    }

    pub fn edition(&self) -> &str {
        let mut arguments = self.call.arguments.iter();
        arguments.find_map(|it| it.to_str()?.strip_prefix("--edition=")).unwrap_or("2015")
    }

    fn flavour_flags(&self) -> Vec<OsString> {
        let flavour = self.inspection.dir.flavour;
        let mut flags = self.inspection.tools.runtime_flags(flavour);
        flags.push(
            if flavour.has_lines { "-Cdebuginfo=line-tables-only" } else { "-Cstrip=debuginfo" }
                .into(),
        );
        flags
    }

    fn with_test_arguments(&self, test_arguments: &[String]) -> Program {
        let Inspection { tools, dir, .. } = self.inspection;
        let mut program = dir.program(tools, &tools.toolchain.rustdoc, self.call);
        let mut arguments = self.call.arguments.iter();
        while let Some(argument) = arguments.next() {
            if ["--test-runtool", "--test-runtool-arg", "--runtool", "--runtool-arg", "--test-args"]
                .iter()
                .any(|flag| argument == flag)
            {
                arguments.next();
            } else {
                program.arguments.push(argument.clone());
            }
        }
        program.arguments.extend(self.flavour_flags());
        // It reads the crate's own sources too. The doctests keep their lints.
        let is_cap = |argument: &OsString| argument.to_string_lossy().starts_with("--cap-lints");
        if !program.arguments.iter().any(is_cap) {
            program.arguments.push("--cap-lints=allow".into());
        }
        program
            .arguments
            .extend(test_arguments.iter().map(|argument| format!("--test-args={argument}").into()));
        program
    }

    /// A mutant can hang the compiler in a doctest alone. Each that is done gives it time anew.
    pub fn run(&self, program: Program) -> Result<Finished> {
        // A doctest that is stopped fails on the original, and so is left to plain builds.
        let longest =
            if self.inspection.dir.flavour.is_woven { LONGEST_WOVEN } else { Duration::MAX };
        let (time, memory) = (self.inspection.built.limit)
            .map_or((longest, 0), |limit| (limit.time, BuildLimit::MEMORY));
        let (mut since, mut printed) = (Instant::now(), 0);
        self.inspection.tools.run_within(memory, program, self.folder, &mut |stdout| {
            let length = stdout.metadata().map_or(0, |file| file.len());
            if std::mem::replace(&mut printed, length) != length {
                since = Instant::now();
            }
            since.elapsed() < time
        })
    }
}

/// Macros and included files can give several doctests one name. The second is then `NAME #2`.
#[derive(Default)]
struct Repeats(HashMap<String, usize>);

impl Repeats {
    fn tell_apart(&mut self, name: &str) -> String {
        let count = self.0.entry(name.to_owned()).or_default();
        *count += 1;
        if *count == 1 { name.to_owned() } else { format!("{name} #{count}") }
    }
}

/// A name without what follows its line.
fn as_rustdoc_has_it(name: &str) -> &str {
    &name[..name.rfind(')').map_or(0, |at| at + 1)]
}
