//! Cargo's configuration, as far as we must know it: files, the files that they include, variables and
//! `--config`. A mistake in it is passed over here, as cargo reports it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use cargo_metadata::cargo_platform::{Cfg, Platform};
use toml::{Table, Value};

use super::normalise;

/// The first cargo that follows `include`.
const FIRST_WITH_INCLUDE: u32 = 94;

/// All places that settings come from, the one that wins first.
pub(crate) struct Configuration {
    here: PathBuf,
    /// From `--config`, which wins over variables.
    given: Vec<Layer>,
    variables: BTreeMap<OsString, OsString>,
    found: Vec<Layer>,
}

struct Layer {
    file: Option<PathBuf>,
    /// Where its paths start.
    base: PathBuf,
    table: Table,
}

impl Configuration {
    /// What cargo reads if it is started in the current folder with these flags.
    pub fn read(cargo_flags: &[String]) -> Configuration {
        let here = env::current_dir().unwrap_or_default();
        let files = Vec::from_iter(cargo_config2::Walk::new(&here));
        let mut known = None;
        let mut follows = || *known.get_or_insert_with(|| cargo_follows_includes(cargo_flags));
        Configuration::of(here, &files, env::vars_os().collect(), cargo_flags, &mut follows)
    }

    fn of(
        here: PathBuf,
        files: &[PathBuf],
        variables: BTreeMap<OsString, OsString>,
        cargo_flags: &[String],
        follows_includes: &mut dyn FnMut() -> bool,
    ) -> Configuration {
        let mut reader = Reader { layers: Vec::new(), open: Vec::new(), follows_includes };
        for value in cargo_flags.iter().rev().filter_map(|flag| flag.strip_prefix("--config=")) {
            match here.join(value) {
                file if file.is_file() => reader.add_file(&file),
                _ => {
                    let table = value.parse().unwrap_or_default();
                    reader.add(Layer { file: None, base: here.clone(), table }, &here);
                }
            }
        }
        let given = std::mem::take(&mut reader.layers);
        files.iter().for_each(|file| reader.add_file(file));
        Configuration { here, given, variables, found: reader.layers }
    }

    /// The files that it comes from, and the optional ones that are missing.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.layers().filter_map(|layer| layer.file.as_deref())
    }

    /// `rustc`, `rustdoc` or `rustc-wrapper`, if another than the usual is set.
    pub fn tool(&self, name: &str) -> Option<PathBuf> {
        let (value, base) = self.variable(&[name]).or_else(|| self.value(&["build", name]))?;
        Some(program(value.as_str().filter(|path| !path.is_empty())?, base))
    }

    /// `build.target`: triples, `host-tuple`, or the paths of target specifications.
    pub fn targets(&self) -> Vec<String> {
        let mut targets = Vec::new();
        for (value, base) in self.values(&["build", "target"]) {
            let is_list = value.is_array();
            targets.extend(words(value).into_iter().map(
                |target| match target.ends_with(".json") {
                    true => base.join(target).to_string_lossy().into_owned(),
                    false => target,
                },
            ));
            // Only lists add up.
            if !is_list {
                break;
            }
        }
        targets.sort();
        targets.dedup();
        targets
    }

    /// The runner for a target and its arguments; empty if there is none. `cfgs` is asked what holds
    /// for the target under the given flags of rustc.
    pub fn runner(&self, triple: &str, cfgs: impl FnOnce(&[String]) -> Vec<Cfg>) -> Vec<OsString> {
        let by_cfg = || {
            let keys = self.layers().flat_map(|layer| entries(layer.table.get("target")));
            let mut keys =
                keys.filter(|(key, it)| key.starts_with("cfg(") && it.get("runner").is_some());
            let first = keys.next()?;
            let cfgs = cfgs(&self.rustflags(triple));
            let holds =
                |key: &str| key.parse::<Platform>().is_ok_and(|it| it.matches(triple, &cfgs));
            let (key, _) = [first].into_iter().chain(keys).find(|(key, _)| holds(key))?;
            self.value(&["target", key, "runner"])
        };
        let Some((value, base)) = self.value(&of_target(triple, "runner")).or_else(by_cfg) else {
            return Vec::new();
        };
        let mut words = words(value).into_iter();
        let path = words.next().map(|path| program(&path, base).into());
        path.into_iter().chain(words.map(OsString::from)).collect()
    }

    /// The value that `[env]` gives a variable.
    pub fn env(&self, name: &str) -> Option<OsString> {
        let entry = self.layers().find_map(|layer| layer.get(&["env", name]))?;
        Some(entry.get("value").unwrap_or(entry).as_str()?.into())
    }

    /// What `--config` says for a key. No variable of ours can override that.
    pub fn given(&self, key: &[&str]) -> Option<&Value> {
        self.given.iter().find_map(|layer| layer.get(key))
    }

    /// The paths of `[env]` and `[patch]`, by their key for `--config`. Cargo resolves them into the
    /// user's workspace, where they should lead into the copy.
    pub fn paths(&self) -> BTreeMap<String, PathBuf> {
        let (mut paths, quoted) = (BTreeMap::new(), |key: &str| Value::from(key));
        for Layer { base, table, .. } in self.layers() {
            let mut note = |key: String, path: Option<&Value>, is_path: bool| {
                let path = path.and_then(Value::as_str).filter(|_| is_path);
                paths.entry(key).or_insert_with(|| path.map(|path| resolved(base, path)));
            };
            for (name, variable) in entries(table.get("env")) {
                let is_path = variable.get("relative").and_then(Value::as_bool) == Some(true);
                note(format!("env.{}.value", quoted(name)), variable.get("value"), is_path);
            }
            for (source, patches) in entries(table.get("patch")) {
                for (name, patch) in entries(Some(patches)) {
                    let key = format!("patch.{}.{}.path", quoted(source), quoted(name));
                    note(key, patch.get("path"), true);
                }
            }
        }
        paths.into_iter().filter_map(|(key, path)| Some((key, path?))).collect()
    }

    /// Those that do not depend on a `cfg` themselves.
    fn rustflags(&self, triple: &str) -> Vec<String> {
        if let Some((Value::String(flags), _)) = self.variable(&["cargo", "encoded", "rustflags"]) {
            return flags.split_terminator('\x1f').map(str::to_owned).collect();
        }
        let all = |key: &[&str]| {
            let values = Vec::from_iter(self.values(key).map(|(value, _)| words(value)));
            (!values.is_empty()).then(|| values.into_iter().rev().flatten().collect())
        };
        (self.variable(&["rustflags"]).map(|(value, _)| words(value)))
            .or_else(|| all(&of_target(triple, "rustflags")))
            .or_else(|| all(&["build", "rustflags"]))
            .unwrap_or_default()
    }

    fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.given.iter().chain(&self.found)
    }

    fn value(&self, key: &[&str]) -> Option<(Value, &Path)> {
        self.values(key).next()
    }

    /// Each value of a key, and where its paths start.
    fn values<'a>(&'a self, key: &[&str]) -> impl Iterator<Item = (Value, &'a Path)> + use<'a> {
        let of = |layers: &'a [Layer]| {
            Vec::from_iter(layers.iter().filter_map(|it| Some((it.get(key)?.clone(), &*it.base))))
        };
        let variable = self.variable(&[&["cargo"], key].concat());
        of(&self.given).into_iter().chain(variable).chain(of(&self.found))
    }

    fn variable(&self, key: &[&str]) -> Option<(Value, &Path)> {
        let value = self.variables.get(&OsString::from(variable_for(key)))?;
        Some((value.to_str()?.into(), &self.here))
    }
}

/// The key of a target's setting. Cargo splits a triple such as `thumbv8m.main-none-eabi` at its dot.
pub(crate) fn of_target<'a>(triple: &'a str, setting: &'a str) -> Vec<&'a str> {
    ["target"].into_iter().chain(triple.split('.')).chain([setting]).collect()
}

/// The name of the variable that is made of these words.
pub(crate) fn variable_for(words: &[&str]) -> String {
    words.join("_").to_uppercase().replace('-', "_")
}

impl Layer {
    fn get(&self, key: &[&str]) -> Option<&Value> {
        let (first, rest) = key.split_first()?;
        rest.iter().try_fold(self.table.get(*first)?, |table, name| table.get(name))
    }
}

struct Reader<'a> {
    layers: Vec<Layer>,
    /// The files whose includes are being read.
    open: Vec<PathBuf>,
    follows_includes: &'a mut dyn FnMut() -> bool,
}

impl Reader<'_> {
    fn add_file(&mut self, file: &Path) {
        let real = file.canonicalize().unwrap_or(file.to_owned());
        if self.open.contains(&real) {
            return;
        }
        let text = fs::read_to_string(file).unwrap_or_default();
        let table = text.trim_start_matches('\u{feff}').parse().unwrap_or_default();
        let file = normalise(file);
        let [folder, base] = [1, 2].map(|up| file.ancestors().nth(up).unwrap_or(&file).to_owned());
        self.open.push(real);
        self.add(Layer { file: Some(file), base, table }, &folder);
        self.open.pop();
    }

    /// A file wins over those that it includes, and of those the last.
    fn add(&mut self, layer: Layer, folder: &Path) {
        let includes = layer.table.get("include").and_then(Value::as_array).cloned();
        self.layers.push(layer);
        for include in includes.filter(|_| (self.follows_includes)()).iter().flatten().rev() {
            if let Some(path) = include.get("path").unwrap_or(include).as_str() {
                self.add_file(&folder.join(path));
            }
        }
    }
}

fn cargo_follows_includes(cargo_flags: &[String]) -> bool {
    let said = Command::new(super::cargo()).arg("--version").output().map(|it| it.stdout);
    let minor = super::minor_version(&String::from_utf8_lossy(&said.unwrap_or_default()));
    minor.is_none_or(|minor| minor >= FIRST_WITH_INCLUDE)
        || cargo_flags.iter().any(|flag| flag == "-Zconfig-include")
}

fn entries(table: Option<&Value>) -> impl Iterator<Item = (&str, &Value)> {
    let entries = table.and_then(Value::as_table).into_iter().flat_map(Table::iter);
    entries.map(|(key, value)| (key.as_str(), value))
}

/// A list, or a text that is split at spaces.
fn words(value: Value) -> Vec<String> {
    match value {
        Value::Array(list) => list.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
        other => other.as_str().unwrap_or_default().split_whitespace().map(str::to_owned).collect(),
    }
}

/// A bare name is looked for on the path.
fn program(path: &str, base: &Path) -> PathBuf {
    if path.contains(std::path::is_separator) { base.join(path) } else { path.into() }
}

/// It keeps the slash at the end that cargo gives, as people `concat!` a name to it.
fn resolved(base: &Path, path: &str) -> PathBuf {
    let plain = normalise(&base.join(path));
    if path.is_empty() || path.ends_with('/') { plain.join("") } else { plain }
}

#[cfg(test)]
mod tests;
