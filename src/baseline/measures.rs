//! Finds out which of our own measures a test fails by, by lifting one after another.

use std::env;
use std::fs::File;
use std::sync::Arc;
use std::time::Instant;

use crate::Result;
use crate::build::{Checkout, Protocol, Site};
use crate::error::IoContext;
use crate::platform::{self, Bounds, Launch, Process, Program, Surroundings};
use crate::run::{Trial, Worker};

/// The variables that a test does not get as `cargo test` would give them.
const CHANGED: [&str; 8] = [
    "RUST_BACKTRACE",
    "PROPTEST_RNG_SEED",
    "INSTA_UPDATE",
    "INSTA_FORCE_PASS",
    "UPDATE_EXPECT",
    "SNAPSHOTS",
    "TRYBUILD",
    "RUSTC_WRAPPER",
];

/// Something that we do to a test, and `cargo test` does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Measure {
    MemoryLimit,
    Variable(&'static str),
    ReadOnlyWorkspace,
    Confinement,
    TemporaryFolder,
}

impl Measure {
    /// What the test runs into, and any cure but to leave it out.
    pub fn cause_and_cure(self) -> (String, Option<&'static str>) {
        let (cause, cure) = match self {
            Measure::MemoryLimit => (
                "it passes without the memory limit, which also counts memory that is only reserved, \
                 as by a sanitizer",
                Some("Raise `--memory-limit`, or lift it with `--memory-limit none`"),
            ),
            Measure::Variable(name) => {
                let why = "which cargo-mbt fixes so that tests repeat and update no snapshot";
                return (format!("it passes with another value of {name}, {why}"), None);
            }
            Measure::ReadOnlyWorkspace => (
                "it writes to your workspace by an absolute path, and cargo-mbt keeps that read-only",
                Some("Let it write by a relative path, or under `env!(\"CARGO_MANIFEST_DIR\")`"),
            ),
            Measure::Confinement => (
                "it passes without cargo-mbt's confinement: a seccomp filter, fixed addresses, and \
                 `no_new_privs`, under which setuid programs such as sudo gain no rights",
                Some("Set CARGO_MBT_PLAIN=1 to run tests without that"),
            ),
            Measure::TemporaryFolder => (
                "it passes with your own temporary folder, but cargo-mbt gives each test an empty one",
                Some("Let it make what it needs there"),
            ),
        };
        (cause.to_owned(), cure)
    }
}

/// A test that fails on the original, in a build without switches.
pub(super) struct Suspect<'a> {
    pub program: &'a Arc<Program>,
    pub name: &'a str,
    pub protocol: Protocol,
    pub trial: Trial,
    pub plain: &'a dyn Checkout,
    pub site: &'a Site<'a>,
}

impl Suspect<'_> {
    /// `None` if it fails without any of them too.
    pub fn measure_at_fault(&self, worker: &mut Worker) -> Result<Option<Measure>> {
        let mut passes = |program: &Arc<Program>| {
            twice(|| {
                let trial = Trial { memory: 0, ..self.trial };
                let observed =
                    worker.run_program(program, self.name, self.protocol, trial, self.plain)?;
                Ok(observed.behaviour.outcome.passed())
            })
        };
        let restored = self.with_own_values(&CHANGED);
        if passes(&restored)? {
            if passes(self.program)? {
                return Ok(Some(Measure::MemoryLimit));
            }
            for name in CHANGED {
                if passes(&self.with_own_values(&[name]))? {
                    return Ok(Some(Measure::Variable(name)));
                }
            }
            return Ok(Some(Measure::Variable("several variables")));
        }
        // Without confinement, that write would happen.
        if worker.was_refused_a_write() {
            return Ok(Some(Measure::ReadOnlyWorkspace));
        }
        if !twice(|| self.passes_unconfined(&restored, None))? {
            return Ok(None);
        }
        let own = tempfile::tempdir().cannot("write to", env::temp_dir())?;
        let root = self.site.workspace.root().to_owned();
        let bounds =
            Bounds { private: own.path().to_owned(), target: root.clone(), protected: root };
        Ok(Some(match self.passes_unconfined(&restored, Some(bounds))? {
            true => Measure::Confinement,
            false => Measure::TemporaryFolder,
        }))
    }

    /// The program with these variables as cargo's `[env]`, or else the user, has set them.
    fn with_own_values(&self, names: &[&str]) -> Arc<Program> {
        let mut program = Program::clone(self.program);
        for name in names {
            program.environment.remove(std::ffi::OsStr::new(name));
            let own = env::var_os(name).or_else(|| self.site.tools.configuration.env(name));
            program.environment.extend(own.map(|value| (name.into(), value)));
        }
        Arc::new(program)
    }

    fn passes_unconfined(&self, program: &Arc<Program>, bounds: Option<Bounds>) -> Result<bool> {
        let (tools, log) = (&self.site.tools, self.plain.folder().join("unconfined"));
        let stdout = File::create(&log).cannot("write", &log)?;
        let stderr = stdout.try_clone().cannot("write", &log)?;
        let surroundings = Surroundings {
            stdout,
            stderr,
            memory: None,
            bounds,
            server: tools.server(),
            seat: None,
        };
        let launch = Launch {
            program,
            name: self.name,
            memory_limit: 0,
            may_reserve: false,
            is_alone: true,
            is_apart: false,
            scratch: None,
            process: Process::New,
            deadlocks: platform::Deadlocks::Timed,
            note_sleep: None,
        };
        let began = Instant::now();
        let mut goes_on = || began.elapsed() < self.trial.time && tools.cancel.check().is_ok();
        let ended = platform::plain_launcher(surroundings).run(&launch, &mut goes_on);
        self.plain.restore()?;
        tools.cancel.check()?;
        let status = ended.cannot("run", &program.path)?.status;
        Ok(status.is_some_and(|it| it.success() != (self.protocol == Protocol::BadExitCode)))
    }
}

/// A test that only passes now and then shows nothing.
fn twice(mut passes: impl FnMut() -> Result<bool>) -> Result<bool> {
    Ok(passes()? && passes()?)
}
