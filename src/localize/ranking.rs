//! Scores in order, with ties kept as ties.

use std::collections::HashSet;

use super::{Line, Localization, Method, Signal, combined};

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
    pub fn ranking(&self, method: Method) -> Vec<Suspect<'_>> {
        self.ranked(self.scores(method))
    }

    /// The ranking of `combined` if it lacked one signal, which shows what that signal adds.
    pub fn ranking_without(&self, signal: Signal) -> Vec<Suspect<'_>> {
        self.ranked(combined::weigh(self, Some(signal)).iter().map(|line| line.score).collect())
    }

    /// Every function that a failing test reaches, each as its best line, best first.
    pub fn function_ranking(&self, method: Method) -> Vec<Suspect<'_>> {
        let (mut suspects, mut seen) = (self.ranking(method), HashSet::new());
        suspects.retain(|Suspect { line, .. }| {
            seen.insert((line.file, line.function.map_or(line.number, |it| it.first_line)))
        });
        numbered(suspects)
    }

    fn ranked(&self, scores: Vec<f64>) -> Vec<Suspect<'_>> {
        // Equal scores may come by different sums; rounding keeps them a tie. Adding 0 undoes -0.
        let rounded = scores.into_iter().map(|score| (score * 1e10).round() / 1e10 + 0.0);
        let mut suspects: Vec<_> = (self.lines.iter().zip(rounded))
            .map(|(line, score)| Suspect { line, score, rank: 0, tied: 0 })
            .collect();
        suspects.sort_by(|a, b| b.score.total_cmp(&a.score));
        numbered(suspects)
    }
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
