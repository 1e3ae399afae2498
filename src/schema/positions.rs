//! Where code can learn its own line. A mutant's copy of it is on one line, and would learn another.

use std::collections::HashSet;

use cargo_mbt_mutators::Span;
use cargo_mbt_mutators::tokens::leaves;

use super::words;
use crate::workspace::SourceFile;

/// The names whose calls give the program their line.
pub(super) struct Telling {
    /// `line`, and the macros that lead to any of these names.
    macros: HashSet<String>,
    /// `caller`, and those with `#[track_caller]` if anything reads a `Location`.
    functions: HashSet<String>,
}

impl Telling {
    pub fn of(sources: &[SourceFile]) -> Telling {
        let texts = || sources.iter().map(|source| source.text.as_str());
        let mut functions = HashSet::new();
        if texts().any(reads_a_location) {
            functions.extend(texts().flat_map(tracking).chain(["caller"]).map(str::to_owned));
        }
        let mut telling = Telling { macros: HashSet::from(["line".to_owned()]), functions };
        let macros: Vec<_> = sources
            .iter()
            .flat_map(|source| source.outline.functions.iter().map(move |it| (source, it)))
            .filter(|(_, function)| function.entry.is_none())
            .map(|(source, it)| (words::name_of(it), &source.text[it.body.clone()]))
            .collect();
        while let Some((name, _)) = macros.iter().find(|(name, body)| {
            !telling.macros.contains(*name)
                && (words::calls_any(body, &telling.macros)
                    || words::names_any(body, &telling.functions))
        }) {
            telling.macros.insert((*name).to_owned());
        }
        telling
    }

    /// The offsets of such calls, in order.
    pub fn calls_in(&self, text: &str) -> Vec<usize> {
        if !words::calls_any(text, &self.macros) && !words::names_any(text, &self.functions) {
            return Vec::new();
        }
        let tells = |pair: &&[Span]| match &text[pair[1].clone()] {
            "!" if !text[pair[1].start..].starts_with("!=") => {
                self.macros.contains(&text[pair[0].clone()])
            }
            "(" | ":" => self.functions.contains(&text[pair[0].clone()]),
            _ => false,
        };
        leaves(text).unwrap_or_default().windows(2).filter(tells).map(|it| it[0].start).collect()
    }
}

/// `location` is a common name, so it counts only beside a word of panics.
fn reads_a_location(text: &str) -> bool {
    let of_panics = ["PanicHookInfo", "PanicInfo", "set_hook", "update_hook"];
    text.contains("Location::caller")
        || text.contains(".location()") && words::of(text).any(|word| of_panics.contains(&word))
}

/// The functions with `#[track_caller]`, in test code too.
fn tracking(text: &str) -> Vec<&str> {
    const ATTRIBUTE: &str = "track_caller";
    if !text.contains(ATTRIBUTE) {
        return Vec::new();
    }
    let tokens = match leaves(text) {
        Some(leaves) => Vec::from_iter(leaves.into_iter().map(|leaf| &text[leaf])),
        None => words::of(text).collect(),
    };
    let after = tokens.split(|token| *token == ATTRIBUTE).skip(1);
    after.filter_map(|rest| rest.iter().skip_while(|it| **it != "fn").nth(1).copied()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_named_line_is_no_call_of_the_macro() {
        let telling = Telling { macros: ["line".to_owned()].into(), functions: HashSet::new() };
        assert_eq!(telling.calls_in("line != a; line!(); line!=b; line ! ()"), [11, 29]);
        assert!(!words::calls_any("line != a", &telling.macros));
    }

    #[test]
    fn only_the_attribute_makes_a_function_track_its_caller() {
        let text = r#"#[track_caller] pub fn a() {} #[cfg_attr(x, track_caller)] fn b() {}
            const WORD: &str = "track_caller"; fn c() {}
            /// Has no `#[track_caller]`.
            fn d() {}"#;
        assert_eq!(tracking(text), ["a", "b"]);
    }

    #[test]
    fn a_location_is_read_only_where_it_may_be_that_of_a_call() {
        assert!(reads_a_location("set_hook(Box::new(|it| note(it.location())))"));
        assert!(reads_a_location("panic::Location::caller()"));
        assert!(!reads_a_location("// The Location header.\nredirect.location()"));
    }
}
