//! The program, driven as a user drives it.

#[cfg(unix)]
mod action;
mod analyze;
mod cargo_mutants;
mod choosing;
mod daily_loop;
mod engines;
mod gate;
mod hostile;
mod html;
mod limits;
mod localize;
mod log;
mod macros;
mod mutate;
mod project;
mod projects;
mod released_runs;
mod reuse;
mod schema;
mod stopping;
mod terminal;
