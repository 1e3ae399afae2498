//! Deprecated: [`crate::job::Mutate`] reuses earlier runs by itself.

use std::path::{Path, PathBuf};

use super::execute::{Request, Session, Settings};
use crate::Result;
use crate::plan::Standing;
use crate::previous::PreviousRuns;
pub use crate::record::Inputs;
use crate::record::{MutantId, Record, Row, State};
use crate::run::is_presumed;
use crate::workspace::{Catalog, Workspace};

/// Today's inputs, and the runs that may spare some work.
#[deprecated = "use `job::Mutate`"]
pub struct Reuse<'a> {
    previous: PreviousRuns<'a>,
}

impl<'a> Reuse<'a> {
    /// Takes the digests of the inputs. Call it before anything is built.
    pub fn new(workspace: &'a Workspace, catalog: &Catalog, settings: &Settings) -> Result<Self> {
        Ok(Reuse { previous: PreviousRuns::new(workspace, catalog, &settings.into())? })
    }

    /// Reads the run in `folder`, and the workspace's own. One that is damaged is passed over.
    pub fn open_earlier_runs(&mut self, folder: &Path) {
        self.previous.open(folder);
    }

    /// Gives the catalog what still holds of the last plan.
    pub fn recall_plan(&self, catalog: &mut Catalog) {
        catalog.lessons = serde_json::to_vec(&self.previous.lessons()).unwrap_or_default();
    }

    /// Keeps the run in `folder` from being lost, if that is the default run and `next` is narrower.
    pub fn keep_wider_run(&self, folder: &Path, next: &Record) -> Result<()> {
        self.previous.keep_wider_run(folder, next)
    }

    /// A finished run of the very same inputs, options and mutants.
    pub fn unchanged_run(&self) -> Option<Record> {
        self.previous.unchanged_run()
    }

    /// Gives a session that has just started all that still holds. If there were earlier runs and
    /// none is of use, returns what has changed since the latest.
    pub fn adopt(&mut self, session: &mut Session) -> Option<String> {
        session.adopting(|observed| self.previous.adopt(observed))
    }

    /// The cells that are left to run.
    pub fn requests(&self, session: &Session) -> Vec<Request> {
        let record = session.record();
        let is_due = |&mutant: &MutantId| match (
            record[mutant].row.state,
            Standing::of(&record[mutant].row, &record.tests),
        ) {
            (_, Standing::Suspected) => true,
            (State::Complete, _) => false,
            (_, standing) => !(record.run.first_kill && standing == Standing::Killed),
        };
        let request = |mutant| Request { mutant, tests: session.candidates(mutant).to_vec() };
        record.mutant_ids().filter(is_due).map(request).collect()
    }

    /// A session's record as it is to be stored.
    pub fn stored(&self, mut record: Record) -> Record {
        for mutant in &mut record.mutants {
            mutant.row.state = stored_state(record.run.first_kill, &mutant.row);
        }
        Record { inputs: Some(self.previous.inputs().clone()), ..record }
    }

    /// Call it after the last cell. Returns a file that has changed under the running tests, in
    /// which case the run must be stored without its inputs.
    pub fn changed_file(&mut self) -> Option<PathBuf> {
        self.previous.changed_file()
    }
}

/// A row that still waits for cells is stored as pending, so that no gate takes it for a result.
#[deprecated = "use `job::Mutate`"]
pub fn stored_state(first_kill: bool, row: &Row) -> State {
    let mut kills = row.cells.iter().filter(|cell| !cell.behaviour.outcome.passed()).peekable();
    match (row.state, kills.peek().is_some(), kills.all(is_presumed)) {
        (State::Partial | State::Complete, true, true) => State::Pending,
        (State::Partial, is_killed, _) if !(first_kill && is_killed) => State::Pending,
        (state, ..) => state,
    }
}
