//! The few manifests that would mean something else in the copy. All others are copied as they are.

use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::Tree;

impl Tree {
    /// Their paths from the root, and what they must say instead.
    pub(super) fn adjusted_manifests(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let adjusted = |path: &PathBuf| {
            let original = read(&self.origin.join(path))?;
            let mut manifest = original.clone();
            self.redirect_paths(&mut manifest);
            if path == "Cargo.toml" && self.is_inside_another_workspace() {
                manifest.entry("workspace").or_insert(Table::new().into());
            }
            (manifest != original).then(|| (path.clone(), manifest.to_string().into_bytes()))
        };
        self.manifests.iter().filter_map(adjusted).collect()
    }

    /// An absolute `path` would lead back to the user's own sources, which hold no mutant.
    fn redirect_paths(&self, table: &mut Table) {
        for (key, value) in table {
            match value {
                Value::Table(inner) => self.redirect_paths(inner),
                Value::Array(items) => items
                    .iter_mut()
                    .filter_map(Value::as_table_mut)
                    .for_each(|inner| self.redirect_paths(inner)),
                Value::String(path) if key == "path" => {
                    if let Some(counterpart) = self.counterpart(path.as_ref()) {
                        *path = counterpart.to_string_lossy().into_owned();
                    }
                }
                _ => {}
            }
        }
    }

    /// Cargo would then take the copy of a lone package for a stray member.
    fn is_inside_another_workspace(&self) -> bool {
        let manifests = self.targets.1.ancestors().map(|folder| folder.join("Cargo.toml"));
        !self.root.starts_with(&self.origin)
            && manifests.filter_map(|path| read(&path)).any(|found| found.contains_key("workspace"))
    }
}

fn read(path: &Path) -> Option<Table> {
    fs::read_to_string(path).ok()?.trim_start_matches('\u{feff}').parse().ok()
}
