//! Mutation testing that records what every test does on every mutant.
//!
//! Start at [`job`], which runs `mutate`, `localize` and `verify` from a program of your own:
//!
//! ```no_run
#![doc = include_str!("../examples/mutate.rs")]
//! ```
//!
//! Running is expensive and happens once: a job fills a [`record::Record`] with behaviours.
//! Everything else is a pure function of that record and a [`space::Differentiator`].

mod baseline;
mod build;
mod cancel;
pub mod cli;
mod compat;
mod doctest;
pub mod error;
mod event;
pub mod gate;
pub mod job;
mod job_error;
pub mod localize;
mod noise;
mod parsing;
mod plan;
mod platform;
mod previous;
pub mod record;
pub mod report;
mod run;
mod runtime;
mod schema;
pub mod select;
mod settings;
pub mod space;
pub mod text;
pub mod workspace;

#[allow(deprecated, reason = "they stay where the first release had them")]
pub use compat::{execute, reuse};
pub use error::{Error, Exit, Result};
