//! One build of the schema, its baseline, and any number of cells.

mod build;
mod cells;
mod optimise;
mod original;
mod profile;
mod switching;

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub use cells::Request;

use super::cargo::{Lightened, Tools, Workshop};
use super::doctests::Doctests;
use super::switch::Column;
use super::worker::{Commons, Worker};
use super::{Event, Events, Phase, Settings};
use crate::error::IoContext;
use crate::record::{MutantId, Record, State, TestId};
use crate::schema::{Equal, Rung, Schema};
use crate::workspace::{Catalog, Workspace};
use crate::{Error, Result};

/// A workspace that is built with its mutants behind switches, and tested without any.
pub struct Session<'a> {
    record: Record,
    /// For each mutant, the tests on which it could differ from the original, ascending.
    candidates: Vec<Vec<TestId>>,
    workers: Vec<Worker>,
    /// Those of plain builds, and those of builds that count steps.
    workshops: [Vec<Workshop>; 2],
    bench: Bench<'a>,
}

/// What stays the same while cells are run.
struct Bench<'a> {
    workspace: &'a Workspace,
    settings: Settings,
    events: Events<'a>,
    tools: Tools,
    schema: Schema,
    equalities: HashMap<MutantId, Equal>,
    workshop: Mutex<Workshop>,
    /// The dependencies that could be optimised.
    libraries: Vec<PathBuf>,
    lightened: Lightened,
    doctests: Doctests,
    columns: Vec<Column>,
    commons: Commons,
    /// The longest that a mutant's build may take, and whether the original's constants are quick.
    build_limit: (Duration, bool),
    /// How long the last build took. Earlier rounds have usually built the dependencies.
    last_build: Duration,
    has_tried_optimising: bool,
    ends_after_this_run: bool,
    _lock: File,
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
        let began = Instant::now();
        let lock = lock(workspace)?;
        let Catalog { mut record, files, selection, plan, .. } = catalog;
        let tools = Tools::find(workspace, &selection)?;
        record.run.engine = settings.engine;
        record.run.first_kill = settings.first_kill;
        record.run.options = settings.options();
        record.run.options.insert(
            "toolchain".to_owned(),
            tools.version.lines().next().unwrap_or_default().to_owned(),
        );
        record.run.options.insert("cargo".to_owned(), record.run.cargo_args.join(" "));
        let mut schema = Schema::new(files, &record, workspace.root());
        schema.follow(&plan);
        let workshop =
            Mutex::new(build::workshop(workspace, &tools, settings, record.run.purpose)?);
        let mut session = Session {
            candidates: Vec::new(),
            workers: Vec::new(),
            workshops: Default::default(),
            record,
            bench: Bench {
                workspace,
                settings: settings.clone(),
                events,
                tools,
                schema,
                equalities: HashMap::new(),
                workshop,
                libraries: Vec::new(),
                lightened: Lightened::default(),
                doctests: Doctests::default(),
                columns: Vec::new(),
                commons: Commons::default(),
                build_limit: (Duration::MAX, false),
                last_build: Duration::ZERO,
                has_tried_optimising: false,
                ends_after_this_run: false,
                _lock: lock,
            },
        };
        session.record.run.timings.preparation += began.elapsed().as_secs_f64();
        let tests = session.build()?;
        session.run_original(tests)?;
        Ok(session)
    }

    /// The record so far.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Ends every process of the session.
    pub fn finish(self) -> Record {
        (self.bench.events)(Event::Phase(Phase::Done));
        self.record
    }

    /// The trusted tests on which a mutant could differ from the original, ascending. It can be
    /// fewer than [`Record::candidates`], which knows less.
    pub fn candidates(&self, mutant: MutantId) -> &[TestId] {
        &self.candidates[mutant.index()]
    }

    /// Whether a mutant's cells cost no build.
    pub fn is_switched(&self, mutant: MutantId) -> bool {
        self.bench.settings.engine == crate::record::Engine::Schema
            && matches!(
                self.bench.schema.rung(mutant),
                Some(Rung::InPlace | Rung::BodyCopy | Rung::AtUses)
            )
    }

    /// For each of the record's functions, whether its calls show in [`crate::record::Row::executed`].
    pub fn entries_probed(&self) -> Vec<bool> {
        self.bench.schema.entries_probed()
    }

    /// For each test, the functions that it entered on the original, as in `Row::executed`; `None`
    /// where the probes do not tell.
    pub fn executed_by_tests(&self) -> Vec<Option<&[u32]>> {
        self.bench
            .columns
            .iter()
            .map(|column| (!column.needs_plain_build).then_some(&column.executed[..]))
            .collect()
    }

    /// Takes results from an earlier run, so that they are not worked out again: some cells of a
    /// mutant, or that it is unviable. Cells of tests that are no candidates are dropped.
    pub fn adopt(&mut self, mutant: MutantId, mut row: crate::record::Row) {
        row.cells.retain(|cell| self.candidates(mutant).binary_search(&cell.test).is_ok());
        if self.is_open(mutant) {
            self.record.run.timings.cells_reused += row.cells.len() as u64;
            let own = &mut self.record.mutants[mutant.index()].row;
            *own = match row.state {
                State::Unviable => row,
                _ => crate::record::Row {
                    state: State::Partial,
                    infected_by: own.infected_by.take(),
                    ..row
                },
            };
        }
    }

    pub(crate) fn add_to_plan(&self, plan: &mut crate::schema::Plan) {
        self.bench.schema.add_to(plan);
    }

    fn is_open(&self, mutant: MutantId) -> bool {
        matches!(self.record[mutant].row.state, State::Pending | State::Partial)
    }
}

/// All sessions of a workspace build in the same folders.
fn lock(workspace: &Workspace) -> Result<File> {
    let folder = workspace.own_folder();
    fs::create_dir_all(&folder).cannot("create the folder", &folder)?;
    // Cargo would have marked its folder so, for backups and for us.
    let tag = folder.join("CACHEDIR.TAG");
    fs::write(&tag, "Signature: 8a477f597d28d172789f06886806bc55\n").cannot("write", &tag)?;
    let lock = File::create(folder.join("lock")).cannot("write to", &folder)?;
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Error::usage(format!(
            "another `cargo mbt` is already running in {}. Wait for it to finish",
            workspace.root().display()
        ))),
        _ => Ok(lock),
    }
}
