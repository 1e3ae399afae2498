//! Asks cargo what exists, walks modules, and keeps the scratch copies.

mod catalog;
mod configuration;
mod macros;
mod modules;
mod other_code;
mod packages;
mod selection;
mod tree;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cargo_metadata::Metadata;

pub use catalog::Catalog;
pub(crate) use configuration::{Configuration, of_target, variable_for};
pub(crate) use modules::SourceFile;
pub(crate) use other_code::OtherCode;
pub use selection::Selection;
pub(crate) use tree::Tree;

use crate::error::IoContext;
use crate::{Error, Result};

/// The user's workspace, which is only ever read.
pub struct Workspace {
    metadata: Metadata,
    /// The manifest that cargo starts from, which decides the default packages.
    manifest: PathBuf,
}

impl Workspace {
    /// The workspace of a manifest, or of the current folder.
    pub fn find(manifest_path: Option<&Path>) -> Result<Workspace> {
        let mut command = Command::new(cargo());
        // Without dependencies cargo resolves nothing, and so writes no lock file.
        command.args(["metadata", "--format-version=1", "--no-deps", "--color=never"]);
        if let Some(path) = manifest_path {
            command.arg("--manifest-path").arg(path);
        }
        let output = command.stdin(Stdio::null()).output().cannot("run", cargo())?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            let said = said.trim().trim_start_matches("error: ");
            return Err(Error::usage(if said.starts_with("could not find `Cargo.toml`") {
                format!("{said}. Run this in a Rust package, or give `--manifest-path`")
            } else {
                format!("cargo cannot read the manifest: {said}")
            }));
        }
        let metadata = serde_json::from_slice(&output.stdout)
            .map_err(|error| Error::bug(format!("cannot read `cargo metadata`: {error}")))?;
        let here = std::env::current_dir().cannot("read", ".")?;
        let manifest = match manifest_path {
            Some(path) => here.join(path),
            None => here
                .ancestors()
                .map(|folder| folder.join("Cargo.toml"))
                .find(|path| path.is_file())
                .unwrap_or_default(),
        };
        Ok(Workspace { metadata, manifest: normalise(&manifest) })
    }

    /// The folder of the root manifest.
    pub fn root(&self) -> &Path {
        self.metadata.workspace_root.as_std_path()
    }

    /// `target/mbt`, which holds everything that the tool keeps.
    pub fn own_folder(&self) -> PathBuf {
        self.target_folder().join("mbt")
    }

    /// The names of its members.
    pub fn package_names(&self) -> Vec<&str> {
        self.metadata.packages.iter().map(|package| package.name.as_str()).collect()
    }

    pub(crate) fn target_folder(&self) -> &Path {
        self.metadata.target_directory.as_std_path()
    }

    /// Where cargo keeps what it builds on the way: the target folder, unless `build.build-dir` is set.
    pub(crate) fn build_folder(&self) -> &Path {
        self.metadata.build_directory.as_ref().map_or(self.target_folder(), |it| it.as_std_path())
    }

    pub(crate) fn manifest(&self) -> &Path {
        &self.manifest
    }
}

/// The cargo that started us, or else the one on the path.
pub(crate) fn cargo() -> OsString {
    std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}

/// The 95 of `cargo 1.95.0` or `rustc 1.95.0-nightly`.
pub(crate) fn minor_version(said: &str) -> Option<u32> {
    said.split_whitespace().nth(1)?.strip_prefix("1.")?.split('.').next()?.parse().ok()
}

/// The path without `.` and `..`, worked out from its text as cargo does.
pub(crate) fn normalise(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            std::path::Component::CurDir => {}
            std::path::Component::ParentDir if plain.pop() => {}
            other => plain.push(other),
        }
    }
    plain
}

/// A relative path as records spell it.
pub(crate) fn with_slashes(path: &Path) -> String {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    parts.join("/")
}
