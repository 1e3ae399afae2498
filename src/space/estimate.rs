//! The score of a run that was stopped, estimated from the mutants that it judged.
//!
//! Ids are hashes, so the mutants with the lowest ids are a random sample. Those up to the first
//! that is pending are used: any further on may have been judged because they were easy. Mutants
//! that needed no test, such as the unreached, are counted exactly.

use serde::Serialize;

use super::{Status, Tally, Verdicts};
use crate::record::{MutantId, Purpose, Record};

/// The chance that is left on each side of the interval.
const TAIL: f64 = 0.025;

/// A score in percent, and an interval that holds the finished run's in at least 95 cases of 100.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The likeliest score.
    pub score: f64,
    /// The interval's lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// How many mutants it rests on, beside those that needed no test.
    pub sample: usize,
}

impl Estimate {
    /// `None` if no mutant is pending, or too little is known.
    pub fn of(record: &Record, verdicts: &Verdicts) -> Option<Estimate> {
        let all = verdicts.tally();
        if all.pending == 0 || record.run.purpose != Purpose::Mutate {
            return None;
        }
        let needs_tests = |&mutant: &MutantId| {
            let row = &record[mutant].row;
            verdicts.status(mutant) == Status::Pending || row.rebuilt || !row.cells.is_empty()
        };
        let (mut tested, exact): (Vec<_>, Vec<_>) = record.mutant_ids().partition(needs_tests);
        tested.sort_by_key(|&mutant| &record[mutant].key);
        let statuses = tested.iter().map(|&mutant| verdicts.status(mutant));
        let sample = Tally::from_iter(statuses.take_while(|&status| status != Status::Pending));
        let exact = Tally::from_iter(exact.into_iter().map(|mutant| verdicts.status(mutant)));
        let (drawn, killed) = (Some(sample.scored()).filter(|&it| it > 0)?, sample.killed);
        // Some of those that need a build of their own will turn out not to compile.
        let viable = (tested.len() * drawn).div_ceil(drawn + sample.unviable);
        let percent =
            |killed: f64| 100.0 * (killed + exact.killed as f64) / (viable + exact.scored()) as f64;
        let [low, high] = kills_among(viable, drawn, killed).map(|kills| percent(kills as f64));
        // What has been judged out of turn still bounds the score.
        let [least, most] = [0, all.pending]
            .map(|more| 100.0 * (all.killed + more) as f64 / (all.scored() + all.pending) as f64);
        let score = percent((viable * killed) as f64 / drawn as f64);
        let [score, low, high] = [score, low, high].map(|it| it.clamp(least, most));
        Some(Estimate { score, low, high, sample: drawn })
    }
}

/// The fewest and the most kills among `all` mutants that make `killed` of `drawn` no surprise, by
/// the exact distribution of drawing without replacement.
fn kills_among(all: usize, drawn: usize, killed: usize) -> [usize; 2] {
    let mut log_factorials = vec![0.0];
    (1..=all).for_each(|n| log_factorials.push(log_factorials[n - 1] + (n as f64).ln()));
    let log_choose = |n: usize, k: usize| match n.checked_sub(k) {
        Some(rest) => log_factorials[n] - log_factorials[k] - log_factorials[rest],
        None => f64::NEG_INFINITY,
    };
    let fewest = |seen: usize| {
        let chance = |kills: usize, k: usize| {
            (log_choose(kills, k) + log_choose(all - kills, drawn - k) - log_choose(all, drawn))
                .exp()
        };
        let is_surprise =
            |&kills: &usize| (seen..=drawn).map(|k| chance(kills, k)).sum::<f64>() <= TAIL;
        Vec::from_iter(0..=all).partition_point(is_surprise)
    };
    [fewest(killed), all - fewest(drawn - killed)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::import::Matrix;
    use crate::record::{Row, State};
    use crate::space::ByOutcome;

    /// In the order of their ids: `K`illed, `S`urvived, `u`nreached, `x` unviable, `?` pending.
    fn estimate(mutants: &str) -> Option<Estimate> {
        let bits = mutants.chars().map(|letter| if letter == 'K' { "1" } else { "0" });
        let mut record = Matrix::from_bits(&Vec::from_iter(bits));
        record.run.purpose = Purpose::Mutate;
        for ((at, letter), mutant) in mutants.char_indices().zip(&mut record.mutants) {
            (mutant.key, mutant.row.rebuilt) = (format!("{at:04}"), true);
            match letter {
                'u' => mutant.row = Row::new(State::Complete),
                'x' => mutant.row.state = State::Unviable,
                '?' => mutant.row = Row::default(),
                _ => {}
            }
        }
        Estimate::of(&record, &Verdicts::new(&record, &ByOutcome))
    }

    #[test]
    fn only_the_mutants_before_the_first_pending_one_are_a_sample() {
        let score = |mutants| estimate(mutants).map(|it| (it.score, it.sample));
        assert_eq!(score("KS??????"), Some((50.0, 2)));
        assert_eq!(score("KS?KKK??"), Some((50.0, 2)));
        assert_eq!(score("KK??uuuu"), Some((50.0, 2)));
        assert_eq!(score("KxKx????uuuu"), Some((50.0, 2)));
        assert_eq!(score("SS?KKKKK"), Some((62.5, 2)));
        assert_eq!([score("KS"), score("?KS")], [None, None]);
    }

    #[test]
    fn the_interval_is_the_exact_one() {
        // Clopper and Pearson's, for 80 of 100, is 70.8% to 87.3%.
        assert_eq!(kills_among(1_000_000, 100, 80).map(|it| (it + 500) / 1000), [708, 873]);
        assert_eq!(kills_among(10, 10, 7), [7, 7]);
        assert_eq!(kills_among(10, 9, 9), [9, 10]);
    }

    #[test]
    fn intervals_hold_the_true_score_as_often_as_they_claim() {
        let mut random = fastrand::Rng::with_seed(14);
        for (killed, judged) in [(70, 10), (70, 60), (97, 30), (20, 30)] {
            let (mut mutants, truth) =
                ([vec!['K'; killed], vec!['S'; 100 - killed]].concat(), killed as f64 / 1.25);
            let mut holds = || {
                random.shuffle(&mut mutants);
                let stopped = String::from_iter(&mutants[..judged])
                    + &"?".repeat(100 - judged)
                    + &"u".repeat(25);
                estimate(&stopped)
                    .is_some_and(|it| (it.low - 1e-9..=it.high + 1e-9).contains(&truth))
            };
            let held = (0..300).filter(|_| holds()).count();
            assert!(held >= 285, "{held} of 300, for {killed} and {judged}");
        }
    }
}
