//! An [`Analysis`] for people, as JSON, and as commands that run its small test set.

mod commands;
mod json;
pub(super) mod page;
mod score;
mod text;

pub(crate) use commands::command_for_one;
pub use commands::commands;
pub(crate) use commands::commands_for;
pub use json::json;
pub(crate) use score::{score_json, score_text};
pub use text::text;

use crate::record::Record;
use crate::space::{Analysis, Narrowing, Origin, Verdicts};

/// An analysis, and what it was made from.
pub struct Findings<'a> {
    /// The run or the imported matrix.
    pub record: &'a Record,
    /// Its mutants' statuses.
    pub verdicts: &'a Verdicts,
    /// The conclusions.
    pub analysis: &'a Analysis,
    /// The origin and the number of other occupied positions, if the origin is not the original.
    pub other_origin: Option<(Origin, usize)>,
}

/// What a reader must know before trusting an analysis, one clause each.
pub(crate) fn caveats(record: &Record, verdicts: &Verdicts) -> Vec<String> {
    let mut caveats = crate::report::terminal::caveats(record, verdicts);
    caveats.extend(Narrowing::of(record).map(|narrowing| narrowing.to_string()));
    caveats
}
