//! The user's toolchain and configuration, and a way to run its programs that cannot outlive us.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, io};

use super::{configured, shim};
use crate::cancel::Cancel;
use crate::error::IoContext;
use crate::platform::{self, Launch, Process, Program, Surroundings};
use crate::workspace::{Selection, Workspace};
use crate::{Error, Result};

pub(crate) struct Tools {
    /// `target/mbt`.
    pub folder: PathBuf,
    pub rustc: PathBuf,
    pub rustdoc: PathBuf,
    /// What `rustc -vV` says.
    pub version: String,
    /// The target that was asked for, if any.
    pub target: Option<String>,
    /// The user's runner and its arguments; empty if there is none.
    pub runner: Vec<OsString>,
    pub selection: Selection,
    pub cancel: Cancel,
    /// The variable by which cargo is given another runner.
    pub(super) runner_variable: String,
    pub(super) user_wrapper: Option<PathBuf>,
    pub(super) cargo_flags: Vec<String>,
    pub(super) configured_paths: BTreeMap<String, PathBuf>,
}

/// A program of the toolchain that has ended.
pub(crate) struct Finished {
    pub succeeded: bool,
    /// Whether we ended it.
    pub was_stopped: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Tools {
    pub fn find(workspace: &Workspace, selection: &Selection, cancel: &Cancel) -> Result<Tools> {
        if !shim::is_set_up() {
            return Err(Error::usage(
                "this program cannot run jobs yet. Call `cargo_mbt::job::act_as_shim()` first in `main`",
            ));
        }
        let faulty = |error: cargo_config2::Error| {
            Error::usage(format!("cannot read cargo's configuration: {error}"))
        };
        let config = cargo_config2::Config::load().map_err(faulty)?;
        // Past rustup's proxy, which is slow and picks a toolchain by folder.
        let beside_cargo = |name: &str| {
            let path = Path::new(&crate::workspace::cargo())
                .with_file_name(format!("{name}{}", env::consts::EXE_SUFFIX));
            let is_toolchain = path
                .parent()
                .and_then(Path::parent)
                .is_some_and(|sysroot| sysroot.join("lib/rustlib").is_dir());
            if is_toolchain && path.is_absolute() && path.is_file() { path } else { name.into() }
        };
        let rustc = config.build.rustc.clone().unwrap_or_else(|| beside_cargo("rustc"));
        let version =
            std::process::Command::new(&rustc).arg("-vV").output().cannot("run", &rustc)?;
        let version = String::from_utf8_lossy(&version.stdout).into_owned();
        let target = match &config.build_target_for_cli(&selection.target).map_err(faulty)?[..] {
            [] => None,
            [one] => Some(one.clone()),
            _ => {
                return Err(Error::usage(
                    "cargo is set to build for several targets. Choose one with `--target`",
                ));
            }
        };
        let host = version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default();
        let triple = target.as_deref().unwrap_or(host);
        let runner = config.runner(triple).map_err(faulty)?;
        let tools = Tools {
            folder: workspace.own_folder(),
            rustdoc: config.build.rustdoc.clone().unwrap_or_else(|| beside_cargo("rustdoc")),
            runner: runner
                .map(|runner| [vec![runner.path.into()], runner.args].concat())
                .unwrap_or_default(),
            runner_variable: format!(
                "CARGO_TARGET_{}_RUNNER",
                triple.to_uppercase().replace(['-', '.'], "_")
            ),
            user_wrapper: config
                .build
                .rustc_wrapper
                .clone()
                .filter(|wrapper| !wrapper.as_os_str().is_empty()),
            cargo_flags: workspace.cargo_flags(selection)?,
            configured_paths: configured::paths(&env::current_dir().cannot("read", ".")?),
            selection: selection.clone(),
            cancel: cancel.clone(),
            rustc,
            version,
            target,
        };
        tools.install_shims().cannot("write to", &tools.folder)?;
        Ok(tools)
    }

    fn install_shims(&self) -> io::Result<()> {
        let own = env::current_exe()?;
        fs::create_dir_all(self.folder.join("bin"))?;
        for path in shim::NAMES.map(|name| self.shim(name)) {
            if !fs::read_link(&path).is_ok_and(|target| target == own) {
                crate::platform::remove(&path)?;
                platform::link(&own, &path)?;
            }
        }
        Ok(())
    }

    pub(super) fn shim(&self, name: &str) -> PathBuf {
        self.folder.join("bin").join(format!("{name}{}", env::consts::EXE_SUFFIX))
    }

    pub fn server(&self) -> PathBuf {
        self.shim(shim::SERVER)
    }

    pub fn capturer(&self) -> PathBuf {
        self.shim(shim::CAPTURE)
    }

    /// A program with our own environment, and no arguments yet.
    pub fn program(&self, path: &Path, folder: &Path) -> Program {
        Program {
            path: path.to_owned(),
            environment: env::vars_os().collect(),
            folder: folder.to_owned(),
            ..Program::default()
        }
    }

    /// Runs a program, with its output in files of `logs`, for as long as `goes_on` says, given
    /// the path of its standard output.
    pub fn run(
        &self,
        program: Program,
        logs: &Path,
        goes_on: &mut dyn FnMut(&Path) -> bool,
    ) -> Result<Finished> {
        self.run_within(0, program, logs, goes_on)
    }

    /// The same, with a limit on the memory of each of its processes.
    pub fn run_within(
        &self,
        memory_limit: u64,
        program: Program,
        logs: &Path,
        goes_on: &mut dyn FnMut(&Path) -> bool,
    ) -> Result<Finished> {
        fs::create_dir_all(logs).cannot("create the folder", logs)?;
        let [out, err] = ["stdout", "stderr"].map(|name| logs.join(name));
        let (stdout, stderr) =
            (File::create(&out).cannot("write", &out)?, File::create(&err).cannot("write", &err)?);
        let mut launcher = platform::launcher(Surroundings {
            stdout,
            stderr,
            memory: None,
            bounds: None,
            server: self.server(),
            seat: None,
        });
        tracing::info!("running {program}");
        let launch = Launch {
            program: &Arc::new(program),
            name: "",
            memory_limit,
            is_alone: true,
            process: Process::New,
            deadlocks: platform::Deadlocks::Timed,
        };
        let ended = launcher
            .run(&launch, &mut || self.cancel.check().is_ok() && goes_on(&out))
            .cannot("run", &launch.program.path)?;
        self.cancel.check()?;
        let read = |path: &Path| {
            fs::read(path)
                .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
                .cannot("read", path)
        };
        let succeeded = ended.status.is_some_and(|status| status.success());
        let finished = Finished {
            succeeded,
            was_stopped: ended.status.is_none(),
            stdout: read(&out)?,
            stderr: read(&err)?,
        };
        if !succeeded {
            tracing::info!(status = ?ended.status, "it did not succeed");
            check_room(&finished, logs).cannot("build in", &self.folder)?;
        }
        Ok(finished)
    }
}

/// On a full disk the complaint itself may not have been written, and a linker only crashes.
fn check_room(failed: &Finished, folder: &Path) -> io::Result<()> {
    let says = |words| failed.stdout.contains(words) || failed.stderr.contains(words);
    if says("No space left on device") {
        return Err(io::ErrorKind::StorageFull.into());
    }
    let (path, bytes) =
        (folder.join("room"), if says("linking with") { 64 << 20 } else { 1 << 16 });
    let written = fs::write(&path, vec![0; bytes]);
    written.and(fs::remove_file(&path))
}
