//! This program under other names, standing in for rustc, rustdoc and the test runner.
//!
//! Cargo does not count a wrapper's flags in its fingerprints, so no manifest needs an edit and
//! dependencies that the user has built stay fresh.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs};

use serde::{Deserialize, Serialize};

use super::times;
use crate::platform::{self, PLACEHOLDER};

pub(super) const RUSTC: &str = "mbt-rustc";
pub(super) const RUSTDOC: &str = "mbt-rustdoc";
pub(super) const RUNNER: &str = "mbt-runner";
pub(super) const CAPTURE: &str = "mbt-capture";
pub(super) const SERVER: &str = "mbt-server";
pub(super) const NAMES: [&str; 5] = [RUSTC, RUSTDOC, RUNNER, CAPTURE, SERVER];

/// Holds the [`Orders`].
pub(super) const VARIABLE: &str = "CARGO_MBT_SHIM";

/// What the shims of one build are to do.
#[derive(Serialize, Deserialize)]
pub(super) struct Orders {
    /// The root of the copy.
    pub root: PathBuf,
    /// Its target folder. The folder around that has links into the copy.
    pub target: PathBuf,
    /// Where calls are noted.
    pub calls: PathBuf,
    /// A folder with a file for each crate of the workspace that is being compiled.
    pub running: Option<PathBuf>,
    /// A folder in which to note how long each of those took, once it has compiled.
    pub times: Option<PathBuf>,
    pub flavour: Flavour,
    /// The folders of the runtime, for the host and for `--target`.
    pub runtime: [PathBuf; 2],
    pub user_wrapper: Option<PathBuf>,
    pub kept_programs: HashSet<PathBuf>,
    /// The hashes of the dependencies that are optimised.
    pub optimised: HashSet<String>,
}

impl Orders {
    fn is_of_the_copy(&self, folder: &Path) -> bool {
        let is_linked = self.target.parent().is_some_and(|around| folder.starts_with(around));
        folder.starts_with(&self.root) || is_linked && !folder.starts_with(&self.target)
    }
}

/// How a dir compiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Flavour {
    pub is_woven: bool,
    pub is_optimised: bool,
    /// Whether it builds one small change after another.
    pub is_incremental: bool,
    /// Whether backtraces name the workspace's lines.
    pub has_lines: bool,
}

/// A program as cargo or rustdoc would have started it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Call {
    pub is_rustdoc: bool,
    pub arguments: Vec<OsString>,
    pub environment: Vec<(OsString, OsString)>,
    pub folder: PathBuf,
}

/// A doctest's program, kept before rustdoc removes it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Capture {
    /// How much rustdoc had printed by then, which ends with the doctest's name.
    pub printed: u64,
    pub program: PathBuf,
    /// Its number in a program that holds many.
    pub number: Option<OsString>,
}

impl Capture {
    /// Holds the folder with rustdoc's output, `stdout`, where the `captures` are noted.
    pub const VARIABLE: &str = "CARGO_MBT_CAPTURE";
    pub const NUMBER_VARIABLE: &str = "RUSTDOC_DOCTEST_RUN_NB_TEST";
    const MERGED_VARIABLE: &str = "CARGO_MBT_MERGED";
}

/// Whether this program would do the job of a shim, if it were started as one.
pub(super) fn is_set_up() -> bool {
    IS_SET_UP.load(Ordering::Relaxed)
}

static IS_SET_UP: AtomicBool = AtomicBool::new(false);

/// Call this first in `main`. It is all the set-up that jobs need.
///
/// A job has cargo start this very program in place of rustc, rustdoc and the tests. In such a
/// process the call does that work and never returns. In any other it does nothing.
pub fn act_as_shim() {
    IS_SET_UP.store(true, Ordering::Relaxed);
    let mut arguments = env::args_os();
    let own = PathBuf::from(arguments.next().unwrap_or_default());
    let Some(name) =
        NAMES.into_iter().find(|name| own.file_stem().is_some_and(|stem| stem == *name))
    else {
        return;
    };
    let arguments: Vec<_> = arguments.collect();
    let done = match name {
        SERVER => serve(&arguments),
        CAPTURE => capture(&own, &arguments),
        RUSTC => compile(arguments),
        _ => note(name == RUSTDOC, arguments),
    };
    if let Err(error) = &done {
        eprintln!("error: {name}: {error}");
    }
    std::process::exit(i32::from(done.is_err()));
}

fn orders() -> io::Result<Orders> {
    Ok(serde_json::from_str(&env::var(VARIABLE).map_err(io::Error::other)?)?)
}

fn run(arguments: &[OsString], environment: BTreeMap<&str, &Path>) -> io::Result<()> {
    let (program, arguments) = arguments.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let error = platform::become_program(Command::new(program).args(arguments).envs(environment));
    Err(cannot_start(program, &error))
}

fn cannot_start(program: &OsString, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot start {}: {error}", program.display()))
}

fn append(path: &Path, value: &impl Serialize) -> io::Result<()> {
    let line = serde_json::to_string(value)? + "\n";
    fs::File::options().create(true).append(true).open(path)?.write_all(line.as_bytes())
}

fn serve(arguments: &[OsString]) -> io::Result<()> {
    let name = platform::serve();
    let named =
        arguments.iter().map(|argument| if argument == PLACEHOLDER { &name } else { argument });
    run(&named.cloned().collect::<Vec<_>>(), BTreeMap::new())
}

fn note(is_rustdoc: bool, arguments: Vec<OsString>) -> io::Result<()> {
    append(
        &orders()?.calls,
        &Call {
            is_rustdoc,
            arguments,
            environment: env::vars_os().collect(),
            folder: env::current_dir()?,
        },
    )
}

fn capture(own: &Path, arguments: &[OsString]) -> io::Result<()> {
    let folder = PathBuf::from(env::var_os(Capture::VARIABLE).ok_or(io::ErrorKind::NotFound)?);
    let printed = folder.join("stdout").metadata()?.len();
    if let Some(merged) = env::var_os(Capture::MERGED_VARIABLE) {
        let number = env::var_os(Capture::NUMBER_VARIABLE);
        return append(
            &folder.join("captures"),
            &Capture { printed, program: merged.into(), number },
        );
    }
    let program = folder.join(format!("doctest-{}{}", std::process::id(), env::consts::EXE_SUFFIX));
    fs::copy(arguments.first().ok_or(io::ErrorKind::InvalidInput)?, &program)?;
    // rustdoc starts both kinds of program alike, but only one of many doctests names this variable.
    if !String::from_utf8_lossy(&fs::read(&program)?).contains("RUSTDOC_DOCTEST_BIN_PATH") {
        return append(&folder.join("captures"), &Capture { printed, program, number: None });
    }
    // A program of many doctests starts the one that this variable names for each of them.
    run(
        arguments,
        BTreeMap::from([("RUSTDOC_DOCTEST_BIN_PATH", own), (Capture::MERGED_VARIABLE, &program)]),
    )
}

fn compile(mut arguments: Vec<OsString>) -> io::Result<()> {
    let orders = orders()?;
    let is_compiling = arguments.iter().any(|argument| {
        argument.to_str().is_some_and(|text| text == "--out-dir" || text.starts_with('@'))
    });
    if program_made_by(&arguments).is_some_and(|program| orders.kept_programs.contains(&program)) {
        return Ok(());
    }
    // A test or a build script may call the wrapper too, but only cargo names the crate.
    let is_ours = env::var_os("CARGO_CRATE_NAME").is_some()
        && env::var_os("CARGO_MANIFEST_DIR")
            .is_some_and(|folder| orders.is_of_the_copy(folder.as_ref()));
    if is_compiling {
        adjust(&mut arguments, &orders, is_ours);
    }
    let is_a_test = arguments.iter().any(|argument| argument == "--test");
    let unit = times::unit(&env::var("CARGO_CRATE_NAME").unwrap_or_default(), is_a_test);
    let time = orders.times.map(|folder| folder.join(unit));
    let command = Vec::from_iter(orders.user_wrapper.into_iter().map(Into::into).chain(arguments));
    match orders.running.filter(|_| is_compiling && is_ours) {
        Some(folder) => run_noted(&command, &folder, time.as_deref()),
        None => run(&command, BTreeMap::new()),
    }
}

/// Keeps a file in `folder` for as long as the command runs, and then notes its `time`.
fn run_noted(command: &[OsString], folder: &Path, time: Option<&Path>) -> io::Result<()> {
    let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let note = folder.join(std::process::id().to_string());
    let _ = fs::write(&note, "");
    let (began, status) = (Instant::now(), Command::new(program).args(arguments).status());
    let _ = fs::remove_file(&note);
    let status = status.map_err(|error| cannot_start(program, &error))?;
    if let Some(time) = time.filter(|_| status.success()) {
        times::note(time, began.elapsed());
    }
    let code = status.code();
    std::process::exit(code.ok_or_else(|| io::Error::other(format!("rustc ended with {status}")))?)
}

/// The age of the oldest compilation that [`Orders::running`] shows.
pub(super) fn longest_running(folder: &Path) -> Duration {
    let age = |note: fs::DirEntry| note.metadata().ok()?.modified().ok()?.elapsed().ok();
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(age).max().unwrap_or_default()
}

/// Where rustc puts a program, if that is what these arguments make.
fn program_made_by(arguments: &[OsString]) -> Option<PathBuf> {
    let after = |flag: &str| Some(&arguments.windows(2).find(|pair| pair[0] == flag)?[1]);
    let hash = hash_in(arguments)?;
    let name = format!("{}{hash}{}", after("--crate-name")?.to_str()?, env::consts::EXE_SUFFIX);
    Some(Path::new(after("--out-dir")?).join(name))
}

fn hash_in(arguments: &[OsString]) -> Option<&str> {
    arguments.iter().find_map(|argument| argument.to_str()?.strip_prefix("extra-filename="))
}

fn adjust(arguments: &mut Vec<OsString>, orders: &Orders, is_ours: bool) {
    let flavour = orders.flavour;
    let has = |arguments: &[OsString], prefix: &str| {
        arguments.iter().any(|argument| argument.to_string_lossy().starts_with(prefix))
    };
    let for_target = has(arguments, "--target");
    let mut added = vec![format!(
        "-Cdebuginfo={}",
        if flavour.has_lines && is_ours { "line-tables-only" } else { "0" }
    )];
    if !flavour.has_lines {
        added.push("-Cstrip=debuginfo".to_owned());
    }
    if !flavour.is_incremental {
        // The schema changes as a whole, and keeping rustc's state costs more than it saves.
        remove(arguments, "-C", "incremental=");
    }
    if (flavour.is_optimised && is_ours
        || hash_in(arguments).is_some_and(|hash| orders.optimised.contains(hash)))
        && !["opt-level=", "-Copt-level=", "-O"].iter().any(|flag| has(arguments, flag))
        && is_for_tests(arguments)
    {
        // Unless it is said, optimising turns them off, and overflow checks with them.
        let is_said = has(arguments, "debug-assertions") || has(arguments, "-Cdebug-assertions");
        added.extend((!is_said).then(|| "-Cdebug-assertions=on".to_owned()));
        added.extend(["-Copt-level=2", "-Clto=off"].map(str::to_owned));
    }
    if is_ours && flavour.is_woven && may_have_fixed_addresses(arguments) {
        added.push("-Crelocation-model=static".to_owned());
    }
    if is_ours {
        remove(arguments, "--cap-lints", "");
        added.extend(
            ["--cap-lints=allow", "--force-warn=long_running_const_eval"].map(str::to_owned),
        );
        let markers = ["--force-warn=unknown_lints", "--force-warn=deprecated"].into_iter();
        added.extend(markers.filter(|_| flavour.is_woven).map(str::to_owned));
    }
    arguments.extend(added.into_iter().map(OsString::from));
    if flavour.is_woven {
        arguments.extend(super::runtime::link_flags(&orders.runtime[usize::from(for_target)]));
    }
}

/// Tests start a binary many times, and the loader then has no pointer in it to adjust.
fn may_have_fixed_addresses(arguments: &[OsString]) -> bool {
    const OWN_WAYS: [&str; 7] =
        ["--target", "-Z", "@", "relocation-model", "prefer-dynamic", "link", "target-feature"];
    let chooses = |argument: &OsString| {
        let flag = argument.to_string_lossy();
        OWN_WAYS.iter().any(|way| flag.trim_start_matches("-C").starts_with(way))
    };
    cfg!(all(target_os = "linux", target_env = "gnu"))
        && arguments.windows(2).any(|pair| pair[0] == "--crate-type" && pair[1] == "bin")
        && is_for_tests(arguments)
        && !arguments.iter().any(chooses)
}

/// Build scripts and proc macros run once and most examples never, so that optimising them would
/// not pay.
fn is_for_tests(arguments: &[OsString]) -> bool {
    let is_an_example =
        |pair: &[OsString]| pair[0] == "--out-dir" && Path::new(&pair[1]).ends_with("examples");
    let is_a_test = arguments.iter().any(|argument| argument == "--test");
    (is_a_test || !arguments.windows(2).any(is_an_example))
        && !arguments.iter().any(|argument| {
            argument == "proc-macro" || argument.to_string_lossy().starts_with("build_script_")
        })
}

/// Removes `FLAG VALUE` and `FLAG=VALUE`, where the value starts with `prefix`.
fn remove(arguments: &mut Vec<OsString>, flag: &str, prefix: &str) {
    while let Some(at) = arguments
        .windows(2)
        .position(|pair| pair[0] == flag && pair[1].to_string_lossy().starts_with(prefix))
    {
        arguments.drain(at..at + 2);
    }
    arguments
        .retain(|argument| !argument.to_string_lossy().starts_with(&format!("{flag}={prefix}")));
}
