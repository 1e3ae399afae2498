//! The default method: a sum of signals.

use super::method::ochiai;
use super::{Effect, Line, Localization, Shift};

/// One kind of evidence that `combined` weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Which tests reach the line.
    Spectrum,
    /// Mutants that turn failing tests to pass.
    Passes,
    /// Mutants that turn passing tests to fail.
    Breaks,
}

pub(super) fn scores(localization: &Localization, without: Option<Signal>) -> Vec<f64> {
    let uses = |signal| f64::from(without != Some(signal));
    let failing = localization.failing.len() as f64;
    let score = |line: &Line| {
        let mutants = localization.effects_on(line).map(|effect| promise(effect, without));
        uses(Signal::Spectrum) * ochiai(line.failing as f64, line.passing as f64, failing)
            + mutants.fold(0.0, f64::max)
    };
    localization.lines.iter().map(score).collect()
}

/// How much a mutant looks like a fix, from 0 to 1.
pub(super) fn promise(effect: &Effect, without: Option<Signal>) -> f64 {
    let gain = |shift: &Shift| match shift {
        Shift::Passes if without != Some(Signal::Passes) => 1.0,
        Shift::Same => 0.0,
        _ => 0.25,
    };
    let broken = if without == Some(Signal::Breaks) { 0 } else { effect.now_fail };
    let gain = effect.shifts.iter().map(gain).sum::<f64>() / effect.shifts.len() as f64;
    gain / (1.0 + broken as f64).sqrt()
}
