//! Other tools' kill matrices, as records.

mod matrix;
pub(crate) mod spreadsheet;

pub use matrix::Matrix;
