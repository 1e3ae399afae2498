//! The last stage: takes the planner's steps, and puts what they find into the record.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};
use std::time::Instant;

use crate::Result;
use crate::baseline::Observed;
use crate::event::{Event, Phase};
use crate::plan::{self, Goal, Hangs, Killers, Planner, Standing, Step, is_missed};
use crate::record::{Engine, Mutant, MutantId, Record, Row, State, Test, TestId, Timings};
use crate::run::{Batch, Executor, Extent, Findings, Rebuilds, Role, Switches, Task, Until};

/// Is given each row as it grows, and the record's tests.
pub(crate) type OnRow<'a> = &'a mut dyn FnMut(MutantId, &Row, &[Test]) -> Result<()>;

/// A record that is being filled in.
pub(crate) struct Matrix<'a> {
    pub observed: Observed<'a>,
    pub planner: Planner,
    pub killers: RwLock<Killers>,
}

/// Who runs a batch.
#[derive(Clone, Copy)]
enum By {
    Switches(Extent),
    Rebuilds(Role),
}

impl<'a> Matrix<'a> {
    /// `horizon` is the most that will be asked for.
    pub fn new(observed: Observed<'a>, horizon: Goal<'static>) -> Matrix<'a> {
        let planner = Planner::new(super::facts::of(&observed), horizon);
        Matrix { killers: Killers::new(&observed.record).into(), observed, planner }
    }

    pub fn record(&self) -> &Record {
        &self.observed.record
    }

    pub fn send(&self, event: Event) {
        self.observed.runner.build.site.events.send(event);
    }

    /// Finds which dependencies are worth optimising for heavy tests. Without this, all are taken to be.
    pub fn profile(&mut self) -> Result<()> {
        let (began, Observed { record, runner, .. }) = (Instant::now(), &mut self.observed);
        if let Some(savings) = self.planner.heavy_savings(record)
            && let Some(busy) = runner.find_busy_dependencies(&savings)?
        {
            self.planner.note_busy(busy);
        }
        record.run.timings.baseline += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Runs cells until the goal is reached.
    pub fn reach(&mut self, goal: Goal, on_row: OnRow) -> Result<()> {
        let _span = tracing::info_span!("cells", until = ?goal.until).entered();
        while let Some(step) = self.planner.next(self.record(), goal) {
            match step {
                Step::Switch { tasks, extent } => {
                    self.take(By::Switches(extent), &tasks, &HashMap::new(), goal, on_row)?;
                }
                Step::Rebuild { tasks, twins } => {
                    let is_reference = self.record().run.engine == Engine::Rebuild;
                    let role = if is_reference { Role::Reference } else { Role::Fallback };
                    self.take(By::Rebuilds(role), &tasks, &twins, goal, on_row)?;
                }
                Step::Optimise(order) => {
                    let (began, Observed { record, runner, .. }) =
                        (Instant::now(), &mut self.observed);
                    runner.optimise(&order)?;
                    record.run.timings.builds += began.elapsed().as_secs_f64();
                    record.run.timings.build_rounds = runner.build.rounds;
                    self.planner.note_optimised(|it| {
                        order.mutants.contains(&it) && runner.build.is_switched(it)
                    });
                }
            }
        }
        Ok(())
    }

    /// Runs every trusted test on a plain build of each mutant. The record's rows stay as they are.
    pub fn plain_rows(&mut self, mutants: &[MutantId], role: Role) -> Result<Vec<(MutantId, Row)>> {
        let record = self.record();
        let tests = Vec::from_iter(record.test_ids().filter(|&test| record[test].is_trusted()));
        let task = |&mutant| Task {
            mutant,
            tests: tests.clone(),
            until: Until::End,
            kills: Vec::new(),
            settles: true,
            may_confirm: true,
        };
        let (tasks, mut rows) = (Vec::from_iter(mutants.iter().map(task)), Vec::new());
        self.send(Event::Phase(Phase::Rebuilding { mutants: tasks.len() }));
        let Matrix { observed: Observed { record, runner, .. }, killers, .. } = self;
        let events = runner.build.site.events.clone();
        let batch = Batch { tasks: &tasks, order: &|task| order(killers, task) };
        execute(
            runner,
            By::Rebuilds(role),
            batch,
            (&mut record.run.timings, 0),
            &mut |task, found| {
                let mut row = Row::default();
                plan::extend(&mut row, &found, &tests);
                events.send(Event::Advanced { work: 1, missed: is_missed(&row, &record.tests) });
                rows.push((task.mutant, row));
                Ok(())
            },
        )?;
        Ok(rows)
    }

    fn take(
        &mut self,
        by: By,
        tasks: &[Task],
        twins: &HashMap<MutantId, Vec<MutantId>>,
        goal: Goal,
        on_row: OnRow,
    ) -> Result<()> {
        let Matrix { observed: Observed { record, runner, candidates }, planner, killers } = self;
        let events = runner.build.site.events.clone();
        let work_of = |task| match by {
            By::Switches(extent) => plan::work(record, task, extent),
            By::Rebuilds(_) => 1,
        };
        let work = HashMap::<_, _>::from_iter(tasks.iter().map(|it| (it.mutant, work_of(it))));
        events.begin(phase(record, by, tasks, work.values().sum()));
        let Record { run, tests, mutants, probes, functions, .. } = record;
        let batch = Batch { tasks, order: &|task| order(killers, task) };
        execute(runner, by, batch, (&mut run.timings, functions.len()), &mut |task, found| {
            planner.note(task.mutant, &found);
            if let By::Switches(Extent::Whole) = by {
                planner.note_time(task, &found, tests);
            }
            if task.until == Until::FirstKill {
                killers
                    .write()
                    .unwrap_or_else(PoisonError::into_inner)
                    .note(task.mutant, &found.cells);
            }
            for &id in twins.get(&task.mutant).into_iter().flatten().chain([&task.mutant]) {
                let mutant = &mut mutants[id.index()];
                plan::extend(&mut mutant.row, &found, &candidates[id.index()]);
                on_row(id, &mutant.row, tests)?;
                let is_reached =
                    mutant.probe.is_none_or(|it| !probes[it.0 as usize].reached_by.is_empty());
                if goal.hangs == Hangs::Confirm && is_reached && is_missed(&mutant.row, tests) {
                    events.send(Event::Survived(Box::new(Mutant::clone(mutant))));
                }
            }
            let missed = is_missed(&mutants[task.mutant.index()].row, tests);
            events.send(Event::Advanced {
                work: work[&task.mutant],
                missed: missed && goal.hangs == Hangs::Confirm,
            });
            Ok(())
        })
    }
}

fn order(killers: &RwLock<Killers>, task: &Task) -> Vec<TestId> {
    killers.read().unwrap_or_else(PoisonError::into_inner).order(task)
}

fn phase(record: &Record, by: By, tasks: &[Task], work: u64) -> Phase {
    let mutants = tasks.len();
    let rows = || tasks.iter().map(|task| &record[task.mutant].row);
    let is_for_verdicts = tasks.iter().all(|task| task.until == Until::FirstKill);
    match by {
        By::Rebuilds(_) => Phase::Rebuilding { mutants },
        By::Switches(Extent::Whole)
            if is_for_verdicts
                && rows().any(|row| !row.cells.is_empty())
                && tasks.iter().any(|task| !task.tests.is_empty()) =>
        {
            Phase::Finishing { mutants, work }
        }
        _ if rows().any(|row| row.state == State::Pending) => Phase::Testing { mutants, work },
        _ if tasks.iter().all(|task| task.tests.is_empty()) => Phase::Confirming { mutants },
        By::Switches(Extent::Whole) if is_for_verdicts => Phase::Finishing { mutants, work },
        _ if rows().all(|row| Standing::of(row, &record.tests) == Standing::Killed) => {
            Phase::Filling { mutants, work }
        }
        _ => Phase::Finishing { mutants, work },
    }
}

/// Runs a batch, and adds its time to the timings. The record has so many functions.
fn execute(
    runner: &mut crate::run::Runner,
    by: By,
    batch: Batch,
    (timings, functions): (&mut Timings, usize),
    done: &mut dyn FnMut(&Task, Findings) -> Result<()>,
) -> Result<()> {
    let executor: &mut dyn Executor = match by {
        By::Switches(extent) => &mut Switches { runner, extent, functions },
        By::Rebuilds(role) => &mut Rebuilds { runner, role },
    };
    let (began, mut all, mut stopped) = (Instant::now(), 0, 0);
    let finished = executor.run(batch, &mut |task, found| {
        for behaviour in found.cells.iter().map(|cell| &cell.behaviour) {
            all += behaviour.micros;
            stopped += behaviour.stop().map_or(0, |_| behaviour.micros);
        }
        timings.cells_run += found.cells.len() as u64;
        done(task, found)
    });
    let seconds = began.elapsed().as_secs_f64();
    if let By::Rebuilds(_) = by {
        timings.fallback += seconds;
    } else {
        let hung = seconds * stopped as f64 / all.max(1) as f64;
        (timings.hangs, timings.cells) = (timings.hangs + hung, timings.cells + seconds - hung);
    }
    finished
}
