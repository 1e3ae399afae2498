//! Source text as tokens, without its layout and comments.

use proc_macro2::{TokenStream, TokenTree};

use crate::Span;

/// The spans of all words, literals, punctuation and delimiters, in order. Doc comments have none.
/// `None` if the text cannot be split into balanced tokens.
pub fn leaves(text: &str) -> Option<Vec<Span>> {
    let mut spans = Vec::new();
    collect(crate::parse::blank_preamble(text).parse().ok()?, text, &mut spans);
    Some(spans)
}

fn collect(stream: TokenStream, text: &str, spans: &mut Vec<Span>) {
    for tree in stream {
        let span = tree.span().byte_range();
        if text[span.clone()].starts_with("//") || text[span.clone()].starts_with("/*") {
            continue;
        }
        match tree {
            TokenTree::Group(group) => {
                spans.push(span.start..span.start + 1);
                collect(group.stream(), text, spans);
                spans.push(span.end - 1..span.end);
            }
            _ => spans.push(span),
        }
    }
}

/// A token on one line: a string with line breaks is spelled with escapes.
pub fn without_line_breaks(token: &str) -> String {
    if !token.contains('\n') {
        return token.to_owned();
    }
    // rustc reads CRLF as LF.
    match syn::parse_str(&token.replace("\r\n", "\n")) {
        Ok(syn::Lit::Str(text)) => proc_macro2::Literal::string(&text.value()).to_string(),
        Ok(syn::Lit::ByteStr(text)) => proc_macro2::Literal::byte_string(&text.value()).to_string(),
        Ok(syn::Lit::CStr(text)) => proc_macro2::Literal::c_string(&text.value()).to_string(),
        _ => token.to_owned(),
    }
}

/// The same code on one line.
pub fn one_line(text: &str) -> String {
    let Some(leaves) = leaves(text).filter(|_| text.contains('\n')) else {
        return text.to_owned();
    };
    let (mut line, mut end) = (String::new(), 0);
    for leaf in leaves {
        if leaf.start > end && end > 0 {
            line.push(' ');
        }
        end = leaf.end;
        line += &without_line_breaks(&text[leaf]);
    }
    line
}

/// The tokens without what a formatter adds or removes: spaces, commas, semicolons and braces.
pub(crate) fn essence(text: &str) -> String {
    let Some(leaves) = leaves(text) else {
        return text.split_whitespace().collect();
    };
    let tokens = leaves.into_iter().map(|leaf| &text[leaf]);
    tokens.filter(|token| ![",", ";", "{", "}"].contains(token)).map(without_line_breaks).collect()
}

/// Whether any of `words` is a token of `text`.
pub(crate) fn mentions(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| text.contains(word))
        && leaves(text)
            .is_some_and(|leaves| leaves.into_iter().any(|leaf| words.contains(&&text[leaf])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_line_drops_comments_and_keeps_strings() {
        let text = "f(a, // why\n  /// doc\n  \"x\r\ny\", b\"\n\", c\"\n\")";
        assert_eq!(one_line(text), r#"f(a, "x\ny", b"\n", c"\n")"#);
        assert_eq!(one_line("a  /* kept */ b"), "a  /* kept */ b");
        assert_eq!(one_line("\n a::<'b>\n"), "a::<'b>");
    }

    #[test]
    fn essence_ignores_formatting_only() {
        assert_eq!(essence("f(|x| {\n x + 1\n},)"), essence("f(|x| x+1)"));
        assert_eq!(essence("f(\"a b\")"), "f(\"a b\")");
        assert_eq!(essence("{ return; }"), "return");
        assert_eq!(essence("( a"), "(a");
    }

    #[test]
    fn mentions_sees_whole_tokens() {
        assert!(mentions("{ impl A {} }", &["x", "impl"]));
        assert!(!mentions("{ simple", &["impl"]));
        assert!(!mentions("{ simple(\"impl\") }", &["impl"]));
    }

    #[test]
    fn one_line_keeps_words_apart() {
        assert_eq!(one_line("a\nb"), "a b");
        assert_eq!(one_line("a /** doc */\nb"), "a b");
    }

    #[test]
    fn a_raw_string_is_respelled_only_if_it_has_a_line_break() {
        assert_eq!(without_line_breaks(r#"r"a\b""#), r#"r"a\b""#);
        assert_eq!(without_line_breaks("r\"a\r\nb\""), r#""a\nb""#);
    }
}
