//! How the lattice grows with the suite.

use super::Position;
use super::containment::Lists;
use crate::record::TestId;

/// How many positions the origin and the programs at `positions` occupy, seen by the first of
/// `tests`, by the first two, and so on.
pub fn growth<'a>(
    positions: impl IntoIterator<Item = &'a Position>,
    tests: &[TestId],
) -> Vec<usize> {
    let universe = tests.iter().max().map_or(0, |test| test.index() + 1);
    let ones = Lists::new(positions.into_iter().map(|position| {
        position.tests().iter().filter(|test| test.index() < universe).map(|test| test.0)
    }));
    let programs_of = ones.transposed(universe);

    // Programs that the tests so far cannot tell apart form a class. The origin stays in class 0.
    let mut class_of = vec![0u32; ones.indexes().len()];
    let mut classes = vec![Class { size: class_of.len() as u32 + 1, ..Class::default() }];
    let mut touched = Vec::new();
    let add = |test: &TestId| {
        let programs = programs_of.get(test.0);
        for &program in programs {
            let class = class_of[program as usize];
            classes[class as usize].leaving += 1;
            if classes[class as usize].leaving == 1 {
                touched.push(class);
            }
        }
        for class in touched.drain(..) {
            let Class { size, leaving, .. } = classes[class as usize];
            classes[class as usize] = if leaving == size {
                Class { size, leaving: 0, moved_to: class }
            } else {
                classes.push(Class { size: leaving, ..Class::default() });
                Class { size: size - leaving, leaving: 0, moved_to: classes.len() as u32 - 1 }
            };
        }
        for &program in programs {
            class_of[program as usize] = classes[class_of[program as usize] as usize].moved_to;
        }
        classes.len()
    };
    tests.iter().map(add).collect()
}

#[derive(Clone, Copy, Default)]
struct Class {
    size: u32,
    /// How many of its programs differ from the origin on the test being added.
    leaving: u32,
    /// The class of those programs from now on.
    moved_to: u32,
}
