//! The flags that set thresholds.
