//! A [`Lattice`] as DOT, Mermaid, JSON and SVG. The origin is at the bottom, and edges lead up.

mod json;
mod languages;
mod layout;
mod svg;

use crate::record::{MutantId, Record};
use crate::report::analysis::page::{TestNames, mutant_line, origin_phrase};
use crate::report::terminal::printable;
use crate::space::{Lattice, Origin, ProgramSpace};
use crate::text::count;

/// The most tests for which a position is written as bits, with a legend.
const MAX_BITS: usize = 12;
/// The most mutants that a node's tooltip describes.
const MAX_DESCRIBED: usize = 12;

/// A lattice with the words for its parts.
pub struct Drawing<'a> {
    record: &'a Record,
    space: &'a ProgramSpace<'a>,
    lattice: &'a Lattice,
    names: TestNames<'a>,
    /// For each point, whether it holds a mutant and no occupied point but the origin lies below.
    is_minimal: Vec<bool>,
}

/// How a node is painted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Origin,
    Minimal,
    Occupied,
    Empty,
}

impl Role {
    const ALL: [Role; 4] = [Role::Origin, Role::Minimal, Role::Occupied, Role::Empty];

    /// Its name, fill and outline.
    fn style(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Role::Origin => ("origin", "#dbeafe", "#1d4ed8"),
            Role::Minimal => ("minimal", "#fde68a", "#b45309"),
            Role::Occupied => ("occupied", "#f1f5f9", "#475569"),
            Role::Empty => ("empty", "#ffffff", "#94a3b8"),
        }
    }
}

impl<'a> Drawing<'a> {
    /// Words `lattice`, which was built in `space`.
    pub fn new(space: &'a ProgramSpace<'a>, lattice: &'a Lattice) -> Drawing<'a> {
        let holds_mutant = |point: usize| point > 0 && !lattice.points[point].mutants.is_empty();
        let mut is_above_one = vec![false; lattice.points.len()];
        // Edges come in the order of their lower ends, so each of those is settled by its turn.
        for &(from, to) in &lattice.edges {
            is_above_one[to] |= is_above_one[from] || holds_mutant(from);
        }
        let is_minimal =
            (0..lattice.points.len()).map(|p| holds_mutant(p) && !is_above_one[p]).collect();
        let record = space.record();
        Drawing { record, space, lattice, names: TestNames::new(record), is_minimal }
    }

    fn role(&self, point: usize) -> Role {
        let here = &self.lattice.points[point];
        match point {
            0 => Role::Origin,
            _ if self.is_minimal[point] => Role::Minimal,
            _ if here.has_original || !here.mutants.is_empty() => Role::Occupied,
            _ => Role::Empty,
        }
    }

    /// A title, and what the bits stand for.
    fn caption(&self) -> Vec<String> {
        let (lattice, origin) = (self.lattice, origin_phrase(self.record, self.space.origin()));
        let mut lines = vec![format!(
            "{} positions over {}, from {origin}, by `{}`",
            if lattice.is_whole { "All" } else { "Occupied" },
            count(lattice.tests.len(), "test"),
            self.space.differentiator().name(),
        )];
        if lattice.tests.len() <= MAX_BITS {
            let bits = (1..).zip(&lattice.tests);
            lines.extend(bits.map(|(bit, &test)| format!("bit {bit}: {}", self.names.of(test))));
        }
        lines.iter().map(|line| visible(line)).collect()
    }

    /// A node's position, then who is there.
    fn node_lines(&self, point: usize) -> Vec<String> {
        let (here, tests) = (&self.lattice.points[point], &self.lattice.tests);
        let mut lines = vec![match tests.len() {
            1..=MAX_BITS => here.position.bits(tests.iter().copied()),
            _ => count(here.position.norm(), "test"),
        }];
        if point == 0 && self.space.origin() == Origin::Specification {
            lines.push("specification".to_owned());
        }
        lines.extend(here.has_original.then(|| "original".to_owned()));
        let key = |mutant: MutantId| shortened(self.record[mutant].short_key(), 16);
        match here.mutants[..] {
            [] => {}
            [only] => lines.push(key(only)),
            [first, second] => lines.push(format!("{}, {}", key(first), key(second))),
            [first, ..] => lines.push(format!("{} +{} more", key(first), here.mutants.len() - 1)),
        }
        lines
    }

    /// What each mutant of a node is.
    fn node_details(&self, point: usize) -> Vec<String> {
        let mutants = &self.lattice.points[point].mutants;
        let described =
            mutants.iter().take(MAX_DESCRIBED).map(|&m| visible(&mutant_line(&self.record[m])));
        let rest = mutants.len().checked_sub(MAX_DESCRIBED).filter(|&rest| rest > 0);
        described.chain(rest.map(|rest| format!("and {rest} more"))).collect()
    }

    /// The one test that an edge adds, or how many.
    fn edge_label(&self, edge: (usize, usize)) -> String {
        match self.lattice.label(edge)[..] {
            [test] => shortened(&self.names.of(test), 28),
            ref tests => format!("+{} tests", tests.len()),
        }
    }
}

/// Printable, and free of the two characters beyond the controls that XML forbids.
fn visible(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// The end of `name`, which tells more than its start.
fn shortened(name: &str, most: usize) -> String {
    match name.chars().count().checked_sub(most) {
        None | Some(0) => visible(name),
        Some(excess) => visible(&format!("…{}", String::from_iter(name.chars().skip(excess + 1)))),
    }
}
