//! Mutation testing that records what every test does on every mutant.
//!
//! Running is expensive and happens once: [`execute`] fills a [`record::Record`] with behaviours.
//! Everything else is a pure function of that record and a [`space::Differentiator`].

pub mod cli;
mod doctest;
pub mod error;
pub mod execute;
pub mod gate;
pub mod localize;
mod noise;
pub mod record;
pub mod report;
pub mod reuse;
mod runtime;
mod schema;
pub mod select;
pub mod space;
pub mod text;
pub mod workspace;

pub use error::{Error, Exit, Result};
