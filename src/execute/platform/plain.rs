//! A new process for each run, with nothing but std. It limits no memory and watches no writes.

use std::io;
use std::time::Duration;

use super::{Ended, Launch, Launcher, PLACEHOLDER, Surroundings, Touched, command, system};

pub(super) struct Spawning(pub Surroundings);

impl Launcher for Spawning {
    fn run(&mut self, launch: &Launch, goes_on: &mut dyn FnMut() -> bool) -> io::Result<Ended> {
        let mut command = command(&launch.program.path, launch.program, &self.0)?;
        for argument in &launch.program.arguments {
            command.arg(if argument == PLACEHOLDER {
                launch.name.as_ref()
            } else {
                argument.as_os_str()
            });
        }
        let mut child = system::spawn_group(&mut command)?;
        let mut pause = Duration::from_micros(200);
        let status = loop {
            let status = child.try_wait()?;
            if status.is_some() || !goes_on() {
                break status;
            }
            std::thread::sleep(pause);
            pause = (pause * 5 / 4).min(Duration::from_millis(20));
        };
        system::kill_group(&mut child);
        child.wait()?;
        Ok(Ended { status, peak_kib: 0, touched: Touched::SharedThings })
    }

    fn is_watchful(&self) -> bool {
        false
    }
}
