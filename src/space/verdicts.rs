//! Each mutant's status and killing tests under one differentiator.

use serde::Serialize;

use super::{Differentiator, Position, ProgramSpace};
use crate::record::{Limit, MutantId, Record, State, Stop, TestId};

/// What became of a mutant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// A test tells it from the original.
    Killed,
    /// Reached, and no test noticed.
    Survived,
    /// No test runs it.
    Unreached,
    /// It does not compile.
    Unviable,
    /// Compiled out by `cfg`.
    Inactive,
    /// Left out by the user.
    Skipped,
    /// The run ended before it was judged.
    Pending,
}

impl Status {
    /// Whether the tests miss it.
    pub fn is_missed(self) -> bool {
        matches!(self, Status::Survived | Status::Unreached)
    }
}

/// The status and the killing tests of every mutant of a record.
pub struct Verdicts {
    differentiator: String,
    caveats: Vec<String>,
    statuses: Vec<Status>,
    killers: Vec<Position>,
    limits: Vec<Option<Limit>>,
}

impl Verdicts {
    /// Judges every mutant against the original. Flaky tests kill nothing.
    pub fn new(record: &Record, differentiator: &dyn Differentiator) -> Verdicts {
        let space = ProgramSpace::of_kills(record, differentiator);
        let (mut statuses, mut killers) = (Vec::new(), Vec::new());
        for mutant in record.mutant_ids() {
            let row = &record[mutant].row;
            let tests =
                if row.state.is_tested() { space.position(mutant) } else { Position::default() };
            statuses.push(match row.state {
                State::Pending => Status::Pending,
                State::Skipped => Status::Skipped,
                State::Inactive => Status::Inactive,
                State::Unviable => Status::Unviable,
                _ if tests.norm() > 0 || record.is_killed_by_unknown(mutant) => Status::Killed,
                State::Partial => Status::Pending,
                _ if record.reaching(mutant).is_some_and(<[_]>::is_empty) => Status::Unreached,
                State::Complete => Status::Survived,
            });
            killers.push(tests);
        }
        let limits = record.mutant_ids().zip(&killers);
        Verdicts {
            differentiator: differentiator.name().to_owned(),
            caveats: differentiator.caveats(record),
            limits: limits.map(|(mutant, tests)| only_limit(record, mutant, tests)).collect(),
            statuses,
            killers,
        }
    }

    /// The name of the differentiator that judged.
    pub fn differentiator(&self) -> &str {
        &self.differentiator
    }

    /// What became of a mutant.
    pub fn status(&self, mutant: MutantId) -> Status {
        self.statuses[mutant.index()]
    }

    /// The limit that killed a mutant, if nothing else did. A hang that is proved is no limit.
    pub fn limit(&self, mutant: MutantId) -> Option<Limit> {
        self.limits[mutant.index()]
    }

    /// The tests that kill a mutant, ascending.
    pub fn killed_by(&self, mutant: MutantId) -> &[TestId] {
        self.position(mutant).tests()
    }

    /// A mutant's position from the original.
    pub fn position(&self, mutant: MutantId) -> &Position {
        &self.killers[mutant.index()]
    }

    /// What the differentiator could not see, a sentence each.
    pub fn caveats(&self) -> &[String] {
        &self.caveats
    }

    /// How many of all mutants have each status.
    pub fn tally(&self) -> Tally {
        self.statuses.iter().copied().collect()
    }
}

/// Of several limits the first in their order, so that a presumed hang gives way to a confirmed one.
fn only_limit(record: &Record, mutant: MutantId, killers: &Position) -> Option<Limit> {
    let limit = |&test: &TestId| match record.behaviour(mutant, test).stop()? {
        Stop::Limit(limit) => Some(limit),
        Stop::Presumed => Some(Limit::Steps),
        Stop::Proved | Stop::Deadlock => None,
    };
    killers.tests().iter().map(limit).min().flatten()
}

/// How many mutants have each status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[allow(missing_docs, reason = "each field counts the status of its name")]
pub struct Tally {
    pub killed: usize,
    pub survived: usize,
    pub unreached: usize,
    pub unviable: usize,
    pub inactive: usize,
    pub skipped: usize,
    pub pending: usize,
}

impl Tally {
    /// Survived or unreached.
    pub fn missed(&self) -> usize {
        self.survived + self.unreached
    }

    /// The mutants that the score counts.
    pub fn scored(&self) -> usize {
        self.killed + self.missed()
    }

    /// The mutation score in percent, if any mutant counts.
    pub fn score(&self) -> Option<f64> {
        (self.scored() > 0).then(|| 100.0 * self.killed as f64 / self.scored() as f64)
    }
}

impl FromIterator<Status> for Tally {
    fn from_iter<I: IntoIterator<Item = Status>>(statuses: I) -> Tally {
        let mut tally = Tally::default();
        for status in statuses {
            *match status {
                Status::Killed => &mut tally.killed,
                Status::Survived => &mut tally.survived,
                Status::Unreached => &mut tally.unreached,
                Status::Unviable => &mut tally.unviable,
                Status::Inactive => &mut tally.inactive,
                Status::Skipped => &mut tally.skipped,
                Status::Pending => &mut tally.pending,
            } += 1;
        }
        tally
    }
}
