//! Runs tests on the original and on mutants, in confinement. It never prints: it emits [`Event`]s.

mod event;

pub use event::{Event, Events, Phase};
