//! Which words a piece of code has. Names are not resolved, so this may only ever add doubt.

use std::collections::HashSet;

use cargo_mbt_mutators::{Function, Span};
use regex::Regex;

use crate::doctest;
use crate::text::ends_a_word;
pub(super) use crate::text::words as of;

/// The names of the macros that `code` calls.
pub(super) fn macros_in(code: &str) -> impl Iterator<Item = &str> {
    let marks = code.match_indices('!').filter(|(at, _)| !code[*at..].starts_with("!="));
    marks.filter_map(|(at, _)| code[..at].trim_end().rsplit(ends_a_word).next())
}

pub(super) fn names_any(code: &str, words: &HashSet<String>) -> bool {
    of(code).any(|word| words.contains(word))
}

pub(super) fn with_offsets(code: &str) -> impl Iterator<Item = (usize, &str)> {
    of(code).map(|word| (offset_in(code, word), word))
}

/// Where a slice of `text` begins.
pub(super) fn offset_in(text: &str, slice: &str) -> usize {
    slice.as_ptr().addr() - text.as_ptr().addr()
}

pub(super) fn calls_any(code: &str, macros: &HashSet<String>) -> bool {
    macros_in(code).any(|word| macros.contains(word))
}

/// Whether `before`, the start of a line of code or of a doctest, is sure to end in a plain comment.
pub(super) fn ends_in_a_comment(before: &str) -> bool {
    let code = doctest::content(before).unwrap_or(before).trim_start();
    // The line may have begun inside a string or a block comment, which ends here.
    code.starts_with("//")
        && doctest::content(code).is_none()
        && !code.contains('"')
        && !code.contains("*/")
}

/// The word by which a function or macro is called.
pub(super) fn name_of(function: &Function) -> &str {
    function.name.trim_end_matches('!').rsplit(':').next().unwrap_or_default()
}

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// The tokens of a function's attributes and qualifiers. `leaves` are those of `source`.
pub(super) fn heading<'a>(function: &Function, source: &str, leaves: &'a [Span]) -> &'a [Span] {
    let before = &leaves[..leaves.partition_point(|leaf| leaf.start < function.span.start)];
    let ends_an_item = |leaf: &Span| ["{", "}", ";"].contains(&&source[leaf.clone()]);
    &before[before.iter().rposition(ends_an_item).unwrap_or(0)..]
}
