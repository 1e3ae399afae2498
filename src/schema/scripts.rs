//! Files that a build script is compiled from too. Cargo runs it with every switch off, so a switch
//! there holds only for a mutant that leaves the script's work as it is.

use std::collections::HashSet;

use super::{Schema, SchemaFile, words};
use crate::record::MutantId;

impl Schema {
    /// Notes the files with these markers as such. Returns whether a switch had to go for that.
    pub fn share_with_scripts(&mut self, markers: &HashSet<usize>) -> bool {
        let has_marker = |file: &SchemaFile| {
            (0..file.source.outline.cfgs.len()).any(|cfg| markers.contains(&(file.first_cfg + cfg)))
        };
        let (mut changed, mut named) = (false, HashSet::new());
        for file in self.files.iter_mut().filter(|file| has_marker(file)) {
            (file.source.runs_at_build, file.is_in_a_script) = (true, true);
            changed |= file.unswitch_constants(|_| true);
            named.extend(words::of(&file.source.text).map(str::to_owned));
        }
        // A constant's mentions are understood as they stand in its crate, not in the script.
        for file in &mut self.files {
            changed |= file.unswitch_constants(|mutant| self.constants.changes_any(mutant, &named));
        }
        changed
    }

    pub fn is_in_a_script(&self, mutant: MutantId) -> bool {
        self.find(mutant).is_some_and(|(file, _)| file.is_in_a_script)
    }

    /// Whether a mutant may matter to a run that has reached these probes, which are ascending.
    pub fn may_matter_to(&self, mutant: MutantId, seen: &[u32]) -> bool {
        let is_seen = |probe: u32| seen.binary_search(&probe).is_ok();
        self.probe_of(mutant).is_none_or(|probe| is_seen(probe as u32))
            || self.function_that_it_changes(mutant).is_some_and(is_seen)
    }
}
