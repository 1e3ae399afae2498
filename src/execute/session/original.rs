//! Runs the tests on the original, and works out from that which cells can differ.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::Session;
use crate::execute::baseline::{self, Baseline};
use crate::execute::doctests::Way;
use crate::execute::platform::{PLACEHOLDER, Program};
use crate::execute::rebuild::Plain;
use crate::execute::suite::{Protocol, Start};
use crate::execute::switch::Column;
use crate::execute::trial::Trial;
use crate::execute::worker::{Worker, in_parallel};
use crate::execute::{Event, Phase};
use crate::record::{
    Behaviour, Engine, MutantId, Outcome, Probe, ProbeId, Purpose, Stability, Test, TestId,
};
use crate::runtime::memory::INFECTED;
use crate::schema::{Infection, number};
use crate::text::count;
use crate::{Error, Result};

impl Session<'_> {
    pub(super) fn run_original(&mut self, tests: Vec<(Test, Start)>) -> Result<()> {
        let (began, bench) = (Instant::now(), &self.bench);
        (bench.events)(Event::Phase(Phase::Baseline { tests: tests.len() }));
        for seat in 0..bench.settings.jobs() {
            self.workers.push(Worker::new(
                bench.workspace,
                &bench.tools,
                (seat, bench.settings.jobs()),
                bench.schema.probe_count(),
                self.record.mutants.len(),
            )?);
        }
        let (jobs, purpose): (Vec<_>, _) =
            (tests.iter().enumerate().collect(), self.record.run.purpose);
        let mut baselines: Vec<(usize, Baseline)> = Vec::new();
        bench.on_stage(|stage| {
            let observe = |worker: &mut Worker, (_, test): &(usize, &(Test, Start))| {
                baseline::observe(worker, test, &bench.settings, purpose, stage)
            };
            in_parallel(&mut self.workers, &jobs, observe, |&(index, _), baseline| {
                (bench.events)(Event::Advanced { work: 1, missed: false });
                baselines.push((index, baseline));
                Ok(())
            })
        })?;
        baselines.sort_by_key(|(index, _)| *index);
        let baselines: Vec<Baseline> =
            baselines.into_iter().map(|(_, baseline)| baseline).collect();
        self.record.tests = baselines.iter().map(|baseline| baseline.test.clone()).collect();
        let functions = self.record.functions.len() as u32;
        let column = |((_, start), baseline): (_, &Baseline)| Column {
            start,
            trial: baseline.trial,
            needs_plain_build: false,
            executed: baseline
                .seen
                .iter()
                .copied()
                .take_while(|&probe| probe < functions)
                .collect(),
            runs: 0.into(),
            kills: 0.into(),
        };
        self.bench.columns = tests.into_iter().zip(&baselines).map(column).collect();
        self.explain_failures()?;
        self.note_reach(&baselines);
        self.record.run.timings.baseline += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Finds out whether a test that fails alone in the schema fails under `cargo test` too.
    fn explain_failures(&mut self) -> Result<()> {
        let warn = |test: &Test, what: &str| {
            (self.bench.events)(Event::Warning(format!("test `{}` {what}", test.qualified_name())))
        };
        for test in &mut self.record.tests {
            if test.stability == Stability::Flaky {
                warn(
                    test,
                    "is flaky: it both passes and fails on the original, so its column is not trusted",
                );
            } else if baseline::exits_early(&test.baseline)
                && self.record.run.purpose == Purpose::Mutate
            {
                test.stability = Stability::Flaky;
                warn(test, "ends its process before it has passed, so its column is not trusted");
            }
        }
        let is_suspect = |test: &TestId| {
            self.record[*test].is_trusted()
                && matches!(self.record[*test].baseline.outcome, Outcome::Fail | Outcome::Crash)
        };
        let suspects: Vec<TestId> = self.record.test_ids().filter(is_suspect).collect();
        for (test, plain) in self.on_plain_build(&suspects)? {
            let (column, test) =
                (&mut self.bench.columns[test.index()], &mut self.record.tests[test.index()]);
            match plain {
                OnPlainBuild::PassesAlone(behaviour) => {
                    column.trial.time =
                        self.bench.settings.time_for(Duration::from_micros(behaviour.micros));
                    (test.baseline, column.needs_plain_build) = (behaviour, true);
                }
                OnPlainBuild::PassesAmongOthers => test.stability = Stability::Flaky,
            }
            let what = match test.stability {
                Stability::Flaky => {
                    "passes only after other tests, without arguments, or at times, so its column is not trusted"
                        .to_owned()
                }
                _ => format!(
                    "passes only without switches, so every mutant is rebuilt for it. To leave it out, add `{}`",
                    if test.target == "doc" { "--tests".to_owned() } else { format!("-- --skip {}", test.name) }
                ),
            };
            (self.bench.events)(Event::Warning(format!("test `{}` {what}", test.qualified_name())));
        }
        if self.record.run.purpose == Purpose::Mutate {
            refuse_failures(&self.record.tests)?;
            refuse_slow_tests(&self.record.tests, self.bench.settings.timeout)
        } else {
            Ok(())
        }
    }

    fn on_plain_build(&mut self, suspects: &[TestId]) -> Result<Vec<(TestId, OnPlainBuild)>> {
        if suspects.is_empty() {
            return Ok(Vec::new());
        }
        let (bench, worker, record) = (&self.bench, &mut self.workers[0], &self.record);
        let examine = |plain: Plain| {
            let (mut found, mut together) = (Vec::new(), HashMap::new());
            for test in suspects {
                let Some(start) = plain.starts.get(test) else { continue };
                let usual = bench.columns[test.index()].trial;
                let trial = Trial {
                    active: None,
                    time: usual.time.saturating_mul(10),
                    needs_stack: false,
                    needs_new_process: true,
                    ..usual
                };
                let alone = worker.run(start, trial, &plain.stage)?.behaviour;
                if alone.outcome.passed() {
                    found.push((*test, OnPlainBuild::PassesAlone(alone)));
                } else if let (
                    Start::Run { program, argument, protocol: Protocol::Libtest },
                    Purpose::Mutate,
                ) = (start, record.run.purpose)
                {
                    if !together.contains_key(&program.usual.path) {
                        let mut arguments = program.usual.arguments.clone();
                        arguments.truncate(
                            arguments
                                .iter()
                                .position(|argument| argument == PLACEHOLDER)
                                .unwrap_or(0),
                        );
                        arguments.extend(bench.tools.selection.test_args.iter().map(Into::into));
                        let all = Program { arguments, ..Program::clone(&program.usual) }.into();
                        let time = bench.columns.iter().fold(trial.time, |time, column| {
                            time.saturating_add(column.trial.time)
                        });
                        together.insert(
                            program.usual.path.clone(),
                            worker
                                .run_program(
                                    &all,
                                    "",
                                    Protocol::ExitCode,
                                    Trial { time, ..trial },
                                    &plain.stage,
                                )?
                                .printed,
                        );
                    }
                    let passes = together[&program.usual.path]
                        .contains(&format!("\ntest {argument} ... ok"));
                    found.extend(passes.then_some((*test, OnPlainBuild::PassesAmongOthers)));
                }
            }
            Ok(found)
        };
        bench.with_rebuilder(record, |rebuilder| {
            let mut workshop = rebuilder.workshop(
                0,
                bench.settings.jobs(),
                record.run.purpose == Purpose::Mutate,
            )?;
            let way =
                if record.run.purpose == Purpose::Mutate { Way::Reference } else { Way::Together };
            rebuilder
                .with_build(&mut workshop, None, suspects, way, examine)?
                .map_err(|built| built.failure(&workshop.tree, bench.workspace))
        })
    }

    fn note_reach(&mut self, baselines: &[Baseline]) {
        let (schema, record) = (&self.bench.schema, &mut self.record);
        let mut probe_ids: HashMap<usize, ProbeId> = HashMap::new();
        for (number, file, lines) in schema.probes() {
            let id = *probe_ids.entry(number).or_insert(ProbeId(record.probes.len() as u32));
            if id.0 as usize == record.probes.len() {
                record.probes.push(Probe { file: file.to_owned(), ..Probe::default() });
            }
            record.probes[id.0 as usize].lines.extend(lines);
        }
        let mut marks: HashMap<u32, Vec<(TestId, u32)>> = HashMap::new();
        for (test, baseline) in record.test_ids().zip(baselines) {
            // What such a test reaches in the schema says nothing.
            if self.bench.columns[test.index()].needs_plain_build {
                record.probes.iter_mut().for_each(|probe| probe.reached_by.push(test));
                continue;
            }
            for id in baseline.seen.iter().filter_map(|&number| probe_ids.get(&(number as usize))) {
                record.probes[id.0 as usize].reached_by.push(test);
            }
            baseline
                .infection
                .iter()
                .for_each(|(&number, &mark)| marks.entry(number).or_default().push((test, mark)));
        }
        for mutant in record.mutant_ids() {
            self.record.mutants[mutant.index()].probe = self
                .bench
                .schema
                .probe_of(mutant)
                .and_then(|number| probe_ids.get(&number).copied());
            let (candidates, infected_by) = if self.is_open(mutant) {
                self.sift(mutant, marks.remove(&number(mutant)).unwrap_or_default())
            } else {
                Default::default()
            };
            self.candidates.push(candidates);
            self.record.mutants[mutant.index()].row.infected_by = infected_by;
        }
    }

    /// The tests that must be run on a mutant, and those known to give it another value.
    fn sift(
        &self,
        mutant: MutantId,
        marks: Vec<(TestId, u32)>,
    ) -> (Vec<TestId>, Option<Vec<TestId>>) {
        let reaching =
            self.record.reaching(mutant).filter(|_| self.bench.settings.engine == Engine::Schema);
        let mut tests = reaching.map_or_else(|| self.record.test_ids().collect(), <[_]>::to_vec);
        if let Some(function) = self.bench.schema.function_that_it_changes(mutant) {
            let enters =
                |test: &TestId| self.bench.columns[test.index()].executed.contains(&function);
            tests.extend(self.record.test_ids().filter(enters));
            tests.sort_unstable();
            tests.dedup();
        }
        tests.retain(|&test| self.record[test].is_trusted());
        let is_plain = |test: &TestId| self.bench.columns[test.index()].needs_plain_build;
        let mark = |test: &TestId| {
            marks.binary_search_by_key(test, |(marked, _)| *marked).map_or(0, |at| marks[at].1)
        };
        let is_known = match self.bench.schema.infection(mutant) {
            Infection::Watched => {
                // A test that takes other paths or values each time may infect it the next time.
                tests.retain(|test| {
                    mark(test) != 0
                        || is_plain(test)
                        || self.record[*test].stability == Stability::Varies
                });
                tests.iter().all(|test| mark(test) & INFECTED != 0)
            }
            Infection::Certain => reaching.is_some() && !tests.iter().any(is_plain),
            Infection::Unknown => false,
        };
        let infected_by = is_known.then(|| tests.clone());
        (tests, infected_by)
    }
}

enum OnPlainBuild {
    PassesAlone(Behaviour),
    PassesAmongOthers,
}

/// Such a test would kill every mutant that it reaches.
fn refuse_slow_tests(tests: &[Test], timeout: Option<Duration>) -> Result<()> {
    let time = |test: &&Test| Duration::from_micros(test.baseline.micros);
    match tests.iter().filter(|test| test.is_trusted()).max_by_key(time).zip(timeout) {
        Some((slowest, timeout)) if time(&slowest) >= timeout => Err(Error::usage(format!(
            "test `{}` takes {:.2} s before any mutation. Raise `--timeout` well above that",
            slowest.qualified_name(),
            time(&slowest).as_secs_f64()
        ))),
        _ => Ok(()),
    }
}

fn refuse_failures(tests: &[Test]) -> Result<()> {
    let failing: Vec<&Test> =
        tests.iter().filter(|test| test.is_trusted() && !test.baseline.outcome.passed()).collect();
    let Some(first) = failing.first() else {
        let is_any_trusted = tests.iter().any(Test::is_trusted);
        return if is_any_trusted {
            Ok(())
        } else {
            Err(Error::in_crate(
                "no test passes reliably, so no mutant can be judged. Fix the tests named above",
            ))
        };
    };
    let names: Vec<&str> = failing.iter().take(5).map(|test| test.name.as_str()).collect();
    let (verb, them) = if failing.len() == 1 { ("fails", "it") } else { ("fail", "them") };
    let more = if failing.len() > names.len() { ", …" } else { "" };
    let cure = match first.baseline.outcome {
        Outcome::OutOfMemory => "Raise `--memory-limit`".to_owned(),
        _ => format!("Fix {them}, or run `cargo mbt localize` to find out why"),
    };
    let failure = first.baseline.failure.as_deref().cloned().unwrap_or_default();
    let place = failure.place.map(|place| format!(" at {place}")).unwrap_or_default();
    Err(Error::in_crate(format!(
        "{} {verb} before any mutation: {}{more}. {cure}.\n\n{} {}{place}:\n{}",
        count(failing.len(), "test"),
        names.join(", "),
        first.name,
        first.baseline.outcome,
        failure.message
    )))
}
