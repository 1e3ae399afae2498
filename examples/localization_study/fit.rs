//! Chooses the weights of `combined`, and tells how they do on crates that had no say in them.

use std::collections::HashMap;

use cargo_mbt::localize::Weights;

/// Each weight is so many quarters.
type Quarters = [u8; 8];
const MOST_QUARTERS: u8 = 6;

/// Nobody reads further than this, so all ranks beyond it are equally bad.
const WORST_RANK: f64 = 100.0;

pub struct Fit<'a> {
    /// Each fault's crate.
    packages: Vec<&'a str>,
    /// Each fault's rank under some weights.
    ranks_with: &'a dyn Fn(Weights) -> Vec<f64>,
    known: HashMap<Quarters, Vec<f64>>,
}

impl<'a> Fit<'a> {
    pub fn new(packages: Vec<&'a str>, ranks_with: &'a dyn Fn(Weights) -> Vec<f64>) -> Fit<'a> {
        Fit { packages, ranks_with, known: HashMap::new() }
    }

    pub fn best_for_all(&mut self) -> Weights {
        weights(self.best_without(None))
    }

    /// Each fault's rank under the weights that are best for the faults of all other crates.
    pub fn left_out(&mut self) -> Vec<f64> {
        let faults = 0..self.packages.len();
        let rank = |at: usize| {
            let best = self.best_without(Some(self.packages[at]));
            self.known[&best][at]
        };
        faults.map(rank).collect()
    }

    /// From all weights at a half, moves one by a quarter for as long as that helps.
    fn best_without(&mut self, package: Option<&str>) -> Quarters {
        let mut best: Quarters = [2; 8];
        loop {
            let moved = |(at, by): (usize, i8)| {
                let mut next = best;
                next[at] = best[at].saturating_add_signed(by).min(MOST_QUARTERS);
                next
            };
            let moves = (0..best.len()).flat_map(|at| [(at, -1), (at, 1)]).map(moved);
            let losses = [best].into_iter().chain(moves).map(|it| (it, self.loss(it, package)));
            match losses.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((next, _)) if next != best => best = next,
                _ => return best,
            }
        }
    }

    /// The sum of the logarithms of the ranks.
    fn loss(&mut self, quarters: Quarters, without: Option<&str>) -> f64 {
        let ranks =
            self.known.entry(quarters).or_insert_with(|| (self.ranks_with)(weights(quarters)));
        let counted = ranks.iter().zip(&self.packages).filter(|(_, it)| Some(**it) != without);
        counted.map(|(rank, _)| rank.min(WORST_RANK).ln()).sum()
    }
}

fn weights(quarters: Quarters) -> Weights {
    let mut it = Weights::default();
    [it.function, it.spectrum, it.infection, it.panic, it.feeding, it.kind, it.relay, it.spared] =
        quarters.map(|quarters| f64::from(quarters) / 4.0);
    it
}
