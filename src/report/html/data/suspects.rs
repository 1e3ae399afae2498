//! The ranking of each method of localization, and the changes that help.

use clap::ValueEnum;
use serde::Serialize;

use super::{Files, Pool};
use crate::localize::{self, Effect, Localization, Method};
use crate::record::{MutantId, TestId};

#[derive(Serialize)]
pub struct Suspects {
    failing: Vec<TestId>,
    /// How many separate causes the failures seem to have.
    causes: usize,
    methods: Vec<Ranking>,
    fixes: Vec<Fix>,
    evidence: Vec<String>,
}

#[derive(Serialize)]
struct Ranking {
    name: &'static str,
    about: String,
    /// Whether the run holds every cell that the method needs.
    settled: bool,
    ranking: Vec<Suspect>,
}

#[derive(Serialize)]
struct Suspect {
    file: usize,
    line: u32,
    score: f64,
    rank: usize,
    tied: bool,
    heat: f64,
    evidence: Vec<usize>,
}

#[derive(Serialize)]
struct Fix {
    mutant: MutantId,
    whole: bool,
    effect: String,
}

impl Suspects {
    pub fn new(localization: &Localization, files: &Files) -> Suspects {
        let mut evidence = Pool::new();
        let methods = Method::ALL.map(|method| ranking(localization, method, files, &mut evidence));
        let fix = |effect: &Effect| Fix {
            mutant: effect.mutant,
            whole: effect.is_fix,
            effect: localization.consequences(effect),
        };
        let helpful = localization.fixes().into_iter().chain(localization.partial_fixes());
        Suspects {
            failing: localization.failing().to_vec(),
            causes: localization.causes().len(),
            methods: methods.into(),
            fixes: helpful.map(fix).collect(),
            evidence: evidence.values,
        }
    }
}

fn ranking(
    localization: &Localization,
    method: Method,
    files: &Files,
    evidence: &mut Pool<String>,
) -> Ranking {
    let suspects = localization.ranking(method);
    let suspect = |found: &localize::Suspect| Suspect {
        file: files.index(found.line.file),
        line: found.line.number,
        // JSON has no infinity.
        score: found.score.clamp(f64::MIN, f64::MAX),
        rank: found.rank,
        tied: found.tied > 1,
        heat: heat(found),
        evidence: (localization.evidence(found.line, method).into_iter())
            .map(|reason| evidence.index(reason.words))
            .collect(),
    };
    let help = method.to_possible_value().and_then(|it| it.get_help().map(ToString::to_string));
    Ranking {
        name: method.name(),
        about: help.unwrap_or_default(),
        settled: localization.is_settled(method),
        ranking: suspects.iter().map(suspect).collect(),
    }
}

/// By the middle place of its tie, as the methods' scores have no common scale.
fn heat(suspect: &localize::Suspect) -> f64 {
    let place = suspect.rank as f64 + (suspect.tied - 1) as f64 / 2.0;
    (100.0 * place.powf(-0.6)).round() / 100.0
}
