//! How much another tool's report says of which tests kill.

use crate::record::{Purpose, Record};

/// The key in [`crate::record::Run::options`].
const OPTION: &str = "killers";

/// Which of a mutant's killing tests a report names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Killers {
    All,
    /// It looks as if the tool stopped at each first kill.
    LikelyFirst,
    /// The tool's configuration says that it did.
    First,
    Unnamed,
}

impl Killers {
    const STORED: [(Killers, &str); 3] = [
        (Killers::LikelyFirst, "likely first"),
        (Killers::First, "first"),
        (Killers::Unnamed, "unnamed"),
    ];

    pub fn of(record: &Record) -> Killers {
        let said =
            record.run.options.get(OPTION).filter(|_| record.run.purpose == Purpose::Imported);
        let known = Killers::STORED.iter().find(|(_, word)| said.is_some_and(|said| said == word));
        known.map_or(Killers::All, |&(killers, _)| killers)
    }

    pub(super) fn note_in(self, record: &mut Record) {
        record.run.first_kill = self == Killers::First;
        let stored = Killers::STORED.iter().filter(|(killers, _)| *killers == self);
        record.run.options.extend(stored.map(|(_, word)| (OPTION.into(), word.to_string())));
    }

    /// Whether the report supports nothing but the mutation score.
    pub fn give_no_positions(self) -> bool {
        matches!(self, Killers::First | Killers::Unnamed)
    }
}
