//! How much code stands in macros that get no mutants.
//!
//! It is stored among a run's options. A run without it is from before macros were opened.

use std::collections::BTreeMap;

use super::{Record, Run};

const KEY: &str = "macros-left-alone";

/// Lines, by file and then by the macro's name.
pub(crate) type LeftAlone = BTreeMap<String, BTreeMap<String, usize>>;

impl Run {
    pub(crate) fn note_left_alone(&mut self, lines: &LeftAlone) {
        self.options.insert(KEY.to_owned(), serde_json::json!(lines).to_string());
    }

    /// Whether it was made by a version that mutates the code inside macros other than std's.
    pub(crate) fn has_opened_macros(&self) -> bool {
        self.options.contains_key(KEY)
    }

    /// Whether the options that can change a cell are the same.
    pub(crate) fn has_options_of(&self, other: &Run) -> bool {
        let [own, others] = [self, other].map(|run| run.options.iter().filter(|it| it.0 != KEY));
        own.eq(others)
    }
}

impl Record {
    /// The macros and their lines, most first. Of a filtered run, those in the files that it mutates.
    pub(crate) fn macros_left_alone(&self) -> Option<Vec<(String, usize)>> {
        let by_file: LeftAlone = serde_json::from_str(self.run.options.get(KEY)?).ok()?;
        let is_whole = !self.run.is_filtered || self.run.chosen_by_diff;
        let counts = |file: &String| is_whole || self.mutants.iter().any(|it| it.file == *file);
        let mut totals = BTreeMap::new();
        for (name, lines) in by_file.into_iter().filter(|it| counts(&it.0)).flat_map(|it| it.1) {
            *totals.entry(name).or_default() += lines;
        }
        let mut totals = Vec::from_iter(totals);
        totals.sort_by_key(|(_, lines)| std::cmp::Reverse(*lines));
        Some(totals)
    }
}
