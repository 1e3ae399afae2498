//! A stretch of code as its tokens, and what it could do beyond its own place.

use std::collections::BTreeSet;

use cargo_mbt_mutators::Span;
use proc_macro2::{Spacing, TokenStream, TokenTree};

use crate::record::inputs::Digest;

/// Attributes that make no code of their own, and do not read the item's documentation.
pub(super) const INERT_ATTRIBUTES: [&str; 19] = [
    "allow",
    "cfg",
    "cold",
    "default",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "forbid",
    "ignore",
    "inline",
    "must_use",
    "non_exhaustive",
    "path",
    "repr",
    "should_panic",
    "test",
    "track_caller",
    "warn",
];
const EXPORTS: [&str; 6] =
    ["export_name", "global_allocator", "link_section", "macro_export", "macro_use", "no_mangle"];

/// A word, a literal, a mark or a doc comment.
#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub start: usize,
    pub text: &'a str,
    /// Whether it forms one operator with the next, as in `&&`.
    is_joined: bool,
}

/// Adds the tokens of `stream`, which was made from `text`.
pub(super) fn flatten<'a>(stream: TokenStream, text: &'a str, into: &mut Vec<Token<'a>>) {
    for tree in stream {
        let span = tree.span().byte_range();
        let is_joined = matches!(&tree, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
        let token = |span: Span| Token {
            start: span.start,
            text: text[span].trim_end_matches('\r'),
            is_joined,
        };
        let is_comment = ["//", "/*"].iter().any(|mark| text[span.clone()].starts_with(mark));
        match tree {
            _ if is_comment && into.last().is_some_and(|last| last.start == span.start) => {}
            TokenTree::Group(group) if !is_comment => {
                into.push(token(span.start..span.start + 1));
                flatten(group.stream(), text, into);
                into.push(token(span.end - 1..span.end));
            }
            _ => into.push(token(span)),
        }
    }
}

/// Some code, without its layout and comments.
#[derive(Clone, Debug, Default)]
pub(super) struct Piece {
    pub digest: Digest,
    /// Whether it can tell where code stands, or seems to search the source files.
    pub sees_sources: bool,
    /// The Rust files that its strings name.
    pub named_files: Vec<String>,
    /// Whether it can matter to code that does not name it: it implements or exports something.
    pub acts_at_a_distance: bool,
    pub has_public_item: bool,
    /// Whether an attribute in it could expand to anything.
    pub has_attribute_macro: bool,
    /// The words by which it could call a function without arguments, such as another test.
    pub callees: BTreeSet<String>,
}

impl Piece {
    /// The tokens in `span` that lie in none of `holes`, which are in order of their starts.
    pub fn new(tokens: &[Token], span: Span, holes: &[Span]) -> Piece {
        let [first, last] =
            [span.start, span.end].map(|at| tokens.partition_point(|token| token.start < at));
        let mut holes = holes.iter().peekable();
        let is_kept = |token: &&Token| {
            while holes.next_if(|hole| hole.end <= token.start).is_some() {}
            holes.peek().is_none_or(|hole| token.start < hole.start)
        };
        let kept: Vec<_> = tokens[first..last].iter().filter(is_kept).collect();
        let digest = Digest::of(Vec::from_iter(kept.iter().map(|t| (t.text, t.is_joined))));
        let words: Vec<&str> = kept.iter().map(|token| token.text).collect();
        let mut piece = Piece { digest, ..Piece::default() };
        (0..words.len()).for_each(|at| piece.note(&words, at));
        piece
    }

    fn note(&mut self, words: &[&str], at: usize) {
        let (before, word, after) = (&words[..at], words[at], &words[at + 1..]);
        match (before, word, after) {
            (_, "line" | "column" | "file", ["!", "(" | "[" | "{", ..])
            | ([.., ":", ":"], "caller", _)
            | (_, "set_hook" | "Backtrace", _) => self.sees_sources = true,
            (_, "pub", _) => self.has_public_item = true,
            ([] | [.., "{" | "}" | ";" | "]" | "unsafe"], "impl", _) => {
                let is_own_type = |name: &&str| {
                    let defines =
                        |pair: &[&str]| matches!(pair, ["struct" | "enum", n] if n == name);
                    words.windows(2).any(defines)
                };
                let mut header = after.iter().take_while(|word| **word != "{");
                self.acts_at_a_distance |= !header.any(is_own_type);
            }
            _ if EXPORTS.contains(&word) => self.acts_at_a_distance = true,
            ([.., "#", "["] | [.., "#", "!", "["], _, _) => {
                self.has_attribute_macro |= word != "derive" && !INERT_ATTRIBUTES.contains(&word);
            }
            // These bring in code, which is followed, or else counts as data.
            ([.., "[" | ",", "path", "="] | [.., "include", "!", "("], _, _) => {}
            _ if word.ends_with(['"', '#']) => self.note_string(word.split('"').nth(1)),
            ([.., "." | "fn"], _, _) | (_, _, ["!" | "." | ":", ..]) => {}
            ([.., owner, ":", ":"], _, _) if owner.starts_with(char::is_uppercase) => {}
            (_, _, ["(", next, ..]) if *next != ")" => {}
            _ if word.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                self.callees.insert(word.to_owned());
            }
            _ => {}
        }
    }

    fn note_string(&mut self, content: Option<&str>) {
        let Some(path) = content.filter(|text| !text.starts_with("cargo:")) else { return };
        let name = path.trim_end_matches('/').rsplit(['/', '\\']).next().unwrap_or(path);
        if ["src", "rs", ".rs"].contains(&name)
            || name.ends_with(".rs") && name.contains(['*', '{'])
        {
            self.sees_sources = true;
        } else if name.ends_with(".rs") {
            self.named_files.push(name.to_owned());
        }
    }
}
