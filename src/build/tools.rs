//! The user's toolchain and configuration, and a way to run its programs that cannot outlive us.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, io};

use super::shim;
use super::toolchain::{Target, Toolchain};
use crate::cancel::Cancel;
use crate::error::IoContext;
use crate::platform::{self, Launch, Process, Program, Surroundings};
use crate::workspace::{Configuration, Selection, Workspace, of_target, variable_for};
use crate::{Error, Result};

pub(crate) struct Tools {
    /// `target/mbt`.
    pub folder: PathBuf,
    pub toolchain: Toolchain,
    pub configuration: Configuration,
    /// The target that was asked for, if any.
    pub target: Option<Target>,
    /// The user's runner and its arguments; empty if there is none.
    pub runner: Vec<OsString>,
    pub selection: Selection,
    pub cancel: Cancel,
    /// The name of that target, or else the host's.
    pub(super) triple: String,
    pub(super) cargo_flags: Vec<String>,
    pub(super) has_dynamic_runtime: bool,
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
    /// `more_flags` are for `cargo test`, beside those of `selection`.
    pub fn find(
        workspace: &Workspace,
        selection: &Selection,
        more_flags: &[String],
        cancel: &Cancel,
    ) -> Result<Tools> {
        if !shim::is_set_up() {
            return Err(Error::usage(
                "this program cannot run jobs yet. Call `cargo_mbt::job::act_as_shim()` first in `main`",
            ));
        }
        let cargo_flags = [&workspace.cargo_flags(selection)?, more_flags].concat();
        let configuration = Configuration::read(&cargo_flags);
        let toolchain = Toolchain::find(&configuration)?;
        let asked =
            selection.target.clone().map_or_else(|| configuration.targets(), |one| vec![one]);
        let target = Target::choose(&asked, toolchain.host())?;
        let triple = target.as_ref().map_or(toolchain.host(), |target| &target.name).to_owned();
        let tools = Tools {
            folder: workspace.own_folder(),
            runner: configuration.runner(&triple, |flags| toolchain.cfgs(target.as_ref(), flags)),
            has_dynamic_runtime: super::runtime::is_dynamic(workspace, &triple),
            selection: selection.clone(),
            cancel: cancel.clone(),
            toolchain,
            target,
            configuration,
            triple,
            cargo_flags,
        };
        tools.install_shims().cannot("write to", &tools.folder)?;
        Ok(tools)
    }

    /// The variable by which cargo is given another runner.
    pub(super) fn runner_variable(&self) -> String {
        variable_for(&[&["cargo"], &of_target(&self.triple, "runner")[..]].concat())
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
            may_reserve: false,
            is_apart: false,
            scratch: None,
            is_alone: true,
            process: Process::New,
            deadlocks: platform::Deadlocks::Timed,
            note_sleep: None,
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
