//! The rebuild engine: one mutant as a plain edit, in a workspace of its own.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::cargo::{Built, Flavour, Tools, Workshop};
use super::doctests::{Doctests, Way};
use super::suite::{Inspection, Start, Suite};
use super::transcript::Scenery;
use super::worker::{Commons, Stage};
use crate::Result;
use crate::record::{MutantId, Record, TestId};
use crate::schema::{Schema, plain_edit};
use crate::text::LineColumn;
use crate::workspace::{SourceFile, Workspace};

/// How many times the original's build time a mutant's build may take, on top of the limit.
const SLOWEST_BUILD: u32 = 5;

/// What every plain build of a session needs.
pub(super) struct Rebuilder<'a> {
    pub workspace: &'a Workspace,
    pub tools: &'a Tools,
    pub schema: &'a Schema,
    pub record: &'a Record,
    pub doctests: &'a Doctests,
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
    pub fn workshop(&self, number: usize, jobs: usize, has_lines: bool) -> Result<Workshop> {
        let (name, flavour) = (
            format!("plain-{number}{}", if has_lines { "-lines" } else { "" }),
            Flavour { has_lines, ..Flavour::default() },
        );
        let mut workshop = Workshop::new(
            self.workspace,
            self.tools,
            &name,
            flavour,
            Some(&self.donor.target()),
            jobs,
        )?;
        let lock = std::fs::read(self.donor.tree.root().join("Cargo.lock")).ok();
        let sources = self
            .schema
            .files
            .iter()
            .map(|file| (file.source.path.as_str(), file.source.text.as_bytes()));
        workshop.tree.fill(sources.chain(lock.as_deref().map(|lock| ("Cargo.lock", lock))))?;
        Ok(workshop)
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
        let edit = mutant
            .and_then(|mutant| self.schema.source_of(mutant))
            .map(|(file, mutant)| (file, plain_edit(&file.text, mutant)));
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
                let source = &self.schema.files[self.schema.file_named(name, &root)?].source;
                let edited = edit.as_ref().filter(|(file, _)| file.path == source.path);
                let place = edited.map_or_else(
                    || crate::schema::Woven::of(&source.text).locate(&source.text, at),
                    |(_, edited)| edited.locate(&source.text, at),
                );
                Some((source.path.clone(), place))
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
            workshop.tree.write(&file.path, file.text.as_bytes())?;
        }
        Ok(tested)
    }

    /// The limit is a guess from the schema's build, which may have had little to do. So before a
    /// mutant is blamed for anything but an error in the code, the original is built here too.
    fn build_edit(&self, workshop: &mut Workshop, file: &SourceFile, text: &str) -> Result<Built> {
        workshop.tree.write(&file.path, text.as_bytes())?;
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
        workshop.tree.write(&file.path, file.text.as_bytes())?;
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
