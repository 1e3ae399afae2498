//! Runs a build script again, with a folder of its own for `OUT_DIR`, and tells what it has made.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use super::{Switch, Trial, Worker};
use crate::Result;
use crate::build::{Checkout, SchemaBuild, Script};
use crate::error::IoContext;
use crate::platform::{Launch, Process, Program, Touched};
use crate::settings::MEMORY_FLOOR;

/// As deep as cargo's, since scripts climb from there to the folder of the binaries.
const OUT: &str = "target/triple/debug/build/package/out";
/// All of it can be compared.
const MOST_PRINTED: u64 = 1 << 20;

/// A script, and the worker that runs it. No test may run meanwhile. Where there is a watch, it is
/// stopped before it leaves anything that a test could find.
pub(crate) struct ScriptRunner<'a> {
    worker: &'a mut Worker,
    build: &'a SchemaBuild<'a>,
    program: Arc<Program>,
    is_output_read: bool,
    /// Without a watch, the target folder as the last run has left it.
    built: Option<BTreeMap<PathBuf, SystemTime>>,
}

/// How a run of it has ended.
pub(crate) enum Ending {
    Made(Made),
    /// With an exit code, as after a panic.
    Failed,
    /// It wrote outside its temporary folder; or it crashed or passed a limit, which may be the
    /// switches' doing.
    Unknown,
}

/// If two are equal, the rest of the build and the tests cannot tell them apart.
#[derive(PartialEq)]
pub(crate) struct Made {
    printed: String,
    /// By their path from the temporary folder. Those that nothing reads have no digest.
    files: BTreeMap<PathBuf, Option<blake3::Hash>>,
}

impl<'a> ScriptRunner<'a> {
    pub fn new(worker: &'a mut Worker, build: &'a SchemaBuild<'a>, script: &Script) -> Self {
        let mut program = script.program.clone();
        program.environment.insert("OUT_DIR".into(), worker.temporary().join(OUT).into());
        program.environment.insert("RUST_BACKTRACE".into(), "0".into());
        let (program, is_output_read) = (Arc::new(program), script.is_output_read);
        ScriptRunner { worker, build, program, is_output_read, built: None }
    }

    /// The probes that it has reached while probing.
    pub fn seen(&self) -> Result<Vec<u32>> {
        self.worker.memory.seen(self.worker.memory.probes).cannot("read", "shared memory")
    }

    pub fn run(&mut self, switch: Switch, time: Duration) -> Result<Ending> {
        let out = self.worker.temporary().join(OUT);
        fs::create_dir_all(&out).cannot("create the folder", &out)?;
        let trial = Trial { time, output: MOST_PRINTED, ..Trial::unlimited(switch, MEMORY_FLOOR) };
        let launch = Launch {
            program: &self.program,
            name: "",
            memory_limit: trial.memory,
            may_reserve: true,
            is_alone: false,
            is_apart: false,
            scratch: None,
            process: Process::New,
            deadlocks: trial.deadlocks,
            note_sleep: None,
        };
        let built = || (!self.worker.is_watchful()).then(|| times_in(self.build.target()));
        let before = self.built.take().or_else(built);
        let ended = self.worker.launch_leaving_files(&launch, trial)?.ended;
        let (printed, length) = self.worker.printed().cannot("read", "a build script's output")?;
        let after = before.as_ref().map(|_| times_in(self.build.target()));
        let has_strayed =
            ended.touched == Touched::SharedThings || self.build.is_changed() || after != before;
        self.built = after.filter(|_| !has_strayed);
        let ending = match ended.status.and_then(|status| status.code()) {
            _ if has_strayed => Ending::Unknown,
            Some(0) if length < MOST_PRINTED => {
                // It may have told cargo where its files are.
                let is_read = self.is_output_read || printed.contains(&*out.to_string_lossy());
                Ending::Made(Made { files: files_in(self.worker.temporary(), is_read), printed })
            }
            Some(1..=255) => Ending::Failed,
            _ => Ending::Unknown,
        };
        self.worker.empty_temporary()?;
        self.build.restore().map(|()| ending)
    }
}

fn files_in(folder: &Path, is_out_read: bool) -> BTreeMap<PathBuf, Option<blake3::Hash>> {
    let entry = |entry: walkdir::DirEntry| {
        let path = entry.path().strip_prefix(folder).ok()?.to_owned();
        let counts = is_out_read || !path.starts_with(OUT);
        let bytes = (counts && entry.path().is_file()).then(|| fs::read(entry.path()).ok());
        Some((path, bytes.flatten().map(|bytes| blake3::hash(&bytes))))
    };
    WalkDir::new(folder).into_iter().flatten().filter_map(entry).collect()
}

fn times_in(folder: &Path) -> BTreeMap<PathBuf, SystemTime> {
    let timed = |entry: walkdir::DirEntry| {
        let modified = entry.metadata().ok()?.modified().ok()?;
        Some((entry.into_path(), modified))
    };
    WalkDir::new(folder).into_iter().flatten().filter_map(timed).collect()
}
