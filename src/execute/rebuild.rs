//! The rebuild engine: one mutant as a plain edit, in a workspace of its own.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use cargo_mbt_mutators::Mutant;

use super::cargo::{Built, Flavour, Lightened, Tools, Workshop};
use super::doctests::{Doctests, Way};
use super::suite::{Inspection, Start, Suite};
use super::transcript::Scenery;
use super::worker::{Commons, Stage};
use crate::Result;
use crate::record::{MutantId, Record, TestId};
use crate::schema::{Schema, SchemaFile, Woven};
use crate::text::LineColumn;
use crate::workspace::Workspace;

/// How many times the original's build time a mutant's build may take, on top of the limit.
const SLOWEST_BUILD: u32 = 5;

/// What every plain build of a session needs.
pub(super) struct Rebuilder<'a> {
    pub workspace: &'a Workspace,
    pub tools: &'a Tools,
    pub schema: &'a Schema,
    pub record: &'a Record,
    pub doctests: &'a Doctests,
    pub lightened: &'a Lightened,
    pub commons: &'a Commons,
    /// The schema's workshop, whose dependencies and lock file are used again.
    pub donor: &'a Workshop,
    /// The longest that a build may take, and whether the original's constants are quick.
    pub limit: (Duration, bool),
}

/// A plain build, ready to be tested.
pub(super) struct Plain<'a> {
    pub starts: HashMap<TestId, Start>,
    pub stage: Stage<'a>,
}

impl Rebuilder<'_> {
    /// A workshop for plain builds.
    pub fn workshop(&self, number: usize, jobs: usize, has_lines: bool) -> Result<Workshop> {
        self.workshop_of(number, jobs, Flavour { has_lines, ..Flavour::default() })
    }

    /// If the flavour is woven, it is with step counters and nothing else.
    pub fn workshop_of(&self, number: usize, jobs: usize, flavour: Flavour) -> Result<Workshop> {
        let kind = if flavour.is_woven {
            "counted"
        } else if flavour.has_lines {
            "traced"
        } else {
            "plain"
        };
        let (name, flavour) =
            (format!("{kind}-{number}"), Flavour { is_incremental: true, ..flavour });
        let mut workshop = Workshop::new(
            self.workspace,
            self.tools,
            &name,
            flavour,
            Some(&self.donor.target()),
            jobs,
        )?;
        let lock = std::fs::read(self.donor.tree.root().join("Cargo.lock")).ok();
        let texts: Vec<_> = self
            .schema
            .files
            .iter()
            .map(|file| (file.source.path.as_str(), self.text(file, None, flavour).text))
            .collect();
        let sources = texts.iter().map(|(path, text)| (*path, text.as_bytes()));
        workshop.tree.fill(
            sources
                .chain(self.lightened.files())
                .chain(lock.as_deref().map(|lock| ("Cargo.lock", lock))),
        )?;
        Ok(workshop)
    }

    fn text(&self, file: &SchemaFile, mutant: Option<&Mutant>, flavour: Flavour) -> Woven {
        let mut edited = file.edited(mutant, flavour.is_woven);
        if flavour.is_woven {
            // Cargo does not know of the runtime, and so would not notice another.
            edited.text += &format!("\n// {:?}\n", self.tools.runtime_flags(flavour));
        }
        edited
    }

    /// Builds a mutant, or the original, and calls `test` with a way to start each of `tests` that
    /// the build has. A failed build is returned as it is.
    pub fn with_build<T>(
        &self,
        workshop: &mut Workshop,
        mutant: Option<MutantId>,
        tests: &[TestId],
        way: Way,
        test: impl FnOnce(Plain) -> Result<T>,
    ) -> Result<std::result::Result<T, Box<Built>>> {
        let flavour = workshop.flavour;
        let edit = mutant.and_then(|mutant| self.schema.source_of(mutant));
        let edit = edit.map(|(index, mutant)| (&self.schema.files[index], mutant));
        let edit = edit.map(|(file, mutant)| (file, self.text(file, Some(mutant), flavour)));
        let built = match &edit {
            Some((file, edited)) => self.build_edit(workshop, file, &edited.text)?,
            None => workshop.build(self.tools, None)?,
        };
        let tested = if built.succeeded {
            let wants_doctests = tests.iter().any(|&test| self.record[test].target == "doc");
            let inspection = Inspection {
                workspace: self.workspace,
                tools: self.tools,
                workshop,
                built: &built,
            };
            let doctests = wants_doctests.then_some((self.doctests, way));
            let suite = Suite::find_again(inspection, doctests, &self.record.tests)?;
            let mut by_name: HashMap<_, _> = suite
                .tests
                .into_iter()
                .map(|(test, start)| (test.qualified_name(), start))
                .collect();
            let starts = tests
                .iter()
                .filter_map(|&test| {
                    Some((test, by_name.remove(&self.record[test].qualified_name())?))
                })
                .collect();
            workshop.tree.freeze();
            let (root, tree) = (workshop.tree.root().to_owned(), Mutex::new(&mut workshop.tree));
            let locate = |name: &str, at: LineColumn| {
                let file = &self.schema.files[self.schema.file_named(name, &root)?];
                let place = match edit.as_ref().filter(|(edited, _)| std::ptr::eq(*edited, file)) {
                    Some((_, edited)) => edited.locate(&file.source.text, at),
                    None => self.text(file, None, flavour).locate(&file.source.text, at),
                };
                Some((file.source.path.clone(), place))
            };
            let restore = || tree.lock().unwrap_or_else(PoisonError::into_inner).restore();
            let scenery = Scenery { root: &root, workshop: &workshop.folder, locate: &locate };
            Ok(test(Plain {
                starts,
                stage: Stage { commons: self.commons, scenery, restore: &restore },
            })?)
        } else {
            Err(Box::new(built))
        };
        if let Some((file, _)) = &edit {
            workshop
                .tree
                .write(&file.source.path, self.text(file, None, flavour).text.as_bytes())?;
        }
        Ok(tested)
    }

    /// The limit is a guess from the schema's build, which may have had little to do. So before a
    /// mutant is blamed for anything but an error in the code, the original is built here too.
    fn build_edit(&self, workshop: &mut Workshop, file: &SchemaFile, text: &str) -> Result<Built> {
        workshop.tree.write(&file.source.path, text.as_bytes())?;
        let (deadline, constants_are_quick) = self.limit;
        let allowance = workshop.usual_build.unwrap_or_default() * SLOWEST_BUILD;
        let limit = (deadline.saturating_add(allowance), constants_are_quick);
        let built = workshop.build(self.tools, Some(limit))?;
        let is_explained = built.succeeded
            || built.errors.iter().any(|error| !error.spans.is_empty())
            || built.has_slow_constant && constants_are_quick;
        if is_explained || workshop.usual_build.is_some() {
            return Ok(built);
        }
        workshop
            .tree
            .write(&file.source.path, self.text(file, None, workshop.flavour).text.as_bytes())?;
        let (began, original) = (Instant::now(), workshop.build(self.tools, None)?);
        if !original.succeeded {
            return Err(original.failure(&workshop.tree, self.workspace));
        }
        workshop.usual_build = Some(began.elapsed());
        self.build_edit(workshop, file, text)
    }
}

/// Why a mutant's build failed.
pub(super) fn reason(built: &Built) -> String {
    match built.errors.first() {
        _ if built.was_stopped => "the compiler does not finish".to_owned(),
        Some(error) => error.message.clone(),
        None => built
            .stderr
            .lines()
            .find_map(|line| line.strip_prefix("error: "))
            .unwrap_or("the build fails")
            .to_owned(),
    }
}
