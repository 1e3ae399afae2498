//! Wherever `cargo test` works, `mutate` runs the same tests and gives true verdicts.

#[cfg(unix)]
mod cargo;
mod configuration;
mod libraries;
#[cfg(target_os = "linux")]
mod measures;
mod sources;
mod suites;
mod workspaces;
