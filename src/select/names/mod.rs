//! Regular expressions over the names of mutants.
//!
//! A mutant answers to its own name, and to the one that cargo-mutants would give it, so that a
//! filter such as `impl Debug` or `replace < with <= in parse` keeps its meaning.

mod namer;
mod spelling;
mod syntax;

use regex::RegexSet;

pub(super) use namer::Namer;

use crate::record::Mutant;
use crate::{Error, Result};

/// Matches a mutant if any of its expressions is found in one of the mutant's names.
pub struct NameFilter {
    ours: RegexSet,
    /// Written for cargo-mutants, so they see none of our own names.
    theirs: RegexSet,
}

impl NameFilter {
    /// `None` if there are no patterns. `flag` is for the error.
    pub fn new(flag: &str, patterns: &[String]) -> Result<Option<NameFilter>> {
        NameFilter::of_both_tools(flag, patterns, &[])
    }

    /// The same, with patterns that were written for cargo-mutants.
    pub(crate) fn of_both_tools(
        flag: &str,
        ours: &[String],
        theirs: &[String],
    ) -> Result<Option<NameFilter>> {
        let compile = |patterns| {
            RegexSet::new(patterns).map_err(|error| {
                Error::usage(format!(
                    "`{flag}` takes a regular expression; put a `\\` before punctuation that is \
                     meant literally.\n{error}"
                ))
            })
        };
        let filter = NameFilter { ours: compile(ours)?, theirs: compile(theirs)? };
        Ok((!ours.is_empty() || !theirs.is_empty()).then_some(filter))
    }

    pub(super) fn patterns(&self) -> Vec<&String> {
        self.ours.patterns().iter().chain(self.theirs.patterns()).collect()
    }

    pub(super) fn matches(&self, mutant: &Mutant, namer: &mut Namer<'_>) -> bool {
        let mut own = mutant.function.iter().cloned().chain([name(mutant)]);
        if own.any(|name| self.ours.is_match(&name)) {
            return true;
        }
        namer.names(mutant).iter().any(|name| {
            let is_meant = |index: usize| {
                name.without_code.is_none() || describes_a_change(&self.theirs.patterns()[index])
            };
            self.ours.is_match(&name.whole)
                || self.theirs.matches(&name.whole).into_iter().any(is_meant)
                || name.without_code.as_ref().is_some_and(|name| self.theirs.is_match(name))
        })
    }
}

/// Any other pattern is after a place or a function. `Error` is not meant to leave out the
/// deletion of each statement that has this word in it.
fn describes_a_change(pattern: &str) -> bool {
    pattern
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .any(|word| ["replace", "delete", "negate"].contains(&word))
}

/// ``src/lib.rs:41:12: replace `<` with `<=` in `clamp` ``.
pub fn name(mutant: &Mutant) -> String {
    format!("{}:{}:{}: {}", mutant.file, mutant.start.line, mutant.start.column, change(mutant))
}

/// ``replace `<` with `<=` in `clamp` ``.
pub fn change(mutant: &Mutant) -> String {
    match &mutant.function {
        Some(function) if !mutant.description.contains(&format!("`{function}`")) => {
            format!("{} in `{function}`", mutant.description)
        }
        _ => mutant.description.clone(),
    }
}
