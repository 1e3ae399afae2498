//! One file of a generated crate: a function, the items that it uses, and its tests.
//!
//! No unit uses another, so edited copies of one can stand side by side in a single build.

use std::collections::BTreeMap;

use super::code::{self, Cut, Cuts, Part, Version};
use super::compose::Composer;
use super::scope::Scope;
use super::template::Form;
use super::types;

/// The name that a unit's doctest goes by.
pub const DOCTEST: &str = "doc";
const VIEWS: [&str; 9] =
    ["All", "All", "All", "All", "Result", "Effects", "Calls", "Length", "Nothing"];

#[derive(Clone)]
pub struct Unit {
    items: Vec<(String, Vec<Part>)>,
    signature: String,
    body: Vec<Part>,
    tests: Vec<Test>,
    cuts: Cuts,
}

#[derive(Clone)]
struct Test {
    name: String,
    place: Place,
    /// The arguments of `check`, but for the last.
    observes: Vec<Part>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Module,
    AboveFunction,
    InBody,
}

/// What a test does on the original.
#[derive(Clone)]
pub enum Expected {
    Observes(String),
    Panics,
    /// It crashes or takes long, and is ignored.
    Unusable,
}

/// By the name of the test.
pub type Expectations = BTreeMap<String, Expected>;

impl Unit {
    pub fn new(mut composer: Composer) -> Unit {
        let count = composer.rng.usize(..=3);
        let items = Vec::from_iter((0..count).filter_map(|at| item(&mut composer, at)));

        let has = |name| composer.ingredients.iter().any(|it| it.name == name);
        let passed = types::ALL.iter().filter(|it| it.argument.is_some_and(|(by, _)| has(by)));
        let mut parameters = Vec::from_iter(passed);
        parameters.retain(|it| it.letter == 'I' || composer.rng.u8(..3) > 0);
        let (mut declared, mut arguments) = (Vec::new(), Vec::new());
        composer.scope = Scope::default();
        for parameter in parameters {
            let name = parameter.letter.to_ascii_lowercase().to_string().repeat(2);
            declared.push(format!("{name}: {}", parameter.name));
            arguments.extend(parameter.argument.map(|(_, argument)| argument));
            composer.scope.declare(name, parameter.letter, false);
        }
        let result = composer.rng.choice(types::RESULTS).unwrap();
        let signature = format!("pub fn f({}) -> {}", declared.join(", "), types::of(result).name);
        (composer.scope.returns, composer.budget) = (Some(result), 0);
        let mut body = Vec::new();
        for _ in 0..composer.rng.usize(1..=3) {
            composer.budget = 4;
            body.extend(composer.fill("@S"));
        }
        composer.budget = 3;
        body.extend(composer.fill("{ @R }").drain(1..2));

        let call = format!("&f({}), &n", arguments.join(", "));
        let tests = (0..composer.rng.usize(1..=3)).map(|at| test(&mut composer, at, &call));
        Unit { items, signature, body, tests: tests.collect(), cuts: Cuts::new() }
    }

    pub fn test_names(&self) -> impl Iterator<Item = &str> {
        self.tests.iter().map(|test| test.name.as_str())
    }

    /// The file of the module `name`. Its lines do not depend on what is expected.
    pub fn text(&self, name: &str, version: Version, expected: &Expectations) -> String {
        let (mut above, mut inside, mut module) = (String::new(), String::new(), String::new());
        for test in &self.tests {
            let (observed, attribute, fence) = match expected.get(&test.name) {
                Some(Expected::Observes(text)) => (text.as_str(), "", ""),
                Some(Expected::Panics) => ("", " #[should_panic]", "ignore"),
                Some(Expected::Unusable) => ("", " #[ignore]", "ignore"),
                None => ("", "", ""),
            };
            let observes = code::text(&test.observes, version, &self.cuts);
            let line = format!("let n = start(); check({observes}, {observed:?});");
            let doc = format!(
                "/// ```{fence}\n/// use net::{{kit::*, {name}::*}};\n/// {line}\n/// ```\n"
            );
            match test.place {
                Place::AboveFunction => above = doc,
                Place::InBody => inside = doc + "struct Documented;\n",
                Place::Module => {
                    module +=
                        &format!("    #[test]{attribute}\n    fn {}() {{ {line} }}\n", test.name)
                }
            }
        }
        let body = code::text(&self.body, version, &self.cuts);
        let function = code::laid_out(&format!("{} {{\n{body} }}", self.signature));
        let items = self.used_items().into_iter();
        let items = items.map(|item| code::laid_out(&code::text(item, version, &self.cuts)) + "\n");
        format!(
            "use crate::kit::*;\n\n{}{above}{}\n#[cfg(test)]\nmod tests {{\n    use super::*;\n{module}}}\n",
            String::from_iter(items),
            function.replacen('\n', &format!("\n{inside}"), 1),
        )
    }

    /// Those of either version, so that an edit stays inside a body.
    fn used_items(&self) -> Vec<&[Part]> {
        let both = |parts: &[Part]| {
            [Version::First, Version::Edited].map(|it| code::text(parts, it, &self.cuts)).concat()
        };
        let (mut users, mut used) = (both(&self.body), Vec::new());
        for (name, item) in self.items.iter().rev() {
            if users.to_lowercase().contains(name) {
                users += &both(item);
                used.insert(0, item.as_slice());
            }
        }
        used
    }

    pub fn possible_cuts(&self) -> Vec<((usize, usize), Cut)> {
        let all = self.used_items().into_iter().chain([self.body.as_slice()]);
        all.flat_map(|parts| code::possible_cuts(parts, &self.cuts)).collect()
    }

    pub fn cut(&self, node: usize, cut: &Cut) -> Unit {
        let mut unit = self.clone();
        unit.cuts.insert(node, cut.clone());
        unit
    }

    pub fn with_only_test(&self, name: &str) -> Unit {
        let mut unit = self.clone();
        unit.tests.retain(|test| test.name == name);
        unit
    }

    pub fn size(&self) -> usize {
        let size = |version| self.text("", version, &Expectations::new()).len();
        size(Version::First) + size(Version::Edited)
    }
}

fn item(composer: &mut Composer, at: usize) -> Option<(String, Vec<Part>)> {
    let ingredient = composer.rng.choice(composer.ingredients)?;
    let item = composer.rng.choice(&ingredient.items).filter(|it| composer.allows(it.text))?;
    let name = format!("item{at}");
    let named = |text: &str| text.replace("@n", &name).replace("@^", &name.to_uppercase());
    (composer.scope, composer.budget) = (Scope::default(), 2);
    let parts = composer.fill(&named(item.text));
    composer.uses.extend(item.uses.iter().map(|it| Form { text: named(&it.text), ..*it }));
    Some((name, parts))
}

fn test(composer: &mut Composer, at: usize, call: &str) -> Test {
    let place = match composer.rng.u8(..24) {
        0..=2 if at == 0 => Place::AboveFunction,
        3 if at == 0 => Place::InBody,
        _ => Place::Module,
    };
    let is_edited = composer.edits > 0 && composer.rng.bool();
    let mut observes = || {
        let view = composer.rng.choice(VIEWS).unwrap();
        composer.fill(&format!("{call}, View::{view}"))
    };
    Test {
        name: if place == Place::Module { format!("t{at}") } else { DOCTEST.to_owned() },
        place,
        observes: if is_edited { vec![Part::Edit(observes(), observes())] } else { observes() },
    }
}
