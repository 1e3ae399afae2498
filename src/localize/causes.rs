//! Whether the failing tests have one cause, or several.

use std::collections::BTreeSet;

use super::{Focus, Localization, Method};
use crate::record::TestId;

/// Tests without a fix share a cause if their rankings meet within so many places.
const LEADING: usize = 3;

type Places = BTreeSet<(String, u32)>;

/// Where one failing test points, taken alone.
struct Pointer {
    /// The lines with a mutant that makes it pass and breaks nothing.
    mended_at: Places,
    leading: Places,
}

impl Localization<'_> {
    /// The failing tests in groups that seem to have a cause each, the largest first.
    pub fn causes(&self) -> Vec<Vec<TestId>> {
        if self.failing.len() == 1 || !self.fixes().is_empty() {
            return vec![self.failing.clone()];
        }
        let mut groups: Vec<Vec<(TestId, Pointer)>> = Vec::new();
        for &test in &self.failing {
            let pointer = self.pointer(test);
            let (linked, apart): (Vec<_>, _) = (groups.into_iter())
                .partition(|group| group.iter().any(|(_, other)| other.agrees_with(&pointer)));
            groups = apart;
            groups.push(linked.into_iter().flatten().chain([(test, pointer)]).collect());
        }
        let mut causes: Vec<Vec<TestId>> =
            groups.iter().map(|group| group.iter().map(|(test, _)| *test).collect()).collect();
        causes.iter_mut().for_each(|tests| tests.sort());
        causes.sort_by_key(|tests| (std::cmp::Reverse(tests.len()), tests[0]));
        causes
    }

    /// The same record, with only some of the failing tests to explain.
    pub fn narrowed(&self, tests: &[TestId]) -> crate::Result<Localization<'_>> {
        Localization::new(self.record, self.differentiator, &Focus { tests: tests.to_vec() })
    }

    fn pointer(&self, test: TestId) -> Pointer {
        let alone = self.narrowed(&[test]).expect("the test is one of the failing ones");
        let ranking = alone.ranking(Method::Combined);
        let place = |line: &super::Line| (line.file.to_owned(), line.number);
        let mended = (alone.lines.iter())
            .filter(|line| alone.effects_on(line).any(|effect| effect.is_harmless_gain()));
        let leading = ranking.iter().take_while(|suspect| suspect.rank <= LEADING);
        Pointer {
            mended_at: mended.map(place).collect(),
            leading: leading.map(|suspect| place(suspect.line)).collect(),
        }
    }
}

impl Pointer {
    fn agrees_with(&self, other: &Pointer) -> bool {
        match self.mended_at.is_empty() || other.mended_at.is_empty() {
            true => !self.leading.is_disjoint(&other.leading),
            false => !self.mended_at.is_disjoint(&other.mended_at),
        }
    }
}
