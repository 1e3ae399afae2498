//! The kill matrix as CSV.
