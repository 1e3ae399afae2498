//! Takes from earlier runs every cell that cannot have changed. `docs/reuse.md` has the rules.

mod code;
mod conditions;
mod files;
mod lessons;
mod run;
mod snapshot;
mod unread;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::baseline::Observed;
use crate::record::{Inputs, MutantId, Purpose, Record, Row, State, TestId, Timings};
use crate::settings::Options;
use crate::workspace::{Catalog, Workspace};
use run::{PreviousRun, Today};
use snapshot::Snapshot;

/// The folder, beside the default run, of the wider run that a narrower one replaced.
const WIDER: &str = "wider";

/// Today's inputs, and the runs that may spare some work.
pub(crate) struct PreviousRuns<'a> {
    workspace: &'a Workspace,
    purpose: Purpose,
    snapshot: Snapshot,
    /// With their folders; the one that is about to be replaced comes first.
    earlier: Vec<(PathBuf, Record)>,
}

impl<'a> PreviousRuns<'a> {
    /// Takes the digests of the inputs. Call it before anything is built.
    pub fn new(workspace: &'a Workspace, catalog: &Catalog, options: &Options) -> Result<Self> {
        let (snapshot, purpose) =
            (Snapshot::take(workspace, catalog, options)?, catalog.record.run.purpose);
        Ok(PreviousRuns { workspace, purpose, snapshot, earlier: Vec::new() })
    }

    /// Reads the run in `folder`, and for `mutate` the workspace's own. One that is damaged is
    /// passed over.
    pub fn open(&mut self, folder: &Path) {
        let own = ["run", WIDER].map(|name| self.workspace.own_folder().join(name));
        let own = own
            .iter()
            .map(|own| &**own)
            .filter(|own| *own != folder && self.purpose == Purpose::Mutate);
        for folder in [folder].into_iter().chain(own) {
            let record = Record::open(folder).ok().filter(|record| {
                record.run.purpose == self.purpose
                    && record.inputs.as_ref().is_some_and(|inputs| {
                        inputs.bodies.len() == record.functions.len()
                            && inputs.tests.len() == record.tests.len()
                    })
            });
            self.earlier.extend(record.map(|record| (folder.to_owned(), record)));
        }
    }

    /// The run in `folder`, which is about to be replaced. The others are let go.
    pub fn take_replaced(&mut self, folder: &Path) -> Option<Record> {
        let read = std::mem::take(&mut self.earlier).into_iter().find(|(own, _)| own == folder);
        read.map(|(_, record)| record).or_else(|| Record::open(folder).ok())
    }

    /// Whether an earlier run of the same sources has any cell.
    pub fn has_cells_of(&self, today: &Record) -> bool {
        let mut same =
            self.earlier.iter().filter(|(_, it)| it.run.sources_digest == today.run.sources_digest);
        same.any(|(_, run)| run.mutants.iter().any(|mutant| !mutant.row.cells.is_empty()))
    }

    /// What today's cells depend on.
    pub fn inputs(&self) -> &Inputs {
        &self.snapshot.inputs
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
                && record.mutants.iter().all(|mutant| match mutant.row.state {
                    State::Pending => false,
                    State::Partial => record.run.first_kill,
                    _ => true,
                })
        };
        let mut record = self.earlier.iter().map(|(_, record)| record).find(is_same)?.clone();
        let cells_reused = record.mutants.iter().map(|mutant| mutant.row.cells.len() as u64).sum();
        record.run.timings = Timings { cells_reused, ..Timings::default() };
        Some(record)
    }

    /// Gives a baseline all that still holds. If there were earlier runs and none is of use,
    /// returns what has changed since the latest.
    pub fn adopt(&mut self, observed: &mut Observed) -> Option<String> {
        self.snapshot.complete(self.workspace, observed);
        self.remember_lessons(&observed.runner.build.schema);
        let (rows, obstacle) = self.rows(observed);
        rows.into_iter().for_each(|(mutant, row)| observed.adopt(mutant, row));
        let reused = observed.record.run.timings.cells_reused;
        tracing::info!(
            runs = self.earlier.len(),
            reused,
            changed = obstacle,
            "earlier runs were read"
        );
        obstacle
    }

    /// Tells which tests killed the mutants that have no cell today, when those were last run. That
    /// proves nothing now, but it is a good guess.
    pub fn past_results(&self, today: &Record, mut tell: impl FnMut(MutantId, TestId, bool)) {
        let Some((_, earlier)) = self.earlier.iter().max_by_key(|(_, it)| it.mutants.len()) else {
            return;
        };
        let tests: HashMap<_, _> =
            today.test_ids().map(|it| (today[it].qualified_name(), it)).collect();
        let tests = Vec::from_iter(earlier.tests.iter().map(|it| tests.get(&it.qualified_name())));
        let rows: HashMap<_, _> = earlier.mutants.iter().map(|it| (&it.key, &it.row)).collect();
        for mutant in today.mutant_ids().filter(|&it| today[it].row.state == State::Pending) {
            for cell in rows.get(&today[mutant].key).iter().flat_map(|row| &row.cells) {
                if let Some(&test) = tests[cell.test.index()] {
                    tell(mutant, test, !cell.behaviour.outcome.passed());
                }
            }
        }
    }

    fn rows(&self, observed: &Observed) -> (Vec<(MutantId, Row)>, Option<String>) {
        let (record, Snapshot { inputs, code, .. }) = (&observed.record, &self.snapshot);
        let fences: Vec<_> = record.tests.iter().map(|test| code.fence(&test.name)).collect();
        let today =
            Today { record, inputs, executed: &observed.entered_by_tests(), fences: &fences };
        let (mut runs, mut obstacles) = (Vec::new(), Vec::new());
        for (_, earlier) in &self.earlier {
            if let Some(difference) = self.difference(earlier) {
                obstacles.push(difference);
            } else if !earlier.run.has_options_of(&record.run) {
                obstacles.push("an option");
            } else {
                runs.extend(
                    earlier.inputs.as_ref().and_then(|own| PreviousRun::new(earlier, own, &today)),
                );
                obstacles.push("code that can affect every test, such as a macro,");
            }
        }
        let build = &observed.runner.build;
        let best = |mutant: MutantId| {
            let rows = runs.iter().rev().filter_map(|run| run.row(&record[mutant].key));
            // Only a build of its own shows that a mutant without a switch compiles.
            let fitting = rows.filter(|row| row.rebuilt || build.is_switched(mutant));
            // Whether a script fails on it depends on more than its own function.
            let fitting = fitting
                .filter(|row| row.state != State::Unviable || !build.schema.is_in_a_script(mutant));
            Some((mutant, fitting.max_by_key(|row| row.cells.len())?))
        };
        let obstacle = obstacles.first().filter(|_| runs.is_empty());
        (record.mutant_ids().filter_map(best).collect(), obstacle.map(|&words| words.to_owned()))
    }

    /// What differs that counts for every cell.
    fn difference<'r>(&'r self, earlier: &'r Record) -> Option<&'r str> {
        let now = &self.snapshot.inputs.conditions;
        let before = earlier.inputs.iter().flat_map(|inputs| inputs.conditions.keys());
        let then = |name| earlier.inputs.as_ref()?.conditions.get(name);
        now.keys().chain(before).find(|name| then(*name) != now.get(*name)).map(String::as_str)
    }

    /// Call it after the last cell. Returns a file that has changed under the running tests, in
    /// which case the run must be stored without its inputs.
    pub fn changed_file(&mut self) -> Option<PathBuf> {
        self.snapshot.check_again(self.workspace)
    }
}
