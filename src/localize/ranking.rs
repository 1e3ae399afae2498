//! Scores in order, with ties kept as ties.

use std::collections::HashSet;

use super::combined::rounded;
use super::{Line, Localization, Method, Signal, Weights, combined, implied};

/// A line's place in a ranking.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Suspect<'a> {
    /// The line; in a ranking of functions, the function's best.
    pub line: &'a Line<'a>,
    /// Higher is more suspicious. Only scores of one method and one run can be compared.
    pub score: f64,
    /// One more than the number of suspects with a higher score.
    pub rank: usize,
    /// How many suspects have this score, itself included.
    pub tied: usize,
}

impl Localization<'_> {
    /// Every line that a failing test reaches, best first. Ties are in the order of the source.
    /// `combined` adds the constants that such a line names, and the invocations of its macro.
    pub fn ranking(&self, method: Method) -> Vec<Suspect<'_>> {
        let implied = self.implied.iter().filter(|_| method == Method::Combined);
        ranked(
            self.lines
                .iter()
                .zip(self.scores(method))
                .chain(implied.map(|it| (&it.line, it.score))),
        )
    }

    /// The ranking of `combined` if it lacked one signal, which shows what that signal adds.
    pub fn ranking_without(&self, signal: Signal) -> Vec<Suspect<'_>> {
        self.reweighed(Weights::default(), Some(signal))
    }

    /// The ranking of `combined` with other weights.
    pub fn ranking_with(&self, weights: Weights) -> Vec<Suspect<'_>> {
        self.reweighed(weights, None)
    }

    /// Every function that a failing test reaches, each as its best line, best first.
    pub fn function_ranking(&self, method: Method) -> Vec<Suspect<'_>> {
        let (mut suspects, mut seen) = (self.ranking(method), HashSet::new());
        suspects.retain(|Suspect { line, .. }| {
            seen.insert((line.file, line.function.map_or(line.number, |it| it.first_line)))
        });
        numbered(suspects)
    }

    fn reweighed(&self, weights: Weights, without: Option<Signal>) -> Vec<Suspect<'_>> {
        let weighed = combined::weigh(self, weights, without);
        // Which lines are implied does not depend on the scores.
        let scores = implied::lines(self, &weighed).into_iter().map(|it| it.score);
        let implied = self.implied.iter().map(|it| &it.line).zip(scores);
        ranked(self.lines.iter().zip(weighed.iter().map(|it| it.score)).chain(implied))
    }
}

fn ranked<'a>(scores: impl Iterator<Item = (&'a Line<'a>, f64)>) -> Vec<Suspect<'a>> {
    let suspect = |(line, score)| Suspect { line, score: rounded(score), rank: 0, tied: 0 };
    let mut suspects = Vec::from_iter(scores.map(suspect));
    let place = |it: &Suspect<'a>| (it.line.file, it.line.number);
    suspects.sort_by(|a, b| b.score.total_cmp(&a.score).then_with(|| place(a).cmp(&place(b))));
    numbered(suspects)
}

fn numbered(mut suspects: Vec<Suspect>) -> Vec<Suspect> {
    let mut rank = 1;
    for tie in suspects.chunk_by_mut(|a, b| a.score == b.score) {
        let tied = tie.len();
        tie.iter_mut().for_each(|suspect| (suspect.rank, suspect.tied) = (rank, tied));
        rank += tied;
    }
    suspects
}
