//! A row of the matrix.

use serde::{Deserialize, Serialize};

use super::{Behaviour, ProbeId, TestId};
use crate::text::LineColumn;

/// An index into [`super::Record::mutants`]. The id that users see is [`Mutant::key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MutantId(pub u32);

impl MutantId {
    /// For indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One small change to the code, and what the tests do on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mutant {
    /// The id that users see: 16 hex digits that survive reformatting and edits elsewhere.
    /// An imported mutant keeps its own.
    pub key: String,
    /// Its package.
    pub package: String,
    /// The operator family that made it; `body` replaces a whole function body.
    pub operator: String,
    /// The enclosing function, as `Type::name` for a method.
    pub function: Option<String>,
    /// From the workspace root, with `/`. Empty where an imported matrix does not tell.
    pub file: String,
    /// Where the replaced text starts.
    pub start: LineColumn,
    /// Where it ends, exclusive.
    pub end: LineColumn,
    /// The replaced text.
    pub original: String,
    /// What takes its place.
    pub replacement: String,
    /// One short line, such as "replace `<` with `<=`".
    pub description: String,
    /// The code around it; `None` where reach cannot be probed, as for a constant.
    pub probe: Option<ProbeId>,
    /// Its results.
    #[serde(skip)]
    pub row: Row,
}

impl Mutant {
    /// The start of its key, as the terminal shows it.
    pub fn short_key(&self) -> &str {
        let is_ours = self.key.len() == 16 && self.key.bytes().all(|byte| byte.is_ascii_hexdigit());
        if is_ours { &self.key[..8] } else { &self.key }
    }
}

/// The results of one mutant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// How far it got.
    pub state: State,
    /// The tests in which the mutated expression would have taken another value on the original,
    /// ascending; `None` where only reach is known.
    pub infected_by: Option<Vec<TestId>>,
    /// The cells that were run, by ascending test.
    pub cells: Vec<Cell>,
    /// Whether it was built on its own, not behind a switch.
    pub rebuilt: bool,
    /// Why it was skipped, or the compiler's error.
    pub reason: Option<String>,
    /// The functions that its cells entered, as ascending indexes into [`super::Record::functions`];
    /// `None` where that is not known.
    pub executed: Option<Vec<u32>>,
}

impl Row {
    /// A row without cells.
    pub fn new(state: State) -> Row {
        Row { state, ..Row::default() }
    }

    /// The cell of a test, if it was run.
    pub fn cell(&self, test: TestId) -> Option<&Cell> {
        let index = self.cells.binary_search_by_key(&test, |cell| cell.test).ok()?;
        Some(&self.cells[index])
    }
}

/// How far a mutant got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// Not run yet.
    #[default]
    Pending,
    /// Left out by the user.
    Skipped,
    /// Compiled out by `cfg`.
    Inactive,
    /// Does not compile.
    Unviable,
    /// Some cells that could differ were not run: `--first-kill`, or `localize` had no need of them.
    Partial,
    /// Every cell that could differ from the original was run.
    Complete,
}

impl State {
    /// Whether tests were run on it, or found to have no need to.
    pub fn is_tested(self) -> bool {
        matches!(self, State::Partial | State::Complete)
    }
}

/// One test on one mutant.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// The test.
    pub test: TestId,
    /// What it did. Of an unstable cell, the run that did not pass.
    pub behaviour: Behaviour,
    /// Whether it was seen both to pass and not to. Comparisons of runs leave it out.
    pub unstable: bool,
}
