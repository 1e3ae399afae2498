//! A new process for each run, which every platform can do. It watches no writes.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::watchdog::{self, Watchdog};
use super::{
    Ended, Lacks, Launch, Launcher, PLACEHOLDER, ProcessorTime, Program, Surroundings, Touched,
    command, system,
};

/// Whether a binary that a test starts without an environment still finds the shared memory.
const IS_MEMORY_INHERITED: bool = cfg!(any(target_os = "linux", target_os = "macos"));

pub(super) struct Spawning {
    pub surroundings: Surroundings,
    /// Made for the first run.
    groups: Option<system::Groups>,
}

/// What is known of a process and its descendants, once they have ended.
pub(super) struct Usage {
    /// 0 if it is not known.
    pub peak_kib: u32,
    pub processor: Option<ProcessorTime>,
    pub may_have_had_children: bool,
}

impl Spawning {
    pub fn new(surroundings: Surroundings) -> Spawning {
        Spawning { surroundings, groups: None }
    }

    /// Tells a binary that is started without an environment where the shared memory is. There is
    /// one place for all workers, so a test that starts another process must run alone.
    fn put_up_signpost(&self, program: &Program) -> io::Result<Option<PathBuf>> {
        let target = program.environment.get(OsStr::new("CARGO_TARGET_DIR"));
        let Some((target, (_, memory))) = target.zip(self.surroundings.memory.as_ref()) else {
            return Ok(None);
        };
        let signpost = Path::new(target).with_file_name("cargo-mbt-memory");
        std::fs::write(&signpost, memory.to_string_lossy().as_bytes())?;
        Ok(Some(signpost))
    }
}

impl Launcher for Spawning {
    fn run(&mut self, launch: &Launch, goes_on: &mut dyn FnMut() -> bool) -> io::Result<Ended> {
        let mut command = command(&launch.program.path, launch.program, &self.surroundings)?;
        for argument in &launch.program.arguments {
            command.arg(if argument == PLACEHOLDER {
                launch.name.as_ref()
            } else {
                argument.as_os_str()
            });
        }
        let needs_signpost = launch.is_alone && !IS_MEMORY_INHERITED;
        let signpost = if needs_signpost { self.put_up_signpost(launch.program)? } else { None };
        let groups = self.groups.get_or_insert_with(system::Groups::new);
        let limit = watchdog::left_to_the_system(launch.memory_limit);
        let mut child = groups.spawn(&mut command, limit, &self.surroundings)?;
        let mut watchdog = Watchdog::new(child.id(), launch.memory_limit);
        let mut pause = Duration::from_micros(200);
        let status = loop {
            let status = groups.try_wait(&mut child)?;
            if status.is_some() || !(watchdog.allows() && goes_on()) {
                break status;
            }
            std::thread::sleep(pause);
            pause = (pause * 5 / 4).min(Duration::from_millis(20));
        };
        let usage = groups.end(&mut child);
        if status.is_none() {
            child.wait()?;
        }
        signpost.as_deref().map_or(Ok(()), super::remove)?;
        let shares_signpost = usage.may_have_had_children && !IS_MEMORY_INHERITED;
        Ok(Ended {
            status,
            cause: watchdog.cause(),
            peak_kib: usage.peak_kib,
            processor: usage.processor,
            touched: if shares_signpost { Touched::SharedThings } else { Touched::PrivateFiles },
            is_given_up: false,
            is_rewound: false,
        })
    }

    fn lacks(&self) -> Lacks {
        Lacks::OF_THE_PORTABLE_WAY
    }
}
