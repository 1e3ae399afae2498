//! The order of the cells of `combined`, and when it has had enough.
//!
//! The failing tests run in waves, on the mutants of the most suspicious lines first. Each wave is
//! as much work as all before it. Between waves the passing tests make the leading lines exact.
//! A search that is cheap is one wave, and never stops early.

use crate::localize::{Cells, Localization, Method};
use crate::record::{MutantId, Record};

/// How many lines must keep their places.
const LEADERS: usize = 3;
/// The least work of a wave, in microseconds and in mutants.
const LEAST_WAVE: u64 = 3_000_000;
const LEAST_MUTANTS: usize = 32;
/// Until cells have taken so many microseconds, to go on costs the user little.
const LEAST_SPENT: u64 = 10_000_000;

/// What to do next.
#[derive(Debug, PartialEq)]
pub(crate) enum Next<T> {
    Run(Vec<T>),
    /// The method needs no more cells.
    Settled,
    /// Those that are left are unlikely to change the leading lines.
    Enough,
}

/// Remembers which lines lead, and since when.
pub(crate) struct Pace {
    may_stop_early: bool,
    leaders: Vec<(String, u32)>,
    /// What the cells had taken when they came to lead.
    since: u64,
}

impl Pace {
    pub fn new(may_stop_early: bool) -> Pace {
        Pace { may_stop_early, leaders: Vec::new(), since: 0 }
    }

    pub fn next(
        &mut self,
        localization: &Localization,
        method: Method,
        can_run: impl Fn(MutantId) -> bool,
    ) -> Next<Cells> {
        let all = localization.next_cells(method, &can_run);
        if all.is_empty() {
            return Next::Settled;
        }
        if method != Method::Combined {
            return Next::Run(all);
        }
        let (record, failing) = (localization.record(), localization.failing_cells(&can_run));
        let spent = spent(record);
        if !failing.is_empty() || spent >= LEAST_SPENT {
            let leading = localization.cells_of_the_top(LEADERS, &can_run);
            if !leading.is_empty() {
                return Next::Run(leading);
            }
            // While no mutant mends a test, any of the untried ones could take the lead by that.
            let is_convincing =
                failing.is_empty() || localization.effects().iter().any(|it| it.is_harmless_gain());
            if self.has_stood_still(localization, spent) && is_convincing && self.may_stop_early {
                return Next::Enough;
            }
        }
        match failing.is_empty() {
            true => Next::Run(all),
            false => Next::Run(wave(record, localization.most_suspicious_first(failing), spent)),
        }
    }

    /// Whether the same lines have led for half of all the work.
    fn has_stood_still(&mut self, localization: &Localization, spent: u64) -> bool {
        let ranking = localization.ranking(Method::Combined);
        let leaders = ranking.iter().take(LEADERS).map(|it| (it.line.file.into(), it.line.number));
        let leaders = Vec::from_iter(leaders);
        // To lead before any cell has run says nothing.
        if leaders != self.leaders || self.since == 0 {
            (self.leaders, self.since) = (leaders, spent);
        }
        spent >= LEAST_SPENT.max(2 * self.since)
    }
}

fn spent(record: &Record) -> u64 {
    let cells = record.mutants.iter().flat_map(|mutant| &mutant.row.cells);
    cells.map(|cell| cell.behaviour.micros).sum()
}

fn wave(record: &Record, mut cells: Vec<Cells>, spent: u64) -> Vec<Cells> {
    let mut work = 0;
    let fitting = cells.iter().take_while(|cells| {
        work += cells.tests.iter().map(|&test| record[test].baseline.micros).sum::<u64>();
        work <= spent.max(LEAST_WAVE)
    });
    let length = fitting.count().max(LEAST_MUTANTS);
    cells.truncate(length);
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::localize::tests::{copy_cells, read, record};
    use crate::record::Row;

    const LINES: usize = 400;

    /// Only the failing test reaches the last three lines, which have these mutants, and the first
    /// line has that one. Returns how the search ends, the leading line, and the lines in the order
    /// in which they were first tried.
    fn search(
        (first, last): (&str, [&str; 3]),
        micros: u64,
        mut pace: Pace,
    ) -> (Next<Cells>, u32, Vec<u32>) {
        let (first, last) = ([first], last.map(|letters| [letters]));
        let mut lines: Vec<(_, &[_])> = vec![("11", &["a."]); LINES - 3];
        lines[0].1 = &first;
        lines.extend(last.iter().map(|mutants| ("10", &mutants[..])));
        let mut whole = record("a.", &lines);
        whole.tests.iter_mut().for_each(|test| test.baseline.micros = micros);
        let cells = whole.mutants.iter_mut().flat_map(|mutant| &mut mutant.row.cells);
        cells.for_each(|cell| cell.behaviour.micros = micros);
        let (mut record, mut tried) = (whole.clone(), Vec::new());
        record.mutants.iter_mut().for_each(|mutant| mutant.row = Row::default());
        loop {
            let localization = read(&record);
            let cells = match pace.next(&localization, Method::Combined, |_| true) {
                Next::Run(cells) => cells,
                end => return (end, localization.ranking(Method::Combined)[0].line.number, tried),
            };
            let fresh = cells.iter().filter(|it| record[it.mutant].row.cells.is_empty());
            tried.extend(fresh.map(|it| record[it.mutant].start.line));
            copy_cells(&mut record, &whole, cells);
        }
    }

    const MENDED: (&str, [&str; 3]) = ("a.", ["b.", "b.", ".."]);

    #[test]
    fn a_dear_search_takes_suspects_first_and_stops_once_the_top_stands_still() {
        let (end, leader, tried) = search(MENDED, 100_000, Pace::new(true));
        assert_eq!((end, leader), (Next::Enough, 400));
        assert_eq!(tried[..3], [398, 399, 400]);
        assert!(tried.len() < LINES / 2, "{}", tried.len());
    }

    #[test]
    fn a_cheap_or_thorough_search_is_finished() {
        for (micros, pace) in [(1000, Pace::new(true)), (100_000, Pace::new(false))] {
            let (end, leader, tried) = search(MENDED, micros, pace);
            assert_eq!((end, leader, tried.len()), (Next::Settled, 400, LINES));
        }
    }

    #[test]
    fn every_mutant_is_tried_while_none_mends_a_test() {
        let (_, _, tried) = search(("a.", ["b."; 3]), 100_000, Pace::new(true));
        assert_eq!(tried.len(), LINES);
    }

    #[test]
    fn the_leaders_stand_still_once_they_have_led_for_half_of_enough_work() {
        let record = record("a.", &[("10", &["b."])]);
        let answers = |spent: [u64; 3]| {
            let mut pace = Pace::new(true);
            spent.map(|spent| pace.has_stood_still(&read(&record), spent))
        };
        assert_eq!(answers([1, 9_999_999, 10_000_000]), [false, false, true]);
        assert_eq!(answers([8_000_000, 15_999_999, 16_000_000]), [false, false, true]);
        assert_eq!(answers([0, 12_000_000, 24_000_000]), [false, false, true]);
    }

    #[test]
    fn only_a_change_among_the_first_three_lines_starts_the_wait_again() {
        let is_still_after_a_change_at = |place: usize| {
            let (suspect, other): ((_, &[_]), (_, &[_])) = (("10", &["a."]), ("11", &["a."]));
            let mut lines = [suspect; 5];
            let mut pace = Pace::new(true);
            pace.has_stood_still(&read(&record("a.", &lines)), 1);
            lines[place - 1] = other;
            pace.has_stood_still(&read(&record("a.", &lines)), 20_000_000)
        };
        assert_eq!([1, 3, 4].map(is_still_after_a_change_at), [false, false, true]);
    }

    #[test]
    fn a_wave_is_as_much_work_as_all_before_it_and_never_tiny() {
        let length = |micros, spent| {
            let mut record = record("aa", &[("11", &["aa"][..]); LINES]);
            record.tests.iter_mut().for_each(|test| test.baseline.micros = micros);
            record.mutants.iter_mut().for_each(|mutant| mutant.row = Row::default());
            wave(&record, read(&record).failing_cells(|_| true), spent).len()
        };
        assert_eq!([length(15_000, 0), length(15_001, 0)], [100, 99]);
        assert_eq!([length(15_000, 6_000_000), length(15_000, 5_999_999)], [200, 199]);
        assert_eq!(length(1_000_000, 0), 32);
    }

    #[test]
    fn a_published_method_gets_all_its_cells_at_once() {
        let mut record = record("a.", &[("11", &["a."][..]); LINES]);
        record.tests.iter_mut().for_each(|test| test.baseline.micros = 1_000_000);
        record.mutants.iter_mut().for_each(|mutant| mutant.row = Row::default());
        let all = read(&record).next_cells(Method::Muse, |_| true);
        assert_eq!(Pace::new(true).next(&read(&record), Method::Muse, |_| true), Next::Run(all));
    }
}
