//! Which of a target's test code one of its tests can run.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::piece::Piece;

/// Code that is compiled only into one target's test program.
#[derive(Clone, Debug)]
pub(super) struct Part {
    /// The name of the test that it is; `None` for code that tests use.
    pub test: Option<String>,
    /// The outermost test module around it.
    pub module: Option<String>,
    pub piece: Piece,
}

/// The test code of one target.
#[derive(Default)]
pub(super) struct TestCode {
    parts: Vec<Part>,
    /// The tests, by the last word of their names.
    tests: HashMap<String, Vec<usize>>,
    /// The parts that count for all tests, and those that count for the tests of one module.
    shared: HashMap<Option<String>, Vec<usize>>,
}

impl TestCode {
    pub fn new(parts: Vec<Part>) -> TestCode {
        // Nothing outside a module can run its code if it is all private and implements nothing.
        let opens = |Part { test, piece, .. }: &&Part| {
            piece.acts_at_a_distance
                || test.is_none() && (piece.has_public_item || piece.has_attribute_macro)
        };
        let open: HashSet<_> = parts.iter().filter(opens).map(|part| &part.module).collect();
        let mut code = TestCode::default();
        for (index, part) in parts.iter().enumerate() {
            if let Some(name) = &part.test {
                code.tests.entry(last_word(name).to_owned()).or_default().push(index);
            }
            if part.test.is_none() || part.piece.acts_at_a_distance {
                let module = part.module.clone().filter(|_| !open.contains(&part.module));
                code.shared.entry(module).or_default().push(index);
            }
        }
        TestCode { parts, ..code }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &Piece> {
        self.parts.iter().map(|part| &part.piece)
    }

    /// The pieces that the test of this name can run. For one that a macro made, that is all.
    pub fn pieces_of(&self, name: &str) -> Vec<&Piece> {
        let named = |word: &str| self.tests.get(word).into_iter().flatten().copied();
        let mut waiting: Vec<usize> = named(last_word(name))
            .filter(|&index| self.parts[index].test.as_deref() == Some(name))
            .collect();
        if waiting.is_empty() {
            return self.pieces().collect();
        }
        let modules = waiting.iter().map(|&index| &self.parts[index].module).chain([&None]);
        let shared: Vec<_> = modules.filter_map(|module| self.shared.get(module)).collect();
        waiting.extend(shared.into_iter().flatten());
        let mut found = BTreeSet::new();
        while let Some(index) = waiting.pop() {
            let caller = &self.parts[index];
            let is_visible = |&callee: &usize| {
                let Part { module, piece, .. } = &self.parts[callee];
                module.is_none() || *module == caller.module || piece.has_public_item
            };
            if found.insert(index) {
                waiting
                    .extend(caller.piece.callees.iter().flat_map(|w| named(w)).filter(is_visible));
            }
        }
        found.into_iter().map(|index| &self.parts[index].piece).collect()
    }
}

fn last_word(name: &str) -> &str {
    name.rsplit("::").next().unwrap_or(name)
}
