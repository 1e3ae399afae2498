//! How much code the siblings may add.

use std::collections::{BTreeSet, HashMap};

use super::super::SchemaFile;
use super::Affected;
use super::name::Name;
use super::names::Names;

/// Each use repeats its name once for every mutant.
const MOST_MUTANTS_OF_A_NAME: usize = 512;
/// The bytes that all siblings may add, and those of one mutant, past which its build is cheaper.
const MOST_BYTES: usize = 2 << 20;
const MOST_BYTES_OF_A_MUTANT: usize = 96 << 10;
/// A function's copies share a line and a stack frame.
const MOST_BYTES_IN_A_FUNCTION: usize = 200 << 10;
const BYTES_OF_A_USE: usize = 64;
/// Code takes longer to compile than a table of its size.
const WEIGHT_OF_CODE: usize = 4;

/// What the siblings so far have added.
#[derive(Default)]
pub(super) struct Load {
    bytes: usize,
    of_names: HashMap<String, usize>,
    of_functions: HashMap<(usize, usize), usize>,
}

impl Load {
    /// Adds the siblings of one mutant, if they fit.
    pub fn admits(
        &mut self,
        Affected { renamed, chooser, .. }: &Affected,
        names: &Names,
        files: &[SchemaFile],
    ) -> bool {
        let all = || renamed.iter().map(|word| &names.all[word]);
        let copied =
            BTreeSet::from_iter(all().flat_map(|name| name.copied.keys().copied()).chain(*chooser));
        let size =
            |&(file, it): &(usize, usize)| files[file].source.outline.functions[it].body.len();
        let of_name = |name: &Name| {
            let definitions: usize = name.definitions.iter().map(|(_, it)| it.span.len()).sum();
            definitions + BYTES_OF_A_USE * name.uses.len()
        };
        let bytes = all().map(of_name).sum::<usize>()
            + WEIGHT_OF_CODE * copied.iter().map(size).sum::<usize>();
        let has_room =
            |it| self.of_functions.get(it).unwrap_or(&0) + size(it) <= MOST_BYTES_IN_A_FUNCTION;
        let fits = bytes <= MOST_BYTES_OF_A_MUTANT
            && self.bytes + bytes <= MOST_BYTES
            && copied.iter().all(has_room)
            && renamed.iter().all(|word| self.of_names.get(word) < Some(&MOST_MUTANTS_OF_A_NAME));
        if fits {
            self.bytes += bytes;
            renamed.iter().for_each(|word| *self.of_names.entry(word.clone()).or_default() += 1);
            copied.iter().for_each(|it| *self.of_functions.entry(*it).or_default() += size(it));
        }
        fits
    }
}
