//! Asks cargo what exists, walks modules, and keeps the scratch copies.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cargo_metadata::Metadata;

use crate::error::IoContext;
use crate::{Error, Result};

/// The user's workspace, which is only ever read.
pub struct Workspace {
    metadata: Metadata,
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
        Ok(Workspace { metadata })
    }

    /// The folder of the root manifest.
    pub fn root(&self) -> &Path {
        self.metadata.workspace_root.as_std_path()
    }

    /// `target/mbt`, which holds everything that the tool keeps.
    pub fn own_folder(&self) -> PathBuf {
        self.metadata.target_directory.as_std_path().join("mbt")
    }
}

/// The cargo that started us, or else the one on the path.
pub(crate) fn cargo() -> OsString {
    std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into())
}
