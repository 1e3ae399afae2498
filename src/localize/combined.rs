//! The default method.
//!
//! ```text
//! score = ((mutant + the weighted terms) * (1 + mutants) ^ 0.1 * kind + changed) / place ^ 0.2
//! ```
//!
//! Each term lies between 0 and 1, and none rises when one more passing test is found to break. A
//! line may then take the place of another in its function, but with no more than that one's score.
//! So a row needs finishing only while it holds a line in the top ten.

use std::collections::HashMap;

use super::method::ochiai;
use super::promise::{infection, promise, spared};
use super::reading::{Kind, Reading};
use super::{Line, Localization};
use crate::record::TestId;

/// What the terms of `combined` weigh, where a line's own best mutant weighs 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weights {
    /// The best mutant of the line's function: missing code has no mutant of its own.
    pub function: f64,
    /// The line's Ochiai.
    pub spectrum: f64,
    /// The Ochiai of its function's first line. On real faults it adds nothing to the others.
    pub entry: f64,
    /// The best Ochiai over the tests that infect one of its mutants, if that changes a failure.
    pub infection: f64,
    /// Its nearness to a panic.
    pub panic: f64,
    /// The share of that which goes to a line that sets a variable of the panic's line.
    pub feeding: f64,
    /// The power of 2 by which a branch that is taken counts for more, and a mere value for less.
    pub kind: f64,
    /// The power of 2 by which a line counts for less if it only reports a failure or hands on a call.
    pub relay: f64,
    /// The power of the share of the passing tests that a mutant spares, by which it counts.
    pub spared: f64,
}

impl Default for Weights {
    /// Fitted on real faults, and rounded. `examples/localization_study` tries others.
    fn default() -> Weights {
        Weights {
            function: 0.25,
            spectrum: 0.75,
            entry: 0.0,
            infection: 0.5,
            panic: 1.25,
            feeding: 0.75,
            kind: 0.25,
            relay: 0.25,
            spared: 0.25,
        }
    }
}

/// To have no mutant is no sign of innocence, so such a line borrows from the next one.
const NEIGHBOUR: f64 = 0.75;
/// A line with more ways to be wrong is a little likelier to be. This mostly breaks ties.
const SIZE_EXPONENT: f64 = 0.1;
/// The lines of a function share their evidence, so each that was innocent speaks for the next.
const PLACE_EXPONENT: f64 = -0.2;

/// One kind of evidence that `combined` weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Mutants that turn failing tests to pass.
    Passes,
    /// Mutants that turn passing tests to fail.
    Breaks,
    /// Mutants that change a failure.
    Changes,
    /// Mutants that bring a failing test further, or nearer to its expected value.
    Progress,
    /// Whether a mutant takes code away.
    Bluntness,
    /// Which tests reach the line, and which infect its mutants.
    Spectrum,
    /// The place of a panic, and the frames above it.
    Panic,
    /// The mutants of the next lines and of the whole function, and the line's place in that.
    Neighbours,
    /// How many mutants the line has, and whether it branches or only hands something on.
    Size,
}

impl Signal {
    /// Every signal.
    pub const ALL: [Signal; 9] = [
        Signal::Passes,
        Signal::Breaks,
        Signal::Changes,
        Signal::Progress,
        Signal::Bluntness,
        Signal::Spectrum,
        Signal::Panic,
        Signal::Neighbours,
        Signal::Size,
    ];
}

/// A line's score, and the mutants that it rests on, as indexes into the effects.
pub(super) struct Weighed {
    pub score: f64,
    /// Its own best mutant or, if it has none at all, the best of the lines next to it.
    pub nearest: Option<usize>,
    pub has_mutants: bool,
    pub best_in_function: Option<usize>,
    /// The line, by its index, on the way to a panic that uses a variable which this one sets.
    pub feeds: Option<usize>,
}

/// For each line, in order.
pub(super) fn weigh(
    localization: &Localization,
    weights: Weights,
    without: Option<Signal>,
) -> Vec<Weighed> {
    let Localization { lines, readings, invocations, effects, failing, .. } = localization;
    let uses = |signal| f64::from(without != Some(signal));
    let promises = Vec::from_iter(effects.iter().map(|it| {
        let spared = spared(localization, it).powf(weights.spared * uses(Signal::Breaks));
        promise(localization, it, without) * spared
    }));
    let infections = Vec::from_iter(
        effects.iter().zip(&promises).map(|(it, &promise)| infection(localization, it, promise)),
    );
    let best_on = |lines: &[Vec<usize>]| {
        let telling = lines.iter().flatten().filter(|&&it| promises[it] > 0.0);
        telling.copied().min_by(|&a, &b| promises[b].total_cmp(&promises[a]))
    };
    let value = |best: Option<usize>| best.map_or(0.0, |index| promises[index]);
    let mut panics: HashMap<_, f64> = HashMap::new();
    for &test in failing {
        for (depth, place) in localization.panic_path(test).into_iter().enumerate() {
            *panics.entry(place).or_default() += 1.0 / ((1 + depth) * failing.len()) as f64;
        }
    }

    let panic = |at: usize| panics.get(&(lines[at].file, lines[at].number)).copied().unwrap_or(0.0);
    let spectrum =
        |line: &Line| ochiai(line.failing as f64, line.passing as f64, failing.len() as f64);

    let mut weighed = Vec::new();
    for function in lines.chunk_by(|a, b| a.function.is_some() && a.function == b.function) {
        let mutants = mutants_by_line(localization, function);
        let (best_in_function, first) = (best_on(&mutants), weighed.len());
        let panicking =
            Vec::from_iter((first..first + function.len()).filter(|&at| panic(at) > 0.0));
        for (index, line) in function.iter().enumerate() {
            let (own, reading) = (first + index, &readings[first + index]);
            let is_fed = |&at: &usize| at > own && fed_variable(reading, &readings[at]).is_some();
            let fed = panicking.iter().copied().filter(is_fed);
            let feeds = fed.max_by(|&a, &b| panic(a).total_cmp(&panic(b)));
            let around = &mutants[index.saturating_sub(1)..function.len().min(index + 2)];
            // What an invocation is given stands in the functions that it defines.
            let expanded = invocations.get(&own).into_iter().flat_map(|it| &it.lines);
            let expanded = Vec::from_iter(expanded.map(|&at| lines[at].effects.clone()));
            let (around, best_in_function) = match expanded.is_empty() {
                true => (around, best_in_function),
                false => (&expanded[..], best_on(&expanded)),
            };
            let has_mutants = !mutants[index].is_empty();
            let (near, share) = match has_mutants {
                true => (&mutants[index..=index], 1.0),
                false => (around, NEIGHBOUR * uses(Signal::Neighbours)),
            };
            let nearest = best_on(near);
            let infection = near.iter().flatten().map(|&it| infections[it]).fold(0.0, f64::max);
            let reach = weights.spectrum * spectrum(line)
                + weights.entry * spectrum(&function[0])
                + weights.infection * share * infection;
            let panic = panic(own).max(weights.feeding * feeds.map_or(0.0, panic));
            let sum = share * value(nearest)
                + weights.function * uses(Signal::Neighbours) * value(best_in_function)
                + uses(Signal::Spectrum) * reach
                + weights.panic * uses(Signal::Panic) * panic;
            let is_taken = |first| localization.index_of((line.file, first)).is_some();
            let kind = match reading.kind {
                Kind::Branch if reading.first_of_block.is_none_or(is_taken) => weights.kind,
                Kind::Branch | Kind::Computation => 0.0,
                Kind::Value => -weights.kind,
                Kind::Relay => -weights.relay,
            };
            let odds = (1.0 + mutants[index].len() as f64).powf(SIZE_EXPONENT) * kind.exp2();
            let score = sum * odds.powf(uses(Signal::Size)) + f64::from(line.is_changed);
            weighed.push(Weighed { score, nearest, has_mutants, best_in_function, feeds });
        }
        if without != Some(Signal::Neighbours) {
            lower_later_places(&mut weighed[first..]);
        }
    }
    weighed
}

/// For the lines of one function. Those that tie share a place.
fn lower_later_places(function: &mut [Weighed]) {
    let mut scores = Vec::from_iter(function.iter().map(|it| rounded(it.score)));
    scores.sort_by(|a, b| b.total_cmp(a));
    for Weighed { score, .. } in function {
        let place = 1 + scores.partition_point(|&other| other > rounded(*score));
        *score *= (place as f64).powf(PLACE_EXPONENT);
    }
}

/// Equal scores may come by different sums; rounding keeps them a tie. Adding 0 undoes -0.
pub(super) fn rounded(score: f64) -> f64 {
    (score * 1e10).round() / 1e10 + 0.0
}

/// For the lines of one function. A new body changes its result, and so counts for the last of them.
fn mutants_by_line(localization: &Localization, function: &[Line]) -> Vec<Vec<usize>> {
    let is_body =
        |&it: &usize| localization.record[localization.effects[it].mutant].operator == "body";
    let (bodies, mut others): (Vec<Vec<_>>, Vec<Vec<_>>) =
        function.iter().map(|line| line.effects.iter().copied().partition(is_body)).unzip();
    if let Some(last) = others.last_mut() {
        last.extend(bodies.concat());
    }
    others
}

/// A variable that one line sets and a later one names.
pub(super) fn fed_variable<'a>(setting: &Reading<'a>, using: &Reading) -> Option<&'a str> {
    setting.sets.iter().copied().find(|name| using.words.contains(name))
}

impl<'a> Localization<'a> {
    /// The ranked lines on the stack when a test panics, innermost first, each once.
    pub(super) fn panic_path(&self, test: TestId) -> Vec<(&'a str, u32)> {
        let test = &self.record[test];
        let place = test.baseline.failure.as_ref().and_then(|failure| failure.place.as_ref());
        let mut path = Vec::new();
        for frame in place.into_iter().chain(&test.frames) {
            let frame = (frame.file.as_str(), frame.line);
            if self.index_of(frame).is_some() && !path.contains(&frame) {
                path.push(frame);
            }
        }
        path
    }
}
