//! Judges a run against thresholds.
