//! Wherever `cargo test` works, `mutate` runs the same tests and gives true verdicts.

mod configuration;
mod libraries;
mod sources;
mod suites;
mod workspaces;
