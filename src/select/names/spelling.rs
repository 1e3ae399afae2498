//! Code as it stands in the names of cargo-mutants 27.

use std::sync::LazyLock;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use regex::Regex;

/// A type, a pattern or a value. Its spaces follow from its tokens, not from the source:
/// `&'a [u8]` is `&'a[u8]`, and `1..=9` is `1..= 9`.
pub fn of(node: &impl ToTokens) -> String {
    let (mut text, mut previous) = (String::new(), None);
    for token in node.to_token_stream() {
        if previous.is_some_and(|previous| are_apart(&text, &previous, &token)) {
            text.push(' ');
        }
        text += &match &token {
            TokenTree::Group(group) => match (group.delimiter(), of(&group.stream())) {
                (Delimiter::Parenthesis, inner) => format!("({inner})"),
                (Delimiter::Bracket, inner) => format!("[{inner}]"),
                (Delimiter::Brace, inner) => format!("{{{inner}}}"),
                (Delimiter::None, inner) => inner,
            },
            other => other.to_string(),
        };
        previous = Some(token);
    }
    text
}

/// `text` ends in `previous`.
fn are_apart(text: &str, previous: &TokenTree, next: &TokenTree) -> bool {
    let is_word = |token: &TokenTree| matches!(token, TokenTree::Ident(_) | TokenTree::Literal(_));
    match next {
        TokenTree::Group(_) if is_word(previous) => false,
        TokenTree::Punct(mark) if is_word(previous) => !",;<>:.!".contains(mark.as_char()),
        _ if is_word(previous) || text.ends_with([',', ';']) || text.ends_with("->") => true,
        TokenTree::Punct(mark) => mark.as_char() == '|' && !text.ends_with('|'),
        TokenTree::Group(_) => false,
        TokenTree::Ident(_) | TokenTree::Literal(_) => {
            text.ends_with(['=', '|']) || text.ends_with("=>")
        }
    }
}

pub fn on_one_line(code: &str) -> String {
    static BREAK: LazyLock<Regex> = LazyLock::new(|| regex(r" ?\r?\n\s*"));
    BREAK.replace_all(code, " ").into_owned()
}

/// Our way to write a function's new body, and that of cargo-mutants. The order matters.
const VALUES: [(&str, &str); 8] = [
    (r"\bVec::new\(\)", "vec![]"),
    (r"&(mut )?\[\]", "Vec::leak(Vec::new())"),
    (r"&\[([^();]*)\]", "Vec::leak(vec![$1])"),
    (r"&(\[[^()]*\]|[\w.-]+)", "Box::leak(Box::new($1))"),
    (r"\bcore::iter::", "::std::iter::"),
    (r"(\w+::)*NonZero\w*::new\(((1)|(-1))\)", "${3}${4}.try_into()"),
    (r"\b([a-z_]\w*::)+([A-Z]\w*::)", "$2"),
    (r"::from\(\[", "::from_iter(["),
];

/// The value that replaces a body.
pub fn of_value(replacement: &str) -> String {
    static RULES: LazyLock<[(Regex, &str); VALUES.len()]> =
        LazyLock::new(|| VALUES.map(|(ours, theirs)| (regex(ours), theirs)));
    let body = replacement.trim();
    let value = body.strip_prefix('{').and_then(|b| b.strip_suffix('}')).unwrap_or(body);
    // An error is the user's own text.
    let (made, error) = value.split_at(value.find("Err(").unwrap_or(value.len()));
    let rewrite = |text: String, (ours, theirs): &(Regex, &str)| {
        ours.replace_all(&text, *theirs).into_owned()
    };
    let made = RULES.iter().fold(made.to_owned(), rewrite).replace("-1.try_into", "(-1).try_into");
    let value = made + error;
    value.parse::<TokenStream>().map_or(value, |tokens| of(&tokens))
}

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("it is valid")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spaces_follow_from_the_tokens() {
        for (written, spelt) in [
            ("Result < (),\n Box<dyn Error+Send> >", "Result<(), Box<dyn Error +Send>>"),
            ("&'a mut [u8; 4]", "&'a mut[u8; 4]"),
            ("impl Iterator<Item=&T>", "impl Iterator<Item =&T>"),
            ("impl Fn(A)->B", "impl Fn(A)-> B"),
            ("A(_)|B{ a, .. }|1..=9", "A(_) | B{a, ..} | 1..= 9"),
        ] {
            assert_eq!(of(&written.parse::<TokenStream>().unwrap()), spelt);
        }
    }

    #[test]
    fn a_value_is_written_in_the_other_tools_way() {
        for (ours, theirs) in [
            ("Ok(Vec::new())", "Ok(vec![])"),
            ("&[]", "Vec::leak(Vec::new())"),
            ("Some(&[1])", "Some(Vec::leak(vec![1]))"),
            ("&-1", "Box::leak(Box::new(-1))"),
            ("core::iter::once(\"\")", "::std::iter::once(\"\")"),
            ("num::NonZeroI8::new(-1).unwrap()", "(-1).try_into().unwrap()"),
            ("std::collections::HashSet::from([0])", "HashSet::from_iter([0])"),
            ("Err(crate::Error::Other(Vec::new()))", "Err(crate::Error::Other(Vec::new()))"),
        ] {
            assert_eq!(of_value(ours), theirs);
        }
    }
}
