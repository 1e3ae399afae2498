//! Runs tests on the original and on mutants, in confinement. It never prints: it emits [`Event`]s.
//!
//! A [`Session`] builds the schema and runs the baseline, and then runs whichever cells it is asked
//! for. A program that uses one must call [`act_as_shim`] first thing in `main`.

mod baseline;
mod cargo;
mod doctests;
mod event;
pub(crate) mod interrupt;
mod memory;
pub(crate) mod platform;
mod rebuild;
mod session;
mod settings;
mod suite;
mod switch;
mod transcript;
mod trial;
mod verify;
mod worker;

pub use cargo::act_as_shim;
pub use event::{Event, Events, Phase};
pub use interrupt::catch_interrupts;
pub use session::{Request, Session};
pub use settings::{Optimise, Settings};
pub use verify::{Comparison, Difference};
