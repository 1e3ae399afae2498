//! Keeps cargo from building the dev-dependencies that no test needs.
//!
//! `cargo test` builds them all, and a benchmark framework or serde often takes longer than
//! everything else. In the copy's manifest they are moved under a `cfg` that never holds, which leaves the
//! lock file as it is. That is undone unless every other package keeps its features.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::Path;

use cargo_metadata::Package;
use cargo_metadata::diagnostic::Diagnostic;
use toml::{Table, Value};

use super::{BuildDir, Tools, unused};
use crate::Result;
use crate::workspace::{Workspace, with_slashes};

/// The manifests that were changed in the copy.
#[derive(Default)]
pub(crate) struct PrunedDevDeps {
    /// Each path from the root, with the user's text and ours.
    manifests: Vec<(String, String, String)>,
    left_out: Vec<String>,
}

impl PrunedDevDeps {
    pub fn apply(
        workspace: &Workspace,
        tools: &Tools,
        dir: &mut BuildDir,
    ) -> Result<PrunedDevDeps> {
        let mut pruned = PrunedDevDeps::default();
        if tools.selection.benches || tools.selection.all_targets {
            return Ok(pruned);
        }
        let guesses: Vec<_> =
            workspace.members().iter().map(|it| (it, unused::dev_dependencies(it))).collect();
        if guesses.iter().all(|(_, unused)| unused.is_empty()) {
            return Ok(pruned);
        }
        let Some(before) = packages_and_features(workspace, tools, dir)? else {
            return Ok(pruned);
        };
        for (package, unused) in guesses {
            let is_on =
                |feature: &String| before.iter().any(|line| has_feature(line, package, feature));
            let unused =
                unused.into_iter().filter(|it| !it.unless_feature.as_ref().is_some_and(is_on));
            let names: Vec<_> = unused.map(|it| it.name).collect();
            let Ok(path) = package.manifest_path.as_std_path().strip_prefix(workspace.root())
            else {
                continue;
            };
            let own = std::fs::read_to_string(&package.manifest_path).unwrap_or_default();
            if let Some(ours) = without(&own, &names) {
                pruned.manifests.push((with_slashes(path), own, ours));
                pruned.left_out.extend(names.iter().map(|name| name.replace('-', "_")));
            }
        }
        if pruned.manifests.is_empty() {
            return Ok(pruned);
        }
        pruned.files().try_for_each(|(path, text)| dir.tree.write(path, text))?;
        let after = packages_and_features(workspace, tools, dir)?;
        if !after.is_some_and(|after| after.is_subset(&before)) {
            pruned.undo(dir)?;
        }
        Ok(pruned)
    }

    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.manifests.iter().map(|(path, _, ours)| (path.as_str(), ours.as_bytes()))
    }

    /// Whether one of them was needed after all, as by the code that another's macro writes.
    pub fn is_missed_in(&self, errors: &[Diagnostic]) -> bool {
        errors.iter().any(|error| {
            self.left_out.iter().any(|name| error.message.contains(&format!("`{name}")))
        })
    }

    pub fn undo(&mut self, dir: &mut BuildDir) -> Result<()> {
        std::mem::take(self)
            .manifests
            .iter()
            .try_for_each(|(path, own, _)| dir.tree.write(path, own.as_bytes()))
    }
}

/// Whether a line of `cargo tree` shows the package with that feature on.
fn has_feature(line: &str, package: &Package, feature: &str) -> bool {
    line.starts_with(&format!("{} v{} (", package.name, package.version))
        && line
            .rsplit(' ')
            .next()
            .is_some_and(|features| features.split(',').any(|it| it == feature))
}

/// The manifest with these dev-dependencies for no target; `None` if it has none of them.
fn without(manifest: &str, names: &[String]) -> Option<String> {
    const DEV: &str = "dev-dependencies";
    let mut manifest: Table = manifest.trim_start_matches('\u{feff}').parse().ok()?;
    let mut moved = Table::new();
    let mut take_from = |dependencies: Option<&mut Value>| {
        if let Some(Value::Table(dependencies)) = dependencies {
            moved.extend(
                names.iter().filter_map(|name| Some((name.clone(), dependencies.remove(name)?))),
            );
        }
    };
    take_from(manifest.get_mut(DEV));
    let targets = manifest.entry("target").or_insert(Table::new().into()).as_table_mut()?;
    targets.iter_mut().for_each(|(_, target)| take_from(target.get_mut(DEV)));
    if moved.is_empty() {
        return None;
    }
    targets.insert(
        "cfg(any(any()))".to_owned(),
        Table::from_iter([(DEV.to_owned(), moved.into())]).into(),
    );
    toml::to_string(&manifest).ok()
}

/// One line for each package of the build; `None` if cargo does not tell.
fn packages_and_features(
    workspace: &Workspace,
    tools: &Tools,
    dir: &BuildDir,
) -> Result<Option<HashSet<String>>> {
    const SHARED: [&str; 10] = [
        "--package",
        "--workspace",
        "--exclude",
        "--features",
        "--all-features",
        "--no-default-features",
        "--target",
        "--locked",
        "--offline",
        "--frozen",
    ];
    let mut cargo = tools.program(crate::workspace::cargo().as_ref(), Path::new("."));
    let manifest =
        dir.tree.counterpart(workspace.manifest()).unwrap_or(dir.tree.root().join("Cargo.toml"));
    cargo.arguments.extend(
        ["tree", "--prefix=none", "--format={p} {f}", "--color=never", "--manifest-path"]
            .map(OsString::from),
    );
    cargo.arguments.push(manifest.into());
    let flags = tools
        .cargo_flags
        .iter()
        .filter(|flag| flag.split('=').next().is_some_and(|name| SHARED.contains(&name)));
    cargo.arguments.extend(flags.map(OsString::from));
    let finished = tools.run(cargo, &dir.folder, &mut |_| true)?;
    Ok(finished.succeeded.then(|| {
        finished.stdout.lines().map(|line| line.trim_end_matches("(*)").trim().to_owned()).collect()
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_named_dev_dependencies_are_moved() {
        let manifest = "[dependencies]\na = '1'\n[dev-dependencies]\na = '1'\nb = '2'\n[target.'cfg(unix)'.dev-dependencies]\nc = '3'";
        let expected = "[dependencies]\na = '1'\n[dev-dependencies]\nb = '2'\n[target.'cfg(unix)'.dev-dependencies]\n\
            [target.'cfg(any(any()))'.dev-dependencies]\na = '1'\nc = '3'";
        assert_eq!(
            without(manifest, &["a".into(), "c".into()]).unwrap().parse::<Table>(),
            expected.parse()
        );
        assert_eq!(without(manifest, &["d".into()]), None);
    }
}
