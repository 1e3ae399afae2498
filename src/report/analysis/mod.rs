//! An [`Analysis`] for people, as JSON, and as commands that run its small test set.

mod commands;
mod json;
pub(super) mod page;
mod text;

pub use commands::commands;
pub use json::json;
pub use text::text;

use crate::record::Record;
use crate::space::{Analysis, Origin, Verdicts};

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
