//! Starts the compiler, tests and the program under test, each within bounds.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

pub struct Tools {
    /// `cargo-mbt`.
    pub program: PathBuf,
    /// A folder with `cargo` and `rustc`, to put first on the path.
    pub toolchain: Option<PathBuf>,
}

pub struct Finished {
    /// None after a signal, which is also how a bound ends it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Tools {
    pub fn command(&self, program: impl AsRef<OsStr>, folder: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(folder).env("RUST_BACKTRACE", "0");
        for name in ["CARGO", "CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR", "RUSTFLAGS"] {
            command.env_remove(name);
        }
        if let Some(toolchain) = &self.toolchain {
            let rest = env::var_os("PATH").unwrap_or_default();
            let folders = [toolchain.clone()].into_iter().chain(env::split_paths(&rest));
            command.env("PATH", env::join_paths(folders).unwrap());
        }
        command
    }

    /// With 2 GiB and so many seconds of processor time, which a busy machine does not use up.
    pub fn bounded(&self, program: impl AsRef<OsStr>, folder: &Path, seconds: u32) -> Command {
        let mut command = self.command("sh", folder);
        let limits = format!("ulimit -c 0; ulimit -d 2097152; ulimit -t {seconds}");
        command.arg("-c").arg(limits + "; exec \"$0\" \"$@\"").arg(program);
        command
    }

    /// 95 for Rust 1.95.
    pub fn minor_version(&self) -> u32 {
        let version = finish(self.command("rustc", &env::temp_dir()).arg("-V")).stdout;
        version.split('.').nth(1).and_then(|it| it.parse().ok()).expect("rustc tells its version")
    }
}

pub fn finish(command: &mut Command) -> Finished {
    const LONGEST: Duration = Duration::from_secs(900);
    let files = [(); 2].map(|()| tempfile::tempfile().unwrap());
    let [stdout, stderr] = files.each_ref().map(|file| file.try_clone().unwrap());
    let spawned = command.stdin(Stdio::null()).stdout(stdout).stderr(stderr).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let start = Instant::now();
    let status = loop {
        match child.try_wait().unwrap() {
            Some(status) => break status,
            None if start.elapsed() > LONGEST => child.kill().unwrap(),
            None => {}
        }
        thread::sleep((start.elapsed() / 8).min(Duration::from_millis(50)));
    };
    let [stdout, stderr] = files.map(|mut file: File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Finished { code: status.code(), stdout, stderr }
}
