//! A new process for each run, which every platform can do. It watches no writes.

use std::io;
use std::time::Duration;

use super::{Ended, Launch, Launcher, PLACEHOLDER, Surroundings, Touched, command, system};

pub(super) struct Spawning {
    surroundings: Surroundings,
    groups: system::Groups,
}

impl Spawning {
    pub fn new(surroundings: Surroundings) -> Spawning {
        Spawning { surroundings, groups: system::Groups::new() }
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
        Ok(Ended { status, peak_kib: 0, touched: Touched::SharedThings })
    }

    fn is_watchful(&self) -> bool {
        false
    }
}
