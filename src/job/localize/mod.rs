//! Runs the cells that a localization asks for, and stores them.

mod changes;
mod focus;
mod search;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, FromArgMatches};

use super::{Cancel, Error, Matrix, OnEvent, Project};
use crate::Exit;
use crate::event::Events;
use crate::localize::{Focus, Localization, Method, failing_tests};
use crate::plan::{self, Goal};
use crate::previous::PreviousRuns;
use crate::record::{Purpose, Record, Writer};
use crate::select::{Changes, repository_prefix};
use crate::space::{ByFailure, Differentiator};
use crate::workspace::Selection;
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
    /// The run, for [`Localize::read`].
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
        let events = Events::new(search::without_brief_rounds(on_event));
        let _done = events.until_done();
        let changes =
            self.since.as_ref().map(|it| Changes::since(it, self.project.workspace()?.root()));
        let changes = changes.transpose()?;
        let (folder, stored) = match &self.start {
            Start::Anew(Some(folder)) => (folder.clone(), None),
            Start::Anew(None) => (self.project.workspace()?.own_folder().join("localize"), None),
            Start::FromRun(folder) => (folder.clone(), Some(open_run(folder)?)),
        };
        let record = match stored {
            Some(mut record) => {
                if let Some(changes) = &changes {
                    changes::mark(&mut record, changes, self.project.workspace()?.root(), &events);
                }
                match self.read(&record)?.is_settled(self.method) {
                    true => record,
                    false => self.investigate(&folder, Some(record), None, &events, cancel)?,
                }
            }
            None => self.investigate(&folder, None, changes.as_ref(), &events, cancel)?,
        };
        Ok(Localized { record, folder })
    }

    pub(crate) fn project(&self) -> &Project {
        &self.project
    }

    /// Runs what the method needs and the run in `folder` lacks, and stores it all there.
    fn investigate<'a>(
        &'a self,
        folder: &Path,
        resumed: Option<Record>,
        changes: Option<&Changes>,
        events: &Events<'a>,
        cancel: &Cancel,
    ) -> Result<Record, Error> {
        let began = Instant::now();
        let workspace = self.project.workspace();
        let workspace = workspace
            .map_err(|it| if resumed.is_some() { self.lacks_cells() } else { it.into() })?;
        let selection =
            resumed.as_ref().map_or(Ok(self.project.selection.clone()), selection_of)?;
        let mut catalog = self.project.catalog_of(&selection, Purpose::Localize, events)?;
        let mut writer = Writer::lock(folder)?;
        let mut previous = PreviousRuns::new(workspace, &catalog, &self.project.options)?;
        previous.open(folder);
        let (record, digest) = (&mut catalog.record, |it: &Record| it.run.sources_digest.clone());
        if let Some(resumed) = resumed {
            (digest(&resumed) == digest(record)).then_some(()).ok_or_else(|| self.lacks_cells())?;
            record.run.changed_lines = resumed.run.changed_lines;
        }
        changes.inspect(|changes| changes::mark(record, changes, workspace.root(), events));
        // Coverage alone needs no mutant built, unless that would lose an earlier run's cells.
        let needs_mutants = self.method.uses_mutants() || previous.has_cells_of(record);
        let unbuilt = if needs_mutants { Vec::new() } else { std::mem::take(&mut record.mutants) };
        record.run.repository_prefix = repository_prefix(workspace.root());
        record.run.timings.preparation = began.elapsed().as_secs_f64();

        let mut observed = self.project.observe(catalog, &previous.lessons(), events, cancel)?;
        previous.adopt(&mut observed);
        let mut matrix = Matrix::new(observed, Goal::ANY);
        let searched = self.search(&mut matrix);
        if searched.as_ref().is_err_and(|error| error.exit() != Exit::Interrupted) {
            return searched.map(|()| matrix.observed.record);
        }
        let mut record = matrix.observed.record;
        plan::localize::conclude(&mut record, matrix.planner.facts());
        record.mutants.extend(unbuilt);
        record.run.partial =
            searched.is_err().then(|| "what ran before an interruption".to_owned());
        record.inputs = previous.changed_file().is_none().then(|| previous.inputs().clone());
        writer.begin(&record)?;
        writer.finish(&record)?;
        match searched {
            Ok(()) => Ok(record),
            Err(_) => Err(Error::Cancelled { so_far: Some(Box::new(record)) }),
        }
    }

    fn lacks_cells(&self) -> Error {
        Error::Input(format!(
            "the run lacks cells that `{0}` needs, and its crate is not here as it was then. Run \
             `cargo mbt localize --method {0}` in the crate",
            self.method.name()
        ))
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

/// The packages, features and tests that a run was made with.
fn selection_of(record: &Record) -> Result<Selection, Error> {
    let command = Selection::augment_args(clap::Command::new("run")).no_binary_name(true);
    (command.try_get_matches_from(&record.run.cargo_args))
        .and_then(|matches| Selection::from_arg_matches(&matches))
        .map_err(|_| {
            Error::Input("the run's arguments are damaged. Run `cargo mbt localize` again".into())
        })
}
