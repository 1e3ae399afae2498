//! Runs every mutant against the tests, and stores the run.

use std::path::PathBuf;
use std::sync::PoisonError;
use std::time::{Duration, Instant};

use super::matrix::{Matrix, OnRow};
use super::{Cancel, Error, Event, OnEvent, Project};
use crate::Exit;
use crate::event::Events;
use crate::plan::{Goal, Wanted, stored_state};
use crate::previous::PreviousRuns;
use crate::record::{Engine, MutantId, Purpose, Record, Row, State, Writer};
use crate::workspace::Catalog;

/// The job of `cargo mbt mutate`.
pub struct Mutate {
    project: Project,
    output: Option<PathBuf>,
    is_fresh: bool,
    budget: Option<Duration>,
}

/// What [`Mutate`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mutated {
    /// The run. If the budget ran out, some of its mutants may be pending.
    pub record: Record,
    /// The run that it has replaced in its folder, if that could be read.
    pub replaced: Option<Record>,
    /// What it has from earlier runs.
    pub reused: Reused,
}

/// What a run has from earlier ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reused {
    /// All: nothing has changed, so nothing was built.
    Everything,
    /// The cells that still hold, if there are any.
    WhatHolds,
    /// No cell, because the thing named here has changed.
    Nothing(String),
}

impl Mutate {
    /// With the whole matrix, stored in `target/mbt/run`.
    pub fn new(project: impl Into<Project>) -> Mutate {
        Mutate { project: project.into(), output: None, is_fresh: false, budget: None }
    }

    /// Whether to stop once every mutant has its status.
    pub fn first_kill(mut self, first_kill: bool) -> Mutate {
        self.project.options.settings.first_kill = first_kill;
        self
    }

    /// The folder in which to store the run.
    pub fn output(self, folder: impl Into<PathBuf>) -> Mutate {
        Mutate { output: Some(folder.into()), ..self }
    }

    /// Whether to take nothing from earlier runs.
    pub fn fresh(self, is_fresh: bool) -> Mutate {
        Mutate { is_fresh, ..self }
    }

    /// Stops after this time, or never. The mutants that are judged by then are a fair sample.
    pub fn budget(self, budget: impl Into<Option<Duration>>) -> Mutate {
        Mutate { budget: budget.into(), ..self }
    }

    /// Runs the cells that no earlier run has, and stores each row as it comes.
    pub fn run(&self, on_event: OnEvent, cancel: &Cancel) -> Result<Mutated, Error> {
        let _span = tracing::info_span!("mutate").entered();
        let (began, events) = (Instant::now(), Events::new(on_event));
        let (_done, workspace) = (events.until_done(), self.project.workspace()?);
        let mut catalog = self.project.catalog(Purpose::Mutate, &events)?;
        let folder = self.output.clone().unwrap_or(workspace.own_folder().join("run"));
        let mut writer = Writer::lock(&folder)?;
        let mut previous = PreviousRuns::new(workspace, &catalog, &self.project.options)?;
        if !self.is_fresh {
            previous.open(&folder);
            previous.keep_wider_run(&folder, &catalog.record)?;
        }
        let unchanged = previous.unchanged_run();
        let reused = if unchanged.is_some() { Reused::Everything } else { Reused::WhatHolds };
        catalog.record = unchanged.unwrap_or(catalog.record);
        catalog.record.run.timings.preparation = began.elapsed().as_secs_f64();
        if has_nothing_to_run(&catalog) {
            let replaced = previous.take_replaced(&folder);
            writer.begin(&catalog.record)?;
            writer.finish(&catalog.record)?;
            return Ok(Mutated { record: catalog.record, replaced, reused });
        }

        let in_time = cancel.or_at(self.budget.and_then(|budget| began.checked_add(budget)));
        let unjudged = self.budget.map(|_| catalog.record.clone());
        let lessons = if self.is_fresh { Default::default() } else { previous.lessons() };
        let mut observed =
            match (self.project.observe(catalog, &lessons, None, &events, &in_time), unjudged) {
                (Err(Error::Cancelled { .. }), Some(record)) if !cancel.is_cancelled() => {
                    events.warn(
                        "the budget ran out before any mutant was tested, so no run was stored"
                            .to_owned(),
                    );
                    return Ok(Mutated { record, replaced: None, reused });
                }
                (observed, _) => observed?,
            };
        let reused = previous.adopt(&mut observed).map_or(reused, Reused::Nothing);
        let mut matrix = Matrix::new(observed, self.last_goal());
        let killers = matrix.killers.get_mut().unwrap_or_else(PoisonError::into_inner);
        previous.past_results(&matrix.observed.record, |mutant, test, kills| {
            killers.count(mutant, test, kills)
        });
        let replaced = previous.take_replaced(&folder);

        writer.begin(&stored(matrix.record().clone(), &previous))?;
        let filled = self.fill(&mut matrix, began, &mut |mutant, row, tests| {
            writer.append(mutant, &Row { state: stored_state(row, tests), ..row.clone() })
        });
        if let Some(error) = filled.clone().err().filter(|error| error.exit != Exit::Interrupted) {
            writer.roll_back();
            return Err(error.into());
        }
        let changed_file = previous.changed_file();
        let mut record = stored(matrix.observed.record, &previous);
        if let Some(file) = changed_file {
            record.inputs = None;
            let file = file.display();
            events.warn(format!(
                "{file} changed during the run, so the next run will not reuse this one"
            ));
        }
        writer.finish(&record)?;
        match filled.is_err() && cancel.is_cancelled() {
            true => Err(Error::Cancelled { so_far: Some(Box::new(record)) }),
            false => Ok(Mutated { record, replaced, reused }),
        }
    }

    pub(crate) fn project(&self) -> &Project {
        &self.project
    }

    fn last_goal(&self) -> Goal<'static> {
        if self.project.options.settings.first_kill { Goal::VERDICTS } else { Goal::MATRIX }
    }

    /// Every verdict first, and only then the rest of the rows.
    fn fill(&self, matrix: &mut Matrix, began: Instant, on_row: OnRow) -> crate::Result<()> {
        let (record, last) = (matrix.record(), self.last_goal());
        // The reference builds each mutant once.
        let first = if record.run.engine == Engine::Rebuild { last } else { Goal::VERDICTS };
        let facts = matrix.planner.facts();
        let needs_no_test = |&it: &MutantId| {
            let state = record[it].row.state;
            facts.is_switched(it)
                && facts.candidates[it.index()].is_empty()
                && matches!(state, State::Pending | State::Complete)
        };
        let free = Vec::from_iter(record.mutant_ids().filter(needs_no_test));
        let unreached = free.iter().filter(|&&it| record.reaching(it).is_some_and(<[_]>::is_empty));
        matrix.send(Event::Unreached { mutants: unreached.count() });
        matrix.profile()?;
        if let Some(budget) = self.budget {
            matrix.reach(Goal { cells: Wanted::Rows(&free), ..first }, on_row)?;
            let (sampling, mut taken) = (Instant::now(), 0);
            let builds = |it: &Matrix| Duration::from_secs_f64(it.record().run.timings.builds);
            let first_builds = builds(matrix);
            // An optimised build says nothing of the pace of the samples after it.
            let times = |it: &Matrix| {
                let spent = (sampling.elapsed() + first_builds).saturating_sub(builds(it));
                [spent, budget.saturating_sub(began.elapsed())]
            };
            while let Some(sample) =
                matrix.planner.next_sample(matrix.record(), taken, times(matrix))
            {
                matrix.reach(Goal { cells: Wanted::Sample(&sample), ..first }, on_row)?;
                taken = sample.taken();
            }
        }
        matrix.reach(first, on_row)?;
        if let Some(rest) = matrix.planner.time_for(matrix.record(), last) {
            matrix.send(Event::VerdictsKnown { rest });
        }
        matrix.reach(last, on_row)
    }
}

fn has_nothing_to_run(Catalog { record, lacks_files, .. }: &Catalog) -> bool {
    // A diff may have no mutants only because it broke its file, which a build shows.
    let may_be_broken = *lacks_files && record.mutants.is_empty();
    !may_be_broken && record.mutants.iter().all(|it| it.row.state != State::Pending)
}

fn stored(mut record: Record, previous: &PreviousRuns) -> Record {
    for mutant in &mut record.mutants {
        mutant.row.state = stored_state(&mutant.row, &record.tests);
    }
    Record { inputs: Some(previous.inputs().clone()), ..record }
}
