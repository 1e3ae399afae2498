//! The failing tests that a localization is to explain.

use crate::localize::{Focus, Localization, failing_tests};
use crate::record::{Record, TestId};
use crate::space::ByFailure;
use crate::text::count;
use crate::{Error, Result};

pub(super) enum Explained {
    /// Those whose names hold one of these; all, if there is none.
    Named(Vec<String>),
    /// Those of one cause, counted from 1.
    Cause(usize),
}

impl Explained {
    /// None stands for all.
    pub fn tests(&self, record: &Record) -> Result<Vec<TestId>> {
        let failing = failing_tests(record);
        match self {
            _ if failing.is_empty() => Ok(Vec::new()),
            Explained::Cause(number) => of_cause(record, *number),
            Explained::Named(parts) => {
                let each = parts.iter().map(|part| named(record, &failing, part));
                Ok(each.collect::<Result<Vec<_>>>()?.concat())
            }
        }
    }
}

fn of_cause(record: &Record, number: usize) -> Result<Vec<TestId>> {
    // Numbered the same whatever the options, so that the number means what was printed.
    let causes = Localization::new(record, &ByFailure, &Focus::default())?.causes();
    causes.get(number.wrapping_sub(1)).cloned().ok_or_else(|| {
        let seen = count(causes.len(), "cause");
        Error::usage(format!(
            "there is no cause {number}: the failures seem to have {seen}, counted from 1"
        ))
    })
}

fn named(record: &Record, failing: &[TestId], part: &str) -> Result<Vec<TestId>> {
    let chosen =
        Vec::from_iter(failing.iter().copied().filter(|&it| record[it].name.contains(part)));
    if chosen.is_empty() {
        let names = failing.iter().take(5).map(|&it| record[it].name.escape_debug().to_string());
        return Err(Error::usage(format!(
            "no failing test has `{}` in its name. Those that fail include {}",
            part.escape_debug(),
            Vec::from_iter(names).join(", ")
        )));
    }
    Ok(chosen)
}
