//! The program space: bits derived from a record's behaviours. No I/O.

mod differentiator;
mod verdicts;

pub use differentiator::{ByOutcome, Differentiator, Program};
pub use verdicts::{Status, Tally, Verdicts};
