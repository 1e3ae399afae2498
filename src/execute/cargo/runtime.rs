//! Compiles the runtime with the user's rustc.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::Tools;
use crate::error::IoContext;
use crate::{Error, Result};

const SOURCES: [(&str, &str); 10] = [
    ("mod.rs", include_str!("../../runtime/mod.rs")),
    ("either.rs", include_str!("../../runtime/either.rs")),
    ("infection.rs", include_str!("../../runtime/infection.rs")),
    ("memory.rs", include_str!("../../runtime/memory.rs")),
    ("rewind/mod.rs", include_str!("../../runtime/rewind/mod.rs")),
    ("rewind/filter.rs", include_str!("../../runtime/rewind/filter.rs")),
    ("rewind/snapshot.rs", include_str!("../../runtime/rewind/snapshot.rs")),
    ("rewind/status.rs", include_str!("../../runtime/rewind/status.rs")),
    ("server.rs", include_str!("../../runtime/server.rs")),
    ("start.rs", include_str!("../../runtime/start.rs")),
];

const LIBRARY: &str = "libmbt_rt.rlib";

/// The flags that let a crate name `mbt_rt`, and use crates that do.
pub(super) fn link_flags(folder: &Path) -> [OsString; 4] {
    let joined = |prefix: &str, path: &Path| [prefix.as_ref(), path.as_os_str()].join("".as_ref());
    [
        "--extern".into(),
        joined("mbt_rt=", &folder.join(LIBRARY)),
        "-L".into(),
        joined("dependency=", folder),
    ]
}

impl Tools {
    /// Where the runtime is, or will be, for the host and for the target.
    pub(super) fn runtime_folders(&self, is_optimised: bool) -> [PathBuf; 2] {
        [None, self.target.as_deref()].map(|target| {
            let digest = blake3::hash(
                format!("{SOURCES:?} {} {target:?} {is_optimised}", self.version).as_bytes(),
            );
            self.folder.join("runtime").join(&digest.to_hex()[..12])
        })
    }

    pub(super) fn compile_runtime(&self, is_optimised: bool) -> Result<()> {
        for (folder, target) in
            self.runtime_folders(is_optimised).iter().zip([None, self.target.as_deref()])
        {
            if folder.join(LIBRARY).exists() {
                continue;
            }
            fs::create_dir_all(folder.join("rewind")).cannot("create the folder", folder)?;
            for (name, text) in SOURCES {
                fs::write(folder.join(name), text).cannot("write to", folder)?;
            }
            let mut program = self.program(&self.rustc, folder);
            let flags = "mod.rs --crate-name=mbt_rt --crate-type=rlib --edition=2021 -Copt-level=1 -Ccodegen-units=1 --cfg=mbt_runtime --cap-lints=allow";
            program.arguments.extend(
                flags
                    .split(' ')
                    .chain(is_optimised.then_some("--cfg=mbt_optimised"))
                    .map(OsString::from),
            );
            program.arguments.extend(target.map(|target| format!("--target={target}").into()));
            let finished = self.run(program, folder, &mut |_| true)?;
            if !finished.succeeded {
                let version = self.version.lines().next().unwrap_or_default();
                return Err(Error::in_crate(format!(
                    "{version} cannot compile the runtime, which needs Rust 1.84 and std:\n{}",
                    finished.stderr
                )));
            }
        }
        Ok(())
    }

    /// What rustc and rustdoc need to link a doctest to woven crates.
    pub fn runtime_flags(&self, flavour: super::Flavour) -> Vec<OsString> {
        let [_, for_target] = self.runtime_folders(flavour.is_optimised);
        if flavour.is_woven { link_flags(&for_target).into() } else { Vec::new() }
    }
}
