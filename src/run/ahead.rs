//! Lets a worker run cells ahead in the rows of the others, if it has no task left, or if their
//! cells wait for the clock.
//!
//! A row's own worker still goes through its tests in order, and finds some of them done. So the
//! row ends as it would have without help, and cells beyond its first kill are called off.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::pool::OnDrop;
use super::{Column, Company, Until, Worker, has_timed_out};
use crate::Result;
use crate::cancel::Cancel;
use crate::record::{Behaviour, TestId};

/// Most kills come soon, and a cell beyond one is wasted. So a row that ends at its first kill gets
/// help once it has passed tests for so long.
const MICROS_WITHOUT_HELP: u64 = 200_000;

/// A cell that was run.
pub(super) struct Done {
    pub behaviour: Behaviour,
    /// The functions that it entered, if another worker ran it.
    pub entered: Vec<u32>,
}

/// Runs a cell, unless it leaves it for another time. One that is run ahead may be called off.
pub(super) type RunCell<'a> = &'a mut dyn FnMut(TestId, Option<&Cancel>) -> Result<Option<Done>>;

/// Has the worker of `seat` heed `call_off` for as long as it runs one cell.
pub(super) fn heeding<S: AsMut<Worker>>(
    seat: &mut S,
    call_off: Option<&Cancel>,
    run: impl FnOnce(&mut S) -> Result<Option<Behaviour>>,
) -> Result<Option<Done>> {
    seat.as_mut().call_off = call_off.cloned();
    let behaviour = run(seat);
    seat.as_mut().call_off = None;
    Ok(behaviour?.map(|behaviour| Done { behaviour, entered: Vec::new() }))
}

/// Those of the tests that others can run meanwhile.
pub(super) fn sharable(order: &[TestId], columns: &[Column]) -> Vec<TestId> {
    let tests = order.iter().copied();
    tests.filter(|it| columns[it.index()].trial.company != Company::Alone).collect()
}

/// The rows of one batch that are under way.
pub(super) struct Rows {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    /// By the number of the task.
    rows: BTreeMap<usize, Row>,
    /// Those that have not begun count too.
    unfinished: usize,
}

struct Row {
    until: Until,
    untaken: VecDeque<TestId>,
    /// The cells that are run ahead just now, in the row's order.
    running: Vec<Running>,
    done: HashMap<TestId, Done>,
    /// `None` once a test has not passed.
    micros_passed: Option<u64>,
    /// Then more of its cells are likely to.
    has_timed_out: bool,
}

#[derive(Clone)]
struct Running {
    test: TestId,
    /// How many were untaken after it.
    later: usize,
    call_off: Cancel,
}

/// A row, for its own worker. It is finished when this is dropped.
pub(super) struct OwnRow<'r> {
    rows: &'r Rows,
    task: usize,
}

impl Row {
    fn wants_help(&self) -> bool {
        let is_long = self.micros_passed.is_some_and(|it| it >= MICROS_WITHOUT_HELP);
        !self.untaken.is_empty() && (self.until == Until::End || is_long)
    }

    fn take_ahead(&mut self) -> Option<Running> {
        let test = self.wants_help().then(|| self.untaken.pop_front())??;
        let cell = Running { test, later: self.untaken.len(), call_off: Cancel::new() };
        self.running.push(cell.clone());
        Some(cell)
    }

    /// Whether it has come to want help by this.
    fn note(&mut self, behaviour @ Behaviour { outcome, micros, .. }: &Behaviour) -> bool {
        let wanted_help = self.wants_help();
        self.has_timed_out |= has_timed_out(behaviour);
        self.micros_passed = self.micros_passed.filter(|_| outcome.passed()).map(|it| it + micros);
        self.wants_help() && !wanted_help
    }

    fn hand_in(&mut self, cell: &Running, done: Done) {
        // The row's own worker may be at one of those, and must get to see this.
        if self.until == Until::FirstKill && !done.behaviour.outcome.passed() {
            let beyond = self.running.iter().filter(|it| it.later < cell.later);
            beyond.for_each(|it| it.call_off.cancel());
        }
        self.note(&done.behaviour);
        self.done.insert(cell.test, done);
    }
}

impl State {
    /// The row with the most tests left, of those that want help and fit.
    fn neediest(&self, fits: impl Fn(&Row) -> bool) -> Option<usize> {
        let needy = self.rows.iter().filter(|(_, row)| row.wants_help() && fits(row));
        needy.max_by_key(|(_, row)| row.untaken.len()).map(|(&task, _)| task)
    }

    /// The workers that are at rows which have timed out.
    fn at_slow_rows(&self) -> usize {
        self.rows.values().filter(|row| row.has_timed_out).map(|row| 1 + row.running.len()).sum()
    }
}

impl Rows {
    pub fn new(tasks: usize) -> Rows {
        let state = State { rows: BTreeMap::new(), unfinished: tasks };
        Rows { state: Mutex::new(state), changed: Condvar::new() }
    }

    /// The tests that may be run ahead, in the order in which they will be asked for.
    pub fn begin(&self, task: usize, order: &[TestId], until: Until) -> OwnRow<'_> {
        let untaken = order.iter().copied().collect();
        let (running, done) = Default::default();
        let row =
            Row { until, untaken, running, done, micros_passed: Some(0), has_timed_out: false };
        self.state().rows.insert(task, row);
        self.changed.notify_all();
        OwnRow { rows: self, task }
    }

    /// Calls `help` with the task of each row that wants it, until all are finished. Every task must
    /// have been given to a worker.
    pub fn on_call(&self, help: impl FnMut(usize) -> Result<()>) -> Result<()> {
        std::iter::from_fn(|| self.neediest()).try_for_each(help)
    }

    /// Waits for a row that wants help, and gives the one with the most tests left.
    fn neediest(&self) -> Option<usize> {
        let mut state = self.state();
        while state.unfinished > 0 {
            if let Some(task) = state.neediest(|_| true) {
                return Some(task);
            }
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// A row that has timed out and wants help, unless `most` workers are at such rows.
    pub fn slow_row(&self, most: usize) -> Option<usize> {
        let state = self.state();
        state.neediest(|row| row.has_timed_out).filter(|_| state.at_slow_rows() < most)
    }

    /// Runs cells of a row for as long as it wants help, and fewer than `most` others are at slow rows.
    pub fn help_among(&self, most: usize, task: usize, run: RunCell) -> Result<()> {
        let take = || {
            let mut state = self.state();
            (state.at_slow_rows() < most).then(|| state.rows.get_mut(&task)?.take_ahead())?
        };
        while let Some(cell) = take() {
            self.run_ahead(task, &cell, run)?;
        }
        Ok(())
    }

    pub fn help(&self, task: usize, run: RunCell) -> Result<()> {
        self.help_among(usize::MAX, task, run)
    }

    fn run_ahead(&self, task: usize, cell: &Running, run: RunCell) -> Result<()> {
        // Whatever happens here, the row's own worker must not wait for ever.
        let _release = OnDrop(|| {
            self.with_row(task, |row| row.running.retain(|it| it.test != cell.test));
            self.changed.notify_all();
        });
        if let Some(done) =
            run(cell.test, Some(&cell.call_off))?.filter(|_| !cell.call_off.is_cancelled())
        {
            self.with_row(task, |row| row.hand_in(cell, done));
        }
        Ok(())
    }

    fn with_row<T>(&self, task: usize, change: impl FnOnce(&mut Row) -> T) -> Option<T> {
        self.state().rows.get_mut(&task).map(change)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl OwnRow<'_> {
    /// The row's next cell. While another worker is at it, this one runs ahead itself.
    pub fn cell(&self, test: TestId, run: RunCell) -> Result<Option<Done>> {
        let OwnRow { rows, task } = *self;
        let mut state = rows.state();
        while let Some(row) = state.rows.get_mut(&task) {
            if let Some(done) = row.done.remove(&test) {
                return Ok(Some(done));
            }
            if row.running.iter().all(|it| it.test != test) {
                row.untaken.pop_front_if(|next| *next == test);
                break;
            }
            if let Some(later) = row.take_ahead() {
                drop(state);
                rows.run_ahead(task, &later, run)?;
                state = rows.state();
            } else {
                state = rows.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
        drop(state);
        let done = run(test, None)?;
        if let Some(done) = &done
            && rows.with_row(task, |row| row.note(&done.behaviour)) == Some(true)
        {
            rows.changed.notify_all();
        }
        Ok(done)
    }
}

impl Drop for OwnRow<'_> {
    fn drop(&mut self) {
        let mut state = self.rows.state();
        let running = state.rows.remove(&self.task).into_iter().flat_map(|row| row.running);
        running.for_each(|cell| cell.call_off.cancel());
        state.unfinished -= 1;
        self.rows.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::Error;
    use crate::record::{Failure, Limit, Outcome, Stop};

    /// Each letter is a test that takes 150 ms: `.` passes, `F` fails, `T` times out, and `?` is
    /// left undone.
    fn run(letters: &str, test: TestId) -> Result<Option<Done>> {
        let limit = Failure { message: Stop::Limit(Limit::Time).message().to_owned(), place: None };
        let (outcome, failure) = match letters.as_bytes()[test.index()] {
            b'?' => return Ok(None),
            b'F' => (Outcome::Fail, None),
            b'T' => (Outcome::Hang, Some(limit.into())),
            _ => (Outcome::Pass, None),
        };
        let behaviour = Behaviour { outcome, failure, micros: 150_000, ..Behaviour::default() };
        Ok(Some(Done { behaviour, entered: vec![test.0] }))
    }

    fn order(count: usize) -> Vec<TestId> {
        Vec::from_iter((0..count as u32).map(TestId))
    }

    /// Who ran each test, if help is offered after so many: the row's `o`wn worker, a `h`elper, or both.
    fn workers(letters: &str, until: Until, alone: usize) -> String {
        let (rows, order) = (Rows::new(1), order(letters.len()));
        let (own, ran) =
            (rows.begin(0, &order, until), Mutex::new(vec![String::new(); order.len()]));
        let by = |worker, test: TestId| {
            ran.lock().unwrap()[test.index()].push(worker);
            run(letters, test)
        };
        for &test in &order {
            if test.index() == alone {
                rows.help(0, &mut |test, _| by('h', test)).unwrap();
            }
            let done = own.cell(test, &mut |test, _| by('o', test)).unwrap();
            assert!(done.is_none_or(|it| it.entered == [test.0]));
        }
        ran.into_inner().unwrap().join(" ")
    }

    #[test]
    fn a_verdict_gets_help_once_it_has_passed_for_a_while_and_until_a_test_fails() {
        assert_eq!(workers("....", Until::FirstKill, 1), "o o o o");
        assert_eq!(workers("....", Until::FirstKill, 2), "o o h h");
        assert_eq!(workers("...F.", Until::FirstKill, 2), "o o h h o");
        assert_eq!(workers("F....", Until::FirstKill, 3), "o o o o o");
    }

    #[test]
    fn a_whole_row_gets_help_at_once_but_its_own_worker_meets_what_is_left_undone() {
        assert_eq!(workers("F.?F", Until::End, 0), "h h ho h");
    }

    #[test]
    fn help_goes_to_the_row_with_most_tests_left_and_ends_with_the_last_row() {
        let rows = Rows::new(3);
        let begin = |task, tests, until| rows.begin(task, &order(tests), until);
        let own = [begin(0, 2, Until::End), begin(1, 3, Until::End), begin(2, 9, Until::FirstKill)];
        assert_eq!(rows.neediest(), Some(1));
        drop(own);
        assert_eq!(rows.neediest(), None);
    }

    #[test]
    fn a_row_that_has_timed_out_gets_help_from_no_more_workers_than_can_be_spared() {
        let rows = Rows::new(2);
        let own = [3, 9].map(|tests| rows.begin(tests, &order(tests), Until::End));
        own[1].cell(TestId(0), &mut |test, _| run("F", test)).unwrap();
        assert_eq!(rows.slow_row(9), None);
        own[0].cell(TestId(0), &mut |test, _| run("T", test)).unwrap();
        assert_eq!([1, 2].map(|most| rows.slow_row(most)), [None, Some(3)]);
        rows.help_among(1, 3, &mut |_, _| panic!("the row's own worker is one")).unwrap();
        let mut seen = Vec::new();
        let mut help = |test, _: Option<&Cancel>| {
            seen.push([2, 3].map(|most| rows.slow_row(most)));
            run("TTT", test)
        };
        rows.help_among(2, 3, &mut help).unwrap();
        assert_eq!(seen, [[None, Some(3)], [None, None]]);
    }

    #[test]
    fn a_worker_runs_ahead_while_it_waits_and_takes_over_from_a_helper_that_fails() {
        let (rows, turn, mut ran) = (Rows::new(1), Barrier::new(2), Vec::new());
        let own = rows.begin(0, &order(2), Until::End);
        std::thread::scope(|scope| {
            let helper = scope.spawn(|| {
                rows.help(0, &mut |_, _| {
                    turn.wait();
                    turn.wait();
                    Err(Error::usage("no"))
                })
            });
            turn.wait();
            let done = own.cell(TestId(0), &mut |test, _| {
                ran.push(test.0);
                (test.0 == 1).then(|| turn.wait());
                run("..", test)
            });
            assert_eq!(done.unwrap().unwrap().entered, [0]);
            assert!(helper.join().unwrap().is_err());
        });
        assert_eq!(ran, [1, 0]);
    }

    #[test]
    fn a_failure_calls_off_the_cells_beyond_it_and_the_end_of_a_row_all() {
        let called_off = |until| {
            let rows = Rows::new(1);
            let own = rows.begin(0, &order(5), until);
            order(2).into_iter().for_each(|it| _ = own.cell(it, &mut |it, _| run("..", it)));
            let cells = [(); 3].map(|()| rows.with_row(0, Row::take_ahead).flatten().unwrap());
            rows.run_ahead(0, &cells[1], &mut |test, _| run("...F.", test)).unwrap();
            let now = || cells.each_ref().map(|it| it.call_off.is_cancelled());
            let after_the_failure = now();
            // What a cell gives once it is called off is no result.
            rows.run_ahead(0, &cells[2], &mut |test, _| run("....F", test)).unwrap();
            assert_eq!(rows.with_row(0, |row| row.done.contains_key(&TestId(4))), Some(!now()[2]));
            drop(own);
            assert!(now()[0]);
            after_the_failure
        };
        assert_eq!(called_off(Until::FirstKill), [false, false, true]);
        assert_eq!(called_off(Until::End), [false; 3]);
    }

    #[test]
    fn among_many_helpers_each_cell_is_run_once_and_comes_back_in_its_place() {
        let (rows, letters, ran) = (Rows::new(3), ".".repeat(200), Mutex::new(Vec::new()));
        let by = |task, test: TestId| {
            ran.lock().unwrap().push((task, test));
            std::thread::yield_now();
            run(&letters, test)
        };
        std::thread::scope(|scope| {
            for (task, until) in [Until::End, Until::FirstKill, Until::End].into_iter().enumerate()
            {
                let (own, rows, by) = (rows.begin(task, &order(200), until), &rows, &by);
                scope.spawn(move || {
                    for test in order(200) {
                        let done = own.cell(test, &mut |test, _| by(task, test)).unwrap();
                        assert_eq!(done.unwrap().entered, [test.0]);
                    }
                });
                scope.spawn(move || {
                    rows.on_call(|task| rows.help(task, &mut |test, _| by(task, test))).unwrap();
                });
            }
        });
        let mut ran = ran.into_inner().unwrap();
        ran.sort_unstable();
        assert!(
            ran.into_iter()
                .eq((0..3).flat_map(|task| order(200).into_iter().map(move |it| (task, it))))
        );
    }
}
