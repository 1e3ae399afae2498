//! Cuts a unit down while it still shows a difference. The candidates of a round share one crate.

use std::collections::{BTreeSet, HashSet};
use std::time::Instant;

use super::tools::Tools;
use super::trial::{Difference, Pass, Trial};
use crate::generate::{Crate, Unit};

const CANDIDATES: usize = 16;

/// A crate of one unit; none if the difference needs the other units or mutants.
pub fn shrink(
    tools: &Tools,
    of: &Crate,
    passes: &[Pass],
    difference: &Difference,
    until: Instant,
) -> Option<Crate> {
    let showing = |units: &[Unit]| -> BTreeSet<usize> {
        let operator = Some(difference.mutant.operator.as_str());
        let trial = Trial::new(tools, &of.with_units(units.to_vec()), passes, operator);
        let alike = trial.differences.iter().filter(|it| it.fault == difference.fault);
        alike.map(|it| it.unit).collect()
    };
    let whole = &of.units[difference.unit];
    let test = difference.test.as_deref().or(whole.test_names().next())?;
    let starts = [whole.with_only_test(test), whole.clone()];
    let mut unit = starts[*showing(&starts).first()?].clone();
    let mut tried = HashSet::new();
    while Instant::now() < until {
        let (mut cuts, size) = (unit.possible_cuts(), unit.size());
        cuts.retain(|(key, cut)| !tried.contains(key) && unit.cut(key.0, cut).size() < size);
        cuts.sort_by_cached_key(|(key, cut)| unit.cut(key.0, cut).size());
        cuts.truncate(CANDIDATES);
        if cuts.is_empty() {
            break;
        }
        let good = showing(&Vec::from_iter(cuts.iter().map(|(key, cut)| unit.cut(key.0, cut))));
        tried.extend((0..cuts.len()).filter(|at| !good.contains(at)).map(|at| cuts[at].0));
        // Cuts that are harmless alone mostly are so together: try the first, the first two, …
        let mut together: Vec<Unit> = Vec::new();
        for (key, cut) in good.iter().map(|&at| &cuts[at]) {
            let last = together.last().unwrap_or(&unit);
            let next = last.cut(key.0, cut);
            if next.size() < last.size() {
                together.push(next);
            }
        }
        let best = if together.len() > 1 { showing(&together).pop_last() } else { None };
        unit = together.into_iter().nth(best.unwrap_or(0)).unwrap_or(unit);
    }
    Some(of.with_units(vec![unit]))
}
