//! Which words a piece of code has. Names are not resolved, so this may only ever add doubt.

use std::collections::HashSet;

use cargo_mbt_mutators::Function;
use regex::Regex;

use crate::text::ends_a_word;
pub(super) use crate::text::words as of;

/// The names of the macros that `code` calls.
pub(super) fn macros_in(code: &str) -> impl Iterator<Item = &str> {
    code.match_indices('!').filter_map(|(at, _)| code[..at].trim_end().rsplit(ends_a_word).next())
}

pub(super) fn names_any(code: &str, words: &HashSet<String>) -> bool {
    of(code).any(|word| words.contains(word))
}

/// As `names_any`, but for the words that can only be variables or fields.
pub(super) fn may_call_any(code: &str, words: &HashSet<String>) -> bool {
    let is_there = |word: &str| {
        code.match_indices(word).any(|(at, _)| {
            let (before, after) = (&code[..at], &code[at + word.len()..]);
            let is_a_field = before.ends_with('.')
                && !before.ends_with("..")
                && !after.trim_start().starts_with(['(', ':', '$', '/']);
            !is_a_field
                && before.chars().next_back().is_none_or(ends_a_word)
                && after.chars().next().is_none_or(|next| ends_a_word(next) && next != '.')
                && !before.ends_with(" let ")
        })
    };
    of(code).any(|word| words.contains(word) && is_there(word))
}

pub(super) fn calls_any(code: &str, macros: &HashSet<String>) -> bool {
    macros_in(code).any(|word| macros.contains(word))
}

/// The word by which a function or macro is called.
pub(super) fn name_of(function: &Function) -> &str {
    function.name.trim_end_matches('!').rsplit(':').next().unwrap_or_default()
}

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}
