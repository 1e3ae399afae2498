//! Reads the configuration files, and picks the settings that belong to one subcommand.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::{Arg, Command};
use toml::{Table, Value};

use super::{cargo_mutants, did_you_mean};
use crate::cli::output;
use crate::error::IoContext;
use crate::report::terminal::printable;
use crate::text::decode;
use crate::{Error, Result};

/// Our own file, and that of cargo-mutants.
pub const FILES: [&str; 2] = [".cargo/mbt.toml", ".cargo/mutants.toml"];

/// The key for the arguments after `--`, which have no flag.
const TRAILING: &str = "test-args";

/// Flags that decide which file is read, or that end the program.
const COMMAND_LINE_ONLY: [&str; 5] = ["manifest-path", "dir", "no-config", "help", "version"];

/// Excluding one thing is no wish to include another, so exclusions from all places hold together.
const ADDING_UP: [&str; 2] = ["exclude-file", "exclude-re"];

pub struct Setting {
    /// The flag's long name.
    pub key: String,
    pub value: Value,
    /// Whether it holds beside the values that the flag gets elsewhere.
    pub adds_up: bool,
    pub(super) file: PathBuf,
    pub(super) written_key: String,
}

impl Setting {
    pub fn new(file: &Path, key: &str, value: &Value) -> Setting {
        let (key, file) = (key.to_owned(), file.to_owned());
        let adds_up = ADDING_UP.contains(&key.as_str());
        Setting { written_key: key.clone(), key, value: value.clone(), adds_up, file }
    }

    pub fn standing_for(self, flag: &str) -> Setting {
        Setting { key: flag.to_owned(), ..self }
    }

    /// Whether it gives way to whatever contradicts it, as those of cargo-mutants do to our own.
    pub fn is_borrowed(&self) -> bool {
        self.file.ends_with(FILES[1])
    }

    /// The flags that replace it, where they are given or set first.
    pub fn rivals(&self) -> Vec<&str> {
        match (self.key.as_str(), self.is_borrowed()) {
            _ if self.adds_up => Vec::new(),
            (key @ "cargo-mutants-re", true) => vec![key, "re"],
            (key @ "test-only", true) => vec![key, "test-package"],
            (key @ "test-workspace", true) => vec![key, "test-package", "test-only"],
            (key, _) => vec![key],
        }
    }

    pub fn refuse(&self, why: &str) -> Error {
        Error::usage(format!("`{}` in {}: {why}", self.written_key, self.file.display()))
    }
}

pub fn flag_of<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|flag| key_of(flag) == Some(key))
}

fn key_of(flag: &Arg) -> Option<&str> {
    flag.get_long().or(flag.is_last_set().then_some(TRAILING))
}

/// The settings for `command`: of its own table, then of the top level, then of `mutants.toml`.
pub fn read(root: &Path, cli: &Command, command: &Command) -> Result<Vec<Setting>> {
    let [ours, theirs] = FILES.map(|file| root.join(file));
    let (mut settings, mut shared) = (Vec::new(), Vec::new());
    for (key, value) in &load(&ours)? {
        if let (Some(section), Value::Table(table)) = (cli.find_subcommand(key), value) {
            for (key, value) in table {
                let setting = Setting::new(&ours, key, value);
                check_known(&setting, &[section], &[])?;
                settings.extend((section.get_name() == command.get_name()).then_some(setting));
            }
            continue;
        }
        let setting = Setting::new(&ours, key, value);
        let sections: Vec<_> = cli.get_subcommands().collect();
        check_known(&setting, &sections, &Vec::from_iter(sections.iter().map(|s| s.get_name())))?;
        if key == "output" {
            return Err(setting.refuse(
                "other commands would still read the default run. Put it under `[mutate]`, and name \
                 the folder to them",
            ));
        }
        shared.push(setting);
    }
    if flag_of(command, "all-features").is_some() {
        let (borrowed, warnings) = cargo_mutants::translate(&theirs, &load(&theirs)?);
        warnings.iter().for_each(|warning| output::warning(&printable(warning)));
        shared.extend(borrowed);
    }
    for setting in shared {
        let is_set =
            settings.iter().any(|set| !set.is_borrowed() && setting.rivals().contains(&&*set.key));
        if !is_set && is_shared_with(cli, command, &setting.key) {
            settings.push(setting);
        }
    }
    Ok(settings)
}

/// A top-level key is a flag of the first subcommand that has it. Another shares the key only if
/// its flag is that very one: `report --file` names a file to overwrite, not one to mutate.
fn is_shared_with(cli: &Command, command: &Command, key: &str) -> bool {
    let first = cli.get_subcommands().find_map(|subcommand| flag_of(subcommand, key));
    first.zip(flag_of(command, key)).is_some_and(|(first, own)| {
        first.get_help() == own.get_help()
            && first.get_value_parser().type_id() == own.get_value_parser().type_id()
    })
}

fn check_known(setting: &Setting, commands: &[&Command], sections: &[&str]) -> Result<()> {
    let key = setting.key.as_str();
    if COMMAND_LINE_ONLY.contains(&key) {
        return Err(setting.refuse("this flag works only on the command line"));
    }
    let keys = || commands.iter().flat_map(|command| command.get_arguments()).filter_map(key_of);
    if keys().any(|known| known == key) {
        return Ok(());
    }
    let meant = cargo_mutants::our_key(key).unwrap_or(key);
    let meant = meant.trim_start_matches('-').replace('_', "-").to_lowercase();
    let command = if let [only] = commands { only.get_name() } else { "mutate" };
    Err(setting.refuse(&format!(
        "unknown key.{} The keys are the long flags of `cargo mbt {command} --help`",
        did_you_mean(&meant, keys().chain(sections.iter().copied()))
    )))
}

fn load(file: &Path) -> Result<Table> {
    let bytes = match std::fs::read(file) {
        Err(e) if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Vec::new(),
        read => read.cannot("read", file)?,
    };
    decode(&bytes).parse().map_err(|error: toml::de::Error| {
        Error::usage(format!("cannot read {}: {}", file.display(), error.to_string().trim_end()))
    })
}
