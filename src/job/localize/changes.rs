//! Notes in a run which lines have changed.

use std::path::Path;

use crate::event::Events;
use crate::record::Record;
use crate::select::Changes;

/// The lines beside a deletion count as changed.
pub(super) fn mark(record: &mut Record, changes: &Changes, root: &Path, events: &Events) {
    record.run.changed_lines.clear();
    for (file, source) in &record.sources {
        let Some(changes) = changes.of(&root.join(file)) else { continue };
        let is_cut = |above: u32| {
            changes.touch(above..=above + 1)
                && !changes.touch(above..=above)
                && !changes.touch(above + 1..=above + 1)
        };
        let lines = (1..=source.lines().count() as u32)
            .filter(|&line| changes.touch(line..=line) || is_cut(line - 1) || is_cut(line));
        record.run.changed_lines.insert(file.clone(), lines.collect());
    }
    if record.run.changed_lines.is_empty() {
        events
            .warn("no source file has changed since that revision, so no line is favoured".into());
    }
}
