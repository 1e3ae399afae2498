//! The program, driven as a user drives it.

#[cfg(unix)]
mod action;
mod analyze;
mod cargo_mutants;
mod choosing;
mod engines;
mod gate;
mod hostile;
mod html;
mod localize;
mod macros;
mod mutate;
mod project;
mod projects;
mod reuse;
mod schema;
mod terminal;
