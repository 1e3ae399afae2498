//! The text by which woven code reaches the runtime's memory.
//!
//! With debug assertions, rustc checks each use of a `static mut` for alignment and null. Only an
//! optimiser removes those checks, so other builds go through a reference and a call.

use super::SchemaFile;

impl SchemaFile {
    /// An expression for the number of the mutant that is on.
    pub(super) fn active(&self) -> &'static str {
        if self.is_optimised { "unsafe{mbt_rt::S.active}" } else { "mbt_rt::ON.0" }
    }

    /// A statement that notes a probe as reached.
    pub(super) fn probe(&self, number: usize) -> String {
        match self.is_optimised {
            true => format!("unsafe{{mbt_rt::S.seen[{number}]=1}};"),
            false => format!("mbt_rt::see({number});"),
        }
    }
}
