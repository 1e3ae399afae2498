//! The paths in cargo's configuration. Cargo resolves them beside the file that holds them, and so
//! into the user's workspace, where they should lead into the copy.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::workspace::normalise;

/// Those of `[env]` and `[patch]`, as seen from `folder`, by their key for `--config`.
pub(super) fn paths(folder: &Path) -> BTreeMap<String, PathBuf> {
    let mut paths = BTreeMap::new();
    for file in cargo_config2::Walk::new(folder) {
        let text = fs::read_to_string(&file).unwrap_or_default();
        let config = Value::Table(text.trim_start_matches('\u{feff}').parse().unwrap_or_default());
        let mut note = |key: String, path: Option<&Value>| {
            if let Some((path, base)) = path.and_then(Value::as_str).zip(file.ancestors().nth(2)) {
                // The nearest file comes first, and wins.
                paths.entry(key).or_insert_with(|| resolved(base, path));
            }
        };
        for (name, variable) in entries(config.get("env")) {
            let is_path = variable.get("relative").and_then(Value::as_bool) == Some(true);
            note(format!("env.{name}.value"), variable.get("value").filter(|_| is_path));
        }
        for (source, patches) in entries(config.get("patch")) {
            for (name, patch) in entries(Some(patches)) {
                note(format!("patch.{source}.{name}.path"), patch.get("path"));
            }
        }
    }
    paths
}

/// With each key in quotes.
fn entries(table: Option<&Value>) -> impl Iterator<Item = (Value, &Value)> {
    let entries = table.and_then(Value::as_table).into_iter().flat_map(Table::iter);
    entries.map(|(key, value)| (Value::from(key.as_str()), value))
}

/// It keeps the slash at the end that cargo gives, as people `concat!` a name to it.
fn resolved(base: &Path, path: &str) -> PathBuf {
    let plain = normalise(&base.join(path));
    if path.is_empty() || path.ends_with('/') { plain.join("") } else { plain }
}
