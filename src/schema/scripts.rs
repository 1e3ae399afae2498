//! Files that a build script is compiled from too. Cargo runs it with every switch off, so a switch
//! there holds only for a mutant that leaves the script's work as it is.

use std::collections::HashSet;

use super::{Schema, SchemaFile, Strategy};
use crate::record::MutantId;

impl Schema {
    /// Notes the files with these markers as such. Returns whether a switch had to go for that.
    pub fn share_with_scripts(&mut self, markers: &HashSet<usize>) -> bool {
        let has_marker = |file: &SchemaFile| {
            (0..file.source.outline.cfgs.len()).any(|cfg| markers.contains(&(file.first_cfg + cfg)))
        };
        let mut changed = false;
        for file in self.files.iter_mut().filter(|file| has_marker(file)) {
            (file.source.runs_at_build, file.is_in_a_script) = (true, true);
            // Under the script's own `cfg`, a constant may have another value than in the crate.
            for it in file.candidates.iter_mut().filter(|it| it.strategy == Strategy::Compared) {
                (it.strategy, changed) = (Strategy::Rebuild, true);
            }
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
