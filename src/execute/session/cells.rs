//! Runs the cells that are asked for, each in the engine that can.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::{Bench, Session};
use crate::Result;
use crate::execute::cargo::{Flavour, Workshop};
use crate::execute::doctests::Way;
use crate::execute::rebuild::{self, Plain, Rebuilder};
use crate::execute::switch::{Cells, Job, each_cell};
use crate::execute::transcript::Scenery;
use crate::execute::trial::Trial;
use crate::execute::worker::{Stage, Worker, in_parallel};
use crate::execute::{Event, Phase};
use crate::record::{Engine, MutantId, Record, Row, State, TestId};
use crate::schema::Equal;
use crate::text::LineColumn;

/// Each plain workshop costs a first build of the workspace, and disk.
const MUTANTS_PER_WORKSHOP: usize = 3;
const MOST_WORKSHOPS: usize = 8;

/// Cells to run of one mutant.
#[derive(Clone, Debug)]
pub struct Request {
    /// The mutant.
    pub mutant: MutantId,
    /// The tests. Those that are not [candidates](Session::candidates), or have been run, are passed over.
    pub tests: Vec<TestId>,
}

/// Is given each row as it grows.
pub type OnRow<'a> = &'a mut dyn FnMut(MutantId, &Row) -> Result<()>;

/// Is given the record, every mutant's candidates, and the new cells of one.
type OnCells<'a> = &'a mut dyn FnMut(&Record, &[Vec<TestId>], MutantId, Cells) -> Result<()>;

impl Session<'_> {
    /// Finishes every row.
    pub fn run_all(&mut self, on_row: OnRow) -> Result<()> {
        let requests: Vec<_> = self
            .record
            .mutant_ids()
            .map(|mutant| Request { mutant, tests: self.candidates(mutant).to_vec() })
            .collect();
        self.run(&requests, on_row)
    }

    /// Runs cells as [`Session::run`] does, and builds nothing for later ones. Only
    /// [`Session::finish`] may follow.
    pub(crate) fn run_last(&mut self, requests: &[Request], on_row: OnRow) -> Result<()> {
        self.bench.ends_after_this_run = true;
        self.run(requests, on_row)
    }

    /// Runs cells, long rows first. A row is partial until all its candidates have been run.
    pub fn run(&mut self, requests: &[Request], on_row: OnRow) -> Result<()> {
        let (mut switched, mut rebuilt) = (Vec::new(), Vec::new());
        for Request { mutant, tests } in
            requests.iter().filter(|request| self.is_open(request.mutant))
        {
            let is_due = |test: &&TestId| {
                self.candidates(*mutant).binary_search(test).is_ok()
                    && self.record[*mutant].row.cell(**test).is_none()
            };
            let needs_build = |test: &TestId| {
                !self.is_switched(*mutant) || self.bench.columns[test.index()].needs_plain_build
            };
            let (plain, behind_switch): (Vec<_>, Vec<_>) =
                tests.iter().filter(is_due).partition(|test| needs_build(test));
            let has_plain = !plain.is_empty();
            // Only a build shows whether a mutant without a switch compiles.
            let is_untried =
                !self.is_switched(*mutant) && self.record[*mutant].row.state == State::Pending;
            rebuilt.extend((is_untried || has_plain).then(|| self.job(*mutant, plain)));
            let is_rebuilt = is_untried || !self.is_switched(*mutant) && has_plain;
            switched.extend((!is_rebuilt).then(|| self.job(*mutant, behind_switch)));
        }
        rebuilt.extend(self.switch(switched, on_row)?);
        rebuilt.retain(|job| self.is_due(job));
        let way = if self.bench.settings.engine == Engine::Rebuild {
            Way::Reference
        } else {
            Way::Together
        };
        let (mut rows, twins) = (Vec::new(), self.take_twins(&mut rebuilt));
        let finished = self.rebuild(
            &rebuilt,
            way,
            way == Way::Together,
            &mut |record, candidates, built, cells| {
                for &mutant in twins.get(&built).into_iter().flatten().chain([&built]) {
                    let earlier = rows
                        .iter()
                        .rev()
                        .find(|(other, _)| *other == mutant)
                        .map_or(&record[mutant].row, |(_, row)| row);
                    let row = extended(earlier, cells.clone(), &candidates[mutant.index()]);
                    on_row(mutant, &row)?;
                    rows.push((mutant, row));
                }
                Ok(())
            },
        );
        self.keep(rows);
        finished
    }

    /// Takes out the jobs that would build the same program as an earlier one, and run the same
    /// tests. Returns their mutants, by that of the job which stays.
    fn take_twins(&self, jobs: &mut Vec<Job>) -> HashMap<MutantId, Vec<MutantId>> {
        let (mut firsts, mut twins) = (HashMap::new(), HashMap::<_, Vec<_>>::new());
        jobs.retain(|job| {
            let Some(&Equal::Mutant(value)) = self.bench.equalities.get(&job.mutant) else {
                return true;
            };
            let first = *firsts.entry((value, job.tests.clone())).or_insert(job.mutant);
            twins.entry(first).or_default().extend((first != job.mutant).then_some(job.mutant));
            first == job.mutant
        });
        twins
    }

    /// Runs every trusted test on a plain build of a mutant. The record stays as it is.
    pub fn confirm(&mut self, mutant: MutantId) -> Result<Row> {
        Ok(self.plain_rows(&[mutant], Way::Together)?.remove(0).1)
    }

    pub(in crate::execute) fn plain_rows(
        &mut self,
        mutants: &[MutantId],
        way: Way,
    ) -> Result<Vec<(MutantId, Row)>> {
        let tests: Vec<_> =
            self.record.test_ids().filter(|&test| self.record[test].is_trusted()).collect();
        let jobs: Vec<_> = mutants
            .iter()
            .map(|&mutant| Job { mutant, tests: tests.clone(), stops_at_first_kill: false })
            .collect();
        let mut rows = Vec::new();
        self.rebuild(&jobs, way, false, &mut |_, _, mutant, cells| {
            rows.push((mutant, extended(&Row::default(), cells, &tests)));
            Ok(())
        })?;
        Ok(rows)
    }

    /// Runs one cell behind its switch, whether or not it could differ. The record stays as it is.
    pub(in crate::execute) fn passes_behind_switch(
        &mut self,
        mutant: MutantId,
        test: TestId,
    ) -> Result<bool> {
        let column = &self.bench.columns[test.index()];
        let trial = Trial { active: Some(crate::schema::number(mutant)), ..column.trial };
        self.bench.on_stage(|stage| {
            Ok(self.workers[0].run(&column.start, trial, stage)?.behaviour.outcome.passed())
        })
    }

    /// Whether a job has not been made needless by a first kill.
    pub(super) fn is_due(&self, job: &Job) -> bool {
        !job.stops_at_first_kill || !is_killed(&self.record, &self.record[job.mutant].row)
    }

    pub(super) fn job(&self, mutant: MutantId, tests: Vec<TestId>) -> Job {
        Job { mutant, tests, stops_at_first_kill: self.bench.settings.first_kill }
    }

    fn rebuild(
        &mut self,
        jobs: &[Job],
        way: Way,
        may_count_steps: bool,
        done: OnCells,
    ) -> Result<()> {
        if jobs.is_empty() {
            return Ok(());
        }
        let (began, bench, record) = (Instant::now(), &self.bench, &self.record);
        (bench.events)(Event::Phase(Phase::Rebuilding {
            mutants: jobs.len(),
            work: jobs.len() as u64,
        }));
        let wanted =
            jobs.len().div_ceil(MUTANTS_PER_WORKSHOP).min(self.workers.len()).min(MOST_WORKSHOPS);
        let has_lines = bench.columns.iter().any(|column| column.needs_plain_build);
        let flavour =
            Flavour { has_lines, is_woven: may_count_steps && !has_lines, ..Flavour::default() };
        let workshops = &mut self.workshops[usize::from(flavour.is_woven)];
        let mut cells_run = 0;
        let finished = bench.with_rebuilder(record, |rebuilder| {
            for number in workshops.len()..wanted {
                workshops.push(rebuilder.workshop_of(number, bench.settings.jobs(), flavour)?);
            }
            let work = |(worker, workshop): &mut (&mut Worker, &mut Workshop), job: &Job| {
                let test = |plain: Plain| {
                    each_cell(job, record, &bench.columns, |test| {
                        let trial = Trial {
                            active: None,
                            needs_stack: false,
                            needs_new_process: true,
                            ..bench.columns[test.index()].trial
                        };
                        // A test that the mutant takes away does not fail.
                        let Some(start) = plain.starts.get(&test) else {
                            return Ok(Some(record[test].baseline.clone()));
                        };
                        Ok(Some(worker.run(start, trial, &plain.stage)?.behaviour))
                    })
                };
                Ok(
                    match rebuilder.with_build(workshop, Some(job.mutant), &job.tests, way, test)? {
                        Ok(cells) => Cells { cells, rebuilt: true, ..Cells::default() },
                        Err(built) => Cells {
                            unviable: Some(rebuild::reason(&built)),
                            rebuilt: true,
                            ..Cells::default()
                        },
                    },
                )
            };
            let mut pairs: Vec<_> = self.workers.iter_mut().zip(workshops).collect();
            in_parallel(&mut pairs, jobs, work, |job, cells| {
                cells_run += cells.cells.len() as u64;
                let missed = cells.unviable.is_none()
                    && cells.cells.iter().all(|cell| cell.behaviour.outcome.passed());
                (bench.events)(Event::Advanced { work: 1, missed });
                done(record, &self.candidates, job.mutant, cells)
            })
        });
        self.record.run.timings.fallback += began.elapsed().as_secs_f64();
        self.record.run.timings.cells_run += cells_run;
        finished
    }

    pub(super) fn keep(&mut self, rows: impl IntoIterator<Item = (MutantId, Row)>) {
        for (mutant, row) in rows {
            self.record.mutants[mutant.index()].row = row;
        }
    }
}

impl Bench<'_> {
    fn workshop(&self) -> MutexGuard<'_, Workshop> {
        self.workshop.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Calls `act` with the schema's copy of the workspace as the stage.
    pub(super) fn on_stage<T>(&self, act: impl FnOnce(&Stage) -> T) -> T {
        let root = self.workshop().tree.root().to_owned();
        let folder = self.workshop().folder.clone();
        // Thousands of cells fail in the same few places.
        let located = Mutex::new(HashMap::new());
        let locate = |name: &str, at: LineColumn| {
            let mut located = located.lock().unwrap_or_else(PoisonError::into_inner);
            let place = located.entry((name.to_owned(), at.line, at.column)).or_insert_with(|| {
                let file = &self.schema.files[self.schema.file_named(name, &root)?];
                Some((file.source.path.clone(), file.woven.locate(&file.source.text, at)))
            });
            place.clone()
        };
        let restore = || self.workshop().tree.restore();
        act(&Stage {
            commons: &self.commons,
            scenery: Scenery { root: &root, workshop: &folder, locate: &locate },
            restore: &restore,
        })
    }

    pub(super) fn with_rebuilder<T>(
        &self,
        record: &Record,
        act: impl FnOnce(&Rebuilder) -> T,
    ) -> T {
        let Bench { workspace, tools, schema, doctests, commons, lightened, .. } = self;
        act(&Rebuilder {
            workspace,
            tools,
            schema,
            record,
            doctests,
            commons,
            lightened,
            donor: &self.workshop(),
            limit: self.build_limit,
        })
    }
}

pub(super) fn is_killed(record: &Record, row: &Row) -> bool {
    row.cells
        .iter()
        .any(|cell| cell.behaviour.outcome.passed() != record[cell.test].baseline.outcome.passed())
}

/// The row with more cells in it.
pub(super) fn extended(row: &Row, new: Cells, candidates: &[TestId]) -> Row {
    if let Some(error) = new.unviable {
        return Row { reason: Some(error), rebuilt: true, ..Row::new(State::Unviable) };
    }
    let earlier =
        if row.cells.is_empty() && !row.rebuilt { Some(Vec::new()) } else { row.executed.clone() };
    let executed = earlier.zip(new.executed).map(|(mut all, more)| {
        all.extend(more);
        all.sort_unstable();
        all.dedup();
        all
    });
    let mut cells = [&row.cells[..], &new.cells].concat();
    cells.sort_by_key(|cell| cell.test);
    let mut row = Row {
        cells,
        executed,
        rebuilt: row.rebuilt || new.rebuilt,
        infected_by: row.infected_by.clone(),
        ..Row::default()
    };
    row.state = if candidates.iter().all(|&test| row.cell(test).is_some()) {
        State::Complete
    } else {
        State::Partial
    };
    row
}
