//! A new process for each run, which every platform can do. It watches no writes.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{
    Ended, Launch, Launcher, PLACEHOLDER, Program, Surroundings, Touched, command, system,
};

pub(super) struct Spawning {
    surroundings: Surroundings,
    groups: system::Groups,
}

impl Spawning {
    pub fn new(surroundings: Surroundings) -> Spawning {
        Spawning { surroundings, groups: system::Groups::new() }
    }

    /// Tells a binary that is started without an environment where the shared memory is. One place
    /// does for all workers, as cells run one at a time here.
    fn put_up_signpost(&self, program: &Program) -> io::Result<Option<PathBuf>> {
        let target = program.environment.get(OsStr::new("CARGO_TARGET_DIR"));
        let Some((target, (_, memory))) = target.zip(self.surroundings.memory.as_ref()) else {
            return Ok(None);
        };
        let signpost = Path::new(target).join("cargo-mbt-memory");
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
        let signpost = self.put_up_signpost(launch.program)?;
        let mut child = self.groups.spawn(&mut command, launch.memory_limit)?;
        let mut pause = Duration::from_micros(200);
        let status = loop {
            let status = child.try_wait()?;
            if status.is_some() || !goes_on() {
                break status;
            }
            std::thread::sleep(pause);
            pause = (pause * 5 / 4).min(Duration::from_millis(20));
        };
        self.groups.kill(&mut child);
        child.wait()?;
        signpost.as_deref().map_or(Ok(()), super::remove)?;
        Ok(Ended {
            status,
            cause: None,
            peak_kib: 0,
            touched: Touched::SharedThings,
            is_given_up: false,
            is_rewound: false,
        })
    }

    fn is_watchful(&self) -> bool {
        false
    }
}
