//! Runs the cells that a localization asks for, and stores them.

mod changes;
mod focus;
mod investigation;
mod scout;
mod search;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Cancel, Error, OnEvent, Project};
use crate::event::Events;
use crate::localize::{Focus, Localization, Method, Stopped, failing_tests};
use crate::record::{Purpose, Record};
use crate::select::Changes;
use crate::space::{ByFailure, Differentiator};
use focus::Explained;

/// The job of `cargo mbt localize`.
pub struct Localize {
    project: Project,
    method: Method,
    differentiator: Box<dyn Differentiator>,
    explained: Explained,
    since: Option<String>,
    confirm: usize,
    rebuilds: usize,
    budget: Option<Duration>,
    is_thorough: bool,
    start: Start,
}

enum Start {
    /// Run the tests, and store the run in this folder or the default one.
    Anew(Option<PathBuf>),
    FromRun(PathBuf),
}

/// What [`Localize`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Localized {
    /// The run, for [`Localize::read`]. If it was cut short, `run.partial` says by what. It has no
    /// tests, and is not stored, if the budget ran out before they had run.
    pub record: Record,
    /// Where it is stored.
    pub folder: PathBuf,
}

impl Localize {
    /// For all failing tests, with [`Method::Combined`], stored in `target/mbt/localize`.
    pub fn new(project: impl Into<Project>) -> Localize {
        let mut project = project.into();
        // The methods choose their own cells.
        project.options.settings.first_kill = false;
        Localize {
            project,
            method: Method::Combined,
            differentiator: Box::new(ByFailure),
            explained: Explained::Named(Vec::new()),
            since: None,
            confirm: 1,
            rebuilds: 2,
            budget: None,
            is_thorough: false,
            start: Start::Anew(None),
        }
    }

    /// Runs the cells that this method needs.
    pub fn method(self, method: Method) -> Localize {
        Localize { method, ..self }
    }

    /// What kills a mutant under Metallaxis.
    pub fn differentiator(self, differentiator: Box<dyn Differentiator>) -> Localize {
        Localize { differentiator, ..self }
    }

    /// Explains only the failing tests whose names hold one of these.
    pub fn failing(self, names: Vec<String>) -> Localize {
        Localize { explained: Explained::Named(names), ..self }
    }

    /// Explains only this one of the separate causes that the failures seem to have, from 1.
    pub fn cause(self, number: usize) -> Localize {
        Localize { explained: Explained::Cause(number), ..self }
    }

    /// Favours the lines that have changed since the merge base with this revision.
    pub fn since(self, revision: impl Into<Option<String>>) -> Localize {
        Localize { since: revision.into(), ..self }
    }

    /// How many fixes to confirm, each by a plain build.
    pub fn confirm(self, fixes: usize) -> Localize {
        Localize { confirm: fixes, ..self }
    }

    /// If no fix is found, how many mutants to try that need a build each.
    pub fn rebuilds(self, mutants: usize) -> Localize {
        Localize { rebuilds: mutants, ..self }
    }

    /// Stops after this time, or never, with the best ranking so far.
    pub fn budget(self, budget: impl Into<Option<Duration>>) -> Localize {
        Localize { budget: budget.into(), ..self }
    }

    /// Whether [`Method::Combined`] goes on when further cells are unlikely to change the top.
    pub fn thorough(self, is_thorough: bool) -> Localize {
        Localize { is_thorough, ..self }
    }

    /// The folder in which to store the run.
    pub fn output(self, folder: impl Into<PathBuf>) -> Localize {
        Localize { start: Start::Anew(Some(folder.into())), ..self }
    }

    /// Starts from the run in this folder, and runs only cells that it lacks and the method needs.
    pub fn again(self, folder: impl Into<PathBuf>) -> Localize {
        Localize { start: Start::FromRun(folder.into()), ..self }
    }

    /// What a run of this job tells: its ranking and its fixes.
    pub fn read<'a>(&'a self, record: &'a Record) -> Result<Localization<'a>, Error> {
        let focus = Focus { tests: self.explained.tests(record)? };
        Localization::new(record, &*self.differentiator, &focus).map_err(|error| {
            if failing_tests(record).is_empty() {
                Error::NoTestFails(error.message)
            } else {
                error.into()
            }
        })
    }

    /// Runs the tests and the cells that the method needs.
    pub fn run(&self, on_event: OnEvent, cancel: &Cancel) -> Result<Localized, Error> {
        let _span = tracing::info_span!("localize").entered();
        let events = Events::new(search::without_chatter(on_event));
        let _done = events.until_done();
        let in_time = cancel.or_at(self.budget.and_then(|it| Instant::now().checked_add(it)));
        let changes =
            self.since.as_ref().map(|it| Changes::since(it, self.project.workspace()?.root()));
        let changes = changes.transpose()?;
        let folder = self.folder()?;
        let investigated = match self.start {
            Start::FromRun(_) => {
                let mut record = open_run(&folder)?;
                if let Some(changes) = &changes {
                    changes::mark(&mut record, changes, self.project.workspace()?.root(), &events);
                }
                let goes_on = self.is_thorough && Stopped::of(&record).is_some();
                if self.read(&record)?.is_settled(self.method) && !goes_on {
                    return Ok(Localized { record, folder });
                }
                self.investigate(&folder, Some(record), None, &events, &in_time)
            }
            Start::Anew(_) => self.investigate(&folder, None, changes.as_ref(), &events, &in_time),
        };
        match investigated {
            Ok(record) if Stopped::of(&record) == Some(Stopped::Interrupted) => {
                Err(Error::Cancelled { so_far: Some(Box::new(record)) })
            }
            Err(Error::Cancelled { .. }) if !cancel.is_cancelled() => {
                events.warn(
                    "the budget ran out before the tests had run, so nothing is ranked".into(),
                );
                Ok(Localized { record: Record::default(), folder })
            }
            other => Ok(Localized { record: other?, folder }),
        }
    }

    /// Where the run is stored.
    pub(crate) fn folder(&self) -> crate::Result<PathBuf> {
        match &self.start {
            Start::Anew(Some(folder)) | Start::FromRun(folder) => Ok(folder.clone()),
            Start::Anew(None) => Ok(self.project.workspace()?.own_folder().join("localize")),
        }
    }

    pub(crate) fn project(&self) -> &Project {
        &self.project
    }
}

fn open_run(folder: &Path) -> Result<Record, Error> {
    let shown = folder.display();
    if !Record::is_stored_in(folder) {
        return Err(Error::Input(format!(
            "there is no run in {shown}. Leave it out to run the tests; a test's name goes after \
             `--failing`"
        )));
    }
    let record = Record::open(folder)?;
    if record.run.purpose != Purpose::Localize {
        return Err(Error::Input(format!(
            "the run in {shown} was not made by `localize`, and has no failing test. Leave it out \
             to run the tests"
        )));
    }
    Ok(record)
}
