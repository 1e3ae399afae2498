//! Turns doctests into programs that can be run again and again.
//!
//! rustdoc names them. Plain ones are then compiled together, on every edition; any other is left
//! to rustdoc, and its program kept.

mod example;
mod merged;
mod rustdoc;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use cargo_metadata::Package;

use super::Call;
use super::suite::{Inspection, Suite, wants_ignored};
use crate::Result;
use crate::doctest::Name;
use crate::error::IoContext;
use crate::record::Test;
use crate::schema::Schema;
use example::{Example, Reading};
pub(crate) use merged::FOLDER_PREFIX;
use merged::Merged;
use rustdoc::Rustdoc;

/// The names of each package's doctests, which no mutant changes.
#[derive(Default)]
pub(crate) struct Doctests(Mutex<HashMap<String, Vec<String>>>);

/// Who compiles doctests.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Together,
    /// rustdoc does it all: slow, and plainly right.
    Reference,
}

impl Doctests {
    pub fn discover(
        &self,
        inspection: Inspection,
        package: &Package,
        call: &Call,
        folder: &Path,
        way: Way,
    ) -> Result<Suite> {
        crate::platform::remove(folder).cannot("remove", folder)?;
        let rustdoc = Rustdoc { inspection, call, folder };
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let names = known().get(package.name.as_str()).cloned();
        let names = names.map_or_else(|| rustdoc.list(), Ok)?;
        known().insert(package.name.to_string(), names.clone());

        let reads_them =
            !wants_ignored(&inspection.tools.selection.test_args) && rustdoc.adds_only_lints();
        let (mut plain, mut others) = (Vec::new(), Vec::new());
        // Two doctests whose names give one place could be mistaken for each other.
        let place = |name| Name::parse(name).map(|it| (it.file, it.line));
        let places = Vec::from_iter(names.iter().map(|name| place(name)));
        for (name, own) in names.iter().zip(&places) {
            let is_alone = places.iter().filter(|&other| other == own).count() == 1;
            let read = || Example::read(name, &call.folder, rustdoc.edition());
            match (reads_them && is_alone).then(read) {
                Some(Reading::Ignored) => {}
                Some(Reading::Plain(example)) if way == Way::Together => plain.push(example),
                _ => others.push(name.clone()),
            }
        }
        let beside = Rustdoc { folder: &folder.join("others"), ..rustdoc };
        let (together, captured) =
            rayon::join(|| merged::compile(&rustdoc, &plain), || beside.capture(&others));
        let (Merged { mut starts, mut errors, mut missed }, (captured, more)) =
            (together?, captured?);
        let names_left = plain.into_iter().map(|example| example.name);
        let left: Vec<_> = names_left.filter(|name| !starts.contains_key(name)).collect();
        if let Some(schema) = inspection.schema.filter(|it| it.may_be_named_by_doctests()) {
            let text = |name: &String| Example::text_of(name, &call.folder, rustdoc.edition());
            let unchanged = Vec::from_iter(others.iter().chain(&left).map(text));
            if unchanged.contains(&None) {
                missed.extend(
                    schema.named_beyond_doctests(&Vec::from_iter(names.iter().filter_map(text))),
                );
            }
            missed
                .extend(schema.named_in_doctests(&Vec::from_iter(unchanged.into_iter().flatten())));
        }
        starts.extend(captured);
        errors.extend(more);
        // The schema is about to be mended, and all this done again.
        let mends =
            inspection.dir.flavour.is_woven && errors.iter().any(Schema::is_about_the_runtime);
        if !mends {
            let (captured, more) = rustdoc.capture(&left)?;
            starts.extend(captured);
            errors.extend(more);
        }
        let test = |name: String| {
            let start = starts.remove(&name)?;
            Some((
                Test {
                    package: package.name.to_string(),
                    target: Test::DOCTESTS.to_owned(),
                    name,
                    ..Test::default()
                },
                start,
            ))
        };
        Ok(Suite { tests: names.into_iter().filter_map(test).collect(), errors, missed })
    }
}
