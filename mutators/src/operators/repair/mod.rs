//! Changes that are likely repairs rather than likely faults.
//!
//! Each is made only where syntax shows that it is likely to compile, since every mutant that does
//! not costs build time.

mod clause;
mod variant;

use super::Family;

pub(super) const FAMILIES: &[Family] =
    &[("clause", clause::changes), ("variant", variant::changes)];
