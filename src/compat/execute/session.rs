//! One build, its baseline, and any number of cells.

use super::{CANCEL, Comparison, Events, Request, Settings, event};
use crate::Result;
use crate::baseline::Observed;
use crate::build::{self, Site};
use crate::event::{Event, Phase};
use crate::job::{Matrix, compare};
use crate::plan::{Goal, Wanted};
use crate::record::{MutantId, Record, Row, State, TestId};
use crate::run::{Role, Until};
use crate::workspace::{Catalog, Workspace};

/// Is given each row as it grows.
type OnRow<'a> = &'a mut dyn FnMut(MutantId, &Row) -> Result<()>;

/// A workspace that is built with its mutants behind switches, and tested without any.
#[deprecated = "use `job::Mutate`, `job::Localize` or `job::Verify`"]
pub struct Session<'a> {
    matrix: Matrix<'a>,
    /// Rows that were whole when they were adopted. The first run that asks for one reports it.
    unreported: Vec<MutantId>,
}

impl<'a> Session<'a> {
    /// Builds the pending mutants of `catalog`, and runs every test on the original.
    ///
    /// Afterwards the record has its tests and probes, and inactive and unviable mutants are
    /// marked. Failing tests are an error unless the catalog is for `localize`.
    pub fn start(
        workspace: &'a Workspace,
        catalog: Catalog,
        settings: &Settings,
        events: Events<'a>,
    ) -> Result<Session<'a>> {
        let site = Site::claim(
            workspace,
            &catalog.selection,
            &settings.into(),
            event::adapt(events),
            &CANCEL,
        )?;
        let lessons = serde_json::from_slice(&catalog.lessons).unwrap_or_default();
        let observed = crate::baseline::observe(build::compile(site, catalog, &lessons)?, None)?;
        Ok(Session { matrix: Matrix::new(observed, Goal::ANY), unreported: Vec::new() })
    }

    /// The record so far.
    pub fn record(&self) -> &Record {
        self.matrix.record()
    }

    /// Ends every process of the session.
    pub fn finish(self) -> Record {
        self.matrix.send(Event::Phase(Phase::Done));
        self.matrix.observed.record
    }

    /// The trusted tests on which a mutant could differ from the original, ascending. It can be
    /// fewer than [`Record::candidates`], which knows less.
    pub fn candidates(&self, mutant: MutantId) -> &[TestId] {
        &self.matrix.observed.candidates[mutant.index()]
    }

    /// Whether a mutant's cells cost no build.
    pub fn is_switched(&self, mutant: MutantId) -> bool {
        self.matrix.planner.facts().is_switched(mutant)
    }

    /// For each of the record's functions, whether its calls show in [`Row::executed`].
    pub fn entries_probed(&self) -> Vec<bool> {
        self.matrix.observed.runner.build.schema.entries_probed()
    }

    /// For each test, the functions that it entered on the original, as in `Row::executed`; `None`
    /// where the probes do not tell.
    pub fn executed_by_tests(&self) -> Vec<Option<&[u32]>> {
        self.matrix.observed.entered_by_tests()
    }

    /// Takes results from an earlier run, so that they are not worked out again: some cells of a
    /// mutant, or that it is unviable. Cells of tests that are no candidates are dropped.
    pub fn adopt(&mut self, mutant: MutantId, row: Row) {
        let was_whole = self.record()[mutant].row.state == State::Complete;
        self.matrix.observed.adopt(mutant, row);
        self.note_if_whole((!was_whole).then_some(mutant));
    }

    /// Finishes every row.
    pub fn run_all(&mut self, on_row: OnRow) -> Result<()> {
        self.reach(Wanted::All, on_row)
    }

    /// Runs cells. A row is partial until all its candidates have been run.
    pub fn run(&mut self, requests: &[Request], on_row: OnRow) -> Result<()> {
        self.reach(Wanted::Cells(requests), on_row)
    }

    /// Runs every trusted test on a plain build of a mutant. The record stays as it is.
    pub fn confirm(&mut self, mutant: MutantId) -> Result<Row> {
        Ok(self.matrix.plain_rows(&[mutant], Role::Confirmation)?.remove(0).1)
    }

    /// Runs these mutants in both engines. The reference runs every test, and leaves doctests to rustdoc.
    pub fn compare(&mut self, mutants: &[MutantId]) -> Result<Comparison> {
        compare(&mut self.matrix, mutants)
    }

    pub(in crate::compat) fn adopting<T>(&mut self, adopt: impl FnOnce(&mut Observed) -> T) -> T {
        let record = self.record();
        let open = Vec::from_iter(
            record.mutant_ids().filter(|&it| record[it].row.state != State::Complete),
        );
        let adopted = adopt(&mut self.matrix.observed);
        self.note_if_whole(open);
        adopted
    }

    fn note_if_whole(&mut self, mutants: impl IntoIterator<Item = MutantId>) {
        let is_whole = |&it: &MutantId| self.matrix.record()[it].row.state == State::Complete;
        self.unreported.extend(mutants.into_iter().filter(is_whole));
    }

    fn reach(&mut self, cells: Wanted, on_row: OnRow) -> Result<()> {
        let is_wanted = |mutant: &mut MutantId| match cells {
            Wanted::Cells(requests) => requests.iter().any(|request| request.mutant == *mutant),
            Wanted::All | Wanted::Rows(_) | Wanted::Sample(_) => true,
        };
        for mutant in self.unreported.extract_if(.., is_wanted) {
            on_row(mutant, &self.matrix.record()[mutant].row)?;
        }
        let until = if self.record().run.first_kill { Until::FirstKill } else { Until::End };
        self.matrix
            .reach(Goal { cells, until, ..Goal::MATRIX }, &mut |mutant, row, _| on_row(mutant, row))
    }
}
