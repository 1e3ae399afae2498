//! The failures, the suspects, the fixes, and last a summary, where the eye lands.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};

use super::Report;
use super::suspects::place;
use crate::localize::{Effect, Method, Stopped, Suspect, failing_tests};
use crate::record::{Test, TestId};
use crate::report::diff;
use crate::report::terminal::printable;
use crate::text::count;

const BOLD: Style = Style::new().bold();
const BAD: Style = AnsiColor::Red.on_default();
const GOOD: Style = AnsiColor::Green.on_default();
const COMMAND: Style = AnsiColor::Cyan.on_default();

/// How many entries of a list are shown.
const LISTED: usize = 5;
const LONGEST_MESSAGE: usize = 160;

impl Report<'_> {
    /// The first `top` suspects, with ANSI styles.
    pub fn text(&self, top: usize) -> String {
        let (mut text, ranking) = (String::new(), self.ranking());
        self.failures(&mut text);
        self.suspects(&mut text, &ranking, top);
        self.fixes(&mut text);
        self.separate_causes(&mut text);
        self.how_to_go_on(&mut text);
        self.summary(&mut text, &ranking);
        text
    }

    fn failures(&self, text: &mut String) {
        let (record, failing) = (self.localization.record(), self.localization.failing());
        let _ = write!(text, "{BOLD}{}", count(failing.len(), "failing test"));
        let _ = match failing_tests(record).len() - failing.len() {
            0 => Ok(()),
            others => write!(text, " ({others} more left out)"),
        };
        let _ = writeln!(text, ", {} passing{BOLD:#}", self.localization.passing());
        list(text, failing.iter().map(|&test| failure(&record[test])));
        text.push('\n');
    }

    fn fixes(&self, text: &mut String) {
        let (fixes, record) = (self.localization.fixes(), self.localization.record());
        let Some((best, others)) = fixes.split_first() else { return self.partial_fixes(text) };
        let _ = writeln!(text, "{GOOD}{BOLD}candidate fix{BOLD:#}: {}", self.change(best));
        for line in diff::patch(record, best.mutant).unwrap_or_default().lines() {
            let style = match line.bytes().next() {
                Some(b'+') => GOOD,
                Some(b'-') => BAD,
                _ => Style::new(),
            };
            let line = line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
            let _ = writeln!(text, "{style}{line}{style:#}");
        }
        let seen = match best.is_confirmed {
            true => "Every test passes with it, confirmed by a plain rebuild",
            false => "Every test passes with it, though no plain rebuild has confirmed that",
        };
        let _ = writeln!(
            text,
            "\n{seen}.\nPassing is not being right: read it before you apply it.\n\n    \
             {COMMAND}cargo mbt localize {} --format diff | git apply{COMMAND:#}\n",
            printable(self.run)
        );
        if !others.is_empty() {
            let _ = writeln!(text, "{BOLD}other changes that pass every test{BOLD:#}");
            let unconfirmed = |fix: &Effect| match fix.is_confirmed {
                true => "",
                false => ", not rebuilt",
            };
            list(text, others.iter().map(|fix| self.change(fix) + unconfirmed(fix)));
            text.push('\n');
        }
    }

    fn partial_fixes(&self, text: &mut String) {
        let partial = self.localization.partial_fixes();
        if !partial.is_empty() {
            let _ = writeln!(text, "{BOLD}partial fixes{BOLD:#}: some tests still fail with each");
            let words =
                |fix| format!("{}: {}", self.change(fix), self.localization.consequences(fix));
            list(text, partial.into_iter().map(words));
            text.push('\n');
        }
    }

    fn change(&self, effect: &Effect) -> String {
        let mutant = &self.localization.record()[effect.mutant];
        let (file, line, key) = (&mutant.file, mutant.start.line, mutant.short_key());
        printable(&format!("{file}:{line}: {} [{key}]", mutant.description))
    }

    fn separate_causes(&self, text: &mut String) {
        let record = self.localization.record();
        let is_chosen = |tests: &Vec<TestId>| tests == self.localization.failing();
        if self.causes.len() < 2 || self.causes.iter().any(is_chosen) {
            return;
        }
        let _ = writeln!(
            text,
            "{BOLD}the failing tests seem to have {} separate causes{BOLD:#}",
            self.causes.len()
        );
        let describe = |(index, tests): (usize, &Vec<TestId>)| {
            let mut line = format!("{}: {}", index + 1, printable(&record[tests[0]].name));
            if tests.len() > 1 {
                line += &format!(" and {} more", tests.len() - 1);
            }
            let alone = self.localization.narrowed(tests).ok();
            let ranking = alone.as_ref().map(|alone| alone.ranking(self.method));
            match ranking.unwrap_or_default().first() {
                Some(first) => format!("{line}, pointing at {}", place(first.line)),
                None => line,
            }
        };
        list(text, self.causes.iter().enumerate().map(describe));
        let _ = writeln!(
            text,
            "Rank one alone, without running anything again:\n\n    \
             {COMMAND}cargo mbt localize {} --cause 1{COMMAND:#}\n",
            printable(self.run)
        );
    }

    fn how_to_go_on(&self, text: &mut String) {
        let (why, flag) = match self.stopped() {
            None => return,
            Some(Stopped::Early) => {
                ("Stopped early: more tests were unlikely to change the top three", " --thorough")
            }
            Some(Stopped::Budget) => ("The budget ran out: this is the ranking so far", ""),
            Some(Stopped::Interrupted) => ("Interrupted: this is the ranking so far", ""),
        };
        let method = match self.method {
            Method::Combined => String::new(),
            other => format!(" --method {}", other.name()),
        };
        let _ = writeln!(
            text,
            "{why}. To go on:\n\n    {COMMAND}cargo mbt localize {}{method}{flag}{COMMAND:#}\n",
            printable(self.run)
        );
    }

    fn summary(&self, text: &mut String, ranking: &[Suspect]) {
        let Some(first) = ranking.first() else {
            return text.push_str(
                "No failing test reaches a line of the chosen code. The fault may be in the test, \
                 in its data, or in another package (`--workspace` takes them all).\n",
            );
        };
        let noun = if self.by_function { "function" } else { "line" };
        let tie = match first.tied - 1 {
            0 => String::new(),
            others => format!(", tied with {}", count(others, "other")),
        };
        let _ = writeln!(
            text,
            "{BOLD}Look first at {}{BOLD:#}{tie} ({} ranked by `{}`)",
            place(first.line),
            count(ranking.len(), noun),
            self.method.name()
        );
    }
}

fn failure(test: &Test) -> String {
    let mut line = format!("{BAD}{}{BAD:#} {}", printable(&test.name), test.baseline.outcome);
    let Some(failure) = &test.baseline.failure else { return line };
    if let Some(place) = &failure.place {
        line += &printable(&format!(" at {place}"));
    }
    let message = failure.message.lines().map(str::trim).collect::<Vec<_>>().join("; ");
    match message.char_indices().nth(LONGEST_MESSAGE) {
        _ if message.is_empty() => line,
        Some((cut, _)) => format!("{line}: {}…", printable(&message[..cut])),
        None => format!("{line}: {}", printable(&message)),
    }
}

fn list(text: &mut String, entries: impl ExactSizeIterator<Item = String>) {
    let left_out = entries.len().saturating_sub(LISTED);
    for entry in entries.take(LISTED) {
        let _ = writeln!(text, "  {entry}");
    }
    if left_out > 0 {
        let _ = writeln!(text, "  and {left_out} more");
    }
}
