//! A column of the matrix.

use serde::{Deserialize, Serialize};

use super::{Behaviour, Place};

/// An index into [`super::Record::tests`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TestId(pub u32);

impl TestId {
    /// For indexing.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A test, and what it does on the original.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Test {
    /// Empty in an imported matrix.
    pub package: String,
    /// `lib`, `bin:NAME`, `test:NAME`, `example:NAME`, `bench:NAME` or `doc`. Empty in an imported matrix.
    pub target: String,
    /// As `cargo test -- --list` has it. A target with `harness = false` is one test, named after it.
    pub name: String,
    /// Its behaviour on the original.
    pub baseline: Behaviour,
    /// Whether runs on the original agreed.
    pub stability: Stability,
    /// Whether it printed different things in two runs on the original.
    pub output_varies: bool,
    /// For `localize`, on a test that panics: the workspace's own stack frames, innermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<Place>,
}

impl Test {
    /// The `target` of a doctest.
    pub(crate) const DOCTESTS: &str = "doc";

    /// `package target name`, unique in a run. An imported test keeps its own name.
    pub fn qualified_name(&self) -> String {
        if self.package.is_empty() {
            return self.name.clone();
        }
        format!("{} {} {}", self.package, self.target, self.name)
    }

    pub(crate) fn is_doctest(&self) -> bool {
        self.target == Test::DOCTESTS
    }

    /// Whether its column counts.
    pub fn is_trusted(&self) -> bool {
        self.stability != Stability::Flaky
    }
}

/// How far repeated runs of a test on the original agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stability {
    /// The same outcome by the same path.
    #[default]
    Stable,
    /// The same outcome by different paths or step counts: random input, hash order, threads.
    Varies,
    /// It both passed and failed. Its column is not trusted.
    Flaky,
}
