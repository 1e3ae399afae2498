//! The second stage: runs every test on the original, and works out from that which cells can differ.

mod failures;
mod measures;
mod reach;
mod refusals;
mod repeats;

use std::time::Instant;

use crate::build::{Compiled, SchemaBuild, Start};
use crate::event::{Event, Phase};
use crate::job_error::JobError;
use crate::record::{MutantId, Purpose, Record, Row, State, Test, TestId};
use crate::run::{Column, Home, Runner, Worker, in_parallel};
use repeats::Baseline;

/// A build whose tests have been run on the original.
pub(crate) struct Observed<'a> {
    /// The one record of the job. From here on only its rows and timings change.
    pub record: Record,
    pub runner: Runner<'a>,
    /// For each mutant, the trusted tests on which it could differ from the original, ascending.
    /// They can be fewer than [`Record::candidates`], which knows less.
    pub candidates: Vec<Vec<TestId>>,
}

/// Failing tests are an error, unless the record is for `localize`.
pub(crate) fn observe(compiled: Compiled) -> Result<Observed, JobError> {
    let _span = tracing::info_span!("baseline").entered();
    let (began, Compiled { mut record, build, measures, tests }) = (Instant::now(), compiled);
    let (site, purpose) = (&build.site, record.run.purpose);
    site.events.begin(Phase::Baseline { tests: tests.len() });
    let mut workers = Worker::all(site, build.schema.probe_count(), record.mutants.len())?;
    let baselines = run_tests(&tests, &build, &mut workers, purpose)?;
    let column = |((_, start), baseline): (_, &Baseline)| {
        let seen = baseline.seen.iter().copied();
        let entered = seen.take_while(|&probe| (probe as usize) < record.functions.len()).collect();
        Column {
            test: baseline.test.clone(),
            start,
            trial: baseline.trial,
            home: Home::Schema { entered },
        }
    };
    let mut columns = Vec::from_iter(tests.into_iter().zip(&baselines).map(column));
    let hindered = failures::explain(&mut columns, &build, &mut workers[0], purpose)?;
    record.tests = columns.iter().map(|column| column.test.clone()).collect();
    if purpose == Purpose::Mutate {
        refusals::refuse_hindered(&record.tests, &hindered)?;
        refusals::refuse_failures(&record.tests)?;
        refusals::refuse_slow_tests(&record.tests, site.options.settings.timeout)?;
    }
    let candidates = reach::note(&mut record, &build.schema, &columns, &baselines);
    record.run.timings.baseline += began.elapsed().as_secs_f64();
    let runner = Runner::new(build, measures, workers, columns);
    for sentence in runner.slow_paths() {
        tracing::info!("{sentence}");
        runner.build.site.events.send(Event::SlowPath(sentence));
    }
    Ok(Observed { record, runner, candidates })
}

fn run_tests(
    tests: &[(Test, Start)],
    build: &SchemaBuild,
    workers: &mut [Worker],
    purpose: Purpose,
) -> crate::Result<Vec<Baseline>> {
    let observe = |worker: &mut Worker, &at: &usize| {
        let _span = tracing::info_span!("test", name = tests[at].0.name).entered();
        repeats::observe(worker, &tests[at], &build.site.options, purpose, build)
    };
    let mut baselines = Vec::new();
    in_parallel(workers, &Vec::from_iter(0..tests.len()), observe, |&at, baseline| {
        build.site.events.send(Event::Advanced { work: 1, missed: false });
        baselines.push((at, baseline));
        Ok(())
    })?;
    baselines.sort_by_key(|(at, _)| *at);
    Ok(baselines.into_iter().map(|(_, baseline)| baseline).collect())
}

impl Observed<'_> {
    /// Takes results from an earlier run, so that they are not worked out again: some cells of a
    /// mutant, or that it is unviable. Cells of tests that are no candidates are dropped.
    pub fn adopt(&mut self, mutant: MutantId, mut row: Row) {
        let (own, candidates) =
            (&mut self.record.mutants[mutant.index()].row, &self.candidates[mutant.index()]);
        if !matches!(own.state, State::Pending | State::Partial) {
            return;
        }
        row.cells.retain(|cell| candidates.binary_search(&cell.test).is_ok());
        self.record.run.timings.cells_reused += row.cells.len() as u64;
        if row.state != State::Unviable {
            row.state =
                if row.cells.len() == candidates.len() { State::Complete } else { State::Partial };
            row.infected_by = own.infected_by.take();
        }
        *own = row;
    }

    /// For each test, the functions that it enters on the original; `None` where the probes do not tell.
    pub fn entered_by_tests(&self) -> Vec<Option<&[u32]>> {
        let columns = self.runner.columns.iter();
        let entered = columns.map(|column| match &column.home {
            Home::Schema { entered } => Some(&entered[..]),
            Home::PlainBuild => None,
        });
        entered.collect()
    }
}
