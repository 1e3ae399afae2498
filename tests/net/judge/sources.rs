//! The files of a generated crate, whose tests expect what the original does.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::plain::Program;
use super::tools::Tools;
use crate::generate::{Crate, Expectations, Version};

#[derive(Clone)]
pub struct Sources {
    manifest: String,
    root: String,
    kit: String,
    /// By their number in the crate.
    pub units: BTreeMap<usize, String>,
}

pub struct Recorded {
    first: Sources,
    edited: Sources,
    /// The errors of the units that are left out, as they do not compile.
    pub rejected: Vec<String>,
}

impl Recorded {
    pub fn new(tools: &Tools, of: &Crate) -> Recorded {
        const VERSIONS: [Version; 2] = [Version::First, Version::Edited];
        let blank =
            |unit: usize, version| of.units[unit].text("unit", version, &Expectations::new());
        let all = (0..of.units.len()).flat_map(|unit| VERSIONS.map(|it| blank(unit, it)));
        let mut texts = Vec::from_iter(all);
        texts.dedup();
        let program = Program::build(tools, of, &Vec::from_iter(texts.iter().map(String::as_str)));
        let place = |unit, version| {
            let text = blank(unit, version);
            texts.iter().position(|it| *it == text).unwrap()
        };
        let error = |unit| VERSIONS.iter().find_map(|&it| program.errors.get(&place(unit, it)));
        let kept = Vec::from_iter((0..of.units.len()).filter(|&unit| error(unit).is_none()));
        let names = Vec::from_iter(kept.iter().map(|&unit| module(unit)));
        let [first, edited] = VERSIONS.map(|version| {
            let text = |unit: usize| {
                let observe =
                    |test: &str| (test.to_owned(), program.observe(place(unit, version), test));
                let expected = of.units[unit].test_names().map(observe).collect();
                of.units[unit].text(&module(unit), version, &expected)
            };
            Sources {
                manifest: of.manifest(),
                root: of.root(names.iter().map(String::as_str)),
                kit: of.kit(),
                units: kept.iter().map(|&unit| (unit, text(unit))).collect(),
            }
        });
        Recorded {
            first,
            edited,
            rejected: (0..of.units.len()).filter_map(error).cloned().collect(),
        }
    }

    pub fn at(&self, version: Version) -> &Sources {
        match version {
            Version::First => &self.first,
            Version::Edited => &self.edited,
        }
    }
}

impl Sources {
    /// Leaves a file alone that is as it should be, as an editor would.
    pub fn write(&self, folder: &Path) {
        fs::create_dir_all(folder.join("src")).unwrap();
        let fixed =
            [("Cargo.toml", &self.manifest), ("src/lib.rs", &self.root), ("src/kit.rs", &self.kit)];
        let units = self.units.iter().map(|(&unit, text)| (file(unit), text));
        for (name, text) in
            fixed.map(|(name, text)| (name.to_owned(), text)).into_iter().chain(units)
        {
            if fs::read_to_string(folder.join(&name)).ok().as_ref() != Some(text) {
                fs::write(folder.join(name), text).unwrap();
            }
        }
    }
}

pub fn module(unit: usize) -> String {
    format!("unit{unit}")
}

pub fn file(unit: usize) -> String {
    format!("src/{}.rs", module(unit))
}

/// The unit that a path, or the name of a test, speaks of.
pub fn unit_in(name: &str) -> Option<usize> {
    name.split_once("unit")?.1.split(['.', ':']).next()?.parse().ok()
}
