//! Runs one cell at a time, within its limits, so that it changes no other.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::company::may_have_collided;
use super::cores::Share;
use super::memory::Memory;
use super::retry::{Retry, Run};
use super::scratch::OwnScratch;
use super::transcript::OUT_OF_MEMORY;
use super::turns::Turns;
use super::{Company, Isolation, PathMapper, Stack, Switch, Trial};
use crate::Result;
use crate::build::{Checkout, Protocol, Site, Start};
use crate::cancel::Cancel;
use crate::error::IoContext;
use crate::platform::{
    self, Bounds, Cause, Lacks, Launch, Launcher, Process, ProcessorTime, Program, Surroundings,
    Touched,
};
use crate::record::{Behaviour, Failure, Limit, Outcome, Stop};
use crate::settings::Fuel;

pub(crate) struct Worker {
    launcher: Box<dyn Launcher>,
    pub memory: Memory,
    /// That of its cell, if that may lend it.
    pub(super) share: Weak<Share>,
    /// Ends its cell, if that is no longer wanted. The cell is cleaned up as after a time limit, and
    /// its behaviour means nothing.
    pub(super) call_off: Option<Cancel>,
    commons: Arc<Commons>,
    cancel: Cancel,
    output: File,
    temporary: tempfile::TempDir,
    scratch: OwnScratch,
    _files: tempfile::TempDir,
}

/// What all workers share.
#[derive(Default)]
struct Commons {
    workers: usize,
    turns: Turns,
    failures: Mutex<HashSet<Arc<Failure>>>,
    outputs: Mutex<HashSet<Arc<str>>>,
}

/// A cell that was run.
pub(crate) struct Observed {
    pub behaviour: Behaviour,
    /// What it turned out to need.
    pub company: Company,
    pub isolation: Isolation,
    pub printed: String,
    pub bytes_printed: u64,
    pub processor: Option<ProcessorTime>,
    /// While probing, how often it has started a binary of the workspace.
    pub starts: u64,
    /// While probing, what a forked test has spent outside the kernel and its children.
    pub own_time: Duration,
    /// Whether it was seen to take a fixed port, or to write in `CARGO_TARGET_TMPDIR`.
    pub may_be_set_apart: bool,
}

impl Observed {
    fn unrun(outcome: Outcome, failure: Option<&str>) -> Observed {
        let failure = failure.map(|it| Arc::new(Failure { message: it.to_owned(), place: None }));
        Observed {
            behaviour: Behaviour { outcome, failure, ..Behaviour::default() },
            company: Company::AmongOthers,
            isolation: Isolation::Rewinding,
            printed: String::new(),
            bytes_printed: 0,
            processor: None,
            starts: 0,
            own_time: Duration::ZERO,
            may_be_set_apart: false,
        }
    }
}

impl AsMut<Worker> for Worker {
    fn as_mut(&mut self) -> &mut Worker {
        self
    }
}

impl Worker {
    /// As many as may run at once, for a build with so many probes and mutants.
    pub fn all(site: &Site, probes: usize, mutants: usize) -> Result<Vec<Worker>> {
        let seats = site.options.jobs();
        let commons = Arc::new(Commons { workers: seats, ..Commons::default() });
        let make = |seat| Worker::new(site, &commons, Some((seat, seats)), (probes, mutants));
        (0..seats).map(make).collect::<io::Result<_>>().cannot("write to", std::env::temp_dir())
    }

    /// Makes more like it, which have no core of their own.
    pub fn maker<'s>(&self, site: &'s Site<'s>) -> impl Fn() -> Result<Worker> + Sync + use<'s> {
        let (commons, sizes) =
            (Arc::clone(&self.commons), (self.memory.probes, self.memory.mutants));
        move || Worker::new(site, &commons, None, sizes).cannot("write to", std::env::temp_dir())
    }

    fn new(
        site: &Site,
        commons: &Arc<Commons>,
        seat: Option<(usize, usize)>,
        (probes, mutants): (usize, usize),
    ) -> io::Result<Worker> {
        let temporary = tempfile::Builder::new().prefix("mbt").tempdir()?;
        let files = tempfile::Builder::new().prefix("mbt").tempdir()?;
        let (output, _) = platform::scratch_file(&files.path().join("output"), true)?;
        let (memory, path) = platform::scratch_file(&files.path().join("memory"), false)?;
        let bounds = Bounds {
            private: temporary.path().to_owned(),
            protected: site.workspace.root().to_owned(),
            target: site.workspace.target_folder().to_owned(),
        };
        let launcher = platform::launcher(Surroundings {
            stdout: output.try_clone()?,
            stderr: output.try_clone()?,
            memory: Some((memory.try_clone()?, path)),
            bounds: Some(bounds),
            server: site.tools.server(),
            seat,
        });
        Ok(Worker {
            launcher,
            memory: Memory::new(memory, probes, mutants)?,
            share: Weak::new(),
            call_off: None,
            commons: Arc::clone(commons),
            cancel: site.tools.cancel.clone(),
            output,
            temporary,
            scratch: OwnScratch::new(site)?,
            _files: files,
        })
    }

    pub fn run(
        &mut self,
        start: &Start,
        trial: Trial,
        checkout: &dyn Checkout,
    ) -> Result<Observed> {
        match start {
            Start::Run { program, argument, protocol } => {
                let program =
                    if trial.stack == Stack::Roomy { program.roomy() } else { &program.usual };
                self.run_program(program, argument, *protocol, trial, checkout)
            }
            Start::Decided { failure } => {
                self.memory.clear_all().cannot("write to", "shared memory")?;
                let outcome = if failure.is_some() { Outcome::Fail } else { Outcome::Pass };
                Ok(Observed::unrun(outcome, failure.as_deref()))
            }
        }
    }

    pub fn run_program(
        &mut self,
        program: &Arc<Program>,
        name: &str,
        protocol: Protocol,
        mut trial: Trial,
        checkout: &dyn Checkout,
    ) -> Result<Observed> {
        if trial.company.needs_no_watch() && self.commons.turns.has_collided(program, name) {
            trial.company = Company::Alone;
        }
        let (scratch, mut has_failed_among_others) = (self.scratch.for_copy(checkout), false);
        let note_sleep = self.share.upgrade().map(|share| {
            move |is_asleep, queued| {
                share.note(is_asleep);
                share.note_queued(queued);
            }
        });
        loop {
            let process = match trial.isolation {
                Isolation::NewProcess => Process::New,
                Isolation::Rewinding => {
                    Process::Rewound { runs_libtest: protocol == Protocol::Libtest }
                }
            };
            let is_alone = match trial.company {
                Company::Alone => true,
                Company::AmongOthers => !self.is_watchful(),
                Company::Apart | Company::Quiet | Company::Checked => false,
            };
            let launch = Launch {
                program,
                name,
                memory_limit: trial.memory,
                may_reserve: trial.may_reserve,
                is_alone,
                is_apart: trial.company == Company::Apart,
                scratch: Some(&scratch),
                process,
                deadlocks: trial.deadlocks,
                note_sleep: note_sleep.as_ref().filter(|_| !is_alone).map(|it| it as _),
            };
            let is_on_probation = trial.company == Company::Checked && self.commons.workers > 1;
            let time = if is_on_probation { trial.time.min(trial.late) } else { trial.time };
            let run = self.launch_in_turn(&launch, Trial { time, ..trial }, checkout)?;
            if self.call_off.as_ref().is_some_and(Cancel::is_cancelled) {
                return Ok(Observed::unrun(Outcome::Pass, None));
            }
            if run.ended.status.is_none() && (time..trial.time).contains(&run.took) {
                // That it is late does not show that it collides.
                trial = Retry::Alone.of(trial);
                continue;
            }
            match Retry::after(&run, trial, protocol) {
                None => {
                    let observed = self.read(&run, trial, protocol, checkout)?;
                    if has_failed_among_others && observed.behaviour.outcome.passed() {
                        self.commons.turns.note_collision(program, name);
                    }
                    if self.commons.workers == 1 || !may_have_collided(trial.company, &observed) {
                        return Ok(observed);
                    }
                    (trial, has_failed_among_others) = (Retry::Alone.of(trial), true);
                }
                Some(Retry::InNewProcess) if matches!(trial.fuel, Fuel::Trial(_)) => {
                    return Ok(Observed::unrun(Outcome::Hang, Some(Stop::Presumed.message())));
                }
                Some(retry) => {
                    tracing::debug!(test = name, ?retry);
                    trial = retry.of(trial);
                }
            }
        }
    }

    /// Whether the last test tried to write to the user's workspace.
    pub fn was_refused_a_write(&self) -> bool {
        self.launcher.has_refused_a_write()
    }

    /// Whether a test is stopped before it touches what other tests can see.
    pub fn is_watchful(&self) -> bool {
        self.lacks().watch.is_none()
    }

    pub fn lacks(&self) -> Lacks {
        self.launcher.lacks()
    }

    fn launch_in_turn(
        &mut self,
        launch: &Launch,
        trial: Trial,
        checkout: &dyn Checkout,
    ) -> Result<Run> {
        let commons = Arc::clone(&self.commons);
        if self.is_watchful() {
            commons.turns.watched(trial.company, checkout, || self.launch(launch, trial))
        } else {
            commons.turns.unwatched(trial.company, checkout, || self.launch(launch, trial))
        }
    }

    fn launch(&mut self, launch: &Launch, trial: Trial) -> Result<Run> {
        let run = self.launch_leaving_files(launch, trial)?;
        let is_empty = || fs::read_dir(self.temporary()).is_ok_and(|mut it| it.next().is_none());
        if run.ended.touched != Touched::Nothing && (self.is_watchful() || !is_empty()) {
            self.empty_temporary()?;
        }
        if launch.is_apart {
            self.scratch.empty()?;
        }
        Ok(run)
    }

    pub(super) fn temporary(&self) -> &Path {
        self.temporary.path()
    }

    pub(super) fn empty_temporary(&self) -> Result<()> {
        let folder = self.temporary();
        platform::remove(folder).and_then(|()| fs::create_dir(folder)).cannot("empty", folder)
    }

    pub(super) fn launch_leaving_files(&mut self, launch: &Launch, trial: Trial) -> Result<Run> {
        self.cancel.check()?;
        let mut run = || -> io::Result<_> {
            if trial.switch == Switch::Probing {
                self.memory.clear_all()?;
            }
            self.memory.prepare(&trial)?;
            self.output.set_len(0)?;
            if cfg!(windows) {
                self.output.rewind()?;
            }
            let (start, output, cancel) = (Instant::now(), &self.output, &self.cancel);
            let mut goes_on = || {
                start.elapsed() < trial.time
                    && cancel.check().is_ok()
                    && !self.call_off.as_ref().is_some_and(Cancel::is_cancelled)
                    && output.metadata().is_ok_and(|file| file.len() < trial.output)
            };
            let ended = self.launcher.run(launch, &mut goes_on)?;
            let took = start.elapsed();
            Ok(Run { ended, counted: self.memory.counted()?, took })
        };
        let run = run().cannot("run", &launch.program.path)?;
        self.cancel.check().map(|()| run)
    }

    fn read(
        &mut self,
        run: &Run,
        trial: Trial,
        protocol: Protocol,
        checkout: &dyn Checkout,
    ) -> Result<Observed> {
        let Run { ended, counted, took } = run;
        let (printed, bytes_printed) = self.printed().cannot("read", "a test's output")?;
        let steps = if counted.repeats { trial.fuel.steps() } else { Some(counted.steps) };
        let mut behaviour = Behaviour {
            steps: steps.filter(|_| trial.switch != Switch::Absent),
            micros: took.as_micros() as u64,
            peak_kib: ended.peak_kib,
            ..Behaviour::default()
        };
        let failure = match ended.status.filter(|_| counted.hung_threads == 0) {
            Some(status) => {
                let transcript =
                    PathMapper(checkout).read(&printed, status, protocol, self.temporary.path());
                behaviour.output = (!transcript.output.is_empty())
                    .then(|| shared(&self.commons.outputs, transcript.output.into()));
                behaviour.outcome = transcript.outcome;
                transcript.failure
            }
            None if ended.cause == Some(Cause::Memory) => {
                behaviour.outcome = Outcome::OutOfMemory;
                Some(Failure { message: OUT_OF_MEMORY.to_owned(), place: None })
            }
            None => {
                behaviour.outcome = Outcome::Hang;
                let stop = stop_of(run, trial, bytes_printed);
                Some(Failure { message: stop.message().to_owned(), place: None })
            }
        };
        behaviour.failure =
            failure.map(|failure| shared(&self.commons.failures, Arc::new(failure)));
        tracing::trace!(outcome = ?behaviour.outcome, behaviour.micros, behaviour.steps);
        Ok(Observed {
            behaviour,
            company: if ended.touched == Touched::SharedThings || trial.company == Company::Alone {
                Company::Alone
            } else {
                Company::AmongOthers
            },
            isolation: if ended.is_rewound { Isolation::Rewinding } else { Isolation::NewProcess },
            printed,
            bytes_printed,
            processor: ended.processor,
            starts: counted.starts,
            own_time: Duration::from_micros(counted.own_micros),
            may_be_set_apart: self.launcher.may_be_set_apart(),
        })
    }

    /// The output, or its two ends, and its length.
    pub(super) fn printed(&mut self) -> io::Result<(String, u64)> {
        const END: u64 = 1 << 20;
        let (length, mut bytes) = (self.output.metadata()?.len(), Vec::new());
        bytes.reserve(length.min(2 * END) as usize);
        self.output.rewind()?;
        (&self.output).take(END).read_to_end(&mut bytes)?;
        if length > END {
            self.output.seek(io::SeekFrom::Start(END.max(length - END)))?;
            (&self.output).take(END).read_to_end(&mut bytes)?;
        }
        Ok((String::from_utf8_lossy(&bytes).into_owned(), length))
    }
}

/// What stopped a run that did not end by itself.
fn stop_of(run: &Run, trial: Trial, bytes_printed: u64) -> Stop {
    match trial.fuel {
        _ if run.counted.repeats => Stop::Proved,
        Fuel::Limit(_) if run.counted.hung_threads > 0 => Stop::Limit(Limit::Steps),
        Fuel::Suspicion(_) | Fuel::Trial(_) if run.counted.hung_threads > 0 => Stop::Presumed,
        _ if run.ended.cause == Some(Cause::Deadlock) => Stop::Deadlock,
        _ if bytes_printed >= trial.output => Stop::Limit(Limit::Output),
        _ => Stop::Limit(Limit::Time),
    }
}

/// The one copy of a text that many cells have.
fn shared<T: ?Sized + Eq + std::hash::Hash>(
    known: &Mutex<HashSet<Arc<T>>>,
    text: Arc<T>,
) -> Arc<T> {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(first) = known.get(&text) {
        return Arc::clone(first);
    }
    known.insert(Arc::clone(&text));
    text
}
