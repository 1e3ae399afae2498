//! The schema engine: runs a mutant's cells with its switch on.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::baseline::says;
use super::suite::Start;
use super::transcript::STACK_OVERFLOW;
use super::trial::Trial;
use super::worker::{Observed, Stage, Worker};
use crate::Result;
use crate::error::IoContext;
use crate::record::{Behaviour, Cell, MutantId, Record, Stability, TestId};
use crate::schema::number;

/// How often a kill by nothing but varying tests is tried again.
const RERUNS: usize = 2;
/// Enough to tell their pace beside the time of a start.
const SHORT_STEPS: u64 = 50_000;
/// What the first run of a new process takes beyond its steps, and the least that a step takes.
const START_MICROS: u64 = 1500;
const MICROS_OF_A_STEP: f64 = 0.015;
/// A cell takes about this share of its test's time on the original, as kills end it early.
const SHARE_RUN: f64 = 0.4;
const SHARE_RUN_TO_FIRST_KILL: f64 = 0.1;

/// What a session knows of one test.
pub(super) struct Column {
    pub start: Start,
    pub trial: Trial,
    /// Whether it fails in the schema but passes in a plain build.
    pub needs_plain_build: bool,
    /// The functions that it enters on the original.
    pub executed: Vec<u32>,
    pub runs: AtomicU64,
    pub kills: AtomicU64,
}

/// The cells to run of one mutant.
pub(super) struct Job {
    pub mutant: MutantId,
    pub tests: Vec<TestId>,
    pub stops_at_first_kill: bool,
}

/// How far cells are run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// One that takes more than [`SHORT_STEPS`] is put off.
    Short,
    Whole,
}

impl Extent {
    /// Whether a test that behaves so on the original is started at all.
    pub fn holds(self, baseline: &Behaviour) -> bool {
        self == Extent::Whole || baseline.steps.unwrap_or(0) < SHORT_STEPS / 2
    }
}

/// A cell that was put off.
#[derive(Clone)]
pub(super) struct LongCell {
    pub mutant: MutantId,
    pub test: TestId,
    /// What it is likely to take.
    pub seconds: f64,
}

impl LongCell {
    /// One that has not been started, judged by its test's time on the original.
    pub fn unrun(job: &Job, test: TestId, record: &Record, columns: &[Column]) -> LongCell {
        let baseline = &record[test].baseline;
        let share = if job.stops_at_first_kill { SHARE_RUN_TO_FIRST_KILL } else { SHARE_RUN };
        // A test that hangs on the original has had more fuel there.
        let most = micros_to_hang(baseline, columns[test.index()].trial);
        let micros = (baseline.micros as f64 * share).min(most);
        LongCell { mutant: job.mutant, test, seconds: micros / 1e6 }
    }
}

/// The cells that were run of one mutant.
#[derive(Clone, Default)]
pub(super) struct Cells {
    pub cells: Vec<Cell>,
    pub executed: Option<Vec<u32>>,
    pub rebuilt: bool,
    /// The compiler's error.
    pub unviable: Option<String>,
    /// Tests whose cell the schema cannot decide.
    pub doubtful: Vec<TestId>,
    pub long: Vec<LongCell>,
}

pub(super) fn run(
    worker: &mut Worker,
    job: &Job,
    extent: Extent,
    record: &Record,
    columns: &[Column],
    stage: &Stage,
) -> Result<Cells> {
    worker.memory.clear_seen(record.functions.len()).cannot("write to", "shared memory")?;
    let (mut doubtful, mut long, mut recurses_without_end) = (Vec::new(), Vec::new(), false);
    // What a mutant does in short tests, which come first, it is likely to do in long ones.
    let (mut has_repeated, mut has_run_on) = (false, false);
    let cells = each_cell(job, record, columns, |test| {
        let column = &columns[test.index()];
        let (whole, is_long) = (column.trial, !extent.holds(&record[test].baseline));
        let is_cut =
            extent == Extent::Short && whole.fuel > SHORT_STEPS && !whole.needs_new_process;
        if is_long && !(has_repeated && is_cut) {
            let mut cell = LongCell::unrun(job, test, record, columns);
            if has_run_on {
                cell.seconds = micros_to_hang(&record[test].baseline, whole) / 1e6;
            }
            long.push(cell);
            return Ok(None);
        }
        let watched_from = if is_long { 1 } else { whole.watched_from };
        let trial = Trial { active: Some(number(job.mutant)), watched_from, ..whole };
        let fuel = if is_cut { SHORT_STEPS } else { whole.fuel };
        let Observed { mut behaviour, is_out_of_fuel, repeats, .. } =
            worker.run(&column.start, Trial { fuel, is_cut, ..trial }, stage)?;
        if repeats {
            (behaviour.steps, has_repeated) = (Some(whole.fuel), true);
        } else if is_cut && is_out_of_fuel {
            let seconds = micros_to_hang(&behaviour, whole) / 1e6;
            long.push(LongCell { mutant: job.mutant, test, seconds });
            has_run_on = true;
            return Ok(None);
        }
        // Woven functions have larger frames. If more stack helps, only a plain build can tell.
        if says(&behaviour, STACK_OVERFLOW) && !recurses_without_end && !trial.needs_stack {
            recurses_without_end = !worker
                .run(&column.start, Trial { needs_stack: true, ..trial }, stage)?
                .behaviour
                .outcome
                .passed();
            if !recurses_without_end {
                doubtful.push(test);
                return Ok(None);
            }
        }
        Ok(Some(behaviour))
    })?;
    let executed = worker.memory.seen(record.functions.len()).cannot("read", "shared memory")?;
    Ok(Cells { cells, executed: Some(executed), doubtful, long, ..Cells::default() })
}

/// How long a run that goes on at this pace takes to use up a trial's fuel or time.
fn micros_to_hang(run: &Behaviour, trial: Trial) -> f64 {
    let pace =
        run.micros.saturating_sub(START_MICROS) as f64 / run.steps.unwrap_or(0).max(1) as f64;
    let fuel = if trial.fuel == 0 { f64::INFINITY } else { trial.fuel as f64 };
    (pace.max(MICROS_OF_A_STEP) * fuel).min(trial.time.as_micros() as f64)
}

/// Runs a job's cells, in either engine.
pub(super) fn each_cell(
    job: &Job,
    record: &Record,
    columns: &[Column],
    mut run: impl FnMut(TestId) -> Result<Option<Behaviour>>,
) -> Result<Vec<Cell>> {
    let kills = |cell: &Cell| {
        cell.behaviour.outcome.passed() != record[cell.test].baseline.outcome.passed()
    };
    let mut tests = job.tests.clone();
    if job.stops_at_first_kill {
        // The least time to be expected for a kill comes first.
        tests.sort_by_cached_key(|&test| {
            let column = &columns[test.index()];
            record[test].baseline.micros * (column.runs.load(Relaxed) + 2)
                / (column.kills.load(Relaxed) + 1)
        });
    } else {
        tests.sort_by_key(|&test| !Extent::Short.holds(&record[test].baseline));
    }
    let mut cells = Vec::new();
    for test in tests {
        let Some(behaviour) = run(test)? else { continue };
        let cell = Cell { test, behaviour, unstable: false };
        let is_kill = kills(&cell);
        columns[test.index()].runs.fetch_add(1, Relaxed);
        columns[test.index()].kills.fetch_add(is_kill.into(), Relaxed);
        cells.push(cell);
        if is_kill && job.stops_at_first_kill {
            return Ok(cells);
        }
    }
    // A verdict that rests on one varying test alone may be chance.
    let mut killing = cells.iter_mut().filter(|cell| kills(cell));
    if let (Some(only), None) = (killing.next(), killing.next())
        && !record[job.mutant].row.cells.iter().any(kills)
        && record[only.test].stability == Stability::Varies
    {
        for _ in 0..RERUNS {
            only.unstable = only.unstable
                || run(only.test)?
                    .is_some_and(|again| again.outcome.passed() != only.behaviour.outcome.passed());
        }
    }
    Ok(cells)
}
