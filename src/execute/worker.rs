//! Runs one cell at a time, within its limits, so that it changes no other.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use super::cargo::Tools;
use super::interrupt;
use super::memory::Memory;
use super::platform::{
    self, Bounds, Ended, Launch, Launcher, Process, Program, Surroundings, Touched,
};
use super::suite::{Protocol, Start};
use super::transcript::Scenery;
use super::trial::Trial;
use crate::Result;
use crate::error::IoContext;
use crate::record::{Behaviour, Failure, Outcome};
use crate::runtime::memory::PROBING;
use crate::workspace::Workspace;

const HANG: &str = "it does not finish within the limits of `--fuel` and `--timeout`";

/// More output than this, and than 20 times the original's, is endless.
const MOST_OUTPUT: u64 = 64 << 20;

pub(super) struct Worker {
    launcher: Box<dyn Launcher>,
    pub memory: Memory,
    output: File,
    temporary: tempfile::TempDir,
    _files: tempfile::TempDir,
}

/// What all workers share.
#[derive(Default)]
pub(super) struct Commons {
    /// A cell that touches shared files or ports takes it for writing, and so runs alone.
    turn: RwLock<()>,
    failures: Mutex<HashSet<Arc<Failure>>>,
    outputs: Mutex<HashSet<Arc<str>>>,
}

/// Where cells are run.
pub(super) struct Stage<'a> {
    pub commons: &'a Commons,
    pub scenery: Scenery<'a>,
    /// Undoes what a test did to the copy of the workspace.
    pub restore: &'a (dyn Fn() -> Result<()> + Sync),
}

/// A cell that was run.
#[derive(Default)]
pub(super) struct Observed {
    pub behaviour: Behaviour,
    pub is_out_of_fuel: bool,
    /// Whether it hangs on any amount of fuel.
    pub repeats: bool,
    pub touches_shared_things: bool,
    pub needs_new_process: bool,
    pub printed: String,
    pub bytes_printed: u64,
}

impl Worker {
    pub fn new(
        workspace: &Workspace,
        tools: &Tools,
        seat: (usize, usize),
        probes: usize,
        mutants: usize,
    ) -> Result<Worker> {
        let make = || -> io::Result<Worker> {
            let temporary = tempfile::Builder::new().prefix("mbt").tempdir()?;
            let files = tempfile::Builder::new().prefix("mbt").tempdir()?;
            let (output, _) = platform::scratch_file(&files.path().join("output"), true)?;
            let (memory, path) = platform::scratch_file(&files.path().join("memory"), false)?;
            let bounds = Bounds {
                private: temporary.path().to_owned(),
                protected: workspace.root().to_owned(),
                target: workspace.target_folder().to_owned(),
            };
            let launcher = platform::launcher(Surroundings {
                stdout: output.try_clone()?,
                stderr: output.try_clone()?,
                memory: Some((memory.try_clone()?, path)),
                bounds: Some(bounds),
                server: tools.server(),
                seat: Some(seat),
            });
            Ok(Worker {
                launcher,
                memory: Memory::new(memory, probes, mutants)?,
                output,
                temporary,
                _files: files,
            })
        };
        make().cannot("write to", std::env::temp_dir())
    }

    pub fn run(&mut self, start: &Start, trial: Trial, stage: &Stage) -> Result<Observed> {
        match start {
            Start::Run { program, argument, protocol } => {
                let program = if trial.needs_stack { program.roomy() } else { &program.usual };
                self.run_program(program, argument, *protocol, trial, stage)
            }
            Start::Decided { failure } => {
                let outcome = if failure.is_some() { Outcome::Fail } else { Outcome::Pass };
                let failure =
                    failure.clone().map(|message| Arc::new(Failure { message, place: None }));
                self.memory.clear_all().cannot("write to", "shared memory")?;
                Ok(Observed {
                    behaviour: Behaviour { outcome, failure, ..Behaviour::default() },
                    ..Observed::default()
                })
            }
        }
    }

    pub fn run_program(
        &mut self,
        program: &Arc<Program>,
        name: &str,
        protocol: Protocol,
        trial: Trial,
        stage: &Stage,
    ) -> Result<Observed> {
        let is_alone = trial.runs_alone || !self.launcher.is_watchful();
        let process = match trial.needs_new_process {
            true => Process::New,
            false => Process::Rewound { runs_libtest: protocol == Protocol::Libtest },
        };
        let launch = Launch { program, name, memory_limit: trial.memory, is_alone, process };
        let (ended, time) = if is_alone {
            let _alone = stage.commons.turn.write().unwrap_or_else(PoisonError::into_inner);
            let run = self.launch(&launch, trial)?;
            (stage.restore)()?;
            run
        } else {
            let _among_others = stage.commons.turn.read().unwrap_or_else(PoisonError::into_inner);
            self.launch(&launch, trial)?
        };
        if ended.is_given_up && trial.is_cut {
            return Ok(Observed { is_out_of_fuel: true, ..Observed::default() });
        } else if ended.is_given_up {
            let trial = Trial { needs_new_process: true, ..trial };
            return self.run_program(program, name, protocol, trial, stage);
        }
        let touches_shared_things = ended.touched == Touched::SharedThings;
        if touches_shared_things && !is_alone {
            return self.run_program(
                program,
                name,
                protocol,
                Trial { runs_alone: true, ..trial },
                stage,
            );
        }
        let counted = self.memory.counted().cannot("read", "shared memory")?;
        let own_threads = if protocol == Protocol::Libtest { 2 } else { 1 };
        // One thread may have spun only because another was not given the processor.
        if counted.hung_threads > own_threads && time < trial.time / 20 {
            return self.run_program(
                program,
                name,
                protocol,
                Trial { fuel: trial.fuel.saturating_mul(20), ..trial },
                stage,
            );
        }
        let (printed, bytes_printed) = self.printed().cannot("read", "a test's output")?;
        let steps = trial.active.map(|_| if counted.repeats { trial.fuel } else { counted.steps });
        let mut behaviour = Behaviour {
            steps,
            micros: time.as_micros() as u64,
            peak_kib: ended.peak_kib,
            ..Behaviour::default()
        };
        let (outcome, failure) = match ended.status.filter(|_| counted.hung_threads == 0) {
            Some(status) => {
                let transcript =
                    stage.scenery.read(&printed, status, protocol, self.temporary.path());
                behaviour.output = (!transcript.output.is_empty())
                    .then(|| shared(&stage.commons.outputs, transcript.output.into()));
                (transcript.outcome, transcript.failure)
            }
            None => (Outcome::Hang, Some(Failure { message: HANG.to_owned(), place: None })),
        };
        behaviour.outcome = outcome;
        behaviour.failure =
            failure.map(|failure| shared(&stage.commons.failures, Arc::new(failure)));
        let is_out_of_fuel = counted.hung_threads > 0;
        Ok(Observed {
            behaviour,
            is_out_of_fuel,
            repeats: counted.repeats,
            touches_shared_things,
            needs_new_process: !ended.is_rewound,
            printed,
            bytes_printed,
        })
    }

    fn launch(&mut self, launch: &Launch, trial: Trial) -> Result<(Ended, Duration)> {
        interrupt::check()?;
        let mut run = || -> io::Result<_> {
            if trial.active == Some(PROBING) {
                self.memory.clear_all()?;
            }
            self.memory.prepare(&trial)?;
            self.output.set_len(0)?;
            let (start, most) = (Instant::now(), MOST_OUTPUT.max(trial.prints.saturating_mul(20)));
            let output = &self.output;
            let mut goes_on = || {
                start.elapsed() < trial.time
                    && interrupt::check().is_ok()
                    && output.metadata().is_ok_and(|file| file.len() < most)
            };
            let ended = self.launcher.run(launch, &mut goes_on)?;
            let time = start.elapsed();
            if ended.touched != Touched::Nothing {
                crate::workspace::remove(self.temporary.path())?;
                fs::create_dir(self.temporary.path())?;
            }
            Ok((ended, time))
        };
        let run = run().cannot("run", &launch.program.path)?;
        interrupt::check().map(|()| run)
    }

    /// The output, or its two ends, and its length.
    fn printed(&mut self) -> io::Result<(String, u64)> {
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

/// Gives each job to the next free worker, in order, and each result to `done` on this thread.
pub(super) fn in_parallel<W: Send, J: Sync, R: Send>(
    workers: &mut [W],
    jobs: &[J],
    work: impl Fn(&mut W, &J) -> Result<R> + Sync,
    mut done: impl FnMut(&J, R) -> Result<()>,
) -> Result<()> {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers.len()).build();
    let pool = pool.map_err(|error| {
        crate::Error::usage(format!("cannot start threads: {error}. Give a smaller `-j`"))
    })?;
    let (next, (results, finished)) = (AtomicUsize::new(0), std::sync::mpsc::channel());
    pool.in_place_scope(|scope| {
        for worker in workers {
            let (results, next, work) = (results.clone(), &next, &work);
            scope.spawn(move |_| {
                while let Some(job) = jobs.get(next.fetch_add(1, Relaxed)) {
                    let _ = results.send((job, work(worker, job)));
                }
            });
        }
        drop(results);
        let mut first_error = Ok(());
        for (job, result) in finished {
            // After an interruption, what other workers finish is still kept.
            if let Err(error) = result.and_then(|result| done(job, result)) {
                next.store(jobs.len(), Relaxed);
                first_error = first_error.and(Err(error));
            }
        }
        first_error
    })
}
