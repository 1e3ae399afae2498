//! The members of a workspace, and which of them a selection means.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use cargo_metadata::{DependencyKind, Package};

use super::{Selection, Workspace};
use crate::{Error, Result};

impl Workspace {
    pub(crate) fn members(&self) -> &[Package] {
        &self.metadata.packages
    }

    /// The packages that `cargo test` would test.
    pub(crate) fn selected(&self, selection: &Selection) -> Result<Vec<&Package>> {
        let mut chosen = if selection.workspace {
            self.members().iter().collect()
        } else if selection.package.is_empty() {
            self.metadata.workspace_default_packages()
        } else {
            let named = selection.package.iter().map(|spec| self.named(spec));
            named.collect::<Result<Vec<_>>>()?.concat()
        };
        chosen.retain(|package| !selection.exclude.iter().any(|spec| is_meant(spec, package)));
        chosen.sort_by_key(|package| &package.manifest_path);
        chosen.dedup_by_key(|package| &package.id);
        Ok(chosen)
    }

    /// The members that hold one of the Rust `files`, which have no links in their paths, and that
    /// are not tested though the user chose no packages.
    pub(crate) fn left_out_by_default<'a>(
        &self,
        selection: &Selection,
        files: impl Iterator<Item = &'a Path>,
    ) -> Result<Vec<&str>> {
        if selection.workspace || !selection.package.is_empty() {
            return Ok(Vec::new());
        }
        let folder = |member| Some((folder_of(member).canonicalize().ok()?, member));
        let folders: Vec<_> = self.members().iter().filter_map(folder).collect();
        let owner = |file: &Path| {
            let around = folders.iter().filter(|(folder, _)| file.starts_with(folder));
            Some(around.max_by_key(|(folder, _)| folder)?.1)
        };
        let selected = self.selected(selection)?;
        let owners =
            files.filter(|file| file.extension().is_some_and(|it| it == "rs")).filter_map(owner);
        let others = owners.filter(|owner| selected.iter().all(|it| it.id != owner.id));
        Ok(Vec::from_iter(BTreeSet::from_iter(others.map(|owner| owner.name.as_str()))))
    }

    /// The folder of the member with this name.
    pub(crate) fn package_folder(&self, name: &str) -> Option<PathBuf> {
        self.members().iter().find(|member| member.name == name).map(folder_of)
    }

    fn named(&self, spec: &str) -> Result<Vec<&Package>> {
        let found: Vec<_> =
            self.members().iter().filter(|package| is_meant(spec, package)).collect();
        if found.is_empty() {
            let members = self.package_names().join(", ");
            return Err(Error::usage(format!(
                "no member of the workspace is called `{spec}`. Its members are {members}"
            )));
        }
        Ok(found)
    }

    /// The selected packages, and those that are only tested.
    pub(super) fn tested(&self, selection: &Selection) -> Result<Vec<&Package>> {
        let mut tested = self.selected(selection)?;
        for spec in &selection.test_package {
            tested.extend(self.named(spec)?);
        }
        Ok(tested)
    }

    /// The flags for `cargo test`, with the packages that are only tested.
    pub(crate) fn cargo_flags(&self, selection: &Selection) -> Result<Vec<String>> {
        let mut widened = selection.clone();
        if !selection.test_package.is_empty() {
            widened.package = (self.tested(selection)?)
                .iter()
                .map(|package| format!("{}@{}", package.name, package.version))
                .collect();
            (widened.workspace, widened.exclude) = (false, Vec::new());
        }
        Ok(widened.cargo_flags())
    }

    /// The members whose library runs during a build: proc macros, and what they and build scripts use.
    pub(crate) fn run_by_the_compiler(&self) -> HashSet<&str> {
        let used_by = |package: &Package, kind| {
            let dependencies =
                package.dependencies.iter().filter(|dependency| dependency.kind == kind);
            let folders: Vec<_> =
                dependencies.filter_map(|dependency| dependency.path.as_deref()).collect();
            let is_used = |member: &&Package| {
                member.manifest_path.parent().is_some_and(|own| folders.contains(&own))
            };
            self.members().iter().filter(is_used).collect::<Vec<_>>()
        };
        let macros = self
            .members()
            .iter()
            .filter(|package| package.targets.iter().any(|target| target.is_proc_macro()));
        let for_scripts =
            self.members().iter().flat_map(|package| used_by(package, DependencyKind::Build));
        let (mut waiting, mut found): (Vec<_>, _) =
            (macros.chain(for_scripts).collect(), HashSet::new());
        while let Some(package) = waiting.pop() {
            if found.insert(package.name.as_str()) {
                waiting.extend(used_by(package, DependencyKind::Normal));
            }
        }
        found
    }
}

pub(super) fn folder_of(package: &Package) -> PathBuf {
    package.manifest_path.with_file_name("").into()
}

/// Whether a name, a `name@version`, a glob or a package id means this package.
fn is_meant(spec: &str, package: &Package) -> bool {
    let (name, version) = spec.split_once(['@', ':']).unwrap_or((spec, ""));
    let fits = globset::Glob::new(name)
        .is_ok_and(|glob| glob.compile_matcher().is_match(package.name.as_str()));
    spec == package.id.repr || fits && package.version.to_string().starts_with(version)
}
