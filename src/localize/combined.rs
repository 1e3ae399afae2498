//! The default method: a sum of signals, each from 0 to 1 before it is weighed.
//!
//! No score ever rises when one more passing test is found to break. So a score from unfinished
//! rows is an upper bound, and rows need finishing only where they hold a line in the top ten.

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
    /// Mutants that change a failure.
    Changes,
    /// Mutants that bring a failing test nearer to passing.
    Nearness,
    /// The place of a panic, and the frames above it.
    Panic,
    /// The mutants of the lines around it.
    Neighbours,
}

impl Signal {
    /// Every signal.
    pub const ALL: [Signal; 7] = [
        Signal::Spectrum,
        Signal::Passes,
        Signal::Breaks,
        Signal::Changes,
        Signal::Nearness,
        Signal::Panic,
        Signal::Neighbours,
    ];
}

/// `combined`, perhaps without one of its signals.
pub(super) struct Combined<'a> {
    pub localization: &'a Localization<'a>,
    pub without: Option<Signal>,
}

/// A line's score, and the mutants that it rests on.
pub(super) struct Weighed<'a> {
    pub score: f64,
    pub own: Option<&'a Effect>,
    pub neighbour: Option<&'a Effect>,
}

impl<'a> Localization<'a> {
    pub(super) fn combined(&'a self) -> Combined<'a> {
        Combined { localization: self, without: None }
    }
}

impl<'a> Combined<'a> {
    pub fn scores(&self) -> Vec<f64> {
        self.localization.lines.iter().map(|line| self.weigh(line).score).collect()
    }

    pub fn weigh(&self, line: &Line) -> Weighed<'a> {
        let failing = self.localization.failing.len() as f64;
        let own = self.best_on(line);
        let score = self.weight(Signal::Spectrum)
            * ochiai(line.failing as f64, line.passing as f64, failing)
            + own.map_or(0.0, |effect| self.promise(effect))
            + f64::from(line.is_changed);
        Weighed { score, own, neighbour: None }
    }

    fn best_on(&self, line: &Line) -> Option<&'a Effect> {
        let effects = line.effects.iter().map(|&index| &self.localization.effects[index]);
        let telling = effects.filter(|effect| self.promise(effect) > 0.0);
        telling.min_by(|a, b| self.promise(b).total_cmp(&self.promise(a)))
    }

    /// How much a mutant looks like a fix.
    fn promise(&self, effect: &Effect) -> f64 {
        let gain = |shift: &Shift| match shift {
            Shift::Passes if self.without != Some(Signal::Passes) => 1.0,
            Shift::Same => 0.0,
            _ => 0.25,
        };
        let gain = effect.shifts.iter().map(gain).sum::<f64>() / effect.shifts.len() as f64;
        gain / (1.0 + self.weight(Signal::Breaks) * effect.now_fail as f64).sqrt()
    }

    fn weight(&self, signal: Signal) -> f64 {
        f64::from(self.without != Some(signal))
    }
}
