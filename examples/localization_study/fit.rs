//! Chooses the weights of `combined`, and tells how they do on crates that had no say in them.

use cargo_mbt::localize::Weights;

const STEPS: [f64; 4] = [0.0, 0.25, 0.5, 0.75];

/// Nobody reads further than this, so all ranks beyond it are equally bad.
const WORST_RANK: f64 = 100.0;

/// One fault's crate, and its rank under each of [`candidates`].
pub struct Ranks {
    pub package: String,
    pub by_weights: Vec<f64>,
}

pub fn candidates() -> Vec<Weights> {
    let candidate = |number: usize| {
        let step = |digit| STEPS[number / STEPS.len().pow(digit) % STEPS.len()];
        let mut weights = Weights::default();
        (weights.function, weights.spectrum) = (step(3), step(2));
        (weights.entry, weights.panic) = (step(1), step(0));
        weights
    };
    (0..STEPS.len().pow(4)).map(candidate).collect()
}

/// The candidate with the least sum of the logarithms of the ranks.
pub fn best<'a>(faults: impl Iterator<Item = &'a Ranks> + Clone) -> usize {
    let loss = |at: usize| faults.clone().map(|it| it.by_weights[at].min(WORST_RANK).ln()).sum();
    let losses = (0..candidates().len()).map(|at| -> (usize, f64) { (at, loss(at)) });
    losses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at)
}

/// Each fault's rank under the weights that are best for the faults of all other crates.
pub fn left_out(faults: &[Ranks]) -> Vec<f64> {
    let others = |own| faults.iter().filter(move |it: &&Ranks| &it.package != own);
    faults.iter().map(|fault| fault.by_weights[best(others(&fault.package))]).collect()
}
