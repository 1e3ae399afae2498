//! How many lines stand in macros that get no mutants.

use serde::Serialize;

use crate::record::Record;
use crate::text::count;

/// So many macros are named.
const NAMED: usize = 5;

/// One macro, as JSON shows it.
#[derive(Serialize)]
pub(super) struct MacroView {
    name: String,
    lines: usize,
}

/// `None` for a run that cannot tell.
pub(super) fn views(record: &Record) -> Option<Vec<MacroView>> {
    let macros = record.macros_left_alone()?.into_iter();
    Some(macros.map(|(name, lines)| MacroView { name, lines }).collect())
}

/// One clause, if there are any.
pub(crate) fn note(record: &Record) -> Option<String> {
    let macros = record.macros_left_alone().filter(|macros| !macros.is_empty())?;
    let mut named = Vec::from_iter(
        macros.iter().take(NAMED).map(|(name, lines)| format!("{lines} in `{name}!`")),
    );
    if macros.len() > NAMED {
        named.push(format!("the rest in {}", count(macros.len() - NAMED, "other macro")));
    }
    Some(format!(
        "{} in macros left alone, without mutants ({}): name those that take plain code with `--macros`",
        count(macros.iter().map(|(_, lines)| lines).sum(), "line"),
        named.join(", ")
    ))
}
