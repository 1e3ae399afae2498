//! Times one command, and watches its memory.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Measured {
    pub seconds: f64,
    /// The peak of the command's own process, and of the largest that it started.
    pub own_kib: u64,
    pub largest_kib: u64,
    /// The size of `target` afterwards.
    pub disk_bytes: u64,
    /// What it printed, if that is JSON.
    pub document: Value,
    /// What was new on its standard error after so many seconds.
    progress: Vec<(f64, String)>,
}

/// A scratch folder, and in it a copy of `folder` without its builds.
pub fn copy_of(folder: &Path) -> Result<(tempfile::TempDir, PathBuf)> {
    let scratch = tempfile::tempdir()?;
    let copy = scratch.path().join("crate");
    let entries = walkdir::WalkDir::new(folder).follow_links(true).into_iter();
    for entry in entries.filter_entry(|entry| entry.path() != folder.join("target")) {
        let entry = entry?;
        let path = copy.join(entry.path().strip_prefix(folder)?);
        if entry.file_type().is_dir() {
            fs::create_dir_all(path)?
        } else {
            _ = fs::copy(entry.path(), path)?
        }
    }
    Ok((scratch, copy))
}

pub fn mutate(folder: &Path, flags: &[&str]) -> Result<Measured> {
    run(folder, "cargo", &[&["mbt", "mutate", "--format=json"], flags].concat())
}

pub fn run(folder: &Path, program: &str, arguments: &[&str]) -> Result<Measured> {
    let logs = tempfile::tempdir()?;
    let [stdout, stderr, peak] = ["stdout", "stderr", "peak"].map(|name| logs.path().join(name));
    let mut command = Command::new("/usr/bin/time");
    command
        .args(["--format=%M", "--output"])
        .arg(&peak)
        .arg(program)
        .args(arguments)
        .current_dir(folder);
    command.env_remove("CARGO_TARGET_DIR").env("RUST_BACKTRACE", "0");
    let start = Instant::now();
    let mut child =
        command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?).spawn()?;
    let (mut own_kib, mut progress, mut told) = (0, Vec::new(), File::open(&stderr)?);
    let status = loop {
        let (status, mut news) = (child.try_wait()?, Vec::new());
        told.read_to_end(&mut news)?;
        let now = start.elapsed().as_secs_f64();
        progress.push((now, String::from_utf8_lossy(&news).into_owned()));
        match status {
            Some(status) => break status,
            None => own_kib = own_kib.max(peak_of_child(child.id()).unwrap_or(0)),
        }
        std::thread::sleep(Duration::from_millis(20));
    };
    let seconds = start.elapsed().as_secs_f64();
    // With 2 and 3, cargo-mutants tells of missed mutants and of timeouts.
    if !matches!(status.code(), Some(0 | 2 | 3)) {
        return Err(
            format!("{program} {arguments:?}: {status}\n{}", fs::read_to_string(stderr)?).into()
        );
    }
    let files = walkdir::WalkDir::new(folder.join("target")).into_iter().flatten();
    Ok(Measured {
        seconds,
        own_kib,
        largest_kib: fs::read_to_string(peak)?.lines().last().unwrap_or_default().parse()?,
        disk_bytes: files
            .filter_map(|entry| entry.metadata().ok())
            .map(|metadata| metadata.len())
            .sum(),
        document: serde_json::from_slice(&fs::read(stdout)?).unwrap_or_default(),
        progress,
    })
}

fn peak_of_child(parent: u32) -> Option<u64> {
    let children = fs::read_to_string(format!("/proc/{parent}/task/{parent}/children")).ok()?;
    let status =
        fs::read_to_string(format!("/proc/{}/status", children.split(' ').next()?)).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

impl Measured {
    pub fn viable(&self) -> usize {
        self.viable_mutants().count()
    }

    pub fn rebuilt(&self) -> usize {
        self.viable_mutants().filter(|mutant| mutant["rebuilt"] == true).count()
    }

    pub fn timing(&self, name: &str) -> f64 {
        self.document["timings"][name].as_f64().unwrap_or(f64::NAN)
    }

    /// When it first said this.
    pub fn time_of(&self, word: &str) -> Option<f64> {
        self.progress.iter().find(|(_, news)| news.contains(word)).map(|(seconds, _)| *seconds)
    }

    fn viable_mutants(&self) -> impl Iterator<Item = &Value> {
        let mutants = self.document["mutants"].as_array().into_iter().flatten();
        mutants.filter(|mutant| {
            ["killed", "survived", "unreached"].iter().any(|status| mutant["status"] == *status)
        })
    }
}
