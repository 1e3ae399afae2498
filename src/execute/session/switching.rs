//! Runs the cells of mutants that are behind switches: short ones first, which shows what the long
//! ones will take, and so whether an optimised build pays.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Instant;

use super::Session;
use super::cells::{OnRow, extended, is_killed};
use crate::Result;
use crate::execute::settings::Optimise;
use crate::execute::switch::{self, Extent, Job, LongCell};
use crate::execute::worker::{Worker, in_parallel};
use crate::execute::{Event, Phase};
use crate::record::{Outcome, State, TestId};

/// No job should be longer than this part of a worker's share.
const JOBS_OF_A_WORKER: usize = 4;

impl Session<'_> {
    /// Returns the cells that turned out to need a plain build.
    pub(super) fn switch(&mut self, mut jobs: Vec<Job>, on_row: OnRow) -> Result<Vec<Job>> {
        let (mut doubtful, mut optimised, mut chosen) = (Vec::new(), Vec::new(), Vec::new());
        match self.bench.settings.optimise {
            _ if !self.can_optimise() || jobs.iter().all(|job| job.tests.is_empty()) => {}
            Optimise::Always => {
                for job in &jobs {
                    let cell = |&test: &TestId| {
                        LongCell::unrun(job, test, &self.record, &self.bench.columns)
                    };
                    chosen.extend(job.tests.iter().map(cell));
                }
                optimised.append(&mut jobs);
            }
            _ => {
                let mut long = self.pass(jobs, Extent::Short, &mut doubtful, on_row)?;
                chosen = self.take_cells_to_optimise(&mut long);
                (jobs, optimised) = (self.jobs_of(&long), self.jobs_of(&chosen));
            }
        }
        self.pass(jobs, Extent::Whole, &mut doubtful, on_row)?;
        optimised.retain(|job| self.is_due(job));
        if !optimised.is_empty() {
            self.optimise_for(&optimised, &chosen)?;
            // That build may have lost switches.
            doubtful.extend(optimised.extract_if(.., |job| !self.is_switched(job.mutant)));
            self.pass(optimised, Extent::Whole, &mut doubtful, on_row)?;
        }
        Ok(doubtful)
    }

    /// Long ones first. The cells of one mutant must stand together; they are parted if they would
    /// keep one worker busy after the others.
    fn jobs_of(&self, cells: &[LongCell]) -> Vec<Job> {
        let seconds = |cells: &[LongCell]| cells.iter().map(|cell| cell.seconds).sum::<f64>();
        let most = seconds(cells) / (JOBS_OF_A_WORKER * self.workers.len()) as f64;
        let mut parts: Vec<&[LongCell]> = Vec::new();
        for row in cells.chunk_by(|a, b| a.mutant == b.mutant) {
            let is_parted = seconds(row) > most && !self.bench.settings.first_kill;
            parts.extend(row.chunks(if is_parted { 1 } else { row.len() }));
        }
        parts.sort_by_cached_key(|part| Reverse((seconds(part) * 1e6) as u64));
        let job =
            |part: &[LongCell]| self.job(part[0].mutant, part.iter().map(|it| it.test).collect());
        parts.into_iter().map(job).collect()
    }

    /// Runs jobs, long ones first unless they were put off. Returns the cells that are beyond
    /// `extent`, and still due.
    fn pass(
        &mut self,
        mut jobs: Vec<Job>,
        extent: Extent,
        doubtful: &mut Vec<Job>,
        on_row: OnRow,
    ) -> Result<Vec<LongCell>> {
        let (began, bench, record) = (Instant::now(), &self.bench, &self.record);
        let cost = |job: &Job| {
            let baselines = job.tests.iter().map(|&test| &record[test].baseline);
            baselines
                .filter(|baseline| extent.holds(baseline))
                .map(|baseline| baseline.micros)
                .sum::<u64>()
        };
        let is_continued = jobs.iter().all(|job| record[job.mutant].row.state == State::Partial);
        if !is_continued {
            jobs.sort_by_cached_key(|job| Reverse(cost(job)));
        }
        // For each mutant, how many jobs are left, and the work of them all.
        let mut due: HashMap<_, (usize, u64)> = HashMap::new();
        for job in &jobs {
            let (left, work) = due.entry(job.mutant).or_default();
            (*left, *work) = (*left + 1, *work + cost(job));
        }
        if !jobs.is_empty() {
            let (mutants, work) = (due.len(), jobs.iter().map(cost).sum());
            (bench.events)(Event::Phase(match is_continued {
                true => Phase::Finishing { mutants, work },
                false => Phase::Switching { mutants, work },
            }));
        }
        let (mut rows, mut long, mut micros, mut cells_run) =
            (HashMap::new(), Vec::new(), [0, 0], 0);
        let finished = bench.on_stage(|stage| {
            let work = |worker: &mut Worker, job: &Job| {
                switch::run(worker, job, extent, record, &bench.columns, stage)
            };
            in_parallel(&mut self.workers, &jobs, work, |job, mut cells| {
                for cell in &cells.cells {
                    let is_stopped =
                        matches!(cell.behaviour.outcome, Outcome::Hang | Outcome::OutOfMemory);
                    micros[usize::from(is_stopped)] += cell.behaviour.micros;
                }
                cells_run += cells.cells.len() as u64;
                let (tests, put_off) =
                    (std::mem::take(&mut cells.doubtful), std::mem::take(&mut cells.long));
                doubtful.extend((!tests.is_empty()).then_some(Job { tests, ..*job }));
                let earlier = rows.get(&job.mutant).unwrap_or(&record[job.mutant].row);
                let row = extended(earlier, cells, &self.candidates[job.mutant.index()]);
                let is_killed = is_killed(record, &row);
                let (left, work) = due.entry(job.mutant).or_default();
                *left -= 1;
                if *left == 0 {
                    let missed = !is_killed && put_off.is_empty();
                    (bench.events)(Event::Advanced { work: *work, missed });
                }
                if !(is_killed && job.stops_at_first_kill) {
                    long.extend(put_off);
                }
                on_row(job.mutant, &row)?;
                rows.insert(job.mutant, row);
                Ok(())
            })
        });
        self.keep(rows);
        let (timings, seconds) = (&mut self.record.run.timings, began.elapsed().as_secs_f64());
        let hung = seconds * micros[1] as f64 / (micros[0] + micros[1]).max(1) as f64;
        timings.hangs += hung;
        timings.cells += seconds - hung;
        timings.cells_run += cells_run;
        finished.map(|()| long)
    }
}
