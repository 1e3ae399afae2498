//! The dependencies that the workspace's binaries are made of, and what it costs to optimise them.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use cargo_metadata::DependencyKind;
use regex::bytes::RegexSet;

use super::dependencies::{crate_of, hash_of, seconds_to_compile};
use crate::workspace::Workspace;

/// Time in the optimiser goes with the size of a crate's metadata.
const SECONDS_PER_BYTE: f64 = 2.2e-6;
const SECONDS_PER_CRATE: f64 = 0.2;

pub(crate) struct Linked {
    pub libraries: Vec<PathBuf>,
    /// About how long one core takes to optimise them all.
    pub seconds: f64,
}

impl Linked {
    /// Those among `libraries` that are not only for tests, build scripts or proc macros.
    pub fn into_binaries(libraries: &[PathBuf], workspace: &Workspace) -> Linked {
        let members = workspace.members().iter();
        let members = members.filter(|it| !it.targets.iter().any(|target| target.is_proc_macro()));
        let direct = members.flat_map(|member| &member.dependencies);
        let direct = direct.filter(|dependency| dependency.kind == DependencyKind::Normal);
        Linked::by(&direct.map(|it| it.name.replace('-', "_")).collect(), libraries)
    }

    /// Some of `all`. Those that use them are compiled again too.
    pub fn among(libraries: Vec<PathBuf>, all: &[PathBuf]) -> Linked {
        let hashes = hashes_of(&libraries);
        let seconds = |library: &PathBuf| match libraries.contains(library) {
            true => Linked::seconds_to_optimise(library),
            false => Some(metadata_of(library))
                .filter(|it| hashes.is_match(it))
                .map_or(0.0, |it| seconds_to_compile(&it)),
        };
        Linked { seconds: all.iter().map(seconds).sum(), libraries }
    }

    pub fn seconds_to_optimise(library: &Path) -> f64 {
        let bytes = fs::metadata(library.with_extension("rmeta")).map_or(0, |it| it.len());
        SECONDS_PER_CRATE + bytes as f64 * SECONDS_PER_BYTE
    }

    /// The libraries with these names, and all that they need.
    fn by(names: &HashSet<String>, libraries: &[PathBuf]) -> Linked {
        let hashes = hashes_of(libraries);
        let mut found = HashSet::new();
        for (at, library) in libraries.iter().enumerate() {
            if crate_of(library).is_some_and(|name| names.contains(name)) {
                found.insert(at);
                found.extend(hashes.matches(&metadata_of(library)));
            }
        }
        let chosen = (0..libraries.len()).filter(|at| found.contains(at));
        let libraries = Vec::from_iter(chosen.map(|at| libraries[at].clone()));
        Linked {
            seconds: libraries.iter().map(|it| Linked::seconds_to_optimise(it)).sum(),
            libraries,
        }
    }
}

/// Metadata names every crate that it needs, by the hash in that crate's file name.
fn hashes_of(libraries: &[PathBuf]) -> RegexSet {
    let hashes = libraries.iter().map(|it| regex::escape(hash_of(it).unwrap_or(".rlib")));
    RegexSet::new(hashes).unwrap_or_default()
}

fn metadata_of(library: &Path) -> Vec<u8> {
    fs::read(library.with_extension("rmeta")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_library_is_linked_if_it_is_named_or_one_that_is_named_needs_it() {
        let folder = tempfile::tempdir().unwrap();
        let names =
            ["libparser-11.rlib", "liblexer-22.rlib", "libmock-33.rlib", "libclock-44.rlib"];
        let libraries = names.map(|name| folder.path().join(name));
        fs::write(libraries[0].with_extension("rmeta"), "lexer -22 ").unwrap();
        fs::write(libraries[2].with_extension("rmeta"), "clock -44").unwrap();
        let linked = Linked::by(&["parser".to_owned()].into(), &libraries);
        assert_eq!(linked.libraries, libraries[..2]);
        assert_eq!(linked.seconds, SECONDS_PER_CRATE + 10.0 * SECONDS_PER_BYTE + SECONDS_PER_CRATE);

        let lexer = Linked::among(libraries[1..2].to_vec(), &libraries);
        assert_eq!(lexer.seconds, seconds_to_compile(b"lexer -22 ") + SECONDS_PER_CRATE);
    }
}
