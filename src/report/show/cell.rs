//! One test on one mutant: all that it printed, and how to run it again.

use std::fmt::Write;

use serde_json::json;

use super::behaviour_lines;
use crate::record::{MutantId, Purpose, Record, State, TestId};
use crate::report::analysis::command_for_one;
use crate::report::json::{FORMAT_VERSION, MutantView, TestView};
use crate::report::terminal::{printable, shell_word};

pub(crate) struct CellReport<'a> {
    pub record: &'a Record,
    pub mutant: MutantId,
    pub test: TestId,
    /// The run's folder, if it is not the default one.
    pub run: Option<&'a str>,
}

impl CellReport<'_> {
    pub fn text(&self) -> String {
        let (mutant, test) = (&self.record[self.mutant], &self.record[self.test]);
        let title = format!("`{}` on: {}  [{}]", test.name, mutant.description, mutant.short_key());
        let mut text = format!("{}\n", printable(&title));
        let on_mutant = match mutant.row.cell(self.test) {
            Some(cell) => behaviour_lines(self.record, "on the mutant, it", &cell.behaviour, true),
            None => vec![format!("it was not run on the mutant: {}", self.why_not_run())],
        };
        let on_original = behaviour_lines(self.record, "on the original, it", &test.baseline, true);
        for lines in [on_mutant, on_original] {
            text.push('\n');
            for (at, line) in lines.iter().enumerate() {
                let _ = writeln!(text, "{}{}", if at == 0 { "" } else { "    " }, printable(line));
            }
        }
        if let [apply, run, undo] = &self.commands()[..] {
            let [apply, run, undo] = [apply, run, undo].map(|it| printable(it));
            let _ = writeln!(
                text,
                "\nTo run it again, from the workspace's root:\n    {apply}\n    {run}\n    {undo}"
            );
        }
        text
    }

    pub fn json(&self) -> String {
        let (record, cell) = (self.record, self.record[self.mutant].row.cell(self.test));
        let document = json!({
            "format_version": FORMAT_VERSION,
            "mutant": MutantView::new(record, self.mutant),
            "test": TestView::new(&record[self.test]),
            "on_mutant": cell.map(|cell| &cell.behaviour),
            "on_original": record[self.test].baseline,
            "commands": self.commands(),
        });
        format!("{document}\n")
    }

    fn why_not_run(&self) -> &'static str {
        let (record, test) = (self.record, self.test);
        match record[self.mutant].row.state {
            State::Skipped => "that is skipped",
            State::Inactive => "`cfg` leaves that out",
            State::Unviable => "that does not compile",
            _ if !record[test].is_trusted() => "it is flaky",
            _ if record.reaching(self.mutant).is_some_and(|tests| !tests.contains(&test)) => {
                "it does not reach that code"
            }
            State::Complete => "the change makes no difference to the values that it meets",
            State::Partial | State::Pending => "the run stopped before that",
        }
    }

    /// To make the edit, to run the test, and to undo the edit; none for another tool's matrix.
    fn commands(&self) -> Vec<String> {
        if self.record.run.purpose == Purpose::Imported {
            return Vec::new();
        }
        let run =
            self.run.map(|folder| format!(" --run {}", shell_word(folder))).unwrap_or_default();
        let diff =
            format!("cargo mbt show {}{run} --format diff", self.record[self.mutant].short_key());
        let test = command_for_one(self.record, self.test);
        vec![
            format!("{diff} | git apply"),
            test.trim_end().to_owned(),
            format!("{diff} | git apply --reverse"),
        ]
    }
}
