//! Why a run lacks cells that `combined` would use.

use serde::Serialize;

use crate::record::Record;

/// It is stored in words, as [`crate::record::Run::partial`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Stopped {
    /// Further cells were unlikely to change the top.
    Early,
    Budget,
    Interrupted,
}

impl Stopped {
    pub fn of(record: &Record) -> Option<Stopped> {
        let words = record.run.partial.as_deref()?;
        let known = [Stopped::Early, Stopped::Budget].into_iter().find(|it| it.words() == words);
        Some(known.unwrap_or(Stopped::Interrupted))
    }

    pub fn words(self) -> &'static str {
        match self {
            Stopped::Early => "what ran until the top lines stood still",
            Stopped::Budget => "what ran within the budget",
            Stopped::Interrupted => "what ran before an interruption",
        }
    }
}
