//! Shows the events of a run on standard error.
