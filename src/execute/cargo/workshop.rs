//! A copy of the workspace and a target folder, in which `cargo test` is run with our shims.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, Message};

use super::dependencies::hash_of;
use super::shim::{self, Call, Flavour, Orders};
use super::{Tools, seed};
use crate::error::IoContext;
use crate::execute::platform::Program;
use crate::schema::MARKER;
use crate::workspace::{Tree, Workspace};
use crate::{Error, Result};

/// A mutant can make a proc macro or a constant allocate without bound.
const COMPILER_MEMORY: u64 = 4 << 30;
/// In a target folder, lists the libraries that are optimised without cargo's knowledge.
const OPTIMISED: &str = "cargo-mbt-optimised";
const SLOW_CONSTANT: &str = "\"code\":\"long_running_const_eval\"";

pub(in crate::execute) struct Workshop {
    pub tree: Tree,
    pub folder: PathBuf,
    pub flavour: Flavour,
    /// How long the original takes to build here, once that is known.
    pub usual_build: Option<Duration>,
    /// Test programs that are not needed again, and so are left as the last build made them.
    pub kept_programs: HashSet<PathBuf>,
    optimised: HashSet<String>,
    manifest: PathBuf,
    jobs: usize,
}

/// What a build gave.
#[derive(Default)]
pub(in crate::execute) struct Built {
    pub succeeded: bool,
    pub was_stopped: bool,
    /// For a mutant, the time and memory that each further use of the compiler may take.
    pub limit: Option<(Duration, u64)>,
    /// Whether cargo got as far as compiling.
    pub began: bool,
    pub errors: Vec<Diagnostic>,
    pub stderr: String,
    /// The `cfg` markers that were compiled, and those of them in build scripts.
    pub markers: HashSet<usize>,
    pub script_markers: HashSet<usize>,
    pub has_slow_constant: bool,
    /// The test programs and rustdoc, in the order in which cargo would have run them.
    pub calls: Vec<Call>,
    pub executables: HashMap<PathBuf, Artifact>,
    /// Those of dependencies that are not optimised.
    pub libraries: Vec<PathBuf>,
}

impl Workshop {
    /// A workshop in `target/mbt/NAME`, which starts with the dependencies built in `donor`.
    pub fn new(
        workspace: &Workspace,
        tools: &Tools,
        name: &str,
        flavour: Flavour,
        donor: Option<&Path>,
        jobs: usize,
    ) -> Result<Workshop> {
        let folder = tools.folder.join(name);
        let tree = Tree::new(workspace, &folder.join("tree"), &folder.join("target"))?;
        let profile = Path::new(tools.selection.profile_folder());
        if let Some(donor) = donor.filter(|_| !folder.join("target").join(profile).exists()) {
            // What it has optimised is then built again below.
            let note = folder.join("target").join(OPTIMISED);
            if let Ok(text) = fs::read(donor.join(OPTIMISED)) {
                let written = fs::create_dir_all(folder.join("target"));
                written.and_then(|()| fs::write(&note, text)).cannot("write", &note)?;
            }
        }
        for built in [
            Some(profile.to_owned()),
            tools.target.as_ref().map(|target| Path::new(target).join(profile)),
        ]
        .into_iter()
        .flatten()
        {
            donor.inspect(|donor| {
                seed::seed(
                    &donor.join(&built),
                    &folder.join("target").join(&built),
                    &workspace.package_names(),
                )
            });
        }
        let manifest =
            tree.counterpart(workspace.manifest()).unwrap_or(tree.root().join("Cargo.toml"));
        let mut workshop = Workshop {
            tree,
            folder,
            flavour,
            usual_build: None,
            kept_programs: HashSet::new(),
            optimised: HashSet::new(),
            manifest,
            jobs,
        };
        workshop.optimise_only(&[])?;
        Ok(workshop)
    }

    /// Has an optimised build compile these libraries so too, and the next build restore any others
    /// that an earlier one did. Cargo does not know the difference, but builds what is missing.
    pub fn optimise_only(&mut self, libraries: &[PathBuf]) -> Result<()> {
        let (note, target) = (self.target().join(OPTIMISED), self.target());
        let earlier = fs::read_to_string(&note).unwrap_or_default();
        let now = libraries.iter().filter_map(|path| path.strip_prefix(&target).ok()?.to_str());
        let changed = earlier.lines().chain(now.clone()).filter(|path| path.ends_with(".rlib"));
        for path in changed.map(|path| target.join(path)) {
            crate::workspace::remove(&path).cannot("remove", &path)?;
        }
        self.optimised = libraries.iter().filter_map(|it| hash_of(it)).map(Into::into).collect();
        match libraries {
            [] => crate::workspace::remove(&note).cannot("remove", &note),
            _ => fs::write(&note, Vec::from_iter(now).join("\n")).cannot("write", &note),
        }
    }

    pub fn target(&self) -> PathBuf {
        self.folder.join("target")
    }

    /// Builds the tests. A mutant's build is given a `deadline`, and whether a constant that takes
    /// long to evaluate is a reason to stop.
    pub fn build(&self, tools: &Tools, limit: Option<(Duration, bool)>) -> Result<Built> {
        if self.flavour.is_woven {
            tools.compile_runtime()?;
        }
        let calls = self.folder.join("calls");
        fs::write(&calls, "").cannot("write", &calls)?;
        let start = Instant::now();
        let mut goes_on = |stdout: &Path| {
            limit.is_none_or(|(deadline, constants_are_quick)| {
                start.elapsed() < deadline
                    && !(constants_are_quick
                        && fs::read_to_string(stdout)
                            .is_ok_and(|text| text.contains(SLOW_CONSTANT)))
            })
        };
        let memory = limit.map_or(0, |_| COMPILER_MEMORY);
        let finished = tools.run_within(
            memory,
            self.cargo_test(tools, &calls)?,
            &self.folder,
            &mut goes_on,
        )?;
        let calls = fs::read_to_string(&calls).cannot("read", &calls)?;
        let mut built = Built {
            succeeded: finished.succeeded,
            was_stopped: finished.was_stopped,
            limit: limit.map(|(deadline, _)| (deadline, memory)),
            has_slow_constant: finished.stdout.contains(SLOW_CONSTANT),
            stderr: finished.stderr,
            calls: calls.lines().filter_map(|line| serde_json::from_str(line).ok()).collect(),
            ..Built::default()
        };
        finished
            .stdout
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .for_each(|message| built.note(message, self.tree.root()));
        Ok(built)
    }

    fn cargo_test(&self, tools: &Tools, calls: &Path) -> Result<Program> {
        // Cargo looks for its configuration from where it is started, which is where the user is.
        let mut cargo = tools
            .program(crate::workspace::cargo().as_ref(), &env::current_dir().cannot("read", ".")?);
        let fixed = [
            "test",
            "--message-format=json",
            "--color=never",
            "--no-fail-fast",
            &format!("--jobs={}", self.jobs),
            "--manifest-path",
        ];
        cargo.arguments.extend(fixed.map(OsString::from));
        cargo.arguments.push(self.manifest.clone().into());
        cargo.arguments.extend(tools.cargo_flags.iter().map(OsString::from));
        for (key, path) in &tools.configured_paths {
            cargo.arguments.extend(self.redirection(key, path));
        }
        let orders = Orders {
            root: self.tree.root().to_owned(),
            calls: calls.to_owned(),
            flavour: self.flavour,
            runtime: tools.runtime_folders(),
            user_wrapper: tools.user_wrapper.clone(),
            kept_programs: self.kept_programs.clone(),
            optimised: self.optimised.clone(),
        };
        let unusable = |error: String| {
            Error::usage(format!(
                "cannot work in {}: {error}. Set CARGO_TARGET_DIR to another folder",
                tools.folder.display()
            ))
        };
        let path = env::var_os("PATH").unwrap_or_default();
        // Cargo splits a runner at spaces, so it is named without its folder.
        let path = env::join_paths(env::split_paths(&path).chain([tools.folder.join("bin")]))
            .map_err(|error| unusable(error.to_string()))?;
        let variables = [
            (
                shim::VARIABLE,
                serde_json::to_string(&orders).map_err(|error| unusable(error.to_string()))?.into(),
            ),
            ("RUSTC_WRAPPER", tools.shim(shim::RUSTC).into()),
            ("RUSTDOC", tools.shim(shim::RUSTDOC).into()),
            (&tools.runner_variable, shim::RUNNER.into()),
            ("PATH", path),
            // A repository above the workspace is only linked to.
            ("GIT_OPTIONAL_LOCKS", "0".into()),
            ("CARGO_TARGET_DIR", self.target().into()),
            ("CARGO_BUILD_BUILD_DIR", self.target().into()),
        ];
        cargo.environment.remove(std::ffi::OsStr::new("CARGO_CRATE_NAME"));
        cargo.environment.extend(variables.map(|(name, value)| (name.into(), value)));
        Ok(cargo)
    }

    /// The flag that makes a configured path lead into the copy.
    fn redirection(&self, key: &str, path: &Path) -> Option<OsString> {
        let mut counterpart = self.tree.counterpart(path)?;
        if path.to_str()?.ends_with(std::path::is_separator) {
            counterpart.push("");
        }
        Some(format!("--config={key}={}", toml::Value::from(counterpart.to_str()?)).into())
    }

    /// What cargo would have started, without its arguments, and in an environment in which a test
    /// behaves the same each time and updates no snapshot.
    pub fn program(&self, tools: &Tools, path: &Path, call: &Call) -> Program {
        let mut environment: std::collections::BTreeMap<_, _> =
            call.environment.iter().cloned().collect();
        // A cargo that a test starts must really run tests.
        for name in ["RUSTDOC", &tools.runner_variable] {
            environment.remove(std::ffi::OsStr::new(name));
            environment.extend(env::var_os(name).map(|own| (name.into(), own)));
        }
        for updating in [
            "UPDATE_EXPECT",
            "SNAPSHOTS",
            "TRYBUILD",
            "INSTA_FORCE_UPDATE",
            "INSTA_FORCE_UPDATE_SNAPSHOTS",
            "RUST_TEST_SHUFFLE",
        ] {
            environment.remove(std::ffi::OsStr::new(updating));
        }
        let fixed = [("RUST_BACKTRACE", "0"), ("INSTA_UPDATE", "no"), ("INSTA_FORCE_PASS", "0")];
        environment.extend(fixed.map(|(name, value)| (name.into(), value.into())));
        environment.insert("PWD".into(), call.folder.clone().into());
        environment.entry("INSTA_WORKSPACE_ROOT".into()).or_insert(self.tree.root().into());
        environment.entry("PROPTEST_RNG_SEED".into()).or_insert("1".into());
        Program {
            path: path.to_owned(),
            environment,
            folder: call.folder.clone(),
            ..Program::default()
        }
    }
}

impl Built {
    fn note(&mut self, message: Message, root: &Path) {
        match message {
            Message::BuildFinished(_) => self.began = true,
            Message::CompilerArtifact(artifact) => {
                if artifact.profile.opt_level == "0" && !artifact.manifest_path.starts_with(root) {
                    let files = artifact.filenames.iter();
                    let libraries = files.filter(|file| file.extension() == Some("rlib"));
                    self.libraries.extend(libraries.map(PathBuf::from));
                }
                if let Some(path) = artifact.executable.clone().filter(|_| artifact.profile.test) {
                    self.executables.insert(path.into(), artifact);
                }
            }
            Message::CompilerMessage(said) if is_error(&said.message) => {
                self.errors.push(said.message)
            }
            Message::CompilerMessage(said) => {
                let marker = said
                    .message
                    .message
                    .split_once(MARKER)
                    .and_then(|(_, rest)| rest.trim_end_matches('`').parse::<usize>().ok());
                self.markers.extend(marker);
                self.script_markers.extend(marker.filter(|_| said.target.is_custom_build()));
            }
            _ => {}
        }
    }

    /// The error for a build of the user's own sources that failed.
    pub fn failure(&self, tree: &Tree, workspace: &Workspace) -> Error {
        let mut rendered: Vec<&str> = Vec::new();
        for text in self.errors.iter().filter_map(|error| error.rendered.as_deref()) {
            rendered.extend((!rendered.contains(&text)).then_some(text));
        }
        let said = match self.stderr.find("error").filter(|_| rendered.is_empty()) {
            Some(at) => self.stderr[at..].to_owned(),
            None if rendered.is_empty() => self.stderr.clone(),
            None => rendered[..rendered.len().min(5)].concat(),
        };
        let said = said
            .trim_end()
            .replace(&*tree.root().to_string_lossy(), &workspace.root().to_string_lossy());
        let is_about_arguments = [
            "target named",
            "target matches",
            "this feature",
            "these features",
            "is not defined",
            "no library targets",
        ];
        if !self.began && is_about_arguments.iter().any(|phrase| said.contains(phrase)) {
            return Error::usage(said.trim_start_matches("error: "));
        }
        Error::in_crate(format!(
            "the crate does not build, before any mutation. Make `cargo test` work first.\n\n{said}"
        ))
    }
}

fn is_error(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.level, DiagnosticLevel::Error | DiagnosticLevel::Ice)
        && !diagnostic.message.starts_with("aborting due to")
}

/// The errors among what rustc printed as JSON.
pub(in crate::execute) fn errors_in(printed: &str) -> Vec<Diagnostic> {
    printed.lines().filter_map(|line| serde_json::from_str(line).ok()).filter(is_error).collect()
}
