//! Says which of the fast ways to run cells are not taken, and why.

use super::{Column, Company, Home, Isolation, Runner};
use crate::build::Start;
use crate::text::count;

/// How a test's cells are started, if not in a process that is rewound.
#[derive(Clone, Copy, PartialEq)]
enum SlowStart {
    Rebuilt,
    Spawned,
    Forked,
}

fn slow_start(column: &Column) -> Option<SlowStart> {
    let Start::Run { program, .. } = &column.start else { return None };
    match column.trial.isolation {
        _ if column.home == Home::PlainBuild => Some(SlowStart::Rebuilt),
        _ if !program.usual.forks_itself => Some(SlowStart::Spawned),
        Isolation::NewProcess => Some(SlowStart::Forked),
        Isolation::Rewinding => None,
    }
}

impl Runner<'_> {
    /// One sentence for each.
    pub fn slow_paths(&self) -> Vec<String> {
        let lacks = Vec::from_iter(self.workers.iter().map(|worker| worker.lacks()));
        let why_spawned = if !self.build.site.tools.runner.is_empty() {
            "cargo is set to use a runner"
        } else if cfg!(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")) {
            "the program has no fork server: it is linked with none of the mutated code, links that dynamically, or does not use glibc"
        } else {
            "there is no fork server for this system"
        };
        let why_forked = lacks
            .iter()
            .find_map(|lacks| lacks.rewinding)
            .unwrap_or("rewinding cannot undo a thread, a process, a socket or a write to a file");
        let of_tests = |holds: &dyn Fn(&Column) -> bool, what: &str, why: &str| {
            let tests = Vec::from_iter(self.columns.iter().filter(|column| holds(column)));
            let first = tests.first()?.test.qualified_name();
            let which = if tests.len() == 1 { "" } else { "such as " };
            Some(format!("{what} for {} ({which}`{first}`), as {why}", count(tests.len(), "test")))
        };
        let starts = [
            (
                SlowStart::Rebuilt,
                "each mutant is built",
                "the test fails with switches in the code",
            ),
            (SlowStart::Spawned, "each cell starts the program anew", why_spawned),
            (SlowStart::Forked, "each cell needs a process of its own", why_forked),
        ];
        let companies = [
            (
                Company::Alone,
                "cells run one at a time",
                "the test uses files or ports that others can see",
            ),
            (
                Company::Checked,
                "each failure is run again alone",
                "the test may open files or sockets",
            ),
        ];
        let starts = starts
            .map(|(it, what, why)| of_tests(&|column| slow_start(column) == Some(it), what, why));
        let companies = companies
            .map(|(it, what, why)| of_tests(&|column| column.trial.company == it, what, why));
        let watch = lacks.iter().find_map(|lacks| lacks.watch);
        let watch = watch.map(|why| {
            format!("writes are not watched and deadlocks wait for the clock, as {why}")
        });
        starts.into_iter().chain([watch]).chain(companies).flatten().collect()
    }
}
