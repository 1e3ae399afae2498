//! What a mutant makes of one failure: a test that still fails may have come nearer to passing.

use crate::record::{Behaviour, Failure, Outcome, Place, Test};

/// How a test that fails on the original does on a mutant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shift {
    /// It fails just as before.
    Same,
    /// It fails in another way, which is not known to be better.
    Elsewhere,
    /// The same check fails, on another value that is no nearer to the expected one.
    OtherValue,
    /// The same `assert_eq!` fails, with this share of the gap between its sides closed.
    Nearer(f64),
    /// It gets past the line of the test at which it failed, and fails later.
    Further,
    /// It passes.
    Passes,
}

/// Edit distance is quadratic: of longer values, only so much after their common start is compared.
const COMPARED_CHARACTERS: usize = 200;

impl Shift {
    pub(super) fn of(test: &Test, now: &Behaviour) -> Shift {
        let before = &test.baseline;
        match (before.outcome, now.outcome, &before.failure, &now.failure) {
            (_, Outcome::Pass, ..) => Shift::Passes,
            (Outcome::Fail, Outcome::Fail, Some(before), Some(now)) => between(test, before, now),
            (before, now, ..) if before == now => Shift::Same,
            _ => Shift::Elsewhere,
        }
    }
}

fn between(test: &Test, before: &Failure, now: &Failure) -> Shift {
    if before.place != now.place {
        let stopped_at = own_frame(test).or(before.place.as_ref());
        let is_further = stopped_at.zip(now.place.as_ref()).is_some_and(|(a, b)| follows(a, b));
        return if is_further { Shift::Further } else { Shift::Elsewhere };
    }
    if before.message == now.message || test.output_varies {
        return Shift::Same;
    }
    match gap_closed(&before.message, &now.message) {
        Some(share) if share > 0.0 => Shift::Nearer(share),
        _ => Shift::OtherValue,
    }
}

/// The line of the test itself at which it stopped, also when the panic is deep in the crate.
fn own_frame(test: &Test) -> Option<&Place> {
    match &test.frames[..] {
        // `#[test]` calls the function from a closure, whose line is that of the function's name.
        [.., own, closure] if follows(closure, own) => Some(own),
        frames => frames.last(),
    }
}

fn follows(before: &Place, now: &Place) -> bool {
    before.file == now.file && before.line < now.line
}

/// `None` unless both are failures of `assert_eq!` with one side in common: the expected one.
fn gap_closed(before: &str, now: &str) -> Option<f64> {
    let (before, now) = (sides(before)?, sides(now)?);
    if before.0 != now.0 && before.1 != now.1 {
        return None;
    }
    let gaps = numeric_gap(before).zip(numeric_gap(now));
    let (before, now) = gaps.unwrap_or_else(|| (textual_gap(before), textual_gap(now)));
    (before > 0.0).then(|| 1.0 - now / before)
}

fn sides(message: &str) -> Option<(&str, &str)> {
    message.rsplit_once("\n  left: ")?.1.split_once("\n right: ")
}

fn numeric_gap((left, right): (&str, &str)) -> Option<f64> {
    let gap = left.trim().parse::<f64>().ok()? - right.trim().parse::<f64>().ok()?;
    gap.is_finite().then_some(gap.abs())
}

fn textual_gap((left, right): (&str, &str)) -> f64 {
    let common = left.chars().zip(right.chars()).take_while(|(a, b)| a == b).count();
    let [left, right] = [left, right].map(|side| {
        side.trim_end().chars().skip(common).take(COMPARED_CHARACTERS).collect::<Vec<_>>()
    });
    strsim::generic_levenshtein(&left, &right) as f64
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    fn at(file: &str, line: u32) -> Place {
        Place { file: file.to_owned(), line, column: 5 }
    }

    fn fails(message: &str, place: Place) -> Behaviour {
        let failure = Failure { message: message.to_owned(), place: Some(place) };
        Behaviour {
            outcome: Outcome::Fail,
            failure: Some(Arc::new(failure)),
            ..Behaviour::default()
        }
    }

    fn shift(before: [&str; 2], now: [&str; 2]) -> Shift {
        let [baseline, now] = [before, now].map(|[left, right]| {
            let message =
                format!("assertion `left == right` failed\n  left: {left}\n right: {right}");
            fails(&message, at("t.rs", 9))
        });
        Shift::of(&Test { baseline, ..Test::default() }, &now)
    }

    #[test]
    fn values_come_nearer_as_numbers_or_as_text() {
        assert_eq!(shift(["6", "10"], ["9", "10"]), Shift::Nearer(0.75));
        assert_eq!(shift(["[1, 2]", "[0, 0]"], ["[1, 2]", "[1, 0]"]), Shift::Nearer(0.5));
        assert_eq!(shift(["6", "10"], ["16", "10"]), Shift::OtherValue);
        assert_eq!(shift(["6", "10"], ["6", "10"]), Shift::Same);
        assert_eq!(shift(["NaN", "NaN"], ["1", "NaN"]), Shift::OtherValue);
    }

    #[test]
    fn another_pair_of_values_is_another_round_of_a_loop() {
        assert_eq!(shift(["6", "10"], ["1", "2"]), Shift::OtherValue);
    }

    #[test]
    fn a_test_gets_further_if_it_fails_below_its_own_frame() {
        let frames = vec![at("lib.rs", 50), at("t.rs", 9), at("t.rs", 6)];
        let test = Test { baseline: fails("x", at("lib.rs", 50)), frames, ..Test::default() };
        assert_eq!(Shift::of(&test, &fails("y", at("t.rs", 10))), Shift::Further);
        assert_eq!(Shift::of(&test, &fails("y", at("t.rs", 8))), Shift::Elsewhere);
        assert_eq!(Shift::of(&test, &fails("y", at("lib.rs", 60))), Shift::Elsewhere);
    }

    #[test]
    fn a_hang_stays_the_same_until_it_ends() {
        let hang = Behaviour { outcome: Outcome::Hang, ..Behaviour::default() };
        let test = Test { baseline: hang.clone(), ..Test::default() };
        assert_eq!(Shift::of(&test, &hang), Shift::Same);
        assert_eq!(Shift::of(&test, &fails("x", at("t.rs", 1))), Shift::Elsewhere);
        assert_eq!(Shift::of(&test, &Behaviour::default()), Shift::Passes);
    }
}
