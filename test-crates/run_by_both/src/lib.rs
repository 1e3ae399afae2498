//! `const fn`s that both the compiler and the program run, and constants that are named from afar.

mod free;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use free::{scaled, SCALED};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Set(pub u8);

/// ```
/// use run_by_both::{scaled, Set};
/// const OWN: Set = Set::NONE.with(4);
/// const SIX: u32 = scaled(2);
/// assert_eq!((OWN.0, SIX, Set::HIGH.0), (16, 6, 128));
/// ```
impl Set {
    pub const NONE: Set = Set(0);
    pub const LOW: Set = Set::NONE.with(1).with(2);
    pub const HIGH: Set = Set::NONE.with(7);
    pub const ZERO: Set = Set(8);

    pub const fn with(self, bit: u8) -> Set {
        Set(self.0 | 1 << bit)
    }

    /// Its name is that of a method of `str`, which it calls.
    pub const fn len(self, prefix: &str) -> usize {
        prefix.len() + self.0.count_ones() as usize
    }
}

pub const WIDTH: usize = Set::LOW.len("ab");
const TAG: &str = "set";

macro_rules! getter {
    ($name:ident, $set:ident) => {
        pub fn $name() -> u8 {
            Set::$set.0
        }
    };
}

getter!(low, LOW);
getter!(zero, ZERO);

pub fn label(set: Set) -> String {
    format!("{TAG} of {}", set.len(""))
}

pub fn pause() -> Duration {
    Duration::ZERO
}
