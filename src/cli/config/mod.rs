//! `.cargo/mbt.toml`: defaults for the flags, under the flags' own names.
//!
//! Each setting becomes an argument, so clap alone knows which flags exist and what they take.

mod cargo_mutants;
mod settings;

use std::any::TypeId;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory};
use toml::Value;

use super::{Cli, output};
use crate::Result;
use crate::workspace::Workspace;
use settings::{Setting, flag_of};

/// Settings that would defeat a flag on the command line, though clap sees no conflict.
const YIELDING: [(&[&str], &[&str]); 5] = [
    (&["workspace", "exclude"], &["package"]),
    (&["package"], &["workspace"]),
    (&["tolerance"], &["differentiator"]),
    (
        &[
            "file",
            "exclude-file",
            "re",
            "exclude-re",
            "cargo-mutants-re",
            "cargo-mutants-exclude-re",
            "operators",
            "since",
            "in-diff",
            "shard",
        ],
        &["mutant"],
    ),
    // The project's thresholds are meant for a whole run.
    (
        &["min-score", "max-survivors", "baseline", "threshold"],
        &["shard", "mutant", "minimal-of", "save-baseline"],
    ),
];

/// The command line, with the configuration's values for the flags that it does not give.
pub fn apply(arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    let mut cli = Cli::command();
    cli.build();
    // The caller reports a wrong command line, and shows help, whatever the configuration holds.
    let Ok(matches) = cli.clone().try_get_matches_from(&arguments) else { return Ok(arguments) };
    let Some((name, matches)) = matches.subcommand() else { return Ok(arguments) };
    let command = cli.find_subcommand(name).expect("clap matched it");
    let line = Line { cli: &cli, command, matches, arguments: &arguments };
    if name == "completions" || line.gives("no-config") {
        return Ok(arguments);
    }
    let path = |id| matches.get_one::<PathBuf>(id).cloned();
    match root(path("manifest_path").or(path("dir").map(|it| it.join("Cargo.toml"))).as_deref()) {
        Some(root) => line.extended(&settings::read(&root, &cli, command)?, &root),
        None => Ok(arguments),
    }
}

/// The folder whose `.cargo` is read: the workspace root, or the current one outside a workspace.
fn root(manifest: Option<&Path>) -> Option<PathBuf> {
    let start = match manifest {
        Some(manifest) => manifest.canonicalize().ok()?.parent()?.to_owned(),
        None => std::env::current_dir().ok()?,
    };
    // Most projects have no configuration, and need not wait for cargo.
    let has_one = |folder: &&Path| settings::FILES.iter().any(|file| folder.join(file).exists());
    let nearest = start.ancestors().find(has_one)?;
    let root = Workspace::find(manifest).map_or(start.clone(), |found| found.root().to_owned());
    let unread = nearest.join(settings::FILES[0]);
    if nearest != root && nearest.starts_with(&root) && unread.exists() {
        let unread = unread.display();
        output::warning(&format!("{unread} is not read. Move it to the workspace root's .cargo"));
    }
    Some(root)
}

/// The command line as the user gave it.
struct Line<'a> {
    cli: &'a Command,
    command: &'a Command,
    matches: &'a ArgMatches,
    arguments: &'a [OsString],
}

impl Line<'_> {
    fn gives(&self, key: &str) -> bool {
        flag_of(self.command, key).is_some_and(|flag| {
            self.matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
        })
    }

    fn overrides(&self, setting: &Setting) -> bool {
        let yields = |(keys, to): &(&[&str], &[&str])| {
            keys.contains(&setting.key.as_str()) && to.iter().any(|flag| self.gives(flag))
        };
        setting.rivals().iter().any(|key| self.gives(key)) || YIELDING.iter().any(yields)
    }

    fn extended(&self, settings: &[Setting], root: &Path) -> Result<Vec<OsString>> {
        let (mut flags, mut trailing) = (Vec::new(), Vec::new());
        for setting in settings.iter().filter(|setting| !self.overrides(setting)) {
            let flag = flag_of(self.command, &setting.key).expect("only its settings are read");
            let words = words(flag, &setting.value, root).map_err(|why| setting.refuse(&why))?;
            if flag.is_last_set() {
                trailing = words;
                continue;
            }
            let rivals = if setting.is_borrowed() { &flags[..] } else { &[] };
            if self
                .problem(&[rivals, &words].concat())
                .is_some_and(|e| e.kind() == ErrorKind::ArgumentConflict)
            {
                continue;
            }
            flags.extend(words);
            if let Some(error) = self.problem(&flags) {
                let said = error.render().to_string();
                let said = said.split("\n\nUsage:").next().unwrap_or(&said);
                let said = said.split("\n\nFor more information").next().unwrap_or(said);
                return Err(setting.refuse(said.trim_start_matches("error: ").trim_end()));
            }
        }
        if self.gives("verbose") && !(flags.is_empty() && trailing.is_empty()) {
            let added = [&flags[..], &trailing].concat().join(" ".as_ref());
            output::note(&format!("the configuration adds {}", added.display()));
        }
        Ok(self.with(&flags, &trailing))
    }

    /// What clap says against `flags`, short of a flag that a later setting may still give.
    fn problem(&self, flags: &[OsString]) -> Option<clap::Error> {
        let error = self.cli.clone().try_get_matches_from(self.with(flags, &[])).err()?;
        (error.kind() != ErrorKind::MissingRequiredArgument).then_some(error)
    }

    fn with(&self, flags: &[OsString], trailing: &[OsString]) -> Vec<OsString> {
        let end = self.arguments.iter().position(|argument| argument == "--");
        let (before, after) = self.arguments.split_at(end.unwrap_or(self.arguments.len()));
        let dashes = (end.is_none() && !trailing.is_empty()).then(|| OsString::from("--"));
        [before, flags, after, dashes.as_slice(), trailing].concat()
    }
}

/// The arguments that give `flag` a value.
fn words(flag: &Arg, value: &Value, root: &Path) -> std::result::Result<Vec<OsString>, String> {
    let name = flag.get_long().map_or(String::new(), |long| format!("--{long}"));
    let values = flag.get_num_args().unwrap_or_default();
    let takes_many = matches!(flag.get_action(), ArgAction::Append) || flag.is_last_set();
    // Quotes change no value, as they do not on the command line.
    let bare = value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_lowercase());
    match (bare.parse::<bool>(), bare.parse::<usize>()) {
        (Ok(is_on), _)
            if values.takes_values()
                && flag.get_value_parser().type_id() == TypeId::of::<bool>() =>
        {
            return Ok(vec![format!("{name}={is_on}").into()]);
        }
        (Ok(is_on), _) if values.min_values() == 0 && !flag.is_last_set() => {
            return Ok(Vec::from_iter(is_on.then(|| name.into())));
        }
        (_, Ok(times @ 0..=9)) if matches!(flag.get_action(), ArgAction::Count) => {
            return Ok(vec![name.into(); times]);
        }
        _ => {}
    }
    let items = match value {
        _ if !values.takes_values() => return Err("it takes `true` or `false`".to_owned()),
        Value::Array(items) if takes_many => items.as_slice(),
        Value::Array(_) => return Err("it takes one value, not a list".to_owned()),
        one => std::slice::from_ref(one),
    };
    let is_path = flag.get_value_parser().type_id() == TypeId::of::<PathBuf>();
    let word = |item: &Value| {
        let mut word =
            OsString::from(if name.is_empty() { String::new() } else { format!("{name}=") });
        match item {
            Value::String(path) if is_path && path != "-" => word.push(root.join(path)),
            Value::String(text) => word.push(text),
            Value::Boolean(_) | Value::Array(_) => {
                return Err(format!("it does not take `{item}`"));
            }
            other => word.push(other.to_string()),
        }
        Ok(word)
    };
    items.iter().map(word).collect()
}

/// " Did you mean `x`?", if one of `known` is close to `given`.
pub fn did_you_mean<'a>(given: &str, known: impl Iterator<Item = &'a str>) -> String {
    let scored = known.map(|name| (strsim::jaro_winkler(given, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness > 0.8 => format!(" Did you mean `{name}`?"),
        _ => String::new(),
    }
}
