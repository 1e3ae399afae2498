//! Lends the cores of cells that wait to other cells.

use std::collections::HashSet;
use std::sync::{Arc, Condvar, LockResult, Mutex, MutexGuard, PoisonError};

use super::{Company, Extent, Load, Runner, Task};
use crate::Result;
use crate::build::Start;
use crate::platform::{MOST_SERVERS, most_open_files};

/// Spare workers are not worth their start for less work than this, or for a smaller gain.
const LEAST_SECONDS: f64 = 1.0;
const LEAST_GAIN: f64 = 1.1;
/// What a worker has open beside its servers.
const FILES_OF_A_WORKER: usize = 12;

/// Lets a cell start while those that run leave some of a core unused.
pub(super) struct Cores {
    count: u32,
    state: Mutex<State>,
    freed: Condvar,
}

#[derive(Default)]
struct State {
    /// In the unit of [`Load::share`].
    taken: u32,
    running: u32,
    /// The cells that run, or wait to, and want no more cells than cores meanwhile.
    undisturbed: u32,
    /// How often a start has made more cells than cores.
    crowds: u64,
}

/// Is given back when it is dropped.
pub(super) struct Share<'a> {
    cores: &'a Cores,
    size: u32,
    is_undisturbed: bool,
    crowds_before: u64,
}

impl Cores {
    pub fn new(count: usize) -> Cores {
        Cores { count: count as u32, state: Mutex::default(), freed: Condvar::new() }
    }

    pub fn take(&self, size: u32) -> Share<'_> {
        let is_full = |state: &mut State| {
            state.taken >= self.count * Load::WHOLE
                || state.undisturbed > 0 && state.running >= self.count
        };
        self.admit(self.freed.wait_while(self.state(), is_full), size, false)
    }

    /// While this is held, no more cells run than there are cores.
    pub fn take_undisturbed(&self) -> Share<'_> {
        let mut state = self.state();
        state.undisturbed += 1;
        self.admit(self.freed.wait_while(state, |it| it.running >= self.count), Load::WHOLE, true)
    }

    fn admit(
        &self,
        state: LockResult<MutexGuard<State>>,
        size: u32,
        is_undisturbed: bool,
    ) -> Share<'_> {
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        let crowds_before = state.crowds;
        state.taken += size;
        state.running += 1;
        state.crowds += u64::from(state.running > self.count);
        Share { cores: self, size, is_undisturbed, crowds_before }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Share<'_> {
    /// Whether more cells than cores have run at any time since it was taken.
    pub fn was_crowded(&self) -> bool {
        self.cores.state().crowds > self.crowds_before
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        let mut state = self.cores.state();
        state.taken -= self.size;
        state.running -= 1;
        state.undisturbed -= u32::from(self.is_undisturbed);
        self.cores.freed.notify_all();
    }
}

impl Runner<'_> {
    /// Has as many spare workers ready as these tasks leave room for, and returns their number.
    pub(super) fn spares_for(&mut self, tasks: &[Task], extent: Extent) -> Result<usize> {
        let cores = self.workers.len();
        // Who limits the jobs may have tests that collide where no watch can see it.
        if cores == 1 || self.build.site.options.settings.jobs.is_some() {
            return Ok(0);
        }
        let columns = tasks.iter().flat_map(|task| &task.tests).map(|it| &self.columns[it.index()]);
        let cells = columns.filter(|column| extent.holds(&column.test.baseline)).map(|column| {
            let is_alone = column.trial.company == Company::Alone;
            (column.test.baseline.micros, if is_alone { Load::WHOLE } else { column.load.share })
        });
        let files = FILES_OF_A_WORKER + (2 * self.programs()).min(MOST_SERVERS);
        let most = tasks.len().min(most_open_files() / files);
        let wanted = workers_for(cores, cells).min(most).saturating_sub(cores);
        if wanted > self.spares.len() {
            let cells = cores + wanted;
            self.build
                .site
                .events
                .detail(format!("up to {cells} cells run at once, as they leave their cores idle"));
        }
        while self.spares.len() < wanted {
            self.spares.push(self.workers[0].spare(&self.build.site)?);
        }
        Ok(wanted)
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
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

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

    #[test]
    fn no_cell_starts_while_the_cores_are_taken() {
        let (cores, running, most) = (Cores::new(2), AtomicU32::new(0), AtomicU32::new(0));
        let held = [80, 80, 30].map(|share| cores.take(share));
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    let _share = cores.take(Load::WHOLE);
                    most.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
                    std::thread::sleep(std::time::Duration::from_millis(2));
                    running.fetch_sub(1, SeqCst);
                });
            }
        });
        assert_eq!(most.load(SeqCst), 1);
        drop(held);
        let state = cores.state();
        assert_eq!((state.taken, state.running), (0, 0));
    }

    #[test]
    fn a_cell_is_crowded_if_there_were_ever_more_cells_than_cores() {
        let cores = Cores::new(2);
        let (first, second) = (cores.take(25), cores.take(25));
        assert!(!first.was_crowded() && !second.was_crowded());
        assert!(cores.take(25).was_crowded());
        drop(second);
        assert!(first.was_crowded() && !cores.take(25).was_crowded());
    }

    #[test]
    fn an_undisturbed_cell_is_never_crowded() {
        let cores = Cores::new(2);
        let work = |is_undisturbed: bool| {
            for _ in 0..20 {
                let share = if is_undisturbed { cores.take_undisturbed() } else { cores.take(25) };
                std::thread::sleep(std::time::Duration::from_micros(200));
                assert!(!(is_undisturbed && share.was_crowded()));
            }
        };
        std::thread::scope(|scope| {
            for thread in 0..8 {
                scope.spawn(move || work(thread < 2));
            }
        });
        assert_eq!(cores.state().undisturbed, 0);
    }
}
