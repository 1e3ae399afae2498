//! Takes from earlier runs every cell that cannot have changed. `docs/reuse.md` has the rules.

mod code;
mod conditions;
mod donor;
mod files;
mod inputs;
mod layout;
mod plan;
mod snapshot;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use inputs::Inputs;

use crate::Result;
use crate::execute::{Request, Session, Settings};
use crate::record::{MutantId, Record, Row, State, Timings};
use crate::workspace::{Catalog, Workspace};
use donor::{Donor, Today};
use inputs::Digest;
use snapshot::Snapshot;

/// The folder, beside the default run, of the wider run that a narrower one replaced.
const WIDER: &str = "wider";

/// Today's inputs, and the runs that may spare some work.
pub struct Reuse<'a> {
    workspace: &'a Workspace,
    snapshot: Snapshot,
    /// With their folders; the one that is about to be replaced comes first.
    earlier: Vec<(PathBuf, Record)>,
    /// The mutants that had all their cells from earlier runs.
    complete: HashSet<MutantId>,
}

impl<'a> Reuse<'a> {
    /// Takes the digests of the inputs. Call it before anything is built.
    pub fn new(workspace: &'a Workspace, catalog: &Catalog, settings: &Settings) -> Result<Self> {
        let snapshot = Snapshot::take(workspace, catalog, settings)?;
        Ok(Reuse { workspace, snapshot, earlier: Vec::new(), complete: HashSet::new() })
    }

    /// One hash of all the inputs, for a run that is reused whole or not at all. Call it after the build.
    pub(crate) fn stamp(mut self) -> String {
        self.snapshot.note_dependencies(self.workspace);
        Digest::of((&self.snapshot.inputs.conditions, &self.snapshot.code.exact)).into()
    }

    /// Reads the run in `folder`, and the workspace's own. One that is damaged is passed over.
    pub fn open_earlier_runs(&mut self, folder: &Path) {
        let own = ["run", WIDER].map(|name| self.workspace.own_folder().join(name));
        for folder in
            [folder].into_iter().chain(own.iter().map(|own| &**own).filter(|own| *own != folder))
        {
            let record = Record::open(folder).ok().filter(|record| {
                record.inputs.as_ref().is_some_and(|inputs| {
                    inputs.bodies.len() == record.functions.len()
                        && inputs.tests.len() == record.tests.len()
                })
            });
            self.earlier.extend(record.map(|record| (folder.to_owned(), record)));
        }
    }

    /// Keeps the run in `folder` from being lost, if that is the default run and `next` is narrower.
    pub fn keep_wider_run(&self, folder: &Path, next: &Record) -> Result<()> {
        let own = self.workspace.own_folder();
        let stored = |name| self.earlier.iter().find(|(folder, _)| *folder == own.join(name));
        let Some((_, replaced)) = stored("run").filter(|(default, _)| default == folder) else {
            return Ok(());
        };
        let kept = stored(WIDER).filter(|(_, kept)| self.difference(kept).is_none());
        let widest = kept.map_or(0, |(_, kept)| kept.mutants.len());
        let is_worth_keeping = replaced.mutants.len() > next.mutants.len()
            && replaced.mutants.len() >= widest
            && self.difference(replaced).is_none();
        if is_worth_keeping { replaced.save(&own.join(WIDER)) } else { Ok(()) }
    }

    /// A finished run of the very same inputs, options and mutants.
    pub fn unchanged_run(&self) -> Option<Record> {
        let is_same = |record: &&Record| {
            record.inputs.as_ref().is_some_and(|inputs| {
                inputs.exact == self.snapshot.inputs.exact && !inputs.doubts_rebuilt_rows
            }) && self.difference(record).is_none()
                && record.mutants.iter().all(|mutant| mutant.row.state != State::Pending)
        };
        let mut record = self.earlier.iter().map(|(_, record)| record).find(is_same)?.clone();
        let cells_reused = record.mutants.iter().map(|mutant| mutant.row.cells.len() as u64).sum();
        record.run.timings = Timings { cells_reused, ..Timings::default() };
        Some(record)
    }

    /// Gives a session that has just started all that still holds. If there were earlier runs and
    /// none is of use, returns what has changed since the latest.
    pub fn adopt(&mut self, session: &mut Session) -> Option<String> {
        self.snapshot.complete(self.workspace, session);
        self.remember_plan(session);
        let (rows, obstacle) = self.rows(session);
        for (mutant, row) in rows {
            let has_all = session.candidates(mutant).iter().all(|&test| row.cell(test).is_some());
            session.adopt(mutant, row);
            if has_all && session.record()[mutant].row.state == State::Partial {
                self.complete.insert(mutant);
            }
        }
        self.earlier.clear();
        obstacle
    }

    fn rows(&self, session: &Session) -> (Vec<(MutantId, Row)>, Option<String>) {
        let (record, Snapshot { inputs, code, .. }) = (session.record(), &self.snapshot);
        let fences: Vec<_> = record.tests.iter().map(|test| code.fence(&test.name)).collect();
        let today =
            Today { record, inputs, executed: &session.executed_by_tests(), fences: &fences };
        let (mut donors, mut obstacles) = (Vec::new(), Vec::new());
        for (_, earlier) in &self.earlier {
            if let Some(difference) = self.difference(earlier) {
                obstacles.push(difference);
            } else if earlier.run.options != record.run.options {
                obstacles.push("an option");
            } else {
                donors.extend(
                    earlier.inputs.as_ref().and_then(|own| Donor::new(earlier, own, &today)),
                );
                obstacles.push("a body that counts for all tests, such as a macro's,");
            }
        }
        let best = |mutant: MutantId| {
            let rows = donors.iter().rev().filter_map(|donor| donor.row(&record[mutant].key));
            // Only a build of its own shows that a mutant without a switch compiles.
            let fitting = rows.filter(|row| row.rebuilt || session.is_switched(mutant));
            Some((mutant, fitting.max_by_key(|row| row.cells.len())?))
        };
        let obstacle = obstacles.first().filter(|_| donors.is_empty());
        (record.mutant_ids().filter_map(best).collect(), obstacle.map(|&words| words.to_owned()))
    }

    /// What differs that counts for every cell.
    fn difference<'r>(&'r self, earlier: &'r Record) -> Option<&'r str> {
        let now = &self.snapshot.inputs.conditions;
        let before = earlier.inputs.iter().flat_map(|inputs| inputs.conditions.keys());
        let then = |name| earlier.inputs.as_ref()?.conditions.get(name);
        now.keys().chain(before).find(|name| then(*name) != now.get(*name)).map(String::as_str)
    }

    /// The cells that are left to run.
    pub fn requests(&self, session: &Session) -> Vec<Request> {
        let record = session.record();
        let is_due = |mutant: &MutantId| {
            !self.complete.contains(mutant)
                && !has_stopped_at_a_kill(record.run.first_kill, &record[*mutant].row)
        };
        let request = |mutant| Request { mutant, tests: session.candidates(mutant).to_vec() };
        record.mutant_ids().filter(is_due).map(request).collect()
    }

    /// A session's record as it is to be stored.
    pub fn stored(&self, mut record: Record) -> Record {
        for id in record.mutant_ids() {
            let row = &mut record.mutants[id.index()].row;
            row.state = match self.complete.contains(&id) {
                true => State::Complete,
                false => stored_state(record.run.first_kill, row),
            };
        }
        Record { inputs: Some(self.snapshot.inputs.clone()), ..record }
    }

    /// Call it after the last cell. Returns a file that has changed under the running tests, in
    /// which case the run must be stored without its inputs.
    pub fn changed_file(&mut self) -> Option<PathBuf> {
        self.snapshot.check_again(self.workspace)
    }
}

/// A row that still waits for cells is stored as pending, so that no gate takes it for a result.
pub fn stored_state(first_kill: bool, row: &Row) -> State {
    match row.state {
        State::Partial if !has_stopped_at_a_kill(first_kill, row) => State::Pending,
        state => state,
    }
}

fn has_stopped_at_a_kill(first_kill: bool, row: &Row) -> bool {
    first_kill && row.cells.iter().any(|cell| !cell.behaviour.outcome.passed())
}
