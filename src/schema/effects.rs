//! Names by which a condition that seems only to look may run code that counts no steps.

use std::collections::HashSet;

use cargo_mbt_mutators::tokens::leaves;

use crate::workspace::SourceFile;

/// Lazy statics, and the functions that are not woven: those of tests, and those that a trait
/// leaves to its implementations. With mockall, any function may be a mock's.
pub(super) fn hidden_behind(sources: &[SourceFile]) -> HashSet<String> {
    let mut names = HashSet::new();
    for source in sources {
        let woven: HashSet<_> = source.outline.functions.iter().map(|it| it.span.start).collect();
        names.extend(in_text(&source.text, &woven).into_iter().map(str::to_owned));
    }
    names
}

/// `woven` holds where the names of woven functions start.
fn in_text<'a>(text: &'a str, woven: &HashSet<usize>) -> Vec<&'a str> {
    let (tokens, is_mocked) = (leaves(text).unwrap_or_default(), text.contains("automock"));
    let words: Vec<_> = tokens.iter().map(|token| &text[token.clone()]).collect();
    let name = |(at, token): (usize, &cargo_mbt_mutators::Span)| {
        let is_hidden = match (&words[..at], &words[at + 1..]) {
            ([.., "fn"], _) => is_mocked || !woven.contains(&token.start),
            ([.., "static", "ref"], _) => true,
            ([.., "static"], [":", rest @ ..]) => {
                rest.iter().take_while(|word| **word != "=").any(|word| word.starts_with("Lazy"))
            }
            _ => false,
        };
        is_hidden.then_some(words[at])
    };
    tokens.iter().enumerate().filter_map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unwoven_functions_and_lazy_statics_are_found() {
        let text = "fn a() {} trait T { fn len(); } static B: u8 = Lazy; \
                    static C: sync::LazyLock<u8> = c; lazy_static! { static ref D: u8 = 1; }";
        assert_eq!(in_text(text, &HashSet::from([3])), ["len", "C", "D"]);
        assert_eq!(in_text("fn a() {} #[automock] impl A {}", &HashSet::from([3])), ["a"]);
    }
}
