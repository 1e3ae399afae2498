//! The project's own rustc and rustdoc, and what they can do.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use cargo_metadata::cargo_platform::Cfg;

use crate::error::IoContext;
use crate::workspace::{Configuration, cargo, minor_version};
use crate::{Error, Result};

/// The oldest Rust 1.x that can compile the runtime.
const OLDEST: u32 = 82;

pub(crate) struct Toolchain {
    pub rustc: PathBuf,
    pub rustdoc: PathBuf,
    /// What `rustc -vV` says.
    pub version: String,
    has_test_runtool: OnceLock<bool>,
}

/// The target that was asked for.
#[derive(Debug, PartialEq)]
pub(crate) struct Target {
    /// As rustc takes it: a triple, or the whole path of a specification.
    pub given: String,
    /// As cargo names its folder and its settings.
    pub name: String,
}

impl Toolchain {
    pub fn find(configuration: &Configuration) -> Result<Toolchain> {
        let [rustc, rustdoc] = ["rustc", "rustdoc"].map(|name| configuration.tool(name));
        let own = (rustc.is_none() || rustdoc.is_none()).then(own_folder).flatten();
        let usual = |name: &str| {
            let path = own.as_ref().map(|it| it.join(name.to_owned() + env::consts::EXE_SUFFIX));
            path.filter(|path| path.is_file()).unwrap_or(name.into())
        };
        let rustc = rustc.unwrap_or_else(|| usual("rustc"));
        let version = Command::new(&rustc).arg("-vV").output().cannot("run", &rustc)?.stdout;
        let toolchain = Toolchain {
            rustc,
            rustdoc: rustdoc.unwrap_or_else(|| usual("rustdoc")),
            version: String::from_utf8_lossy(&version).into_owned(),
            has_test_runtool: OnceLock::new(),
        };
        match minor_version(&toolchain.version) {
            Some(..OLDEST) => Err(Error::usage(format!(
                "cargo-mbt needs Rust 1.{OLDEST} or later, and this project uses {}. Run it with a newer \
                 one, as in `cargo +stable mbt`",
                toolchain.name()
            ))),
            _ => Ok(toolchain),
        }
    }

    /// Such as `rustc 1.95.0 (59807616e 2026-04-14)`.
    pub fn name(&self) -> &str {
        self.version.lines().next().unwrap_or_default()
    }

    pub fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    pub(super) fn lets_const_fn_read_statics(&self) -> bool {
        minor_version(&self.version).is_none_or(|minor| minor >= 83)
    }

    /// Whether it takes unstable features without being made to.
    pub(super) fn is_nightly(&self) -> bool {
        self.name().contains("-nightly") || self.name().contains("-dev")
    }

    /// Whether rustdoc has that flag. Before Rust 1.88 it is the unstable `--runtool`.
    pub(super) fn has_test_runtool(&self) -> bool {
        let ask = || said(&self.rustdoc, ["--test-runtool=none", "--version"]).is_some();
        *self.has_test_runtool.get_or_init(ask)
    }

    /// What holds for a target under these flags.
    pub(super) fn cfgs(&self, target: Option<&Target>, flags: &[String]) -> Vec<Cfg> {
        let target = target.map(|target| format!("--target={}", target.given));
        let arguments = flags.iter().cloned().chain(target).chain(["--print=cfg".to_owned()]);
        let printed = said(&self.rustc, arguments).unwrap_or_default();
        printed.lines().filter_map(|line| line.parse().ok()).collect()
    }
}

impl Target {
    /// From each form that `--target` and `build.target` take.
    pub(super) fn choose(asked: &[String], host: &str) -> Result<Option<Target>> {
        let read = |asked: &String| match asked.trim() {
            "host-tuple" => Target { given: host.to_owned(), name: host.to_owned() },
            file if file.ends_with(".json") => Target {
                given: Path::new(file)
                    .canonicalize()
                    .map_or(file.into(), |it| it.display().to_string()),
                name: Path::new(file).file_stem().unwrap_or_default().display().to_string(),
            },
            triple => Target { given: triple.to_owned(), name: triple.to_owned() },
        };
        let mut targets = Vec::from_iter(asked.iter().map(read));
        targets.dedup();
        match targets.len() {
            0 | 1 => Ok(targets.pop()),
            _ => Err(Error::usage(
                "cargo is set to build for several targets. Choose one with `--target`",
            )),
        }
    }
}

/// The folder of the real programs. rustup's proxies are slow, and pick a toolchain by the folder that
/// they are started in, which need not be the user's.
fn own_folder() -> Option<PathBuf> {
    let of_cargo = PathBuf::from(cargo());
    let sysroot = of_cargo
        .ancestors()
        .nth(2)
        .filter(|it| it.is_absolute() && it.join("lib/rustlib").is_dir());
    sysroot.map(|sysroot| sysroot.join("bin")).or_else(|| {
        let sysroot = PathBuf::from(said(Path::new("rustc"), ["--print=sysroot"])?.trim_end());
        sysroot.parent()?.ends_with("toolchains").then(|| sysroot.join("bin"))
    })
}

/// What a program prints, if it succeeds.
fn said(program: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_a_target_has_cargos_name() {
        let name = |asked: &[&str]| {
            let asked = Vec::from_iter(asked.iter().map(|it| it.to_string()));
            Target::choose(&asked, "a-b").map(|it| it.map(|target| target.name)).ok()
        };
        assert_eq!(name(&[]), Some(None));
        assert_eq!(name(&["a-b", "host-tuple"]), Some(Some("a-b".into())));
        assert_eq!(name(&["specs/c.d-e.json"]), Some(Some("c.d-e".into())));
        assert_eq!(name(&["c-d", "host-tuple"]), None);
    }
}
