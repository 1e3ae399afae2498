//! Lends the cores of cells that wait to other cells.

use std::sync::{Arc, Condvar, LockResult, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Load;

/// A cell that has slept for this share of its time was not kept from its end by the others.
const MOSTLY: f64 = 0.9;

/// Lets a cell start while those that are awake leave some of a core unused.
pub(super) struct Cores {
    count: u32,
    state: Mutex<State>,
    freed: Condvar,
    /// For workers that wait for cells to fall asleep, or for all to have woken.
    sleepers_changed: Condvar,
}

#[derive(Default)]
struct State {
    /// In the unit of [`Load::share`].
    taken: u32,
    awake: u32,
    asleep: u32,
    /// The workers that wait until no cell is asleep.
    held_back: u32,
    /// The cells that run, or wait to, and want no more cells than cores meanwhile.
    undisturbed: u32,
    /// The same for those that want no other cell.
    alone: u32,
    /// How many of both kinds are running.
    quiet: u32,
    /// How often a start has made more cells than cores.
    crowds: u64,
    is_closed: bool,
}

/// Is given back when it is dropped.
pub(super) struct Share {
    cores: Arc<Cores>,
    size: u32,
    quiet: Option<Quiet>,
    crowds_before: u64,
    began: Instant,
    sleep: Mutex<Sleep>,
}

/// What a cell asks of the others.
#[derive(Clone, Copy, PartialEq)]
enum Quiet {
    Undisturbed,
    Alone,
}

impl State {
    fn wanting(&mut self, quiet: Quiet) -> &mut u32 {
        match quiet {
            Quiet::Undisturbed => &mut self.undisturbed,
            Quiet::Alone => &mut self.alone,
        }
    }
}

#[derive(Default)]
struct Sleep {
    since: Option<Instant>,
    earlier: Duration,
    /// Of the time that counts as sleep, what it has waited for a core between its polls.
    queued: Duration,
}

impl Cores {
    pub fn new(count: usize) -> Arc<Cores> {
        let (state, freed, sleepers_changed) = Default::default();
        Arc::new(Cores { count: count as u32, state, freed, sleepers_changed })
    }

    pub fn take(self: &Arc<Self>, size: u32) -> Share {
        let is_full = |state: &mut State| {
            state.taken >= self.count * Load::WHOLE
                || state.alone > 0
                || state.undisturbed > 0 && state.awake >= self.count
        };
        self.admit(self.freed.wait_while(self.state(), is_full), size, None)
    }

    /// While this is held, no more cells run than there are cores, and none lends its core.
    pub fn take_undisturbed(self: &Arc<Self>) -> Share {
        self.take_quiet(Quiet::Undisturbed, |it| self.has_no_core(it))
    }

    /// The same, but it does not wait for those that are asleep already.
    pub fn take_beside_sleepers(self: &Arc<Self>) -> Share {
        let mut state = self.state();
        state.undisturbed += 1;
        let waited = self.freed.wait_while(state, |it| self.has_no_core(it));
        self.admit(waited, Load::WHOLE, Some(Quiet::Undisturbed))
    }

    fn has_no_core(&self, state: &State) -> bool {
        state.awake >= self.count || state.alone > 0
    }

    pub fn take_alone(self: &Arc<Self>) -> Share {
        self.take_quiet(Quiet::Alone, |it| it.awake > 0)
    }

    /// A cell that sleeps could wake, so none may. If this kept others from starting meanwhile, all
    /// would stand still for that long. So they go on, until they too are asleep or wait here.
    fn take_quiet(self: &Arc<Self>, quiet: Quiet, is_full: impl Fn(&State) -> bool) -> Share {
        loop {
            let mut state = self.without_sleepers();
            *state.wanting(quiet) += 1;
            let waited = self.freed.wait_while(state, |it| is_full(it) && it.asleep == 0);
            let mut state = waited.unwrap_or_else(PoisonError::into_inner);
            if state.asleep == 0 {
                return self.admit(Ok(state), Load::WHOLE, Some(quiet));
            }
            *state.wanting(quiet) -= 1;
            self.freed.notify_all();
        }
    }

    /// Waits until more than so many workers have nothing to do but wait, or until it is closed.
    pub fn wait_for_idle_workers(&self, more_than: usize) {
        let waits =
            |it: &mut State| !it.is_closed && (it.asleep + it.held_back) as usize <= more_than;
        drop(self.sleepers_changed.wait_while(self.state(), waits));
    }

    fn without_sleepers(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        if state.asleep > 0 {
            state.held_back += 1;
            self.sleepers_changed.notify_all();
            let waited = self.sleepers_changed.wait_while(state, |it| it.asleep > 0);
            state = waited.unwrap_or_else(PoisonError::into_inner);
            state.held_back -= 1;
        }
        state
    }

    /// No task is left to wait for.
    pub fn close(&self) {
        self.state().is_closed = true;
        self.sleepers_changed.notify_all();
    }

    fn admit(
        self: &Arc<Self>,
        state: LockResult<MutexGuard<State>>,
        size: u32,
        quiet: Option<Quiet>,
    ) -> Share {
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        let crowds_before = state.crowds;
        state.taken += size;
        state.awake += 1;
        state.quiet += u32::from(quiet.is_some());
        state.crowds += u64::from(state.awake + state.asleep > self.count);
        let (cores, began, sleep) = (Arc::clone(self), Instant::now(), Mutex::default());
        Share { cores, size, quiet, crowds_before, began, sleep }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Share {
    /// Whether more cells than cores have run at any time since it was taken.
    pub fn was_crowded(&self) -> bool {
        self.cores.state().crowds > self.crowds_before
    }

    pub fn has_mostly_slept(&self) -> bool {
        let sleep = self.sleep();
        let slept = sleep.earlier + sleep.since.map_or(Duration::ZERO, |it| it.elapsed());
        slept >= self.began.elapsed().mul_f64(MOSTLY)
    }

    pub fn was_held_up(&self) -> bool {
        self.sleep().queued > self.began.elapsed().mul_f64(1.0 - MOSTLY)
    }

    pub fn note_queued(&self, so_far: Duration) {
        self.sleep().queued = so_far;
    }

    /// Lends it while its cell is asleep, and takes it back at once when that has woken.
    pub fn note(&self, is_asleep: bool) {
        let mut sleep = self.sleep();
        if is_asleep == sleep.since.is_some() {
            return;
        }
        let mut state = self.cores.state();
        if let Some(since) = sleep.since.take() {
            sleep.earlier += since.elapsed();
            state.taken += self.size;
            (state.awake, state.asleep) = (state.awake + 1, state.asleep - 1);
        } else if state.quiet == 0 {
            sleep.since = Some(Instant::now());
            state.taken -= self.size;
            (state.awake, state.asleep) = (state.awake - 1, state.asleep + 1);
            self.cores.freed.notify_all();
        }
        self.cores.sleepers_changed.notify_all();
    }

    fn sleep(&self) -> MutexGuard<'_, Sleep> {
        self.sleep.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.note(false);
        let mut state = self.cores.state();
        state.taken -= self.size;
        state.awake -= 1;
        if let Some(quiet) = self.quiet {
            *state.wanting(quiet) -= 1;
            state.quiet -= 1;
        }
        self.cores.freed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

    use super::*;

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
        assert_eq!((state.taken, state.awake), (0, 0));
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

    #[test]
    fn a_cell_that_sleeps_lends_its_core_until_it_wakes() {
        let cores = Cores::new(2);
        let shares = [cores.take(Load::WHOLE), cores.take(Load::WHOLE)];
        shares[0].note(true);
        cores.wait_for_idle_workers(0);
        let third = cores.take(Load::WHOLE);
        assert!(third.was_crowded());
        shares[0].note(false);
        assert_eq!(cores.state().taken, 3 * Load::WHOLE);
        third.note(true);
        drop((shares, third));
        let state = cores.state();
        assert_eq!((state.taken, state.awake, state.asleep), (0, 0, 0));
    }

    #[test]
    fn no_cell_is_asleep_beside_an_undisturbed_one() {
        let cores = Cores::new(2);
        let other = cores.take(25);
        other.note(true);
        std::thread::scope(|scope| {
            let undisturbed = scope.spawn(|| cores.take_undisturbed());
            cores.wait_for_idle_workers(1);
            other.note(false);
            let undisturbed = undisturbed.join().unwrap();
            other.note(true);
            undisturbed.note(true);
            assert_eq!(cores.state().asleep, 0);
        });
    }

    #[test]
    fn a_cell_beside_sleepers_waits_only_for_those_that_are_awake() {
        let cores = Cores::new(2);
        let others = [cores.take(25), cores.take(25), cores.take(25)];
        others[0].note(true);
        std::thread::scope(|scope| {
            let beside = scope.spawn(|| cores.take_beside_sleepers());
            while cores.state().undisturbed == 0 {
                std::thread::yield_now();
            }
            assert_eq!(cores.state().quiet, 0);
            others[1].note(true);
            let _share = beside.join().unwrap();
            assert_eq!(cores.state().awake, 2);
        });
        let state = cores.state();
        assert_eq!((state.asleep, state.undisturbed, state.quiet), (2, 0, 0));
    }

    #[test]
    fn a_cell_that_waits_for_quiet_keeps_none_from_sleeping_or_starting() {
        for take in [Cores::take_alone, Cores::take_undisturbed] {
            let cores = Cores::new(2);
            let sleepers = [cores.take(25), cores.take(25)];
            std::thread::scope(|scope| {
                let quiet = scope.spawn(|| take(&cores).was_crowded());
                let uncalled = scope.spawn(|| cores.wait_for_idle_workers(3));
                let is_waiting = |state: MutexGuard<State>| state.alone + state.undisturbed > 0;
                while !is_waiting(cores.state()) {
                    std::thread::yield_now();
                }
                sleepers.iter().for_each(|it| it.note(true));
                cores.wait_for_idle_workers(2);
                drop(cores.take(25));
                assert!(!quiet.is_finished());
                drop(sleepers);
                assert!(!quiet.join().unwrap() && !uncalled.is_finished());
                cores.close();
            });
            let state = cores.state();
            assert_eq!((state.alone, state.undisturbed, state.quiet), (0, 0, 0));
        }
    }

    #[test]
    fn only_a_cell_that_was_hardly_awake_has_mostly_slept() {
        let after = |seconds_asleep: u64| {
            let mut share = Cores::new(1).take(25);
            share.began -= Duration::from_secs(10);
            share.sleep().earlier = Duration::from_secs(seconds_asleep);
            share.has_mostly_slept()
        };
        assert_eq!([0, 8, 10].map(after), [false, false, true]);
    }

    #[test]
    fn a_cell_that_polls_was_held_up_if_it_waited_long_for_a_core() {
        let mut share = Cores::new(1).take(25);
        share.began -= Duration::from_secs(100);
        for (seconds, was_held_up) in [(9, false), (20, true)] {
            share.note_queued(Duration::from_secs(seconds));
            assert_eq!(share.was_held_up(), was_held_up);
        }
    }
}
