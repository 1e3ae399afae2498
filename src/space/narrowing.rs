//! Why a run cannot tell that a test adds nothing.

use std::fmt;

use crate::record::import::Killers;
use crate::record::{Purpose, Record, State};

/// What a run lacks of the whole matrix. A test that adds no kill to it may add one to the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Narrowing {
    Localize,
    Listed,
    Diff,
    Filter,
    Shard,
    Unfinished,
    FirstKill,
    UnnamedKillers,
}

impl Narrowing {
    pub fn of(record: &Record) -> Option<Narrowing> {
        let run = &record.run;
        let is_pending = record.mutants.iter().any(|mutant| mutant.row.state == State::Pending);
        let killers = Killers::of(record);
        let causes = [
            (run.purpose == Purpose::Localize, Narrowing::Localize),
            (run.partial.is_some(), Narrowing::Listed),
            (run.chosen_by_diff, Narrowing::Diff),
            (run.is_filtered, Narrowing::Filter),
            (run.shard.is_some_and(|shard| shard.count > 1), Narrowing::Shard),
            (is_pending, Narrowing::Unfinished),
            (killers == Killers::Unnamed, Narrowing::UnnamedKillers),
            (record.lacks_killers() || killers != Killers::All, Narrowing::FirstKill),
        ];
        causes.into_iter().find_map(|(holds, cause)| holds.then_some(cause))
    }

    fn cause(self) -> &'static str {
        match self {
            Narrowing::Localize => "to the mutants that `localize` needed",
            Narrowing::Listed => "to mutants that were named one by one",
            Narrowing::Diff => "to changed code",
            Narrowing::Filter => "by a filter, on the command line or in the configuration",
            Narrowing::Shard => "to one shard",
            Narrowing::Unfinished => "by ending before every mutant was judged",
            Narrowing::FirstKill => "to the first kill of each mutant",
            Narrowing::UnnamedKillers => "to statuses, without the tests that kill",
        }
    }
}

/// A clause for a note.
impl fmt::Display for Narrowing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "this run was narrowed {}, so it cannot tell which tests could go; that takes a whole run",
            self.cause()
        )
    }
}
