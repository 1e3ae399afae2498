//! Follows `mod` declarations from the roots of a package to all its source files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use cargo_mbt_mutators::{Module, Outline, Settings, Survey, survey};
use cargo_metadata::{Package, Target};
use rayon::prelude::*;
use regex::Regex;

use super::macros::{Macros, lines_by_name};
use super::{normalise, with_slashes};
use crate::event::Events;
use crate::record::LeftAlone;

/// A module, and what is in it.
#[derive(Clone)]
pub(crate) struct SourceFile {
    /// From the workspace root, with `/`.
    pub path: String,
    pub package: String,
    pub text: String,
    pub outline: Outline,
    /// Whether its code runs during the build, where no switch can be set.
    pub runs_at_build: bool,
}

impl SourceFile {
    /// The name of the `macro_rules!` that defines a function.
    pub fn macro_around(&self, function: usize) -> Option<&str> {
        let (before, own) =
            (&self.outline.functions[..function], &self.outline.functions[function]);
        let around = before.iter().rfind(|it| it.entry.is_none() && own.in_macro)?;
        around.name.strip_suffix('!').filter(|_| around.span.contains(&own.span.start))
    }
}

/// What was read.
pub(super) struct Sources {
    /// By path.
    pub files: Vec<SourceFile>,
    /// Why others cannot be read.
    pub faults: Vec<String>,
    pub left_alone: LeftAlone,
}

struct Visit<'a> {
    file: PathBuf,
    /// Whether its modules lie beside it, as those of `lib.rs` and `mod.rs` do.
    owns_folder: bool,
    package: &'a Package,
    skipped: Option<String>,
}

/// Some of a package's targets.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// Libraries and binaries.
    Product,
    /// Integration tests, examples and benchmarks.
    Tests,
}

fn part_of(target: &Target) -> Option<Part> {
    let is_for_tests = target.is_test() || target.is_example() || target.is_bench();
    (!target.is_custom_build()).then_some(if is_for_tests { Part::Tests } else { Part::Product })
}

/// The files of that part of `packages`.
pub(super) fn source_files(
    root: &Path,
    (packages, part): (&[&Package], Part),
    settings: &Settings,
    events: &Events,
) -> Sources {
    let mut level = Vec::new();
    for &package in packages {
        for target in package.targets.iter().filter(|target| part_of(target) == Some(part)) {
            level.push(Visit {
                file: target.src_path.clone().into(),
                owns_folder: true,
                package,
                skipped: None,
            });
        }
    }
    from_roots(root, level, settings, events)
}

/// The files of the modules that `sources` declare with a plain `#[cfg(test)] mod name;`.
pub(super) fn unit_test_files(
    root: &Path,
    packages: &[&Package],
    sources: &[SourceFile],
) -> Vec<SourceFile> {
    static DECLARED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?m)^#\[cfg\(test\)\]\s*(?:pub\S* )?mod (\w+);").expect("it is valid")
    });
    let mut level = Vec::new();
    for source in sources {
        let Some(&package) = packages.iter().find(|it| it.name == source.package) else {
            continue;
        };
        let file = root.join(&source.path);
        let owns_folder =
            file.ends_with("mod.rs") || package.targets.iter().any(|it| it.src_path == file);
        let visit = Visit { file, owns_folder, package, skipped: None };
        for name in DECLARED.captures_iter(&source.text) {
            level.extend(follow(
                &visit,
                &Module { name: Some(name[1].to_owned()), ..Module::default() },
            ));
        }
    }
    from_roots(root, level, &Settings::default(), &Events::new(|_| {})).files
}

fn from_roots(root: &Path, mut level: Vec<Visit>, settings: &Settings, events: &Events) -> Sources {
    let (mut faults, mut left_alone) = (Vec::new(), LeftAlone::new());
    let mut files: BTreeMap<String, Option<SourceFile>> = BTreeMap::new();
    let (mut macros, mut callers) = (Macros::default(), Vec::new());
    while !level.is_empty() {
        let mut fresh = Vec::new();
        for visit in level.drain(..) {
            match relative(root, &visit.file) {
                Some(path) if !files.contains_key(&path) => {
                    files.insert(path.clone(), None);
                    fresh.push((path, visit));
                }
                Some(_) => {}
                None => events.warn(format!(
                    "{} is outside the workspace, and is not mutated",
                    visit.file.display()
                )),
            }
        }
        let read: Vec<_> =
            fresh.par_iter().map(|(path, visit)| read(path, visit, settings, events)).collect();
        for ((path, visit), file) in fresh.into_iter().zip(read) {
            let file =
                file.map_err(|cause| faults.push(format!("{path} is not mutated: {cause}"))).ok();
            let (file, lines) = file.unzip();
            left_alone.extend(lines.filter(|it| !it.is_empty()).map(|it| (path.clone(), it)));
            if let Some(SourceFile { outline, .. }) = &file {
                let modules = outline.modules.iter().filter(|module| module.in_macro.is_none());
                level.extend(modules.flat_map(|module| follow(&visit, module)));
                macros.learn(outline);
                callers.push((visit, outline.calls.clone()));
            }
            files.insert(path, file);
        }
        // A macro may be defined in any file, so calls wait until all are read.
        if level.is_empty() {
            for (visit, calls) in &callers {
                let modules = macros.modules_of(calls);
                level.extend(modules.iter().flat_map(|module| follow(visit, module)));
            }
            level.retain(|it| relative(root, &it.file).is_some_and(|it| !files.contains_key(&it)));
        }
    }
    Sources { files: files.into_values().flatten().collect(), faults, left_alone }
}

/// The path from the root. A link to another place inside the root is that place.
fn relative(root: &Path, file: &Path) -> Option<String> {
    let real =
        || Some(file.canonicalize().ok()?.strip_prefix(root.canonicalize().ok()?).ok()?.to_owned());
    Some(with_slashes(
        &real().or_else(|| Some(normalise(file).strip_prefix(root).ok()?.to_owned()))?,
    ))
}

/// The file, and its lines in each macro that is left alone.
fn read(
    path: &str,
    visit: &Visit,
    settings: &Settings,
    events: &Events,
) -> Result<(SourceFile, BTreeMap<String, usize>), String> {
    let text = std::fs::read_to_string(&visit.file).map_err(|error| error.to_string())?;
    let Survey { mut outline, mut left_alone, .. } =
        survey(path, &text, settings).map_err(|error| format!("cannot parse {error}"))?;
    for (line, warning) in &outline.warnings {
        events.warn(format!("{path}:{line}: {warning}"));
    }
    if visit.skipped.is_some() {
        outline.mutants.iter_mut().for_each(|mutant| mutant.skipped.clone_from(&visit.skipped));
        left_alone.clear();
    }
    let (package, lines) = (visit.package.name.to_string(), lines_by_name(&left_alone, &text));
    Ok((SourceFile { path: path.to_owned(), package, text, outline, runs_at_build: false }, lines))
}

/// The files that a declaration may mean. Which of them `cfg` picks, the compiler tells later.
fn follow<'a>(from: &Visit<'a>, module: &Module) -> Vec<Visit<'a>> {
    let beside = from.file.parent().unwrap_or(Path::new("")).to_owned();
    let inside = |base: PathBuf| module.folders.iter().fold(base, |path, inline| path.join(inline));
    // A `#[path]` on an inline module starts beside the file, whatever the file is called.
    let folder = Some(inside(from.file.with_extension("")))
        .filter(|folder| !from.owns_folder && (module.folders.is_empty() || folder.is_dir()))
        .unwrap_or_else(|| inside(beside.clone()));
    let base = if module.folders.is_empty() || module.name.is_none() { &beside } else { &folder };
    let mut candidates: Vec<_> = module.paths.iter().map(|path| (base.join(path), true)).collect();
    if let Some(name) = &module.name {
        candidates.extend([
            (folder.join(format!("{name}.rs")), false),
            (folder.join(name).join("mod.rs"), true),
        ]);
    }
    let skipped = from.skipped.as_ref().or(module.skipped.as_ref());
    let visit = |(file, owns_folder)| Visit {
        file,
        owns_folder,
        package: from.package,
        skipped: skipped.cloned(),
    };
    candidates.into_iter().filter(|(file, _)| file.is_file()).map(visit).collect()
}
