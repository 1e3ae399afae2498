//! The second stage: runs every test on the original, and works out from that which cells can differ.

mod failures;
mod invocations;
mod measures;
mod reach;
mod refusals;
mod repeats;
mod scripts;

use std::time::Instant;

use crate::build::{Compiled, SchemaBuild, Start};
use crate::event::{Event, Phase};
use crate::job_error::JobError;
use crate::record::{Cell, MutantId, Purpose, Record, Row, Stability, State, Test, TestId};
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

/// For a job that shows something as soon as it can.
#[derive(Clone, Copy)]
pub(crate) struct FirstLook<'a> {
    /// Gets the record before failing tests are tried on a plain build, which may yet clear some.
    pub show: &'a dyn Fn(&Record),
    /// Whether another baseline will follow, so that tests need few runs.
    pub is_a_draft: bool,
}

/// Failing tests are an error, unless the record is for `localize`.
pub(crate) fn observe<'a>(
    compiled: Compiled<'a>,
    first_look: Option<FirstLook>,
) -> Result<Observed<'a>, JobError> {
    let _span = tracing::info_span!("baseline").entered();
    let (began, Compiled { mut record, mut build, measures, tests }) = (Instant::now(), compiled);
    let (site, purpose) = (&build.site, record.run.purpose);
    site.events.begin(Phase::Baseline { tests: tests.len() });
    let mut workers = Worker::all(site, build.schema.probe_count(), record.mutants.len())?;
    let is_a_draft = first_look.is_some_and(|it| it.is_a_draft);
    let baselines = run_tests(&tests, &build, &mut workers, (purpose, is_a_draft))?;
    let column = |((_, start), baseline): (_, &Baseline)| {
        let seen = baseline.seen.iter().copied();
        let entered = seen.take_while(|&probe| (probe as usize) < record.functions.len()).collect();
        Column {
            test: baseline.test.clone(),
            start,
            trial: baseline.trial,
            home: Home::Schema { entered },
            load: baseline.load,
            is_of_first_build: false,
        }
    };
    let mut columns = Vec::from_iter(tests.into_iter().zip(&baselines).map(column));
    if let Some(first_look) = first_look {
        let tests = columns.iter().map(|column| column.test.clone()).collect();
        let mut so_far = Record { tests, ..record.clone() };
        reach::note(&mut so_far, &build.schema, &columns, &baselines);
        (first_look.show)(&so_far);
    }
    let hindered = failures::explain(&mut columns, &build, &mut workers[0], purpose)?;
    record.tests = columns.iter().map(|column| column.test.clone()).collect();
    if purpose == Purpose::Mutate {
        refusals::refuse_hindered(&record.tests, &hindered)?;
        refusals::refuse_failures(&record.tests)?;
        refusals::refuse_slow_tests(&record.tests, site.options.settings.timeout)?;
    }
    scripts::settle(&mut record, &mut build, &measures, &mut workers[0])?;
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
    (purpose, is_a_draft): (Purpose, bool),
) -> crate::Result<Vec<Baseline>> {
    let observe = |worker: &mut Worker, &at: &usize| {
        let _span = tracing::info_span!("test", name = tests[at].0.name).entered();
        repeats::observe(worker, &tests[at], &build.site.options, (purpose, is_a_draft), build)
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
        let (record, candidates) = (&self.record, &mut self.candidates[mutant.index()]);
        if !matches!(record[mutant].row.state, State::Pending | State::Partial) {
            return;
        }
        // A test that varies need not infect today what it killed before.
        let known = candidates.len();
        for cell @ Cell { test, .. } in &row.cells {
            let is_a_varying_kill = record[*test].stability == Stability::Varies
                && self.runner.columns[test.index()].kills(cell)
                && record.reaching(mutant).is_some_and(|tests| tests.contains(test));
            if let (true, Err(at)) = (is_a_varying_kill, candidates.binary_search(test)) {
                candidates.insert(at, *test);
            }
        }
        let own = &mut self.record.mutants[mutant.index()].row;
        row.cells.retain(|cell| candidates.binary_search(&cell.test).is_ok());
        self.record.run.timings.cells_reused += row.cells.len() as u64;
        if row.state != State::Unviable {
            row.state =
                if row.cells.len() == candidates.len() { State::Complete } else { State::Partial };
            row.infected_by = own.infected_by.take().filter(|_| candidates.len() == known);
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
