//! The few manifests that would mean something else in the copy. All others are copied as they are.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use super::Tree;

impl Tree {
    /// What a file must say instead, if it is such a manifest.
    pub(super) fn adjusted(&self, path: &Path, content: &[u8]) -> Option<Vec<u8>> {
        let original =
            self.manifests.iter().any(|known| known == path).then(|| parse(content))??;
        let mut manifest = original.clone();
        self.redirect_paths(&mut manifest);
        if path == "Cargo.toml" && self.is_inside_another_workspace() {
            manifest.entry("workspace").or_insert(Table::new().into());
        }
        (manifest != original).then(|| manifest.to_string().into_bytes())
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
            && manifests
                .filter_map(|path| parse(&fs::read(path).ok()?))
                .any(|found| found.contains_key("workspace"))
    }
}

fn parse(content: &[u8]) -> Option<Table> {
    str::from_utf8(content).ok()?.trim_start_matches('\u{feff}').parse().ok()
}
