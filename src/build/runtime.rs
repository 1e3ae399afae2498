//! Provides the runtime, as the user's rustc compiles it.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use cargo_metadata::{Package, Target};

use super::Tools;
use super::suite::has_harness;
use crate::error::IoContext;
use crate::runtime::recipe::{FLAGS, LIBRARY, WITHOUT_CONST};
use crate::workspace::{Workspace, normalise, with_slashes};
use crate::{Error, Result};

const SOURCES: [(&str, &str); 17] = [
    ("mod.rs", include_str!("../runtime/mod.rs")),
    ("either.rs", include_str!("../runtime/either.rs")),
    ("expansion.rs", include_str!("../runtime/expansion.rs")),
    ("infection.rs", include_str!("../runtime/infection.rs")),
    ("memory.rs", include_str!("../runtime/memory.rs")),
    ("rewind/mod.rs", include_str!("../runtime/rewind/mod.rs")),
    ("rewind/filter.rs", include_str!("../runtime/rewind/filter.rs")),
    ("rewind/glibc.rs", include_str!("../runtime/rewind/glibc.rs")),
    ("rewind/repetition.rs", include_str!("../runtime/rewind/repetition.rs")),
    ("rewind/snapshot.rs", include_str!("../runtime/rewind/snapshot.rs")),
    ("rewind/status.rs", include_str!("../runtime/rewind/status.rs")),
    ("rewind/terminal.rs", include_str!("../runtime/rewind/terminal.rs")),
    ("sampling.rs", include_str!("../runtime/sampling.rs")),
    ("script.rs", include_str!("../runtime/script.rs")),
    ("server.rs", include_str!("../runtime/server.rs")),
    ("start.rs", include_str!("../runtime/start.rs")),
    ("types.rs", include_str!("../runtime/types.rs")),
];

/// What `rustc -vV` said to the build script, and the runtime that it compiled for its host.
const PREBUILT: (&str, &[u8]) = (
    include_str!(concat!(env!("OUT_DIR"), "/toolchain")),
    include_bytes!(concat!(env!("OUT_DIR"), "/libmbt_rt.rlib")),
);

/// Two dynamic libraries cannot each hold the runtime, so for them it is one too.
const DYNAMIC_FLAGS: [&str; 2] = ["--crate-type=dylib", "-Cprefer-dynamic"];
/// Ends the name of a folder that holds it in both forms.
const DYNAMIC_SUFFIX: &str = "dynamic";

/// Whether the workspace needs that. A program on Windows cannot be told where to find it.
pub(super) fn is_dynamic(workspace: &Workspace, triple: &str) -> bool {
    let targets = workspace.members().iter().flat_map(|package| &package.targets);
    targets.filter(|target| target.is_dylib()).count() > 1 && !triple.contains("windows")
}

/// The path and a new text for the root of each integration test of a package with a binary. Such a
/// test may use no mutated library, and would then lack the runtime's fork server.
pub(super) fn integration_tests_with_it(workspace: &Workspace) -> Vec<(String, Vec<u8>)> {
    let has_a_binary = |package: &&Package| package.targets.iter().any(|target| target.is_bin());
    let of_package = |package: &Package| {
        let tests = package.targets.iter().filter(|target| target.is_test());
        let with_it = |test: &Target| {
            let path = test.src_path.as_std_path();
            let text = [&fs::read(path).ok()?[..], b"\nextern crate mbt_rt as _;\n"].concat();
            Some((with_slashes(normalise(path).strip_prefix(workspace.root()).ok()?), text))
        };
        Vec::from_iter(
            tests.filter(|it| has_harness(package, "test", &it.name)).filter_map(with_it),
        )
    };
    workspace.members().iter().filter(has_a_binary).flat_map(of_package).collect()
}

/// The flags that let a crate name `mbt_rt`, and use crates that do.
pub(super) fn link_flags(folder: &Path) -> Vec<OsString> {
    let joined = |prefix: &str, path: &Path| [prefix.as_ref(), path.as_os_str()].join("".as_ref());
    if folder.extension().is_some_and(|it| it == DYNAMIC_SUFFIX) {
        // Without a path, rustc takes the form that fits each program.
        let found = ["--extern".into(), "mbt_rt".into(), "-L".into(), folder.into()];
        let loaded = ["-Xlinker".as_ref(), "-rpath".as_ref(), "-Xlinker".as_ref(), folder];
        return found.into_iter().chain(loaded.map(|it| joined("-Clink-arg=", it))).collect();
    }
    vec![
        "--extern".into(),
        joined("mbt_rt=", &folder.join(LIBRARY)),
        "-L".into(),
        joined("dependency=", folder),
    ]
}

impl Tools {
    /// The host, and the target.
    fn targets(&self) -> [Option<&str>; 2] {
        [None, self.target.as_ref().map(|target| target.given.as_str())]
    }

    /// Where the runtime is, or will be, for the host and for the target.
    pub(super) fn runtime_folders(&self) -> [PathBuf; 2] {
        self.targets().map(|target| {
            let digest = blake3::hash(
                format!("{SOURCES:?} {} {target:?} {FLAGS:?}", self.toolchain.version).as_bytes(),
            );
            let suffix = if self.has_dynamic_runtime { DYNAMIC_SUFFIX } else { "" };
            self.folder.join("runtime").join(&digest.to_hex()[..12]).with_extension(suffix)
        })
    }

    pub(super) fn compile_runtime(&self) -> Result<()> {
        for (folder, target) in self.runtime_folders().iter().zip(self.targets()) {
            if folder.join(LIBRARY).exists() {
                continue;
            }
            fs::create_dir_all(folder.join("rewind")).cannot("create the folder", folder)?;
            if target.is_none() && self.toolchain.version == PREBUILT.0 && !self.has_dynamic_runtime
            {
                // A library that is cut short would pass for a whole one.
                let part = folder.join("part");
                let written = fs::write(&part, PREBUILT.1)
                    .and_then(|()| fs::rename(&part, folder.join(LIBRARY)));
                written.cannot("write to", folder)?;
                continue;
            }
            for (name, text) in SOURCES {
                fs::write(folder.join(name), text).cannot("write to", folder)?;
            }
            let compile = |more: &[&str]| {
                let mut program = self.program(&self.toolchain.rustc, folder);
                let forms = DYNAMIC_FLAGS.iter().filter(|_| self.has_dynamic_runtime);
                program.arguments.extend(FLAGS.iter().chain(forms).chain(more).map(OsString::from));
                program.arguments.extend(target.map(|target| format!("--target={target}").into()));
                self.run(program, folder, &mut |_| true)
            };
            let finished = compile(&[])?;
            if !finished.succeeded && !compile(&[WITHOUT_CONST])?.succeeded {
                return Err(Error::in_crate(format!(
                    "{} cannot compile the runtime, which needs std:\n{}",
                    self.toolchain.name(),
                    finished.stderr
                )));
            }
        }
        Ok(())
    }

    /// What rustc and rustdoc need to link a doctest to woven crates.
    pub fn runtime_flags(&self, flavour: super::Flavour) -> Vec<OsString> {
        let [_, for_target] = self.runtime_folders();
        if flavour.is_woven { link_flags(&for_target) } else { Vec::new() }
    }
}
