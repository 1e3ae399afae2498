//! Chooses the mutants of a run: by file, name, operator or id, by a diff, and by shard.
//! Chooses its tests as nextest would.

mod attributes;
mod changes;
mod globs;
mod names;
mod nextest;
mod places;
mod shard;

use std::collections::HashSet;
use std::path::Path;

pub use changes::{Changes, FileChanges, repository_prefix};
pub use globs::FileGlob;
pub use names::{NameFilter, change, name};
pub(crate) use nextest::{NextestArguments, TestChoice};
pub use shard::parse_shard;

use crate::record::{Mutant, Record, Shard, State};
use crate::text::count;
use crate::{Error, Result};

/// What the user asked for. An empty list leaves everything in.
#[derive(Default)]
pub struct Selection {
    /// Keep the files that match one of these.
    pub files: Vec<FileGlob>,
    /// Leave out the files that match one of these.
    pub excluded_files: Vec<FileGlob>,
    /// Keep the mutants whose names match.
    pub names: Option<NameFilter>,
    /// Leave out the mutants whose names match.
    pub excluded_names: Option<NameFilter>,
    /// Keep these operators' mutants.
    pub operators: Vec<String>,
    /// Keep the mutants with these keys.
    pub listed: Vec<Listed>,
    /// Keep the mutants that touch a changed line.
    pub changes: Option<Changes>,
    /// Keep one share of what is left.
    pub shard: Option<Shard>,
}

/// Mutants that a flag names one by one.
pub struct Listed {
    /// The flag, as an error should quote it.
    pub flag: String,
    /// Their whole keys.
    pub keys: HashSet<String>,
}

impl Selection {
    /// Drops the mutants that are not chosen, and says in `record.run` how the rest were.
    ///
    /// A filter that leaves nothing is an error, since it is likely a slip. A diff or a shard may.
    pub fn apply(&self, record: &mut Record, workspace_root: &Path) -> Result<()> {
        attributes::skip(record)?;
        if !record.mutants.is_empty() || self.changes.is_none() {
            let all = record.mutants.len();
            self.filter(record)?;
            record.run.is_filtered = record.mutants.len() < all;
        }
        match &self.changes {
            Some(changes) => keep_changed(record, changes, workspace_root),
            None if record.mutants.iter().all(|mutant| mutant.row.state == State::Skipped) => {
                return Err(Error::usage(format!(
                    "no mutants to test: comments or attributes skip all that were chosen ({}). \
                     Remove a skip, or choose other code",
                    record.mutants.len()
                )));
            }
            None => {}
        }
        record.run.chosen_by_diff = self.changes.is_some();
        record.run.repository_prefix = repository_prefix(workspace_root);
        record.run.sources_digest = digest_with_keys(record);
        record.run.shard = self.shard;
        if let Some(shard) = self.shard {
            shard::keep_share(&mut record.mutants, shard);
        }
        Ok(())
    }

    fn filter(&self, record: &mut Record) -> Result<()> {
        let Record { mutants, sources, .. } = record;
        let Some(example) = mutants.first().cloned() else {
            return Err(Error::usage(
                "no mutants: the chosen packages have no code to change outside their tests. \
                 Choose others with `-p NAME` or `--workspace`",
            ));
        };
        let in_any = |globs: &[FileGlob], mutant: &Mutant| {
            globs.iter().any(|glob| glob.matches(&mutant.file))
        };
        for Listed { flag, keys } in &self.listed {
            let cure = "Ids change with the code: `cargo mbt list` shows today's";
            narrow(mutants, flag, cure, |mutant| keys.contains(&mutant.key))?;
        }
        if !self.files.is_empty() {
            let cure = format!(
                "A glob with a `/` matches a path from the workspace root, such as {}; one \
                 without matches the whole name of a file or folder",
                example.file
            );
            narrow(mutants, &flags("--file", &self.files), &cure, |m| in_any(&self.files, m))?;
        }
        let cure = "Exclude less, here or in .cargo/mbt.toml or .cargo/mutants.toml";
        let flag = flags("--exclude-file", &self.excluded_files);
        narrow(mutants, &flag, cure, |mutant| !in_any(&self.excluded_files, mutant))?;
        if !self.operators.is_empty() {
            let flag = format!("--operators {}", self.operators.join(","));
            let cure = "The chosen code has nothing that those operators change";
            narrow(mutants, &flag, cure, |mutant| self.operators.contains(&mutant.operator))?;
        }
        let mut namer = names::Namer::new(sources);
        if let Some(filter) = &self.names {
            let cure = format!("It is matched against names such as: {}", names::name(&example));
            let flag = flags("--re", &filter.patterns());
            narrow(mutants, &flag, &cure, |mutant| filter.matches(mutant, &mut namer))?;
        }
        if let Some(filter) = &self.excluded_names {
            let flag = flags("--exclude-re", &filter.patterns());
            narrow(mutants, &flag, cure, |mutant| !filter.matches(mutant, &mut namer))?;
        }
        Ok(())
    }
}

fn narrow(
    mutants: &mut Vec<Mutant>,
    flag: &str,
    cure: &str,
    keep: impl FnMut(&Mutant) -> bool,
) -> Result<()> {
    let before = count(mutants.len(), "mutant");
    mutants.retain(keep);
    if mutants.is_empty() {
        return Err(Error::usage(format!("no mutants: `{flag}` leaves none of {before}. {cure}")));
    }
    Ok(())
}

fn flags(flag: &str, values: &[impl std::fmt::Display]) -> String {
    values.iter().map(|value| format!("{flag} {value}")).collect::<Vec<_>>().join(" ")
}

fn keep_changed(record: &mut Record, changes: &Changes, workspace_root: &Path) {
    let mut files = std::collections::HashMap::new();
    record.mutants.retain(|mutant| {
        let changed = *files
            .entry(mutant.file.clone())
            .or_insert_with(|| changes.of(&workspace_root.join(&mutant.file)));
        // The end is exclusive, so a span that ends in column 1 has nothing on that line.
        let last = mutant.end.line.saturating_sub(u32::from(mutant.end.column == 1));
        changed.is_some_and(|file| file.touch(mutant.start.line..=last.max(mutant.start.line)))
    });
}

/// Shards of different choices from the same sources must not merge.
fn digest_with_keys(record: &Record) -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(record.run.sources_digest.as_bytes());
    for mutant in &record.mutants {
        hasher.update(b"\n").update(mutant.key.as_bytes());
    }
    hasher.finalize().to_hex().to_string()
}

#[cfg(test)]
mod cargo_mutants_tests;
#[cfg(test)]
mod tests;
