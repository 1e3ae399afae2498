//! Builds one mutant as a plain edit, in a copy of the workspace of its own.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use cargo_mbt_mutators::Mutant;

use super::doctests::Way;
use super::suite::{Inspection, Start, Suite};
use super::{Bound, BuildDir, BuildLimit, Built, Checkout, Flavour, SchemaBuild};
use crate::Result;
use crate::error::IoContext;
use crate::record::{MutantId, Test};
use crate::schema::{SchemaFile, Woven};
use crate::text::LineColumn;
use crate::workspace::Tree;

/// How many times the original's build time a mutant's build may take, on top of the limit.
const SLOWEST_BUILD: u32 = 5;
/// The folder in which the original is built only to be timed.
const TIMED: &str = "timed";

/// What a plain build adds to the user's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PlainKind {
    Nothing,
    /// Line tables, for tests that read a backtrace.
    Lines,
    /// Step counters, which end hangs sooner.
    Counters,
}

/// A folder for plain builds.
pub(crate) struct PlainDir {
    dir: BuildDir,
    /// How long the original takes to build here, once that is known.
    usual_build: Option<Duration>,
}

/// A plain build whose tests are not looked for yet.
pub(crate) struct Edited<'a> {
    dir: &'a mut BuildDir,
    origin: &'a SchemaBuild<'a>,
    built: Built,
    edit: Option<(&'a SchemaFile, Woven)>,
}

/// A plain build, ready to be tested.
pub(crate) struct PlainBuild<'a> {
    /// For each test that was asked for, unless the mutant takes it away.
    pub starts: Vec<Option<Start>>,
    origin: &'a SchemaBuild<'a>,
    flavour: Flavour,
    edit: Option<&'a (&'a SchemaFile, Woven)>,
    root: PathBuf,
    folder: &'a Path,
    tree: Mutex<&'a mut Tree>,
}

/// What came of building a mutant.
pub(crate) enum Attempt<T> {
    Tested(T),
    /// With the compiler's error.
    Unviable(String),
}

impl PlainDir {
    /// It starts with the dependencies and the lock file of the schema's build.
    pub fn new(origin: &SchemaBuild, kind: PlainKind, number: usize) -> Result<PlainDir> {
        let usual = Flavour { is_incremental: true, ..Flavour::default() };
        let (name, flavour) = match kind {
            PlainKind::Nothing => ("plain", usual),
            PlainKind::Lines => ("traced", Flavour { has_lines: true, ..usual }),
            PlainKind::Counters => ("counted", Flavour { is_woven: true, ..usual }),
        };
        PlainDir::named(origin, &format!("{name}-{number}"), flavour)
    }

    fn named(origin: &SchemaBuild, name: &str, flavour: Flavour) -> Result<PlainDir> {
        let mut dir = BuildDir::new(&origin.site, name, flavour, origin.target())?;
        let lock = std::fs::read(origin.root().join("Cargo.lock")).ok();
        let files = origin.schema.files.iter();
        let texts = files.map(|file| (&*file.source.path, text(origin, file, None, flavour).text));
        let texts = Vec::from_iter(texts);
        let sources = texts.iter().map(|(path, text)| (*path, text.as_bytes()));
        let lock = lock.as_deref().map(|lock| ("Cargo.lock", lock));
        dir.tree.fill(sources.chain(origin.pruned.files()).chain(lock))?;
        Ok(PlainDir { dir, usual_build: None })
    }

    /// How long the user's own code takes to build, with nothing kept from an earlier build of it.
    pub(super) fn time_original(origin: &SchemaBuild) -> Result<Duration> {
        tracing::info!("the woven build is slow, so a plain one is timed");
        let folder = origin.site.tools.folder.join(TIMED);
        let remove = || crate::platform::remove(&folder).cannot("remove", &folder);
        remove()?;
        let (dir, began) = (PlainDir::named(origin, TIMED, Flavour::default())?, Instant::now());
        let took = dir.build_original(origin).map(|_| began.elapsed());
        remove().and(took)
    }

    /// Builds the original, and calls `test` with it.
    pub fn with_original<T>(
        &mut self,
        origin: &SchemaBuild,
        test: impl FnOnce(&mut Edited) -> Result<T>,
    ) -> Result<T> {
        let built = self.build_original(origin)?;
        test(&mut Edited { dir: &mut self.dir, origin, built, edit: None })
    }

    /// Builds a mutant, and calls `test` with it.
    pub fn with_mutant<T>(
        &mut self,
        origin: &SchemaBuild,
        (mutant, limit): (MutantId, BuildLimit),
        test: impl FnOnce(&mut Edited) -> Result<T>,
    ) -> Result<Attempt<T>> {
        let Some((index, mutant)) = origin.schema.source_of(mutant) else {
            return self.with_original(origin, test).map(Attempt::Tested);
        };
        let file = &origin.schema.files[index];
        let edited = text(origin, file, Some(mutant), self.dir.flavour);
        let built = self.build_edit(origin, file, &edited.text, limit)?;
        let (dir, edit) = (&mut self.dir, Some((file, edited)));
        let attempt = match built.succeeded {
            true => Attempt::Tested(test(&mut Edited { dir, origin, built, edit })?),
            false => Attempt::Unviable(built.reason()),
        };
        self.put_back(origin, file)?;
        Ok(attempt)
    }

    fn build_original(&self, origin: &SchemaBuild) -> Result<Built> {
        let built = self.dir.build(&origin.site.tools, Bound::None)?;
        match built.succeeded {
            true => Ok(built),
            false => Err(built.failure(&self.dir.tree, origin.site.workspace)),
        }
    }

    /// The limit is a guess from the schema's build, which may have had little to do. So before a
    /// mutant is blamed for anything but an error in the code, the original is built here too.
    fn build_edit(
        &mut self,
        origin: &SchemaBuild,
        file: &SchemaFile,
        edited: &str,
        limit: BuildLimit,
    ) -> Result<Built> {
        loop {
            self.dir.tree.write(&file.source.path, edited.as_bytes())?;
            let allowance = self.usual_build.unwrap_or_default() * SLOWEST_BUILD;
            let limit = BuildLimit { time: limit.time.saturating_add(allowance), ..limit };
            let built = self.dir.build(&origin.site.tools, Bound::Mutant(limit))?;
            let is_explained = built.succeeded
                || built.errors.iter().any(|error| !error.spans.is_empty())
                || built.has_slow_constant && limit.bars_slow_constants;
            if is_explained || self.usual_build.is_some() {
                return Ok(built);
            }
            self.put_back(origin, file)?;
            let began = Instant::now();
            self.build_original(origin)?;
            self.usual_build = Some(began.elapsed());
        }
    }

    fn put_back(&mut self, origin: &SchemaBuild, file: &SchemaFile) -> Result<()> {
        let original = text(origin, file, None, self.dir.flavour);
        self.dir.tree.write(&file.source.path, original.text.as_bytes())
    }
}

impl Edited<'_> {
    /// Finds these tests. If one is a doctest, the doctests are compiled.
    pub fn ready_for(&mut self, tests: &[&Test], way: Way) -> Result<PlainBuild<'_>> {
        let Edited { dir, origin, built, edit } = self;
        let doctests =
            tests.iter().any(|test| test.is_doctest()).then_some((&origin.doctests, way));
        let suite = Suite::find_again(Inspection::new(&origin.site, dir, built), doctests, tests)?;
        let BuildDir { tree, folder, flavour, .. } = dir;
        tree.freeze();
        Ok(PlainBuild {
            starts: Suite::starts_of(suite.tests, tests),
            root: tree.root().to_owned(),
            tree: Mutex::new(tree),
            flavour: *flavour,
            folder,
            origin,
            edit: edit.as_ref(),
        })
    }
}

fn text(
    origin: &SchemaBuild,
    file: &SchemaFile,
    mutant: Option<&Mutant>,
    flavour: Flavour,
) -> Woven {
    let mut edited = file.edited(mutant, flavour.is_woven);
    if flavour.is_woven {
        // Cargo does not know of the runtime, and so would not notice another.
        edited.text += &format!("\n// {:?}\n", origin.site.tools.runtime_flags(flavour));
    }
    edited
}

impl Checkout for PlainBuild<'_> {
    fn root(&self) -> &Path {
        &self.root
    }

    fn folder(&self) -> &Path {
        self.folder
    }

    fn locate(&self, name: &str, at: LineColumn) -> Option<(String, LineColumn)> {
        let schema = &self.origin.schema;
        let file = &schema.files[schema.file_named(name, &self.root)?];
        let place = match self.edit.filter(|(edited, _)| std::ptr::eq(*edited, file)) {
            Some((_, edited)) => edited.locate(&file.source.text, at),
            None => text(self.origin, file, None, self.flavour).locate(&file.source.text, at),
        };
        Some((file.source.path.clone(), place))
    }

    fn restore(&self) -> Result<()> {
        self.tree.lock().unwrap_or_else(PoisonError::into_inner).restore()
    }
}
