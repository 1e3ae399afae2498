//! Turns `#[inline(always)]` into `#[inline]` on functions that have switches.
//!
//! Such a function is inlined even without optimisation. Its switches hold many copies of each of
//! its calls, so a chain of them grows exponentially: a few levels take rustc many gigabytes.

use cargo_mbt_mutators::{Function, Span};

use super::weave::Splices;
use super::words;
use super::woven::Woven;

/// `leaves` are the tokens of `source`.
pub(super) fn soften(function: &Function, source: &str, leaves: &[Span], splices: &mut Splices) {
    let text = |leaf: &Span| &source[leaf.clone()];
    for tokens in words::heading(function, source, leaves).windows(4) {
        if tokens.iter().map(text).eq(["inline", "(", "always", ")"]) {
            for token in &tokens[1..] {
                splices.replace(token.clone(), Woven::of(&" ".repeat(token.len()), token.start));
            }
        }
    }
}
