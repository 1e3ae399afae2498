//! Tells the mutants of kinds that version 0.1.0 did not make, and that its baselines cannot hold.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use cargo_mbt_mutators::tokens::leaves;

use crate::record::{MutantId, Record};

/// The macros in which version 0.1.0 made mutants.
const OPENED_FROM_THE_START: [&str; 13] = [
    "vec",
    "try",
    "r#try",
    "format",
    "format_args",
    "print",
    "println",
    "write",
    "writeln",
    "assert",
    "assert_eq",
    "assert_ne",
    "matches",
];
/// The words after which `!` negates; and a macro that holds whole items.
const NO_CALLS: [&str; 10] =
    ["if", "while", "match", "return", "break", "yield", "in", "else", "mut", "cfg_if"];

/// Those of `mutants` that stand in a call of any other macro, or return one of the user's errors.
pub(super) fn among(record: &Record, mutants: &[MutantId]) -> HashSet<MutantId> {
    let mut by_file = HashMap::new();
    let mut is_inside = |&mutant: &MutantId| {
        record.span(mutant).is_some_and(|(source, span)| {
            let calls = by_file.entry(&record[mutant].file).or_insert_with(|| calls(source));
            calls.iter().any(|call| call.contains(&span.start))
        })
    };
    let is_error = |&mutant: &MutantId| {
        record[mutant].operator == "body" && record[mutant].replacement.starts_with("{ Err(")
    };
    mutants.iter().copied().filter(|mutant| is_error(mutant) || is_inside(mutant)).collect()
}

/// The arguments of each.
fn calls(source: &str) -> Vec<Range<usize>> {
    let (tokens, mut open, mut calls) =
        (leaves(source).unwrap_or_default(), Vec::new(), Vec::new());
    let text = |at: Option<usize>| at.map_or("", |at| &source[tokens[at].clone()]);
    for (at, token) in tokens.iter().enumerate() {
        match text(Some(at)) {
            "(" | "[" | "{" => {
                let name = text(at.checked_sub(2));
                let is_call = text(at.checked_sub(1)) == "!"
                    && name.starts_with(|first: char| first.is_alphabetic() || first == '_')
                    && !OPENED_FROM_THE_START.contains(&name)
                    && !NO_CALLS.contains(&name);
                open.push(is_call.then_some(token.end));
            }
            ")" | "]" | "}" => calls.extend(open.pop().flatten().map(|start| start..token.start)),
            _ => {}
        }
    }
    calls
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_calls_of_later_macros_count() {
        let source = "macro_rules! m { () => { if !(a) { vec![tokio::select! { b }] } } }
            cfg_if! { #![c] fn f() -> ! { d & !(e); own![(f)] } }";
        let calls = super::calls(source).into_iter().map(|call| &source[call]);
        assert_eq!(Vec::from_iter(calls), [" b ", "(f)"]);
    }
}
