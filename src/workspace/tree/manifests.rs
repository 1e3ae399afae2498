//! The few manifests that would mean something else in the copy. All others are copied as they are.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use super::Tree;
use crate::workspace::normalise;

/// The tables whose `path` is not that of a dependency. Other targets are in arrays.
const OF_THE_PACKAGE: [&str; 2] = ["lib", "package"];

impl Tree {
    /// What a file must say instead, if it is such a manifest.
    pub(super) fn adjusted(&self, path: &Path, content: &[u8]) -> Option<Vec<u8>> {
        let original =
            self.manifests.iter().any(|known| known == path).then(|| parse(content))??;
        let mut manifest = original.clone();
        self.redirect_paths(&mut manifest);
        let lists = manifest.iter_mut().filter(|(key, _)| !OF_THE_PACKAGE.contains(&key.as_str()));
        let folder = self.root.join(path).with_file_name("");
        lists.for_each(|(_, list)| self.anchor_paths(list, &folder));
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

    /// A relative `path` out of the workspace would lead nowhere from the links beside the target folder.
    fn anchor_paths(&self, list: &mut Value, folder: &Path) {
        let entries = list.as_table_mut().into_iter().flatten();
        for (key, value) in entries.filter(|(key, _)| *key != "metadata") {
            match value {
                Value::String(path) if key == "path" => {
                    let whole = normalise(&folder.join(&path));
                    if Path::new(path).is_relative() && !whole.starts_with(normalise(&self.root)) {
                        *path = whole.to_string_lossy().into_owned();
                    }
                }
                _ => self.anchor_paths(value, folder),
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
