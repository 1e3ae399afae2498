//! Guesses which dev-dependencies no test needs. A wrong guess is a compiler error, and is undone.

use std::path::PathBuf;

use cargo_metadata::{DependencyKind, Package};

/// A dev-dependency that tests may do without.
pub(super) struct Unused {
    pub name: String,
    /// The feature of the package that must be off for that.
    pub unless_feature: Option<String>,
}

struct Source {
    /// From the package's folder.
    path: PathBuf,
    text: String,
    is_bench: bool,
}

/// Those that only benchmarks use, and those such as `serde_json` that are named after a feature,
/// and used only where that feature is tested for.
pub(super) fn dev_dependencies(package: &Package) -> Vec<Unused> {
    let is_dev =
        |dependency: &&cargo_metadata::Dependency| dependency.kind == DependencyKind::Development;
    let names = package.dependencies.iter().filter(is_dev);
    let names = names.map(|dependency| dependency.rename.as_ref().unwrap_or(&dependency.name));
    let mut sources = None;
    let unused = |name: &String| {
        let feature =
            package.features.keys().find(|feature| name.split(['-', '_']).next() == Some(feature));
        let has_benches = package.targets.iter().any(|target| target.is_bench());
        if feature.is_none() && !has_benches {
            return None;
        }
        let sources = sources.get_or_insert_with(|| sources_of(package));
        let (benches, others): (Vec<_>, Vec<_>) =
            sources.iter().filter(|source| source.uses(name)).partition(|source| source.is_bench);
        let unless_feature = match others.is_empty() {
            true if benches.is_empty() => return None,
            true => None,
            false => {
                Some(feature.filter(|it| others.iter().all(|source| source.is_about(it)))?.clone())
            }
        };
        Some(Unused { name: name.clone(), unless_feature })
    };
    names.filter_map(unused).collect()
}

fn sources_of(package: &Package) -> Vec<Source> {
    let benches = package.targets.iter().filter(|target| target.is_bench());
    let are_tested = benches.clone().any(|bench| bench.test);
    let folder = package.manifest_path.with_file_name("");
    let entries = walkdir::WalkDir::new(&folder).follow_links(true).into_iter();
    let is_source = |entry: &walkdir::DirEntry| {
        !entry.path().join("CACHEDIR.TAG").exists()
            && !entry.path().ends_with("target/mbt")
            && entry.file_name() != ".git"
    };
    let files = entries.filter_entry(is_source).flatten().map(walkdir::DirEntry::into_path);
    let read = |path: PathBuf| Source {
        text: std::fs::read_to_string(&path).unwrap_or_default(),
        is_bench: !are_tested
            && (path.starts_with(folder.join("benches"))
                || benches.clone().any(|bench| bench.src_path == path)),
        path: path.strip_prefix(&folder).unwrap_or(&path).to_owned(),
    };
    files
        .filter(|path| path.extension().is_some_and(|it| it == "rs" || it == "md"))
        .map(read)
        .collect()
}

impl Source {
    fn uses(&self, dependency: &str) -> bool {
        let name = dependency.replace('-', "_");
        [format!("{name}::"), format!("crate {name}"), format!("use {name}")]
            .iter()
            .any(|form| self.text.contains(form))
    }

    fn is_about(&self, feature: &str) -> bool {
        self.text.contains(&format!("feature = \"{feature}\""))
            || self.path.starts_with("src") && self.path.to_string_lossy().contains(feature)
    }
}
