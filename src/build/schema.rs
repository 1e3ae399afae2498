//! Builds the schema, changing it until rustc takes it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::doctests::{Doctests, Way};
use super::patience::Patience;
use super::suite::{Inspection, Start, Suite};
use super::{Bound, BuildDir, Built, Checkout, Flavour, PlainDir, PrunedDevDeps, Site};
use crate::record::{Engine, MutantId, Purpose, Test};
use crate::schema::{Schema, Strategy, Woven};
use crate::text::LineColumn;
use crate::{Error, Result};

/// An optimised compilation may take this many times as long as a usual one.
const OPTIMISED_COST: u32 = 3;

/// The copy of the workspace that holds every mutant behind a switch.
pub(crate) struct SchemaBuild<'a> {
    pub site: Site<'a>,
    pub schema: Schema,
    /// How often it has been compiled.
    pub rounds: u32,
    pub(super) pruned: PrunedDevDeps,
    pub(super) doctests: Doctests,
    dir: Mutex<BuildDir>,
    // These three are asked for during a build too, when `dir` is locked.
    root: PathBuf,
    folder: PathBuf,
    target: PathBuf,
    places: Places,
    /// Once it has been built again, the first text of each file, and the places in those.
    first: Option<(Vec<Woven>, Places)>,
}

/// The same, for the test programs that a later build has left as they were.
pub(crate) struct FirstBuild<'b>(pub &'b SchemaBuild<'b>);

/// The user's file and place for those in woven files. Thousands of cells fail in the same few.
type Places = Mutex<HashMap<(String, u32, u32), Option<(String, LineColumn)>>>;

/// What a later build optimises.
pub(crate) struct Optimisation {
    /// The dependencies to optimise, beside the workspace.
    pub libraries: Vec<PathBuf>,
    /// Test programs that are left as they are.
    pub kept_programs: HashSet<PathBuf>,
}

/// A build that rustc took, its tests, and what the whole workspace takes to build.
type Accepted = (Built, Vec<(Test, Start)>, Duration);

impl<'a> SchemaBuild<'a> {
    pub(super) fn new(site: Site<'a>, schema: Schema, purpose: Purpose) -> Result<SchemaBuild<'a>> {
        let has_lines = purpose == Purpose::Localize;
        let flavour = Flavour { is_woven: true, has_lines, ..Flavour::default() };
        let dir = BuildDir::new(&site, "schema", flavour, site.workspace.build_folder())?;
        Ok(SchemaBuild {
            rounds: 0,
            pruned: PrunedDevDeps::default(),
            doctests: Doctests::default(),
            root: dir.tree.root().to_owned(),
            folder: dir.folder.clone(),
            target: dir.target(),
            dir: Mutex::new(dir),
            places: Places::default(),
            first: None,
            site,
            schema,
        })
    }

    /// Whether a mutant's cells cost no build.
    pub fn is_switched(&self, mutant: MutantId) -> bool {
        self.site.options.settings.engine == Engine::Schema
            && !self.schema.changing_scripts.contains(&mutant)
            && matches!(
                self.schema.strategy(mutant),
                Some(Strategy::InPlace | Strategy::BodyCopy | Strategy::AtUses)
            )
    }

    /// For what is logged of one mutant.
    pub fn span_of(&self, mutant: MutantId) -> tracing::Span {
        tracing::info_span!("mutant", id = self.schema.source_of(mutant).map(|(_, it)| &*it.id))
    }

    /// Whether the copy differs from what the build left.
    pub fn is_changed(&self) -> bool {
        self.dir().tree.is_changed()
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    pub(super) fn build_first(&mut self) -> Result<Accepted> {
        self.build_until_it_compiles(Some(Way::Together))
    }

    /// Builds it again, with that optimisation or with none. Returns how to start each of `tests`,
    /// unless the build lacks one.
    pub fn build_again(
        &mut self,
        optimisation: Option<&Optimisation>,
        tests: &[&Test],
    ) -> Result<Option<Vec<Start>>> {
        let dir = self.dir.get_mut().unwrap_or_else(PoisonError::into_inner);
        dir.flavour.is_optimised = optimisation.is_some();
        match optimisation {
            Some(optimisation) => dir.optimise_libraries(&optimisation.libraries)?,
            None => dir.restore_libraries()?,
        }
        dir.kept_programs.extend(optimisation.iter().flat_map(|it| it.kept_programs.clone()));
        let (places, files) = (std::mem::take(&mut self.places), &self.schema.files);
        self.first
            .get_or_insert_with(|| (files.iter().map(|it| it.woven.clone()).collect(), places));
        let doctests = tests.iter().any(|test| test.is_doctest()).then_some(Way::Together);
        let (_, found, _) = self.build_until_it_compiles(doctests)?;
        Ok(Suite::starts_of(found, tests).into_iter().collect())
    }

    fn build_until_it_compiles(&mut self, doctests: Option<Way>) -> Result<Accepted> {
        let mut patience = Patience::default();
        loop {
            self.write_sources()?;
            self.rounds += 1;
            let _span = tracing::info_span!("round", number = self.rounds).entered();
            let began = Instant::now();
            let built = self.compile(&mut patience)?;
            let took = began.elapsed();
            self.site.events.detail(built.summary(took));
            if !built.was_stopped {
                patience.note_round(took);
            }
            if self.mend(&built, &patience)? {
                continue;
            }
            let mut suite = {
                let dir = &self.dir();
                let inspection = Inspection {
                    schema: Some(&self.schema),
                    ..Inspection::new(&self.site, dir, &built)
                };
                Suite::discover(inspection, doctests.map(|way| (&self.doctests, way)))?
            };
            let dir = self.dir.get_mut().unwrap_or_else(PoisonError::into_inner);
            if self.pruned.is_missed_in(&suite.errors) {
                self.pruned.undo(dir)?;
                continue;
            }
            // Any other error in a doctest is its own, or it is meant.
            suite.errors.retain(Schema::is_about_the_runtime);
            if suite.errors.is_empty()
                || !(self.schema.repair_doctests(&suite.errors, &self.root)
                    || self.schema.give_up())
            {
                dir.tree.freeze();
                self.schema.missed_by_doctests.extend(suite.missed);
                let took = dir.time_of(&built).unwrap_or(took);
                return Ok((built, suite.tests, took));
            }
        }
    }

    fn write_sources(&mut self) -> Result<()> {
        let (dir, tools) =
            (self.dir.get_mut().unwrap_or_else(PoisonError::into_inner), &self.site.tools);
        let flavour = format!("{:?} {:?}", dir.flavour, tools.runtime_flags(dir.flavour));
        let is_optimised = dir.flavour.is_optimised || tools.selection.is_release();
        self.schema.weave(&blake3::hash(flavour.as_bytes()).to_hex()[..16], is_optimised);
        let files = self.schema.files.iter();
        let mut files = files.map(|file| (file.source.path.as_str(), file.woven.text.as_bytes()));
        if self.rounds > 0 {
            return files.try_for_each(|(path, text)| dir.tree.write(path, text));
        }
        let mut serving = super::runtime::integration_tests_with_it(self.site.workspace);
        serving.retain(|(path, _)| self.schema.file_named(path, &self.root).is_none());
        dir.tree.fill(files.chain(serving.iter().map(|(path, text)| (&**path, &**text))))?;
        self.pruned = PrunedDevDeps::apply(self.site.workspace, tools, dir)?;
        Ok(())
    }

    fn compile(&self, patience: &mut Patience) -> Result<Built> {
        let dir = self.dir();
        let cost = if dir.flavour.is_optimised { OPTIMISED_COST } else { 1 };
        let mut goes_on = |so_far| patience.allows(so_far, cost, || PlainDir::time_original(self));
        dir.build(&self.site.tools, Bound::EachCrate(&mut goes_on))
    }

    /// Changes what keeps a build from being of use. Returns whether it must be made again.
    fn mend(&mut self, built: &Built, patience: &Patience) -> Result<bool> {
        let dir = self.dir.get_mut().unwrap_or_else(PoisonError::into_inner);
        // What has compiled without optimisation is not at fault.
        let may_change = !dir.flavour.is_optimised;
        if built.was_stopped {
            let plain = patience.plain()?.as_secs_f64();
            let cause = format!(
                "rustc takes too long over the crate with all its mutants (a plain build takes {plain:.0} s)"
            );
            if !(may_change && self.schema.weave_less_everywhere()) {
                return Err(Error::in_crate(format!("{cause}. Try `--engine rebuild`")));
            }
            self.site
                .events
                .warn(format!("{cause}, so more of them will get a build of their own"));
            return Ok(true);
        }
        if self.pruned.is_missed_in(&built.errors) {
            tracing::info!("a dev-dependency that was left out is needed after all");
            return self.pruned.undo(dir).map(|()| true);
        }
        if built.succeeded {
            return Ok(self.schema.share_with_scripts(&built.script_markers));
        }
        if built.began
            && may_change
            && (self.schema.repair(&built.errors, &self.root) || self.schema.give_up())
        {
            return Ok(true);
        }
        Err(built.failure(&dir.tree, self.site.workspace))
    }

    /// A place in the given texts, or else in the current ones.
    fn locate_in(
        &self,
        first: Option<&(Vec<Woven>, Places)>,
        name: &str,
        at: LineColumn,
    ) -> Option<(String, LineColumn)> {
        let places = first.map_or(&self.places, |(_, places)| places);
        let mut places = places.lock().unwrap_or_else(PoisonError::into_inner);
        let place = places.entry((name.to_owned(), at.line, at.column)).or_insert_with(|| {
            let index = self.schema.file_named(name, &self.root)?;
            let file = &self.schema.files[index];
            let woven = first.map_or(&file.woven, |(texts, _)| &texts[index]);
            Some((file.source.path.clone(), woven.locate(&file.source.text, at)))
        });
        place.clone()
    }

    fn dir(&self) -> MutexGuard<'_, BuildDir> {
        self.dir.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Checkout for SchemaBuild<'_> {
    fn root(&self) -> &Path {
        &self.root
    }

    fn folder(&self) -> &Path {
        &self.folder
    }

    fn locate(&self, name: &str, at: LineColumn) -> Option<(String, LineColumn)> {
        self.locate_in(None, name, at)
    }

    fn restore(&self) -> Result<()> {
        self.dir().tree.restore()
    }
}

impl Checkout for FirstBuild<'_> {
    fn root(&self) -> &Path {
        self.0.root()
    }

    fn folder(&self) -> &Path {
        self.0.folder()
    }

    fn locate(&self, name: &str, at: LineColumn) -> Option<(String, LineColumn)> {
        self.0.locate_in(self.0.first.as_ref(), name, at)
    }

    fn restore(&self) -> Result<()> {
        self.0.restore()
    }
}
