//! The published methods, as their definitions have them.

use serde::Serialize;

use super::{Effect, Line, Localization};

/// A way to score lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// Mutants, coverage and the panic's place together
    #[default]
    Combined,
    /// Mutants as fixes: they make failing tests pass, and break few others
    Muse,
    /// Mutants as faults: the failing tests notice them, and few others do
    Metallaxis,
    /// Coverage alone: ef / sqrt(F (ef + ep))
    Ochiai,
    /// Coverage alone: (ef / F) / (ef / F + ep / P)
    Tarantula,
    /// Coverage alone: ef / (F + ep)
    Jaccard,
    /// Coverage alone: ef^2 / (ep + F - ef)
    Dstar,
    /// Coverage alone: ef - ep / (P + 1)
    Op2,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: [Method; 8] = [
        Method::Combined,
        Method::Muse,
        Method::Metallaxis,
        Method::Ochiai,
        Method::Tarantula,
        Method::Jaccard,
        Method::Dstar,
        Method::Op2,
    ];

    /// As `--method` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Method::Combined => "combined",
            Method::Muse => "muse",
            Method::Metallaxis => "metallaxis",
            Method::Ochiai => "ochiai",
            Method::Tarantula => "tarantula",
            Method::Jaccard => "jaccard",
            Method::Dstar => "dstar",
            Method::Op2 => "op2",
        }
    }

    /// Whether its scores depend on mutants.
    pub fn uses_mutants(self) -> bool {
        matches!(self, Method::Combined | Method::Muse | Method::Metallaxis)
    }
}

impl Localization<'_> {
    /// A score for each line.
    pub(super) fn scores(&self, method: Method) -> Vec<f64> {
        let (f, p) = (self.failing.len() as f64, self.passing as f64);
        let formula = match method {
            Method::Combined => return self.weighed.iter().map(|line| line.score).collect(),
            Method::Muse => return self.muse(),
            Method::Metallaxis => return self.metallaxis(),
            Method::Ochiai => |ef, ep, f, _| ochiai(ef, ep, f),
            Method::Tarantula => |ef, ep, f, p| ratio(ef / f, ef / f + ratio(ep, p)),
            Method::Jaccard => |ef, ep, f, _| ef / (f + ep),
            Method::Dstar => |ef, ep, f, _| dstar(ef, ep, f),
            Method::Op2 => |ef: f64, ep: f64, _: f64, p: f64| ef - ep / (p + 1.0),
        };
        self.lines
            .iter()
            .map(|line| formula(line.failing as f64, line.passing as f64, f, p))
            .collect()
    }

    fn muse(&self) -> Vec<f64> {
        let gained = |effect: &Effect| effect.now_pass.len() as f64 / self.failing.len() as f64;
        let lost = |effect: &Effect| ratio(effect.now_fail as f64, self.passing as f64);
        let alpha =
            ratio(self.effects.iter().map(gained).sum(), self.effects.iter().map(lost).sum());
        self.by_mutants(|line| {
            let sum: f64 = self.effects_on(line).map(|e| gained(e) - alpha * lost(e)).sum();
            sum / line.effects.len() as f64
        })
    }

    fn metallaxis(&self) -> Vec<f64> {
        self.by_mutants(|line| self.effects_on(line).map(|e| self.as_fault(e)).fold(0.0, f64::max))
    }

    /// Metallaxis's score of one mutant.
    pub(super) fn as_fault(&self, effect: &Effect) -> f64 {
        let (ef, ep) = (effect.failing_killers as f64, effect.passing_killers as f64);
        ochiai(ef, ep, self.failing.len() as f64)
    }

    /// Lines with no mutant tie last, at a whole number below every other score.
    fn by_mutants(&self, score: impl Fn(&Line) -> f64) -> Vec<f64> {
        let scores: Vec<_> =
            self.lines.iter().map(|line| (!line.effects.is_empty()).then(|| score(line))).collect();
        let last = scores.iter().flatten().copied().fold(0.0, f64::min).floor() - 1.0;
        scores.into_iter().map(|score| score.unwrap_or(last)).collect()
    }
}

pub(super) fn ochiai(ef: f64, ep: f64, failing: f64) -> f64 {
    ratio(ef, (failing * (ef + ep)).sqrt())
}

/// A line that every failing test and no other reaches gets F² + 1: above any other, yet a number.
fn dstar(ef: f64, ep: f64, failing: f64) -> f64 {
    let against = ep + failing - ef;
    if against == 0.0 { ef * ef + 1.0 } else { ef * ef / against }
}

/// 0 where the denominator is.
fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { 0.0 } else { numerator / denominator }
}
