//! D-vectors.

use crate::record::TestId;

/// A d-vector, kept as its ones: the tests on which a program differs from the origin.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position(Vec<TestId>);

impl Position {
    /// Its ones, ascending.
    pub fn tests(&self) -> &[TestId] {
        &self.0
    }

    /// The number of its ones. The origin's is 0.
    pub fn norm(&self) -> usize {
        self.0.len()
    }

    /// Whether the program differs from the origin on `test`.
    pub fn contains(&self, test: TestId) -> bool {
        self.0.binary_search(&test).is_ok()
    }

    /// The label of the deviance from here to `other`: the tests that `other` adds. `None` unless
    /// `other` has every one of these and more.
    pub fn deviance_to(&self, other: &Position) -> Option<Vec<TestId>> {
        let label: Vec<_> = other.0.iter().copied().filter(|&test| !self.contains(test)).collect();
        (!label.is_empty() && self.norm() + label.len() == other.norm()).then_some(label)
    }

    /// The position in the space of `tests` alone.
    pub fn within(&self, tests: &[TestId]) -> Position {
        tests.iter().copied().filter(|&test| self.contains(test)).collect()
    }

    /// A `1` or `0` for each of `tests`, as in `0110`.
    pub fn bits(&self, tests: impl IntoIterator<Item = TestId>) -> String {
        tests.into_iter().map(|test| if self.contains(test) { '1' } else { '0' }).collect()
    }
}

impl FromIterator<TestId> for Position {
    fn from_iter<I: IntoIterator<Item = TestId>>(tests: I) -> Position {
        let mut tests = Vec::from_iter(tests);
        tests.sort_unstable();
        tests.dedup();
        Position(tests)
    }
}
