//! Suspicious lines and candidate fixes, for people and as JSON.

mod json;
mod suspects;
mod text;

use crate::localize::{Localization, Method, Stopped, Suspect};
use crate::record::TestId;

/// One ranking of a localization, ready to be written.
pub struct Report<'a> {
    /// What is known.
    pub localization: &'a Localization<'a>,
    /// How to rank it.
    pub method: Method,
    /// Whether to rank functions, not lines.
    pub by_function: bool,
    /// The failing tests, in groups that seem to have a cause each.
    pub causes: &'a [Vec<TestId>],
    /// The run's folder, as one word of a command.
    pub run: &'a str,
}

impl Report<'_> {
    /// Why the ranking is not the method's last word.
    fn stopped(&self) -> Option<Stopped> {
        Stopped::of(self.localization.record()).filter(|&stopped| match stopped {
            Stopped::Early => self.method == Method::Combined,
            Stopped::Budget | Stopped::Interrupted => !self.localization.is_settled(self.method),
        })
    }

    fn ranking(&self) -> Vec<Suspect<'_>> {
        match self.by_function {
            true => self.localization.function_ranking(self.method),
            false => self.localization.ranking(self.method),
        }
    }
}
