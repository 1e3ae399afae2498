//! Changes that are likely repairs rather than likely faults.

use super::Family;

pub(super) const FAMILIES: &[Family] = &[];
