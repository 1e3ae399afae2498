//! Which of rustc's errors in a mutant's text its plain edit is sure to have too.
//!
//! Only codes and spans are read, as the words change between releases. An error that is not listed
//! here moves the mutant on to the next strategy, and at last to a plain build.

use cargo_mbt_mutators::{Returns, Switch};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticSpan};

use super::{Candidate, SchemaFile, Strategy};

/// A name, method, field or operator is not there, or not allowed. No other code can change that.
const OF_NAMES: [&str; 17] = [
    "E0015", "E0061", "E0067", "E0267", "E0368", "E0369", "E0412", "E0425", "E0433", "E0596",
    "E0599", "E0600", "E0608", "E0609", "E0614", "E0624", "E0695",
];

/// Errors of types, moves and borrows. Beside the original, a mutant gets the types that were
/// inferred for that, and finds moved what that has moved.
const OF_CONTEXT: [&str; 45] = [
    "E0004", "E0005", "E0057", "E0069", "E0268", "E0271", "E0277", "E0282", "E0283", "E0284",
    "E0308", "E0317", "E0373", "E0381", "E0382", "E0384", "E0423", "E0493", "E0499", "E0502",
    "E0503", "E0505", "E0506", "E0507", "E0508", "E0509", "E0515", "E0521", "E0525", "E0571",
    "E0593", "E0594", "E0597", "E0604", "E0605", "E0606", "E0610", "E0616", "E0618", "E0621",
    "E0631", "E0689", "E0713", "E0716", "E0790",
];

/// Those of them that depend on which code may have run before.
const OF_FLOW: [&str; 10] =
    ["E0381", "E0382", "E0384", "E0499", "E0502", "E0503", "E0505", "E0506", "E0597", "E0716"];

/// The evaluation of a constant failed.
const EVALUATION: &str = "E0080";

/// How an error's spans lie to a mutant's text.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// It points at all of that text, and not at a part of it.
    pub is_whole: bool,
    /// None of them is in any other woven code.
    pub is_contained: bool,
}

pub(super) fn is_plain_error(
    file: &SchemaFile,
    candidate: &Candidate,
    Aim { is_whole, is_contained }: Aim,
    error: &Diagnostic,
) -> bool {
    let (mutant, code) = (file.mutant(candidate), code(error));
    let returns = mutant.function.map(|function| file.source.outline.functions[function].returns);
    let stands_alone = match candidate.strategy {
        _ if meets_the_runtime(error) => return false,
        // A sibling may name others that do not exist, and a call may lead to code of ours.
        Strategy::AtUses | Strategy::Compared => {
            let is_of_a_sibling = primary(error).any(|text| text.contains("__"));
            return ["E0015", "E0277", "E0308", "E0369"].contains(&code)
                || ["E0368", "E0599", "E0600"].contains(&code) && !is_of_a_sibling
                || code == EVALUATION && is_contained && !everywhere(error).any(burns_fuel);
        }
        Strategy::BodyCopy => returns == Some(Returns::Named) || !is_whole,
        _ => mutant.switch == Some(Switch::Return) && returns == Some(Returns::Named),
    };
    let is_an_unknown_macro =
        mutant.switch == Some(Switch::Return) && is_contained && names_only_a_macro(error);
    OF_NAMES.contains(&code)
        || is_an_unknown_macro
        || is_of_an_unstable_method(error)
        || stands_alone && OF_CONTEXT.contains(&code)
}

/// As for `as_str` on a `&str`, once `.to_lowercase()` is gone from before it.
fn is_of_an_unstable_method(error: &Diagnostic) -> bool {
    let [span] = &error.spans[..] else { return false };
    let [line] = &span.text[..] else { return false };
    let before = line.highlight_start.checked_sub(2).and_then(|at| line.text.chars().nth(at));
    code(error) == "E0658" && before == Some('.')
}

/// As for `vec!` in a crate without std. Such an error has no code, and marks the name alone.
fn names_only_a_macro(error: &Diagnostic) -> bool {
    let [span] = &error.spans[..] else { return false };
    let [line] = &span.text[..] else { return false };
    let after = line.text.chars().nth(line.highlight_end.saturating_sub(1));
    error.code.is_none()
        && span.expansion.is_none()
        && after == Some('!')
        && marked(span).eq(["vec"])
}

/// Whether the compiler ran into a switch, a probe or a step, or will not have one in a `const fn`.
pub(super) fn meets_the_runtime(error: &Diagnostic) -> bool {
    match code(error) {
        EVALUATION => everywhere(error).any(|text| text.contains("mbt_rt::")),
        "E0013" | "E0015" | "E0658" => primary(error).any(|text| text.starts_with("mbt_rt::")),
        _ => false,
    }
}

fn burns_fuel(code: String) -> bool {
    code.contains(super::constants::FUEL)
}

/// The code that an error is about, and that of the calls which led there.
fn everywhere(error: &Diagnostic) -> impl Iterator<Item = String> {
    let calls = error.children.iter().flat_map(|note| &note.spans);
    error.spans.iter().chain(calls).flat_map(marked)
}

pub(super) fn is_about_a_move(error: &Diagnostic) -> bool {
    code(error) == "E0382"
}

pub(super) fn is_of_a_temporary(error: &Diagnostic) -> bool {
    ["E0515", "E0716"].contains(&code(error))
}

pub(super) fn lacks_a_type(error: &Diagnostic) -> bool {
    ["E0282", "E0283", "E0284"].contains(&code(error))
}

pub(super) fn is_of_an_evaluation(error: &Diagnostic) -> bool {
    code(error) == EVALUATION
}

pub(super) fn is_of_a_missing_member(error: &Diagnostic) -> bool {
    code(error) == "E0599"
}

pub(super) fn is_of_flow(error: &Diagnostic) -> bool {
    OF_FLOW.contains(&code(error))
}

pub(super) fn code(error: &Diagnostic) -> &str {
    error.code.as_ref().map_or("", |code| &code.code)
}

/// The code that an error is about.
fn primary(error: &Diagnostic) -> impl Iterator<Item = String> {
    error.spans.iter().filter(|span| span.is_primary).filter_map(|span| marked(span).next())
}

/// The code in a span, line by line.
fn marked(span: &DiagnosticSpan) -> impl Iterator<Item = String> {
    span.text.iter().map(|line| {
        let until = line.text.chars().take(line.highlight_end.saturating_sub(1));
        until.skip(line.highlight_start.saturating_sub(1)).collect()
    })
}
