//! What all jobs are given: a workspace, and what to build, mutate and run in it.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use cargo_mbt_mutators::rules::Rules;

use super::{Cancel, Error, Settings};
use crate::baseline::{self, Observed};
use crate::build::{self, Site};
use crate::event::Events;
use crate::record::{Purpose, Record};
use crate::schema::Plan;
use crate::select;
use crate::settings::Options;
use crate::workspace::{Catalog, Selection, Workspace};

/// Drops the mutants that are not to be run.
type Chooser = Box<dyn Fn(&mut Record, &Workspace) -> crate::Result<()> + Send + Sync>;

/// A workspace, and what to build, mutate and run in it. The path of a manifest converts into one.
pub struct Project {
    manifest: Option<PathBuf>,
    workspace: OnceLock<Workspace>,
    pub(crate) selection: Selection,
    pub(crate) options: Options,
    /// Which mutants are made.
    making: cargo_mbt_mutators::Settings,
    chooser: Option<Chooser>,
    noise: Option<Rules>,
}

impl<P: AsRef<Path>> From<P> for Project {
    fn from(manifest: P) -> Project {
        Project::at(Some(manifest.as_ref()))
    }
}

impl Project {
    /// That of this `Cargo.toml`, or of the current folder.
    pub fn at(manifest: Option<&Path>) -> Project {
        Project {
            manifest: manifest.map(Path::to_owned),
            workspace: OnceLock::new(),
            selection: Selection::default(),
            options: Options::default(),
            making: Default::default(),
            chooser: None,
            noise: Some(Rules::default()),
        }
    }

    /// The packages, features and tests, as `cargo test` takes them.
    pub fn selection(self, selection: Selection) -> Project {
        Project { selection, ..self }
    }

    /// The engine and its limits.
    pub fn settings(mut self, settings: Settings) -> Project {
        self.options.settings = settings;
        self
    }

    /// How many bytes one test may print.
    pub fn output_limit(mut self, bytes: u64) -> Project {
        self.options.output_limit = Some(bytes);
        self
    }

    /// Also mutates the arguments of these macros, given by their last name and without the `!`.
    pub fn macros(mut self, names: Vec<String>) -> Project {
        self.making.macros = names;
        self
    }

    /// Also makes each function that returns a `Result` return each of these Rust expressions as its error.
    pub fn errors(mut self, expressions: Vec<String>) -> Project {
        self.making.errors = expressions;
        self
    }

    /// Only these mutants.
    pub fn mutants(self, chosen: select::Selection) -> Project {
        self.choose(move |record, workspace| chosen.apply(record, workspace.root()))
    }

    /// The rules that skip mutants which nobody would write a test for; `None` for no rule at all.
    pub fn noise(self, noise: Option<Rules>) -> Project {
        Project { noise, ..self }
    }

    /// The chosen mutants, without building anything.
    pub fn list(&self, on_event: super::OnEvent) -> Result<Record, Error> {
        Ok(self.catalog(Purpose::Mutate, &Events::new(on_event))?.record)
    }

    pub(crate) fn options(self, options: Options) -> Project {
        Project { options, ..self }
    }

    pub(crate) fn choose(
        self,
        chooser: impl Fn(&mut Record, &Workspace) -> crate::Result<()> + Send + Sync + 'static,
    ) -> Project {
        Project { chooser: Some(Box::new(chooser)), ..self }
    }

    /// Asks cargo the first time.
    pub(crate) fn workspace(&self) -> crate::Result<&Workspace> {
        if let Some(workspace) = self.workspace.get() {
            return Ok(workspace);
        }
        let found = Workspace::find(self.manifest.as_deref())?;
        Ok(self.workspace.get_or_init(|| found))
    }

    pub(super) fn catalog(&self, purpose: Purpose, events: &Events) -> crate::Result<Catalog> {
        self.catalog_of(&self.selection, purpose, events)
    }

    pub(super) fn catalog_of(
        &self,
        selection: &Selection,
        purpose: Purpose,
        events: &Events,
    ) -> crate::Result<Catalog> {
        let workspace = self.workspace()?;
        let mut catalog = Catalog::read(workspace, selection, &self.making, purpose, events)?;
        self.chooser.iter().try_for_each(|choose| choose(&mut catalog.record, workspace))?;
        self.noise.iter().for_each(|rules| crate::noise::leave_out(&mut catalog.record, rules));
        Ok(catalog)
    }

    /// The stages that every job begins with: the build, and the tests on the original.
    pub(super) fn observe<'a>(
        &'a self,
        catalog: Catalog,
        lessons: &Plan,
        first_look: Option<baseline::FirstLook>,
        events: &Events<'a>,
        cancel: &Cancel,
    ) -> Result<Observed<'a>, Error> {
        let site = Site::claim(
            self.workspace()?,
            &catalog.selection,
            &self.options,
            events.clone(),
            cancel,
        )?;
        baseline::observe(build::compile(site, catalog, lessons)?, first_look)
    }
}
