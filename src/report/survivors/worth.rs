//! How likely a survivor is to be worth a test.

use std::collections::HashMap;

use cargo_mbt_mutators::rules::{Rule, Rules};

use super::{Cause, boundary};
use crate::noise;
use crate::record::{MutantId, Record};

/// The survivors that a noise rule may hold for.
pub type Doubts = HashMap<MutantId, &'static Rule>;

pub fn doubts(record: &Record, missed: &[MutantId]) -> Doubts {
    let findings = noise::findings(record, missed.iter().copied(), &Rules::default());
    let doubts = findings.into_iter().map(|(id, finding)| (id, finding.rule));
    // An early return that no test takes is a missing input, shortcut or not.
    let is_untried =
        |id| matches!(Cause::of(record, id), Cause::NeverReached | Cause::NeverDiffered);
    doubts.filter(|&(id, rule)| rule.name() != "fast-path" || !is_untried(id)).collect()
}

/// From 0 to 1: higher for a mutant that is less likely to be equivalent, and more like a real
/// mistake. The weights are a judgement, not a fit.
pub fn of(record: &Record, id: MutantId) -> f64 {
    let mutant = &record[id];
    let moves_a_boundary = boundary::is_moved_by(mutant);
    let change = match (Cause::of(record, id), mutant.operator.as_str()) {
        (Cause::NeverReached, _) => 0.75,
        (_, "body") => 0.9,
        // These name the very input that is missing.
        (Cause::NeverDiffered, "condition" | "guard") => 0.85,
        (Cause::NeverDiffered, _) if moves_a_boundary => 0.8,
        (Cause::NeverDiffered, "logical" | "comparison") => 0.75,
        (Cause::NeverDiffered, _) => 0.6,
        // A boundary that was tried and made no difference often cannot make one, as in `max`.
        (Cause::Unnoticed, _) if moves_a_boundary => 0.2,
        (_, "statement" | "arm" | "field" | "method" | "chain") => 0.7,
        (_, "logical" | "assignment" | "unary" | "loop-control") => 0.6,
        (_, "number" | "constant" | "range" | "char") => 0.4,
        _ => 0.5,
    };
    // What only wires a program up, or prints a value, is tested less often than its logic.
    match mutant.function.as_deref().and_then(|name| name.rsplit("::").next()) {
        Some("main") => change * 0.6,
        Some("fmt") => change * 0.9,
        _ => change,
    }
}

/// The chance that a group is worth a test counts most, and its size less and less.
pub fn of_group(record: &Record, mutants: &[MutantId]) -> f64 {
    let worths = mutants.iter().map(|&id| of(record, id));
    let (best, sum) = worths.fold((0.0, 0.0), |(best, sum), it| (it.max(best), sum + it));
    best * best * (1.0 + f64::ln_1p(sum))
}
