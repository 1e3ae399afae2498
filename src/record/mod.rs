//! The record of a run: what each test did on the original and on each mutant.
//!
//! It holds behaviours, not verdicts. `docs/record.md` describes its form on disk.

mod behaviour;
pub mod import;
pub(crate) mod inputs;
mod left_alone;
pub mod merge;
mod mutant;
mod run;
mod stop;
mod store;
mod test;

use std::collections::BTreeMap;
use std::ops::{Index, Range};

use serde::{Deserialize, Serialize};

pub use behaviour::{Behaviour, Failure, Outcome, Place};
pub use inputs::Inputs;
pub(crate) use left_alone::LeftAlone;
pub use mutant::{Cell, Mutant, MutantId, Row, State};
pub use run::{Engine, Purpose, Run, Shard, Timings};
pub use stop::{Limit, Stop};
pub use store::{FORMAT_VERSION, Writer};
pub use test::{Stability, Test, TestId};

use crate::text::Lines;
use crate::{Error, Result};

/// Everything that a run observed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// How the run was made.
    pub run: Run,
    /// The columns of the matrix.
    pub tests: Vec<Test>,
    /// The rows of the matrix, by file and then by place.
    pub mutants: Vec<Mutant>,
    /// Which tests reach which code.
    pub probes: Vec<Probe>,
    /// The functions of the mutated files.
    pub functions: Vec<Function>,
    /// The exact text of each file that has a mutant or a probe, by its path from the workspace root.
    pub sources: BTreeMap<String, String>,
    /// What its cells depend on. A run without it, such as a merged one, is never reused.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inputs: Option<Inputs>,
}

/// An index into [`Record::probes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProbeId(pub u32);

/// A stretch of code that runs as a whole, and the tests that reach it on the original.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Probe {
    /// Its file.
    pub file: String,
    /// The lines that hold its own code, not that of a probe nested in it. Probes may share a line.
    pub lines: Vec<u32>,
    /// In ascending order.
    pub reached_by: Vec<TestId>,
}

/// A function, or a `macro_rules!` definition.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// `name`, `Type::name` or `name!`. Not unique.
    pub name: String,
    /// Its file.
    pub file: String,
    /// The line of its name.
    pub first_line: u32,
    /// The line of its closing brace.
    pub last_line: u32,
}

impl Record {
    /// Every test, in order.
    pub fn test_ids(&self) -> impl ExactSizeIterator<Item = TestId> + Clone + use<> {
        (0..self.tests.len() as u32).map(TestId)
    }

    /// Every mutant, in order.
    pub fn mutant_ids(&self) -> impl ExactSizeIterator<Item = MutantId> + Clone + use<> {
        (0..self.mutants.len() as u32).map(MutantId)
    }

    /// Whether a killed mutant may have more killers than are recorded: the run was made with
    /// `--first-kill`, or stopped before its rows were filled in.
    pub(crate) fn lacks_killers(&self) -> bool {
        let is_cut_short = |mutant: &Mutant| mutant.row.state == State::Partial;
        self.run.first_kill
            || self.run.purpose == Purpose::Mutate && self.mutants.iter().any(is_cut_short)
    }

    /// The tests that reach a mutant; `None` where that is not known, as for a constant.
    pub fn reaching(&self, mutant: MutantId) -> Option<&[TestId]> {
        Some(&self.probes[self[mutant].probe?.0 as usize].reached_by)
    }

    /// The tests on which a mutant could behave unlike the original, in ascending order.
    pub fn candidates(&self, mutant: MutantId) -> Vec<TestId> {
        match self[mutant].row.infected_by.as_deref().or(self.reaching(mutant)) {
            Some(tests) => tests.to_vec(),
            None => self.test_ids().collect(),
        }
    }

    /// What a test does on a mutant. A cell that was not run is the original's behaviour; in a
    /// [`State::Partial`] row that is only certain for tests outside [`Record::candidates`].
    pub fn behaviour(&self, mutant: MutantId, test: TestId) -> &Behaviour {
        self[mutant].row.cell(test).map_or(&self[test].baseline, |cell| &cell.behaviour)
    }

    /// A mutant's file, and the bytes of it that the mutant replaces.
    pub fn span(&self, mutant: MutantId) -> Option<(&str, Range<usize>)> {
        let mutant = &self[mutant];
        let source = self.sources.get(&mutant.file)?;
        let lines = Lines::new(source);
        Some((source, lines.offset(mutant.start)?..lines.offset(mutant.end)?))
    }

    /// The mutant whose key is `prefix`, or the only one whose key starts with it.
    pub fn find_mutant(&self, prefix: &str) -> Result<MutantId> {
        find_by_key(self.mutants.iter().map(|mutant| mutant.key.as_str()), prefix)
            .map(|index| MutantId(index as u32))
    }
}

/// The index of the key that is `prefix`, or of the only one that starts with it.
pub fn find_by_key<'a>(keys: impl Iterator<Item = &'a str>, prefix: &str) -> Result<usize> {
    let found: Vec<_> = keys.enumerate().filter(|(_, key)| key.starts_with(prefix)).collect();
    if let Some((index, _)) = found.iter().find(|(_, key)| *key == prefix) {
        return Ok(*index);
    }
    match found[..] {
        [(index, _)] => Ok(index),
        [] => Err(Error::usage(format!(
            "no mutant has the id `{prefix}`. `cargo mbt list` shows the ids"
        ))),
        [(_, first), (_, second), ..] => Err(Error::usage(format!(
            "{} ids start with `{prefix}`, such as {first} and {second}. Give more of the id",
            found.len()
        ))),
    }
}

impl Index<TestId> for Record {
    type Output = Test;

    fn index(&self, test: TestId) -> &Test {
        &self.tests[test.index()]
    }
}

impl Index<MutantId> for Record {
    type Output = Mutant;

    fn index(&self, mutant: MutantId) -> &Mutant {
        &self.mutants[mutant.index()]
    }
}
