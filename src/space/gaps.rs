//! Code that the tests run but do not check.

use std::collections::BTreeMap;

use super::{Kind, Origin, ProgramSpace, Status, Verdicts};
use crate::record::{MutantId, Record, TestId};

/// A function that tests run, and whose whole body can be replaced without any of them noticing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UncheckedBody {
    /// The replacements of its body that survive, never none.
    pub survivors: Vec<MutantId>,
    /// How many other replacements are killed. With none, nothing checks what the function does.
    pub killed: usize,
}

impl UncheckedBody {
    /// Every such function, by file and place.
    pub fn find(record: &Record, verdicts: &Verdicts) -> Vec<UncheckedBody> {
        let mut bodies: BTreeMap<_, UncheckedBody> = BTreeMap::new();
        for id in record.mutant_ids().filter(|&id| record[id].operator == "body") {
            let body = bodies.entry((&record[id].file, record[id].start)).or_default();
            match verdicts.status(id) {
                Status::Killed => body.killed += 1,
                // Where reach is not known, neither is whether the function runs.
                Status::Survived if record.reaching(id).is_some() => body.survivors.push(id),
                _ => {}
            }
        }
        bodies.into_values().filter(|body| !body.survivors.is_empty()).collect()
    }
}

/// A survivor that a stricter differentiator sees: tests observe the change, and assert nothing on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unasserted {
    /// The survivor.
    pub mutant: MutantId,
    /// The first differentiator to see it, of `failure`, `output`, `weak`, `steps` and `memory`.
    pub seen_by: Kind,
    /// The tests in which that one sees it, ascending.
    pub tests: Vec<TestId>,
}

impl Unasserted {
    /// Every such mutant, in the order of [`Unasserted::seen_by`]: the easiest to assert on first.
    pub fn find(record: &Record, verdicts: &Verdicts) -> Vec<Unasserted> {
        let kinds = [Kind::Failure, Kind::Output, Kind::Weak, Kind::Steps, Kind::Memory];
        let stricter = kinds.map(|kind| (kind, kind.build(None)));
        let spaces: Vec<_> = (stricter.iter())
            // The user's own tolerance stands.
            .filter(|(_, differentiator)| differentiator.name() != verdicts.differentiator())
            .filter_map(|(kind, differentiator)| {
                Some((*kind, ProgramSpace::new(record, Origin::Original, &**differentiator).ok()?))
            })
            .collect();
        let seen = |mutant| {
            spaces.iter().find_map(|(kind, space)| {
                let tests = space.position(mutant).tests().to_vec();
                (!tests.is_empty()).then_some(Unasserted { mutant, seen_by: *kind, tests })
            })
        };
        let survivors = record.mutant_ids().filter(|&id| verdicts.status(id) == Status::Survived);
        let mut found = Vec::from_iter(survivors.filter_map(seen));
        found.sort_by_key(|entry| entry.seen_by as u8);
        found
    }
}
