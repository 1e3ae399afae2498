//! What one run of cargo gave.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, BuildScript, Message, PackageId};

use super::{Call, times};
use crate::Error;
use crate::schema::MARKER;
use crate::workspace::{Tree, Workspace};

/// What the build of one mutant may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildLimit {
    pub time: Duration,
    /// Whether rustc's warning of a constant that takes long to evaluate ends the build. It does
    /// unless the original has such a constant too.
    pub bars_slow_constants: bool,
}

impl BuildLimit {
    /// For each process. A mutant can make a proc macro or a constant allocate without bound.
    pub const MEMORY: u64 = 4 << 30;
}

/// What a build gave.
#[derive(Default)]
pub(crate) struct Built {
    pub succeeded: bool,
    pub was_stopped: bool,
    /// For a mutant, what each further use of the compiler may take.
    pub limit: Option<BuildLimit>,
    /// Whether cargo got as far as compiling.
    pub began: bool,
    pub errors: Vec<Diagnostic>,
    pub stderr: String,
    /// The `cfg` markers that were compiled, and those of them in build scripts.
    pub markers: HashSet<usize>,
    pub script_markers: HashSet<usize>,
    pub scripts_with_markers: HashSet<PackageId>,
    pub script_runs: Vec<BuildScript>,
    pub has_slow_constant: bool,
    /// The test programs and rustdoc, in the order in which cargo would have run them.
    pub calls: Vec<Call>,
    pub executables: HashMap<PathBuf, Artifact>,
    /// The programs that are not tests.
    pub binaries: Vec<PathBuf>,
    /// Those of dependencies that are not optimised.
    pub libraries: Vec<PathBuf>,
    pub has_dynamic_libraries: bool,
    /// The crates of the workspace, as their times are noted.
    pub units: HashSet<String>,
}

impl Built {
    pub(super) fn note(&mut self, message: Message, root: &Path) {
        match message {
            Message::BuildFinished(_) => self.began = true,
            Message::CompilerArtifact(artifact) => {
                self.has_dynamic_libraries |= artifact.target.is_dylib();
                if artifact.manifest_path.starts_with(root) {
                    self.units.insert(times::unit(&artifact.target.name, artifact.profile.test));
                } else if artifact.profile.opt_level == "0" {
                    let files = artifact.filenames.iter();
                    let libraries = files.filter(|file| file.extension() == Some("rlib"));
                    self.libraries.extend(libraries.map(PathBuf::from));
                }
                match artifact.executable.clone().map(PathBuf::from) {
                    Some(path) if artifact.profile.test => {
                        _ = self.executables.insert(path, artifact)
                    }
                    other => self.binaries.extend(other),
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
                if let Some(marker) = marker.filter(|_| said.target.is_custom_build()) {
                    self.script_markers.insert(marker);
                    self.scripts_with_markers.insert(said.package_id);
                }
            }
            Message::BuildScriptExecuted(run) => self.script_runs.push(run),
            _ => {}
        }
    }

    /// One line for `--verbose`.
    pub fn summary(&self, took: Duration) -> String {
        let mut messages = Vec::from_iter(self.errors.iter().map(|error| error.message.as_str()));
        messages.sort_unstable();
        messages.dedup();
        format!(
            "a build took {:.2} s, with {} errors: {}",
            took.as_secs_f64(),
            self.errors.len(),
            messages[..messages.len().min(4)].join("; ")
        )
    }

    /// Why a mutant's build failed.
    pub fn reason(&self) -> String {
        let from_cargo = || self.stderr.lines().find_map(|line| line.strip_prefix("error: "));
        match self.errors.first() {
            _ if self.was_stopped => "the compiler does not finish".to_owned(),
            Some(error) => error.message.clone(),
            None => from_cargo().unwrap_or("the build fails").to_owned(),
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
pub(crate) fn errors_in(printed: &str) -> Vec<Diagnostic> {
    printed.lines().filter_map(|line| serde_json::from_str(line).ok()).filter(is_error).collect()
}
