//! From the sources to a stored run: the builds, the baseline and the search.

use std::cell::RefCell;
use std::path::Path;
use std::time::Instant;

use clap::{Args, FromArgMatches};

use super::scout::may_be_reached;
use super::search::Search;
use super::{Localize, changes};
use crate::baseline::{FirstLook, Observed};
use crate::event::Events;
use crate::job::{Cancel, Error, Matrix};
use crate::localize::Stopped;
use crate::plan::{self, Goal};
use crate::previous::PreviousRuns;
use crate::record::{Purpose, Record, Writer};
use crate::schema::Plan;
use crate::select::{Changes, repository_prefix};
use crate::workspace::{Catalog, Selection};

impl Localize {
    /// Runs what the method needs and the run in `folder` lacks, and stores it all there. If it is
    /// stopped once a baseline is known, the record says so.
    pub(super) fn investigate<'a>(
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
        let record = &mut catalog.record;
        if let Some(resumed) = &resumed {
            if resumed.run.sources_digest != record.run.sources_digest {
                return Err(self.lacks_cells());
            }
            record.run.changed_lines = resumed.run.changed_lines.clone();
        }
        changes.inspect(|changes| changes::mark(record, changes, workspace.root(), events));
        // Coverage alone needs no mutant built, unless that would lose an earlier run's cells.
        let has_cells = previous.has_cells_of(record);
        let needs_mutants = self.method.uses_mutants() || has_cells;
        let unbuilt = if needs_mutants { Vec::new() } else { std::mem::take(&mut record.mutants) };
        record.run.repository_prefix = repository_prefix(workspace.root());
        record.run.timings.preparation = began.elapsed().as_secs_f64();

        let lessons = previous.lessons();
        // What a stop leaves: the latest baseline, with no mutant tried.
        let (first, untried) = (RefCell::new(resumed), catalog.record.mutants.clone());
        let keep = |record: &Record| {
            first.replace(Some(Record { mutants: untried.clone(), ..record.clone() }));
        };
        let first_look = |record: &Record| {
            if let Ok(localization) = self.read(record) {
                keep(record);
                self.show_first_suspects(&localization, events);
            }
        };
        let observe = || {
            if first.borrow().is_none() && self.is_worth_scouting(&catalog.record) {
                let scouted = self.scout(&catalog, &lessons, &first_look, events, cancel)?;
                catalog.record.run.timings = scouted.run.timings.clone();
                keep(&scouted);
            }
            let earlier = first.borrow().clone();
            match earlier {
                Some(earlier) => self.observe_again(catalog, &earlier, &lessons, events, cancel),
                None => {
                    let first_look = Some(FirstLook { show: &first_look, is_a_draft: false });
                    self.project.observe(catalog, &lessons, first_look, events, cancel)
                }
            }
        };
        let observed = observe();
        let stopped = || if cancel.is_cancelled() { Stopped::Interrupted } else { Stopped::Budget };
        let store = |record: &Record| writer.begin(record).and_then(|()| writer.finish(record));
        let mut observed = match (observed, first.into_inner()) {
            (Err(Error::Cancelled { .. }), Some(mut record)) => {
                record.run.partial = Some(stopped().words().to_owned());
                if !has_cells {
                    store(&record)?;
                }
                return Ok(record);
            }
            (observed, _) => observed?,
        };
        previous.adopt(&mut observed);
        let mut matrix = Matrix::new(observed, Goal::ANY);
        let stopped = match Search::new(self, &mut matrix).run() {
            Err(Error::Cancelled { .. }) => Some(stopped()),
            searched => searched?,
        };
        let mut record = matrix.observed.record;
        plan::localize::conclude(&mut record, matrix.planner.facts());
        record.mutants.extend(unbuilt);
        record.run.partial = stopped.map(|it| it.words().to_owned());
        record.inputs = previous.changed_file().is_none().then(|| previous.inputs().clone());
        store(&record)?;
        Ok(record)
    }

    /// Builds the mutants that the failing tests of an earlier baseline may reach.
    fn observe_again<'a>(
        &'a self,
        catalog: Catalog,
        earlier: &Record,
        lessons: &Plan,
        events: &Events<'a>,
        cancel: &Cancel,
    ) -> Result<Observed<'a>, Error> {
        let (mut narrow, left_out): (_, Vec<_>);
        narrow = catalog.clone();
        (narrow.record.mutants, left_out) =
            narrow.record.mutants.into_iter().partition(may_be_reached(earlier));
        let observed = self.project.observe(narrow, lessons, None, events, cancel)?;
        // A doctest may fail too, or a test take another path this time.
        if !left_out.iter().any(may_be_reached(&observed.record)) {
            return Ok(observed);
        }
        drop(observed);
        self.project.observe(catalog, lessons, None, events, cancel)
    }

    fn lacks_cells(&self) -> Error {
        Error::Input(format!(
            "the run lacks cells that `{0}` needs, and its crate is not here as it was then. Run \
             `cargo mbt localize --method {0}` in the crate",
            self.method.name()
        ))
    }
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
