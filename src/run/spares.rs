//! The workers beyond one for each core, which run cells while those of the others wait.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Column, Company, Extent, Isolation, Load, Runner, Task};
use crate::build::Start;
use crate::platform::{MOST_SERVERS, most_open_files};

/// Spare workers are not worth their start for less work than this, or for a smaller gain.
const LEAST_SECONDS: f64 = 1.0;
const LEAST_GAIN: f64 = 1.1;
/// What a worker has open beside its servers.
const FILES_OF_A_WORKER: usize = 12;
/// Each cell that sleeps still has its processes, and their memory.
const SLEEPERS_OF_A_CORE: usize = 16;
const MOST_SLEEPERS: usize = 128;

/// How many a batch has.
#[derive(Clone, Copy, Default)]
pub(super) struct Spares {
    /// For the time that its tests have waited on the original.
    pub at_work: usize,
    /// Each of these takes a task only in the place of a worker whose cell is seen to sleep.
    pub on_call: usize,
}

impl Runner<'_> {
    /// As many as these tasks leave room for.
    pub(super) fn spares_for(&self, tasks: &[Task], extent: Extent) -> Spares {
        let cores = self.workers.len();
        // Who limits the jobs may have tests that collide where no watch can see it.
        if cores == 1 || self.build.site.options.settings.jobs.is_some() {
            return Spares::default();
        }
        let columns = tasks.iter().flat_map(|task| &task.tests).map(|it| &self.columns[it.index()]);
        let mut columns = columns.filter(|column| extent.holds(&column.test.baseline));
        let cells = columns.clone().map(|column| {
            let is_alone = column.trial.company == Company::Alone;
            (column.test.baseline.micros, if is_alone { Load::WHOLE } else { column.load.share })
        });
        let files = FILES_OF_A_WORKER + (2 * self.programs()).min(MOST_SERVERS);
        // Several workers can share a row of whole cells.
        let jobs = if extent == Extent::Whole { columns.clone().count() } else { 0 };
        let most = jobs.max(tasks.len()).min(most_open_files() / files).saturating_sub(cores);
        let at_work = workers_for(cores, cells).saturating_sub(cores).min(most);
        // A test that can be rewound has neither threads nor sockets to wait for.
        let may_sleep = |it: &Column| {
            it.trial.company != Company::Alone
                && (it.trial.isolation == Isolation::NewProcess || it.load.mostly_waits())
        };
        let on_call = match self.workers[0].is_watchful() && columns.any(may_sleep) {
            true => (SLEEPERS_OF_A_CORE * cores).min(MOST_SLEEPERS).min(most - at_work),
            false => 0,
        };
        Spares { at_work, on_call }
    }

    fn programs(&self) -> usize {
        let programs = self.columns.iter().filter_map(|column| match &column.start {
            Start::Run { program, .. } => Some(Arc::as_ptr(program)),
            Start::Decided { .. } => None,
        });
        programs.collect::<HashSet<_>>().len()
    }
}

/// How many keep the cores busy. Each cell is its microseconds and its share of a core.
fn workers_for(cores: usize, cells: impl Iterator<Item = (u64, u32)>) -> usize {
    let (mut seconds, mut busy) = (0.0, 0.0);
    for (micros, share) in cells {
        seconds += micros as f64 / 1e6;
        busy += micros as f64 / 1e6 * f64::from(share) / f64::from(Load::WHOLE);
    }
    let pays = seconds >= LEAST_SECONDS * cores as f64 && seconds >= LEAST_GAIN * busy;
    if pays { (cores as f64 * seconds / busy - 0.01).ceil() as usize } else { cores }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_are_more_workers_only_for_much_work_that_leaves_cores_idle() {
        let workers = |cells: &[(u64, u32)]| {
            workers_for(4, cells.iter().map(|&(seconds, share)| (seconds * 1_000_000, share)))
        };
        assert_eq!([100, 95, 80, 50, 25].map(|share| workers(&[(9, share)])), [4, 4, 5, 8, 16]);
        assert_eq!(workers(&[(3, 25)]), 4);
        assert_eq!(workers(&[(10, 100), (20, 25)]), 8);
        assert_eq!(workers(&[]), 4);
    }
}
