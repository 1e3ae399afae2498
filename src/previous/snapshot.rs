//! Takes the digests of today's inputs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use cargo_metadata::Package;

use super::code::{Code, Target};
use super::conditions;
use super::files::{self, Files};
use super::unread::{Dependencies, unread};
use crate::Result;
use crate::baseline::Observed;
use crate::error::IoContext;
use crate::record::inputs::{Digest, Inputs};
use crate::settings::{Options, Settings};
use crate::workspace::{Catalog, Configuration, Workspace};

const DEPENDENCIES: &str = "the version of a dependency";

/// The inputs as they were when a run began.
pub(super) struct Snapshot {
    pub inputs: Inputs,
    pub code: Code,
    /// The files that the engine may read again during the run: all but the mutated ones.
    files: Files,
    digests: BTreeMap<PathBuf, Digest>,
}

impl Snapshot {
    /// All that can be known without a build.
    pub fn take(workspace: &Workspace, catalog: &Catalog, options: &Options) -> Result<Snapshot> {
        let settings = &options.settings;
        let root = workspace.root().canonicalize().cannot("read", workspace.root())?;
        let targets: Vec<_> = workspace.members().iter().flat_map(targets).collect();
        let read = || Code::read(&root, &targets, &catalog.files);
        let configuration = Configuration::read(&options.cargo_arguments);
        let (code, toolchain) = crate::parsing::with_room(|| {
            rayon::join(read, || conditions::toolchain(&configuration))
        });

        let is_apart = |path: &PathBuf| !root.starts_with(path) && !path.starts_with(&root);
        let outside =
            code.named_paths.iter().cloned().chain(configuration.files().map(Path::to_owned));
        // Our output may be going to a file in the workspace.
        let own = [workspace.target_folder(), Path::new("/dev/stdout"), Path::new("/dev/stderr")];
        let own = own.into_iter().filter_map(|path| fs::canonicalize(path).ok());
        let mutated = catalog.files.iter().filter(|file| code.texts.contains_key(&file.path));
        let files = Files {
            outside: outside.filter(is_apart).collect(),
            passed_over: own.chain(mutated.map(|file| root.join(&file.path))).collect(),
            root,
        };
        let digests = files.digests();
        let is_data = |path: &Path| {
            !code.texts.contains_key(&crate::workspace::with_slashes(path))
                && !path.to_str().is_some_and(|path| code.texts.contains_key(path))
        };
        let unread = unread(
            digests.keys().map(PathBuf::as_path).filter(|path| is_data(path)),
            code.texts.values().map(String::as_str),
            dependencies(workspace),
            |path| files::text(&files.root.join(path)),
        );
        let (unread, read): (Vec<_>, Vec<_>) = (digests.iter().filter(|(path, _)| is_data(path)))
            .partition(|(path, _)| unread.contains(path.as_path()));
        let mut data: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for file in read {
            data.entry(in_words(file.0)).or_default().push(file);
        }

        let run = &catalog.record.run;
        let limits = Settings { jobs: None, first_kill: false, ..settings.clone() };
        let limits = format!("{:?}", Options { settings: limits, ..options.clone() });
        let start = workspace.manifest().strip_prefix(workspace.root()).ok();
        let is_named = |name: &str| {
            let quoted = format!("\"{name}\"");
            code.texts.values().any(|text| text.contains(&quoted))
        };
        let conditions = [
            ("an option", Digest::of((limits, &run.cargo_args, start))),
            ("an environment variable", conditions::environment(env::vars_os(), is_named)),
            ("code outside function bodies", code.frame()),
            ("the toolchain or cargo-mbt", toolchain),
            (DEPENDENCIES, conditions::resolved_dependencies(workspace)),
        ];
        let conditions = conditions.into_iter().map(|(name, digest)| (name.to_owned(), digest));
        let data = data.into_iter().map(|(name, files)| (name, Digest::of(files)));
        let rows = Vec::from_iter(catalog.record.mutants.iter().map(|m| (&m.key, &m.row.reason)));
        let bodies = code.bodies(&catalog.files);
        let leaking = bodies.iter().filter(|body| !body.is_sealed).map(|body| &body.digest);
        let inputs = Inputs {
            viability: Digest::of((Vec::from_iter(leaking), code.implemented_by_unit_tests())),
            // So the tests run on the original again, which would show a read that was overlooked.
            exact: Digest::of((&code.exact, unread, rows, settings.first_kill, format!("{run:?}"))),
            conditions: conditions.chain(data).collect(),
            bodies,
            layouts: code.layouts.clone(),
            ..Inputs::default()
        };
        Ok(Snapshot { inputs, code, files, digests })
    }

    /// The build may have chosen other versions.
    fn note_dependencies(&mut self, workspace: &Workspace) {
        let resolved = conditions::resolved_dependencies(workspace);
        self.inputs.conditions.insert(DEPENDENCIES.to_owned(), resolved);
    }

    /// Adds what the build and the baseline have shown.
    pub fn complete(&mut self, workspace: &Workspace, observed: &Observed) {
        self.note_dependencies(workspace);
        let Snapshot { inputs, code, .. } = self;
        inputs.tests = observed.record.tests.iter().map(|test| code.test(test)).collect();
        let (probed, mut first) = (observed.runner.build.schema.entries_probed(), 0);
        for nest in inputs.bodies.chunk_by_mut(|one, next| one.position.0 == next.position.0) {
            // Code inside a body can only be run by way of it.
            let is_probed = probed[first];
            first += nest.len();
            nest.iter_mut().for_each(|body| body.is_probed &= is_probed);
        }
    }

    /// Looks for files that have changed during the run. Returns one that every cell may have seen
    /// in either state; one that only later copies of the workspace have seen is noted.
    pub fn check_again(&mut self, workspace: &Workspace) -> Option<PathBuf> {
        let (now, copy) = (self.files.digests(), conditions::built_copy(workspace)?);
        let paths = now.keys().chain(self.digests.keys());
        for path in paths.filter(|path| now.get(*path) != self.digests.get(*path)) {
            if files::digest(&copy.join(path)).as_ref() != self.digests.get(path) {
                return Some(path.clone());
            }
            self.inputs.doubts_rebuilt_rows = true;
        }
        None
    }
}

/// A file is named by the root's entry that leads to it, so that few digests are stored.
fn in_words(path: &Path) -> String {
    let mut names = path.iter().map(|name| name.to_string_lossy());
    match (names.next(), names.next()) {
        (Some(file), None) => format!("`{file}`"),
        (Some(folder), _) if path.is_relative() => format!("a file in `{folder}`"),
        _ => "a file outside the workspace".to_owned(),
    }
}

fn dependencies(workspace: &Workspace) -> Dependencies {
    let members = workspace.members();
    let is_member = |dependency: &cargo_metadata::Dependency| {
        members.iter().any(|it| dependency.path.as_deref() == it.manifest_path.parent())
    };
    match members.iter().flat_map(|member| &member.dependencies).all(is_member) {
        true => Dependencies::None,
        false => Dependencies::Unseen,
    }
}

fn targets(package: &Package) -> impl Iterator<Item = Target> {
    package.targets.iter().map(|target| {
        let kind = target.kind.first().map(ToString::to_string).unwrap_or_default();
        let is_named = ["bin", "test", "example", "bench", "custom-build"].contains(&&*kind);
        Target {
            package: package.name.to_string(),
            name: if is_named { format!("{kind}:{}", target.name) } else { "lib".to_owned() },
            file: target.src_path.clone().into(),
            folder: package.manifest_path.with_file_name("").into(),
        }
    })
}
