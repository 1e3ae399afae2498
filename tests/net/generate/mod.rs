//! A seed in, a small crate out.

mod code;
mod compose;
mod scope;
mod template;
mod types;
mod unit;

use fastrand::Rng;

pub use code::Version;
use compose::Composer;
use template::INGREDIENTS;
pub use unit::{DOCTEST, Expectations, Expected, Unit};

const UNITS: usize = 6;
/// `constant` and `plain`.
const ALWAYS_USED: usize = 2;

#[derive(Clone, Copy)]
pub struct Language {
    pub edition: u32,
    /// Of the compiler's version.
    pub minor: u32,
}

#[derive(Clone)]
pub struct Crate {
    pub language: Language,
    pub units: Vec<Unit>,
    /// `lib.rs` brings in the types with effects either as a module or out of the engine's sight.
    kit: &'static str,
}

impl Crate {
    pub fn new(seed: u64, minor: u32) -> Crate {
        let mut rng = Rng::with_seed(seed);
        let newest = if minor >= 85 { 2024 } else { 2021 };
        let edition = rng.choice([2015, 2018, 2021, 2024, 2024]).unwrap().min(newest);
        let language = Language { edition, minor };
        let hides_kit = rng.u8(..4) > 0;
        // A few ingredients at a time meet each other far more often than all at once would.
        let (always, others) = INGREDIENTS.split_at(ALWAYS_USED);
        let mut of_crate = Vec::from_iter(others);
        rng.shuffle(&mut of_crate);
        of_crate.truncate(7);
        // docs/projects.md names lines that unseen code asks for as a known difference.
        let kit = match hides_kit && of_crate.iter().all(|it| it.name != "lines") {
            true => "pub mod kit {\n    include!(concat!(\"kit\", \".rs\"));\n}\n",
            false => "// mbt::skip: the tests' own tools\npub mod kit;\n",
        };
        let unit = |at| {
            rng.shuffle(&mut of_crate);
            let count = rng.usize(1..=4);
            let ingredients =
                Vec::from_iter(always.iter().chain(of_crate[..count].iter().copied()));
            let mut composer = Composer::new(&mut rng, language, &ingredients);
            composer.edits = usize::from(at < 2);
            Unit::new(composer)
        };
        Crate { language, units: (0..UNITS).map(unit).collect(), kit }
    }

    pub fn with_units(&self, units: Vec<Unit>) -> Crate {
        Crate { units, ..*self }
    }

    pub fn manifest(&self) -> String {
        let edition = self.language.edition;
        format!(
            "[package]\nname = \"net\"\nversion = \"0.0.0\"\nedition = \"{edition}\"\n\n[workspace]\n"
        )
    }

    pub fn root<'a>(&self, modules: impl Iterator<Item = &'a str>) -> String {
        let modules = String::from_iter(modules.map(|name| format!("pub mod {name};\n")));
        format!("#![allow(warnings)]\n\n{}{modules}", self.kit)
    }

    /// The parts of `kit.txt` that the units name. Each starts with `//:` and its names.
    pub fn kit(&self) -> String {
        let texts = self.units.iter().flat_map(|unit| {
            [Version::First, Version::Edited].map(|it| unit.text("", it, &Expectations::new()))
        });
        let code = String::from_iter(texts);
        let mut parts = include_str!("kit.txt").split("//: ");
        let first = parts.next();
        let named = parts.filter_map(|part| {
            let (names, text) = part.split_once('\n')?;
            names.split(' ').any(|name| code.contains(name)).then_some(text)
        });
        Vec::from_iter(first.into_iter().chain(named)).join("\n")
    }
}
