//! A buffer that is made longer than it needs to be.
//!
//! ```text
//! let mut row = vec![0; n + 1];      `n + 2` is the same, if `row` is only ever indexed
//! ```

use syn::Expr;

use super::descent::macro_arguments;
use super::quantity::{Direction, direction};
use super::site::{Call, File, Site};
use super::{Certainty, Rule};
use crate::Span;
use crate::source::{bare, span};

pub(super) const RULE: Rule =
    Rule { name: "buffer", reason: "it only makes a buffer longer than it needs to be", judge };

fn judge(site: &Site) -> Option<Certainty> {
    if !["number", "arithmetic", "shift", "range"].contains(&site.edit.operator) {
        return None;
    }
    let binding = site.binding().filter(|binding| lengthens(site, binding.value))?;
    let body = span(site.function()?.1);
    let is_sure = is_only_indexed(site.file, &binding.name, &body, &mut Vec::new());
    // Other collected ranges are data, not room.
    (is_sure || matches!(binding.value, Expr::Macro(_))).then_some(Certainty::sure_if(is_sure))
}

/// Whether the edit adds elements at the end of a sequence, and changes no other.
fn lengthens(site: &Site, sequence: &Expr) -> bool {
    let grows = |length: &Expr| direction(site, length) == Some(Direction::Up);
    match bare(sequence) {
        Expr::Macro(call) if call.mac.path.is_ident("vec") => {
            matches!(macro_arguments(&call.mac).as_deref(), Some([value, length])
                if site.file.source.at(span(value).end..span(length).start).contains(';')
                    && grows(length))
        }
        Expr::Range(range) => {
            span(&range.limits) == site.edit.span && site.edit.replacement == "..="
                || range.end.as_deref().is_some_and(grows)
        }
        link @ Expr::MethodCall(method) => {
            Call::of(link).is_some_and(|call| match (call.name.as_str(), &call.arguments[..]) {
                ("collect" | "into_boxed_slice", []) => lengthens(site, &method.receiver),
                ("chain", [rest]) => lengthens(site, rest),
                _ => false,
            })
        }
        _ => false,
    }
}

/// Whether nothing can see a variable's length: it is indexed, or swapped with one that is.
fn is_only_indexed<'a>(
    file: &File<'a>,
    name: &'a str,
    body: &Span,
    seen: &mut Vec<&'a str>,
) -> bool {
    if seen.contains(&name) {
        return true;
    }
    seen.push(name);
    let mentions = file.mentions(name, body.clone());
    let at = |index: usize, offset: isize| file.token(index.wrapping_add_signed(offset));
    let follows = |index, offset: isize, words: &[&str]| {
        (offset..).zip(words).all(|(offset, word)| at(index, offset) == *word)
    };
    mentions.into_iter().all(|index| match at(index, 1) {
        _ if at(index, -1) == "let" || follows(index, -2, &["let", "mut"]) => true,
        "[" => !is_open_ended(file, index + 1),
        "," if follows(index, -4, &["swap", "(", "&", "mut"]) && at(index, 5) == ")" => {
            is_only_indexed(file, at(index, 4), body, seen)
        }
        ")" if follows(index, -8, &["swap", "(", "&", "mut"]) => {
            is_only_indexed(file, at(index, -4), body, seen)
        }
        _ => false,
    })
}

/// Whether the index that opens at a token ends in `..`.
fn is_open_ended(file: &File, open: usize) -> bool {
    let mut depth = 0;
    let closes = |&index: &usize| {
        depth += i32::from(file.token(index) == "[") - i32::from(file.token(index) == "]");
        depth == 0
    };
    (open..file.tokens().len()).find(closes).is_none_or(|close| file.token(close - 1) == ".")
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn nothing_sees_the_end_of_a_buffer_that_is_only_indexed() {
        skips(
            &RULE,
            &[
                ("let mut v = vec![0; n + «1»]; v[i] = 1; g(&v[..n]);", "2"),
                ("let v = vec![0; (n «-» 1) as usize]; g(v[0]); // v.len()\n", "+"),
                ("let v: Vec<_> = (0«..»n).collect(); g(v[i]);", "..="),
                (
                    "let mut a = vec![0; n * «2»]; let mut b = h(); swap(&mut b, &mut a); g(b[i]);",
                    "3",
                ),
            ],
        );
    }

    #[test]
    fn other_uses_may_see_its_length() {
        doubts(
            &RULE,
            &[
                ("let v = vec![0; n + «1»]; v", "2"),
                ("let v = vec![0; n + «1»]; g(v[v.len() - 1]);", "2"),
                ("let v = vec![0; n + «1»]; g(&v[1..]);", "2"),
                ("let v = vec![0; n + «1»]; println!(\"{v:?}\");", "2"),
                ("let mut a = vec![0; n + «1»]; swap(&mut a, &mut b); b", "2"),
            ],
        );
    }

    #[test]
    fn a_shorter_buffer_or_other_contents_matter() {
        keeps(&[
            ("let v = vec![0; n + «1»]; g(v[i]);", "0"),
            ("let v = vec![0; n - «1»]; g(v[i]);", "2"),
            ("let v = vec![«0»; n]; g(v[i]);", "1"),
            ("let v = vec![0, «1»]; g(v[i]);", "2"),
            ("let v: Vec<_> = (0«..»n).rev().collect(); g(v[i]);", "..="),
            ("let v: Vec<_> = (0«..»n).chain(w).collect(); g(v[i]);", "..="),
        ]);
    }

    #[test]
    fn any_arithmetic_that_only_adds_room_is_noise() {
        skips(
            &RULE,
            &[
                ("let v = vec![0; n «>>» 1]; g(v[i]);", "<<"),
                ("let v = vec![0; n - «2»]; g(v[i]);", "1"),
                ("let v: Vec<_> = w.chain(0«..»n).collect(); g(v[i]);", "..="),
            ],
        );
        keeps(&[
            ("let v = vec![0; n «+» 1]; g(v[i]);", "-"),
            ("let v = vec![«7»; 4]; g(v[i]);", "8"),
            ("let v: Vec<_> = (0«..=»n).collect(); g(v[i]);", ".."),
        ]);
    }

    #[test]
    fn a_buffer_that_is_swapped_into_a_table_may_be_measured_there() {
        doubts(&RULE, &[("let mut a = vec![0; n + «1»]; swap(&mut a, &mut rows[i]);", "2")]);
    }
}
