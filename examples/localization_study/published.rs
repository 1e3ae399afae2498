//! Runs `cargo mbt localize` on faults that were released, as `faults/README.md` describes them.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use serde::Deserialize;

use crate::{Result, copy_crate};

#[derive(clap::Args)]
pub struct Args {
    /// Where the cases go
    output: PathBuf,
    /// The faults' folders
    #[arg(required = true)]
    faults: Vec<PathBuf>,
    /// More arguments for `cargo mbt localize`
    #[arg(last = true)]
    arguments: Vec<String>,
}

/// What `fault.json` says beside the lines.
#[derive(Deserialize)]
struct Release {
    #[serde(rename = "crate")]
    name: String,
    version: String,
    needs_test_entry: bool,
    cargo_args: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    for fault in args.faults.iter().filter(|it| it.is_dir()) {
        let name = fault.file_name().ok_or("a fault's folder needs a name")?;
        let (case, copy) = (std::path::absolute(&args.output)?.join(name), tempfile::tempdir()?);
        let description = fs::read(fault.join("fault.json"))?;
        let release: Release = serde_json::from_slice(&description)?;
        unpack(&release, fault, copy.path())?;
        fs::create_dir_all(&case)?;
        fs::write(case.join("fault.json"), description)?;
        let mut localize = Command::new("cargo");
        localize.args(["mbt", "localize", "-q", "-o"]).arg(case.join("run"));
        localize.args(&args.arguments).args(&release.cargo_args);
        let began = Instant::now();
        let status = localize.current_dir(&copy).stdout(Stdio::null()).status()?;
        let end = if status.success() { String::new() } else { format!(": {status}") };
        println!("{:6.1} s  {}{end}", began.elapsed().as_secs_f64(), name.display());
    }
    Ok(())
}

/// The release as a workspace of its own, with the failing test and with its dependencies at hand.
fn unpack(release: &Release, fault: &Path, copy: &Path) -> Result<()> {
    let Release { name, version, needs_test_entry, .. } = release;
    let cargo = |arguments: &[&str]| -> Result<()> {
        let status = Command::new("cargo")
            .args(arguments)
            .current_dir(copy)
            .stdout(Stdio::null())
            .status()?;
        status.success().then_some(()).ok_or_else(|| format!("cannot get {name} {version}").into())
    };
    cargo(&["info", "-q", &format!("{name}@{version}")])?;
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo"))).ok_or("set CARGO_HOME")?;
    let registries = fs::read_dir(home.join("registry/src"))?.flatten();
    let source =
        registries.map(|it| it.path().join(format!("{name}-{version}"))).find(|it| it.exists());
    copy_crate(&source.ok_or_else(|| format!("cargo has not unpacked {name} {version}"))?, copy)?;

    fs::create_dir_all(copy.join("tests"))?;
    fs::write(copy.join("tests/regression.rs"), fs::read(fault.join("regression.rs"))?)?;
    let mut manifest = fs::read_to_string(copy.join("Cargo.toml"))?;
    if !manifest.contains("[workspace]") {
        manifest += "\n[workspace]\n";
    }
    if *needs_test_entry {
        manifest += "\n[[test]]\nname = \"regression\"\n";
    }
    fs::write(copy.join("Cargo.toml"), manifest)?;
    cargo(&["fetch", "-q"])
}
