//! The executor that runs a mutant's cells in the schema, with its switch on.

use std::sync::Arc;

use super::ahead::{Done, Rows, heeding, sharable};
use super::cores::Cores;
use super::pool::in_turns;
use super::row::{self, Turn};
use super::spares::Spares;
use super::task::SHORT_STEPS;
use super::{
    Batch, Build, Column, Company, Executor, Extent, Findings, Isolation, PutOff, Runner, Stack,
    Switch, Task, Trial, Worker, has_timed_out, is_presumed, overflows_stack,
};
use crate::Result;
use crate::build::SchemaBuild;
use crate::cancel::Cancel;
use crate::error::IoContext;
use crate::record::{Behaviour, Limit, MutantId, Stop, TestId};
use crate::settings::Fuel;

/// What the first run of a new process takes beyond its steps, and the least that a step takes.
const START_MICROS: u64 = 1500;
const MICROS_OF_A_STEP: f64 = 0.015;

pub(crate) struct Switches<'r, 'a> {
    pub runner: &'r mut Runner<'a>,
    pub extent: Extent,
    /// How many the record has.
    pub functions: usize,
}

impl Executor for Switches<'_, '_> {
    fn run(
        &mut self,
        batch: Batch,
        done: &mut dyn FnMut(&Task, Findings) -> Result<()>,
    ) -> Result<()> {
        let Spares { at_work, on_call } = self.runner.spares_for(batch.tasks, self.extent);
        let (Runner { workers, spares, columns, build, most_at_once, .. }, functions) =
            (&mut *self.runner, self.functions);
        let (cores, at_once) = (workers.len(), workers.len() + at_work);
        if at_once > std::mem::replace(most_at_once, at_once.max(*most_at_once)) {
            let news = format!("up to {at_once} cells run at once, as they leave their cores idle");
            build.site.events.detail(news);
        }
        spares.resize_with(spares.len().max(at_work + on_call), || None);
        let cores = (at_work + on_call > 0).then(|| Cores::new(cores));
        let (columns, build, extent) = (&*columns, &*build, self.extent);
        let make = workers[0].maker(&build.site);
        let shift = Shift {
            batch,
            columns,
            build,
            cores: cores.as_ref(),
            extent,
            functions,
            rows: Rows::new(batch.tasks.len()),
        };
        // Cells that wait for the clock begin early, so that the other rows fill the time.
        let before = |index: usize, seat: &mut Seat| {
            let Some((cores, place)) = shift.cores.zip(index.checked_sub(at_once)) else {
                return Ok(());
            };
            loop {
                cores.wait_for_idle_workers(place);
                let Some(task) = shift.rows.slow_row(on_call) else { return Ok(()) };
                shift.help(task, seat.worker(&make)?, on_call)?;
            }
        };
        let at_end = || cores.iter().for_each(|cores| cores.close());
        let work = |seat: &mut Seat, job: &Job| match *job {
            Job::Row(task) => shift.run_row(task, || seat.worker(&make)).map(Some),
            Job::Help => {
                let help = |task| shift.help(task, seat.worker(&make)?, usize::MAX);
                shift.rows.on_call(help).map(|()| None)
            }
        };
        // Short cells learn from those before them in their row, and a row of them is soon done.
        let helpers = if extent == Extent::Whole { at_once + on_call } else { 0 };
        let jobs = (0..batch.tasks.len()).map(Job::Row).chain(vec![Job::Help; helpers]);
        let spares = spares[..at_work + on_call].iter_mut().map(Seat::Spare);
        let mut seats = Vec::from_iter(workers.iter_mut().map(Seat::Taken).chain(spares));
        in_turns(&mut seats, &Vec::from_iter(jobs), before, at_end, work, |job, found| {
            match (job, found) {
                (&Job::Row(task), Some(found)) => done(&batch.tasks[task], found),
                _ => Ok(()),
            }
        })
    }
}

#[derive(Clone, Copy)]
enum Job {
    /// The task of this number.
    Row(usize),
    /// These come last.
    Help,
}

enum Seat<'w> {
    Taken(&'w mut Worker),
    Spare(&'w mut Option<Worker>),
}

impl Seat<'_> {
    fn worker(&mut self, make: impl Fn() -> Result<Worker>) -> Result<&mut Worker> {
        Ok(match self {
            Seat::Taken(worker) => worker,
            Seat::Spare(Some(worker)) => worker,
            Seat::Spare(empty) => empty.insert(make()?),
        })
    }
}

/// What the workers of one batch share.
struct Shift<'r> {
    batch: Batch<'r>,
    columns: &'r [Column],
    build: &'r SchemaBuild<'r>,
    /// Where there are more workers than cores.
    cores: Option<&'r Arc<Cores>>,
    extent: Extent,
    functions: usize,
    rows: Rows,
}

impl Shift<'_> {
    fn run_row<'w>(
        &self,
        number: usize,
        worker: impl FnOnce() -> Result<&'w mut Worker>,
    ) -> Result<Findings> {
        let task = &self.batch.tasks[number];
        let (_span, order) = (self.build.span_of(task.mutant).entered(), (self.batch.order)(task));
        // Before anything can fail, as helpers wait for the end of every row.
        let own = self.rows.begin(number, &sharable(&order, self.columns), task.until);
        let (mut switched, mut entered) = (Switched::new(worker()?, self, task)?, Vec::new());
        let cells = row::run(task, &order, self.columns, &mut |test, trial, turn| {
            if turn == Turn::Again {
                return switched.run(test, &self.columns[test.index()], trial, turn);
            }
            let done = own.cell(test, &mut |test, off| self.run_first(&mut switched, test, off))?;
            Ok(done.map(|done| {
                entered.extend(done.entered);
                done.behaviour
            }))
        })?;
        entered.extend(self.entered_by(switched.worker)?);
        entered.sort_unstable();
        entered.dedup();
        let Switched { doubtful, put_off, .. } = switched;
        Ok(Findings { cells, build: Build::Shared { entered }, doubtful, put_off })
    }

    fn help(&self, number: usize, worker: &mut Worker, most: usize) -> Result<()> {
        let task = &self.batch.tasks[number];
        let _span = self.build.span_of(task.mutant).entered();
        let mut switched = Switched::new(worker, self, task)?;
        self.rows.help_among(most, number, &mut |test, call_off| {
            let Some(done) = self.run_first(&mut switched, test, call_off)? else {
                return Ok(None);
            };
            Ok(Some(Done { entered: self.entered_by(switched.worker)?, ..done }))
        })
    }

    fn run_first(
        &self,
        switched: &mut Switched,
        test: TestId,
        call_off: Option<&Cancel>,
    ) -> Result<Option<Done>> {
        let column = &self.columns[test.index()];
        heeding(switched, call_off, |it| it.run(test, column, column.trial, Turn::First))
    }

    /// Since it began with this mutant.
    fn entered_by(&self, worker: &Worker) -> Result<Vec<u32>> {
        worker.memory.seen(self.functions).cannot("read", "shared memory")
    }
}

/// One task under way. What a mutant does in short tests, which come first, it is likely to do in
/// long ones.
struct Switched<'r> {
    worker: &'r mut Worker,
    build: &'r SchemaBuild<'r>,
    cores: Option<&'r Arc<Cores>>,
    mutant: MutantId,
    extent: Extent,
    has_failed: bool,
    has_repeated: bool,
    has_run_on: bool,
    has_timed_out: bool,
    recurses_without_end: bool,
    doubtful: Vec<TestId>,
    put_off: Vec<(TestId, PutOff)>,
}

impl AsMut<Worker> for Switched<'_> {
    fn as_mut(&mut self) -> &mut Worker {
        self.worker
    }
}

impl<'r> Switched<'r> {
    fn new(worker: &'r mut Worker, shift: &Shift<'r>, task: &Task) -> Result<Self> {
        let Shift { build, cores, extent, functions, .. } = *shift;
        worker.memory.clear_seen(functions).cannot("write to", "shared memory")?;
        Ok(Switched {
            worker,
            build,
            cores,
            mutant: task.mutant,
            extent,
            has_failed: task
                .kills
                .iter()
                .any(|it| !is_presumed(it) && !it.behaviour.outcome.passed()),
            has_repeated: task.kills.iter().any(|it| it.behaviour.stop() == Some(Stop::Proved)),
            has_run_on: false,
            has_timed_out: task.kills.iter().any(|it| has_timed_out(&it.behaviour)),
            recurses_without_end: false,
            doubtful: Vec::new(),
            put_off: Vec::new(),
        })
    }

    fn run(
        &mut self,
        test: TestId,
        column: &Column,
        whole: Trial,
        turn: Turn,
    ) -> Result<Option<Behaviour>> {
        let extent = if turn == Turn::First { self.extent } else { Extent::Whole };
        let (whole, baseline) =
            (Trial { switch: Switch::On(self.mutant), ..whole }, &column.test.baseline);
        let is_long = !extent.holds(baseline);
        let is_cut = extent == Extent::Short
            && whole.fuel.steps().is_some_and(|steps| steps > SHORT_STEPS)
            && whole.isolation == Isolation::Rewinding;
        // A row of short cells gets no help, and its next may wait for the clock too.
        if is_long && !(self.has_repeated && is_cut)
            || extent == Extent::Short && self.has_timed_out
        {
            let seconds = seconds_to_hang(baseline, whole);
            let why = if self.has_run_on {
                PutOff::RunsOn { seconds }
            } else {
                PutOff::LongTest { most: seconds }
            };
            self.put_off.push((test, why));
            return Ok(None);
        }
        let trial = Trial {
            watched_from: if is_long { Some(1) } else { whole.watched_from },
            fuel: if is_cut { Fuel::Trial(SHORT_STEPS) } else { whole.fuel },
            ..whole
        };
        let mut behaviour = match turn {
            Turn::First => self.launch_in_a_crowd(column, trial)?,
            Turn::Again => self.launch(column, trial)?,
        };
        match behaviour.stop() {
            Some(Stop::Proved) => (behaviour.steps, self.has_repeated) = (whole.fuel.steps(), true),
            Some(Stop::Presumed) if is_cut => {
                self.put_off
                    .push((test, PutOff::RunsOn { seconds: seconds_to_hang(&behaviour, whole) }));
                self.has_run_on = true;
                return Ok(None);
            }
            _ => {}
        }
        if overflows_stack(&behaviour) && self.is_cured_by_more_stack(column, whole)? {
            tracing::info!(
                test = column.test.name,
                "only more stack lets it pass, so a plain build decides"
            );
            self.doubtful.push(test);
            return Ok(None);
        }
        self.has_timed_out |= has_timed_out(&behaviour) && fails(column, &behaviour);
        self.has_failed |= fails(column, &behaviour) && behaviour.stop() != Some(Stop::Presumed);
        Ok(Some(behaviour))
    }

    /// A failure that may come of having waited for a core is run again, and that run counts. After
    /// the mutant's first, that is done only for tests that mostly wait, and so may watch the clock.
    fn launch_in_a_crowd(&mut self, column: &Column, trial: Trial) -> Result<Behaviour> {
        if trial.company == Company::Alone {
            return self.launch(column, trial);
        }
        let share = self.cores.map(|cores| Arc::new(cores.take(column.load.share)));
        self.worker.share = share.as_ref().map(Arc::downgrade).unwrap_or_default();
        let behaviour = column.run(self.worker, trial, self.build)?;
        let is_in_doubt = share.is_some_and(|share| {
            share.was_crowded()
                && match behaviour.stop() {
                    None => fails(column, &behaviour),
                    Some(Stop::Limit(Limit::Time)) => {
                        column.test.baseline.stop().is_none()
                            && (!share.has_mostly_slept()
                                || !self.has_failed && share.was_held_up())
                    }
                    Some(_) => false,
                }
        });
        match (is_in_doubt, self.has_failed) {
            (true, false) => self.launch(column, trial),
            // No verdict rests on it, and sleepers may go on for as long as the batch does.
            (true, true) if column.load.mostly_waits() => {
                let _share = self.cores.map(Cores::take_beside_sleepers);
                column.run(self.worker, trial, self.build)
            }
            _ => Ok(behaviour),
        }
    }

    /// With a core of its own.
    fn launch(&mut self, column: &Column, trial: Trial) -> Result<Behaviour> {
        let is_alone = trial.company == Company::Alone;
        let _share =
            self.cores.map(if is_alone { Cores::take_alone } else { Cores::take_undisturbed });
        column.run(self.worker, trial, self.build)
    }

    /// Woven functions have larger frames. If more stack helps, only a plain build can tell.
    fn is_cured_by_more_stack(&mut self, column: &Column, trial: Trial) -> Result<bool> {
        if self.recurses_without_end || trial.stack == Stack::Roomy {
            return Ok(false);
        }
        let roomy = self.launch(column, Trial { stack: Stack::Roomy, ..trial })?;
        self.recurses_without_end = !roomy.outcome.passed();
        Ok(!self.recurses_without_end)
    }
}

fn fails(column: &Column, behaviour: &Behaviour) -> bool {
    column.test.baseline.outcome.passed() && !behaviour.outcome.passed()
}

/// How long a run that goes on at this pace takes to use up a trial's fuel or time.
fn seconds_to_hang(run: &Behaviour, trial: Trial) -> f64 {
    let pace =
        run.micros.saturating_sub(START_MICROS) as f64 / run.steps.unwrap_or(0).max(1) as f64;
    let fuel = trial.fuel.steps().map_or(f64::INFINITY, |steps| steps as f64);
    (pace.max(MICROS_OF_A_STEP) * fuel / 1e6).min(trial.time.as_secs_f64())
}
