//! The conditions of one cell.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    /// The switch that is on; `None` in a build without switches.
    pub active: Option<u32>,
    pub fuel: u64,
    /// The step from which to look for a state that repeats; 0 for never.
    pub watched_from: u64,
    pub time: Duration,
    pub memory: u64,
    /// How many bytes the test prints on the original.
    pub prints: u64,
    pub runs_alone: bool,
    pub needs_stack: bool,
    /// Whether it does things that rewinding a process cannot undo.
    pub needs_new_process: bool,
    /// Whether it is to be run again if its fuel runs out. It then gets no process of its own, in
    /// which it could leave something half done.
    pub is_cut: bool,
    /// Whether to note where its time goes, which takes a new process.
    pub is_sampled: bool,
}
