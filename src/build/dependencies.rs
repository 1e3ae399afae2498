//! The compiled dependencies of a build: which code of a program is theirs, and what it costs to
//! compile one again.

use std::collections::HashMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;
use object::{Object, ObjectSymbol, SymbolKind};
use regex::Regex;

/// Time in the compiler goes with the size of a crate's metadata.
const SECONDS_PER_BYTE: f64 = 0.4e-6;
const SECONDS_PER_CRATE: f64 = 0.1;
const OPTIMISED_FACTOR: f64 = 2.0;
/// In the symbol of the runtime's memory, however it is mangled.
const ORIGIN: &str = "6mbt_rt6memory1S";

pub(crate) struct Dependencies<'a> {
    libraries: &'a [PathBuf],
    /// An index into `libraries` for each symbol that one of them exports.
    owners: HashMap<Vec<u8>, usize>,
    /// Finds the name of any of them in a symbol.
    names: Option<Regex>,
}

impl<'a> Dependencies<'a> {
    /// A library that cannot be read has no code.
    pub fn read(libraries: &'a [PathBuf]) -> Dependencies<'a> {
        let exported = |library| {
            let bytes = fs::read(library).ok()?;
            let symbols = ArchiveFile::parse(&bytes[..]).ok()?.symbols().ok()??;
            Some(symbols.flatten().map(|symbol| symbol.name().to_vec()).collect::<Vec<_>>())
        };
        let owners = libraries.iter().enumerate().flat_map(|(index, library)| {
            exported(library).into_iter().flatten().map(move |name| (name, index))
        });
        let crates = libraries.iter().filter_map(|library| crate_of(library));
        let mangled = crates.map(|name| format!(r"{}{name}|\${name}\.\.", name.len()));
        let names = Regex::new(&Vec::from_iter(mangled).join("|")).ok();
        Dependencies { libraries, owners: owners.collect(), names }
    }

    /// Whose code is where in a program.
    pub fn layout_of(&self, program: &Path) -> Option<Layout<'a>> {
        let bytes = fs::read(program).ok()?;
        let file = object::File::parse(&bytes[..]).ok()?;
        let origin = file.symbols().find(|it| it.name().is_ok_and(|name| name.contains(ORIGIN)))?;
        let mut symbols: Vec<_> =
            file.symbols().filter(|it| it.kind() == SymbolKind::Text).collect();
        symbols.sort_by_key(ObjectSymbol::address);
        let names: Vec<_> = symbols.iter().map(|it| it.name().unwrap_or_default()).collect();
        let mut owners: Vec<_> =
            names.iter().map(|name| self.owners.get(name.as_bytes()).copied()).collect();
        fill_gaps(&mut owners);
        let functions = symbols.iter().zip(names).zip(owners).map(|((symbol, name), owner)| {
            let code = owner.map(|index| &*self.libraries[index]).map(|library| Code {
                library,
                is_own: self.names.as_ref().is_some_and(|names| names.is_match(name)),
            });
            (symbol.address()..symbol.address() + symbol.size(), code)
        });
        Some(Layout { origin: origin.address(), functions: functions.collect() })
    }

    /// About how long it takes to optimise a library, and to compile those that use it again.
    pub fn seconds_to_optimise(&self, library: &Path) -> f64 {
        // Metadata names every crate that it needs, by the hash in that crate's file name.
        let hash = regex::bytes::Regex::new(&regex::escape(hash_of(library).unwrap_or_default()));
        let seconds = |other: &PathBuf| {
            let metadata = fs::read(other.with_extension("rmeta")).unwrap_or_default();
            let factor = match &hash {
                _ if other == library => OPTIMISED_FACTOR,
                Ok(hash) if !hash.is_match(&metadata) => 0.0,
                _ => 1.0,
            };
            factor * seconds_to_compile(&metadata)
        };
        self.libraries.iter().map(seconds).sum()
    }
}

/// Without optimisation.
pub(super) fn seconds_to_compile(metadata: &[u8]) -> f64 {
    SECONDS_PER_CRATE + metadata.len() as f64 * SECONDS_PER_BYTE
}

/// The linker keeps a library's functions together, so its private ones lie between the others.
fn fill_gaps(owners: &mut [Option<usize>]) {
    let known: Vec<_> = (0..owners.len()).filter(|&at| owners[at].is_some()).collect();
    for pair in known.windows(2) {
        let owner = owners[pair[0]];
        if owner == owners[pair[1]] {
            owners[pair[0]..pair[1]].fill(owner);
        }
    }
}

pub(crate) struct Layout<'a> {
    origin: u64,
    /// By address.
    functions: Vec<(Range<u64>, Option<Code<'a>>)>,
}

/// A function that was compiled with a dependency.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub library: &'a Path,
    /// If not, it is a generic one of std's, which a debug build shares with the workspace.
    pub is_own: bool,
}

impl<'a> Layout<'a> {
    /// The code at this distance from the runtime's memory.
    pub fn code_at(&self, distance: u64) -> Option<Code<'a>> {
        let address = self.origin.wrapping_add(distance);
        let begun = self.functions.partition_point(|(range, _)| range.start <= address);
        let (range, code) = &self.functions[begun.checked_sub(1)?];
        code.filter(|_| range.contains(&address))
    }
}

pub(super) fn crate_of(library: &Path) -> Option<&str> {
    library.file_stem()?.to_str()?.strip_prefix("lib")?.strip_suffix(hash_of(library)?)
}

/// What cargo adds to a library's name, such as `-1a2b`.
pub(super) fn hash_of(library: &Path) -> Option<&str> {
    let name = library.file_stem()?.to_str()?;
    Some(&name[name.rfind('-')?..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_gap_within_one_library_is_its_own() {
        let (a, b) = (Some(1), Some(2));
        let mut owners = [None, a, None, None, a, None, b, None];
        fill_gaps(&mut owners);
        assert_eq!(owners, [None, a, a, a, a, None, b, None]);
    }

    #[test]
    fn a_library_costs_those_that_use_it_too() {
        let folder = tempfile::tempdir().unwrap();
        let libraries = ["liba-1.rlib", "libb-2.rlib"].map(|name| folder.path().join(name));
        fs::write(libraries[1].with_extension("rmeta"), "a-1".repeat(1 << 20)).unwrap();
        let dependencies = Dependencies::read(&libraries);
        let seconds = libraries.each_ref().map(|it| dependencies.seconds_to_optimise(it));
        let whole = SECONDS_PER_CRATE + f64::from(3 << 20) * SECONDS_PER_BYTE;
        assert_eq!(
            seconds,
            [OPTIMISED_FACTOR * SECONDS_PER_CRATE + whole, OPTIMISED_FACTOR * whole]
        );
    }
}
