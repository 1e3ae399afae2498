//! One file for each output format. Each turns a record into text, and does no I/O.

pub mod analysis;
pub mod csv;
pub mod diff;
pub mod github;
pub mod html;
pub mod json;
pub mod lattice;
pub(crate) mod left_alone;
mod limits;
pub mod localization;
pub mod markdown;
pub(crate) mod messages;
pub mod sarif;
pub mod show;
pub mod stryker;
pub mod survivors;
pub mod terminal;
