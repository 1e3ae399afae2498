//! A mutant as a patch.
