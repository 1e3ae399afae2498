//! The crate `mbt_rt`, which is linked into the program under test. It uses std only.
//!
//! These files are compiled twice: by the user's rustc with `--cfg mbt_runtime`, which adds the
//! code that runs before `main`, and as a module of cargo-mbt, which tests them and shares the
//! memory layout and the fork server.

#![allow(dead_code, reason = "woven code is the caller")]

mod either;
mod expansion;
mod infection;
pub mod memory;
#[cfg(not(mbt_runtime))]
pub mod recipe;
#[cfg(all(
    target_os = "linux",
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_env = "gnu"
))]
mod rewind;
#[cfg(all(
    target_os = "linux",
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_env = "gnu"
))]
mod sampling;
pub mod script;
#[cfg(unix)]
pub mod server;
mod start;
mod types;

#[allow(unused_imports, reason = "woven code is the caller")]
pub use {
    either::Either,
    expansion::Expansion,
    infection::{LEFT, Operand, RIGHT, begin_condition, end_condition, operands},
    memory::{ON, S, enter, inlined, see, step, watched},
    types::TypeOf,
};

/// Whether a program can note where its time goes.
pub const CAN_SAMPLE: bool = cfg!(all(
    target_os = "linux",
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_env = "gnu"
));

#[inline(always)]
fn look_for_repetition() {
    #[cfg(all(
        target_os = "linux",
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_env = "gnu"
    ))]
    rewind::repetition::look();
}
