//! The code around the mutated files, which may name their items.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use cargo_metadata::{DependencyKind, Package};

use super::modules::{Part, SourceFile, source_files, unit_test_files};
use super::packages::folder_of;
use super::{Selection, Workspace, with_slashes};
use crate::Result;
use crate::event::Events;

/// Nothing is read until it is asked for.
#[derive(Default)]
pub(crate) struct OtherCode<'a> {
    pub root: PathBuf,
    /// The names by which one member may know another.
    pub crates: HashSet<String>,
    tested: Vec<&'a Package>,
    /// The members that `cargo test` compiles, and whose code is not mutated.
    unmutated: Vec<&'a Package>,
    run_by_the_compiler: HashSet<&'a str>,
    /// The folders of all members that it compiles.
    built: Vec<PathBuf>,
    /// Those of the other members, and of tests that are not run.
    unbuilt: Vec<PathBuf>,
}

impl<'a> OtherCode<'a> {
    pub fn of(workspace: &'a Workspace, selection: &Selection) -> Result<OtherCode<'a>> {
        let (selected, tested) = (workspace.selected(selection)?, workspace.tested(selection)?);
        let mut built = tested.clone();
        let mut waiting = Vec::from_iter(tested.iter().flat_map(|it| &it.dependencies));
        while let Some(dependency) = waiting.pop() {
            // A patch can put a member in the place of a published crate.
            for member in workspace.members().iter().filter(|it| it.name == dependency.name) {
                if !is_among(&built, member) {
                    built.push(member);
                    let needed = member.dependencies.iter();
                    waiting.extend(needed.filter(|it| it.kind != DependencyKind::Development));
                }
            }
        }
        let unbuilt = |member: &Package| match (is_among(&built, member), folder_of(member)) {
            (false, folder) => vec![folder],
            _ if is_among(&tested, member) => Vec::new(),
            (true, folder) => ["tests", "examples", "benches"].map(|it| folder.join(it)).into(),
        };
        let names = |member: &'a Package| {
            let renamed = member.dependencies.iter().filter_map(|it| it.rename.as_ref());
            member.targets.iter().map(|it| &it.name).chain(renamed).map(|it| it.replace('-', "_"))
        };
        Ok(OtherCode {
            crates: workspace.members().iter().flat_map(names).collect(),
            root: workspace.root().to_owned(),
            unmutated: built.iter().copied().filter(|it| !is_among(&selected, it)).collect(),
            run_by_the_compiler: workspace.run_by_the_compiler(),
            unbuilt: workspace.members().iter().flat_map(unbuilt).collect(),
            built: built.into_iter().map(folder_of).collect(),
            tested,
        })
    }

    /// Whether a package's own tests are run.
    pub fn is_tested(&self, package: &str) -> bool {
        self.tested.iter().any(|it| it.name == package)
    }

    /// The modules of the tests, examples and benchmarks, and of the other members that these use.
    pub fn modules(&self, mutated: &[SourceFile]) -> Vec<SourceFile> {
        let read =
            |part| source_files(&self.root, part, &Default::default(), &Events::new(|_| {})).files;
        let (mut used, of_tests) = crate::parsing::with_room(|| {
            let mut of_tests = read((&self.tested, Part::Tests));
            of_tests.extend(unit_test_files(&self.root, &self.tested, mutated));
            (read((&self.unmutated, Part::Product)), of_tests)
        });
        for file in &mut used {
            file.runs_at_build = self.run_by_the_compiler.contains(&*file.package);
        }
        let mut paths = HashSet::new();
        used.into_iter().chain(of_tests).filter(|it| paths.insert(it.path.clone())).collect()
    }

    /// The paths of the Rust and Markdown files that the build may compile. With `all`, also those
    /// that only a test which starts cargo can.
    pub fn paths(&self, all: bool) -> impl Iterator<Item = String> {
        let is_of_use = move |entry: &walkdir::DirEntry| {
            let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
            entry.depth() == 0
                || !is_hidden
                    && !entry.path().join("CACHEDIR.TAG").exists()
                    && (all || !self.is_unbuilt(entry.path()))
        };
        let entries = walkdir::WalkDir::new(&self.root).follow_links(true).into_iter();
        let paths = entries.filter_entry(is_of_use).flatten().map(|entry| {
            with_slashes(entry.path().strip_prefix(&self.root).unwrap_or(entry.path()))
        });
        paths.filter(|path| [".rs", ".md", ".in"].iter().any(|ending| path.ends_with(ending)))
    }

    /// A package that is no member and lies in a built one may be a fixture that a test compiles.
    fn is_unbuilt(&self, folder: &Path) -> bool {
        let is_apart = || !self.built.iter().any(|it| folder.starts_with(it));
        !self.built.iter().any(|it| it.starts_with(folder))
            && (self.unbuilt.iter().any(|it| it == folder)
                || is_apart() && folder.join("Cargo.toml").exists())
    }
}

fn is_among(packages: &[&Package], package: &Package) -> bool {
    packages.iter().any(|it| it.id == package.id)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_packages_that_are_built_and_their_fixtures_count() {
        let root = tempfile::tempdir().unwrap();
        let packages = ["a", "a/fixture", "a/member", "b", "c", "c/built", "examples"];
        for folder in packages.into_iter().chain(["shared"]) {
            let path = root.path().join(folder);
            std::fs::create_dir_all(&path).unwrap();
            std::fs::write(path.join("x.rs"), "").unwrap();
            if packages.contains(&folder) {
                std::fs::write(path.join("Cargo.toml"), "").unwrap();
            }
        }
        let folders = |names: &[&str]| names.iter().map(|it| root.path().join(it)).collect();
        let other = OtherCode {
            root: root.path().to_owned(),
            built: folders(&["a", "c/built"]),
            unbuilt: folders(&["a/member", "b", "c"]),
            ..OtherCode::default()
        };
        let mut paths = Vec::from_iter(other.paths(false));
        paths.sort();
        assert_eq!(other.paths(true).count(), 8);
        assert_eq!(paths, ["a/fixture/x.rs", "a/x.rs", "c/built/x.rs", "c/x.rs", "shared/x.rs"]);
    }
}
