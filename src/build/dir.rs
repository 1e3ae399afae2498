//! A copy of the workspace and a target folder, in which `cargo test` is run with our shims.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use super::dependencies::hash_of;
use super::shim::{self, Call, Flavour, Orders};
use super::{BuildLimit, Built, Site, Tools, seed, times};
use crate::error::IoContext;
use crate::platform::{Program, remove};
use crate::settings::Optimise;
use crate::workspace::{Tree, of_target};
use crate::{Error, Result};

/// In a target folder, lists the libraries that are optimised without cargo's knowledge.
const OPTIMISED: &str = "cargo-mbt-optimised";
const TIMES: &str = "times";
const SLOW_CONSTANT: &str = "\"code\":\"long_running_const_eval\"";

pub(crate) struct BuildDir {
    pub tree: Tree,
    pub folder: PathBuf,
    pub flavour: Flavour,
    /// Test programs that are left as the last build made them.
    pub kept_programs: HashSet<PathBuf>,
    /// The paths of those libraries, from the target folder.
    optimised: BTreeSet<String>,
    manifest: PathBuf,
    jobs: usize,
}

/// What ends a build that is not done.
pub(crate) enum Bound<'a> {
    None,
    Mutant(BuildLimit),
    /// Is asked now and then, with the time that rustc has spent on one woven crate.
    EachCrate(&'a mut dyn FnMut(Duration) -> bool),
}

impl BuildDir {
    /// The folder `target/mbt/NAME`, which starts with the dependencies built in `donor`.
    pub fn new(site: &Site, name: &str, flavour: Flavour, donor: &Path) -> Result<BuildDir> {
        let Site { workspace, tools, .. } = site;
        let folder = tools.folder.join(name);
        let (tree, target) =
            (Tree::new(workspace, &folder, &tools.cancel)?, Tree::target_in(&folder));
        // Where an earlier release has built.
        let _ = remove(&folder.join("target"));
        let profile = Path::new(tools.selection.profile_folder());
        if !target.join(profile).exists() {
            let note = target.join(OPTIMISED);
            if let Ok(text) = fs::read(donor.join(OPTIMISED)) {
                let written = fs::create_dir_all(&target);
                written.and_then(|()| fs::write(&note, text)).cannot("write", &note)?;
            }
        }
        for built in [
            Some(profile.to_owned()),
            tools.target.as_ref().map(|target| Path::new(&target.name).join(profile)),
        ]
        .into_iter()
        .flatten()
        {
            let own = target.join(&built);
            seed::seed(&donor.join(&built), &own, &workspace.package_names());
        }
        let manifest =
            tree.counterpart(workspace.manifest()).unwrap_or(tree.root().join("Cargo.toml"));
        let mut dir = BuildDir {
            tree,
            folder,
            flavour,
            kept_programs: HashSet::new(),
            optimised: BTreeSet::new(),
            manifest,
            jobs: site.options.jobs(),
        };
        let note = fs::read_to_string(dir.target().join(OPTIMISED)).unwrap_or_default();
        dir.optimised = note.lines().filter(|it| it.ends_with(".rlib")).map(Into::into).collect();
        // They took long to optimise, and will be wanted again.
        if !flavour.is_woven || site.options.settings.optimise == Optimise::Never {
            dir.restore_libraries()?;
        }
        Ok(dir)
    }

    /// Has builds optimise these libraries too. Cargo does not know the difference, but builds what
    /// is missing.
    pub fn optimise_libraries(&mut self, libraries: &[PathBuf]) -> Result<()> {
        let (note, target) = (self.target().join(OPTIMISED), self.target());
        for library in libraries {
            let path = library.strip_prefix(&target).ok().and_then(Path::to_str);
            if path.is_some_and(|path| self.optimised.insert(path.to_owned())) {
                remove(library).cannot("remove", library)?;
            }
        }
        let text = String::from_iter(self.optimised.iter().map(|path| format!("{path}\n")));
        fs::write(&note, text).cannot("write", &note)
    }

    /// Has the next build compile all libraries as the profile says.
    pub fn restore_libraries(&mut self) -> Result<()> {
        let paths = std::mem::take(&mut self.optimised).into_iter().chain([OPTIMISED.to_owned()]);
        paths
            .map(|path| self.target().join(path))
            .try_for_each(|it| remove(&it).cannot("remove", &it))
    }

    /// About how long it takes to build the workspace's own crates, if that is known.
    pub fn time_of(&self, built: &Built) -> Option<Duration> {
        times::of_all(&self.folder.join(TIMES), &built.units, self.jobs)
    }

    pub fn target(&self) -> PathBuf {
        Tree::target_in(&self.folder)
    }

    /// Builds the tests.
    pub fn build(&self, tools: &Tools, mut bound: Bound) -> Result<Built> {
        if self.flavour.is_woven {
            tools.compile_runtime()?;
        }
        let [calls, running] = ["calls", "running"].map(|name| self.folder.join(name));
        fs::write(&calls, "").cannot("write", &calls)?;
        remove(&running).and_then(|()| fs::create_dir(&running)).cannot("write", &running)?;
        let limit = if let Bound::Mutant(limit) = bound { Some(limit) } else { None };
        let watched = matches!(bound, Bound::EachCrate(_)).then_some(&*running);
        let start = Instant::now();
        let mut goes_on = |stdout: &Path| match &mut bound {
            Bound::None => true,
            Bound::Mutant(BuildLimit { time, bars_slow_constants }) => {
                let is_slow =
                    || fs::read_to_string(stdout).is_ok_and(|it| it.contains(SLOW_CONSTANT));
                start.elapsed() < *time && !(*bars_slow_constants && is_slow())
            }
            // The answer may take a while, in which the compilation may have ended.
            Bound::EachCrate(allows) => {
                allows(shim::longest_running(&running)) || allows(shim::longest_running(&running))
            }
        };
        let (memory, cargo) =
            (limit.map_or(0, |_| BuildLimit::MEMORY), self.cargo_test(tools, &calls, watched)?);
        let finished = tools.run_within(memory, cargo, &self.folder, &mut goes_on)?;
        let calls = fs::read_to_string(&calls).cannot("read", &calls)?;
        let mut built = Built {
            succeeded: finished.succeeded,
            was_stopped: finished.was_stopped,
            limit,
            has_slow_constant: finished.stdout.contains(SLOW_CONSTANT),
            stderr: finished.stderr,
            calls: calls.lines().filter_map(|line| serde_json::from_str(line).ok()).collect(),
            ..Built::default()
        };
        finished
            .stdout
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .for_each(|message| built.note(message, self.tree.root()));
        let optimised: HashSet<_> =
            self.optimised.iter().map(|it| self.target().join(it)).collect();
        built.libraries.retain(|library| !optimised.contains(library));
        Ok(built)
    }

    fn cargo_test(&self, tools: &Tools, calls: &Path, running: Option<&Path>) -> Result<Program> {
        // Cargo looks for its configuration from where it is started, which is where the user is.
        let mut cargo = tools
            .program(crate::workspace::cargo().as_ref(), &env::current_dir().cannot("read", ".")?);
        let fixed = [
            "test",
            "--message-format=json",
            "--color=never",
            "--no-fail-fast",
            &format!("--jobs={}", self.jobs),
            "--manifest-path",
        ];
        cargo.arguments.extend(fixed.map(OsString::from));
        cargo.arguments.push(self.manifest.clone().into());
        cargo.arguments.extend(tools.cargo_flags.iter().map(OsString::from));
        for (key, path) in tools.configuration.paths() {
            cargo.arguments.extend(self.redirection(&key, &path));
        }
        cargo.arguments.extend(self.overrides(tools));
        let orders = Orders {
            root: self.tree.root().to_owned(),
            target: self.target(),
            calls: calls.to_owned(),
            running: running.map(Path::to_owned),
            times: (!self.flavour.is_optimised).then(|| self.folder.join(TIMES)),
            flavour: self.flavour,
            runtime: tools.runtime_folders(),
            user_wrapper: tools.configuration.tool("rustc-wrapper"),
            kept_programs: self.kept_programs.clone(),
            optimised: (self.optimised.iter())
                .filter_map(|path| Some(hash_of(path.as_ref())?.to_owned()))
                .collect(),
        };
        let unusable = |error: String| {
            Error::usage(format!(
                "cannot work in {}: {error}. Set CARGO_TARGET_DIR to another folder",
                tools.folder.display()
            ))
        };
        let path = env::var_os("PATH").unwrap_or_default();
        // Cargo splits a runner at spaces, so it is named without its folder.
        let path = env::join_paths(env::split_paths(&path).chain([tools.folder.join("bin")]))
            .map_err(|error| unusable(error.to_string()))?;
        let variables = [
            (
                shim::VARIABLE,
                serde_json::to_string(&orders).map_err(|error| unusable(error.to_string()))?.into(),
            ),
            ("RUSTC_WRAPPER", tools.shim(shim::RUSTC).into()),
            ("RUSTDOC", tools.shim(shim::RUSTDOC).into()),
            (&tools.runner_variable(), shim::RUNNER.into()),
            ("PATH", path),
            // A repository above the workspace is only linked to.
            ("GIT_OPTIONAL_LOCKS", "0".into()),
            ("CARGO_TARGET_DIR", self.target().into()),
            ("CARGO_BUILD_BUILD_DIR", self.target().into()),
        ];
        cargo.environment.remove(std::ffi::OsStr::new("CARGO_CRATE_NAME"));
        cargo.environment.extend(variables.map(|(name, value)| (name.into(), value)));
        Ok(cargo)
    }

    /// The flags that undo those of the user's `--config` which would win over our variables.
    fn overrides(&self, tools: &Tools) -> Vec<OsString> {
        let ours = [
            (of_target(&tools.triple, "runner"), shim::RUNNER.to_owned()),
            (vec!["build", "build-dir"], self.target().display().to_string()),
        ];
        let flag = |(key, text): (Vec<&str>, String)| {
            // Cargo replaces a value only by one of its type.
            let value = match tools.configuration.given(&key)?.is_array() {
                true => toml::Value::from(vec![text]),
                false => text.into(),
            };
            Some(format!("--config={}={value}", key.join(".")).into())
        };
        ours.into_iter().filter_map(flag).collect()
    }

    /// The flag that makes a configured path lead into the copy.
    fn redirection(&self, key: &str, path: &Path) -> Option<OsString> {
        let mut counterpart = self.tree.counterpart(path)?;
        if path.to_str()?.ends_with(std::path::is_separator) {
            counterpart.push("");
        }
        Some(format!("--config={key}={}", toml::Value::from(counterpart.to_str()?)).into())
    }

    /// What cargo would have started, without its arguments, and in an environment in which a test
    /// behaves the same each time and updates no snapshot.
    pub fn program(&self, tools: &Tools, path: &Path, call: &Call) -> Program {
        let mut environment: std::collections::BTreeMap<_, _> =
            call.environment.iter().cloned().collect();
        // A cargo that a test starts must really run tests.
        for name in ["RUSTDOC", &tools.runner_variable()] {
            environment.remove(std::ffi::OsStr::new(name));
            environment.extend(env::var_os(name).map(|own| (name.into(), own)));
        }
        for updating in [
            "UPDATE_EXPECT",
            "SNAPSHOTS",
            "TRYBUILD",
            "INSTA_FORCE_UPDATE",
            "INSTA_FORCE_UPDATE_SNAPSHOTS",
            "RUST_TEST_SHUFFLE",
        ] {
            environment.remove(std::ffi::OsStr::new(updating));
        }
        let fixed = [("RUST_BACKTRACE", "0"), ("INSTA_UPDATE", "no"), ("INSTA_FORCE_PASS", "0")];
        environment.extend(fixed.map(|(name, value)| (name.into(), value.into())));
        environment.insert("PWD".into(), call.folder.clone().into());
        environment.entry("INSTA_WORKSPACE_ROOT".into()).or_insert(self.tree.root().into());
        environment.entry("PROPTEST_RNG_SEED".into()).or_insert("1".into());
        Program {
            path: path.to_owned(),
            environment,
            folder: call.folder.clone(),
            ..Program::default()
        }
    }
}
