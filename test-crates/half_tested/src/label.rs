//! Untested, and full of characters that mean something to one report format or another.

use std::fmt;

pub struct Label(pub u8);

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0 | 1 < 9 { "🦀 100%0A `a` | <b> ::c" } else { "{0} [d](e)" })
    }
}
