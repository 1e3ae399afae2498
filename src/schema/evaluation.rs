//! What syntax tells of the code that the compiler may evaluate.

use std::collections::HashSet;

use cargo_mbt_mutators::{Mutant, Span, Switch};

use super::words::{calls_any, may_call_any};
use crate::workspace::SourceFile;

/// Whether a mutant has a `const fn` return what no such function can.
pub(super) fn calls_what_is_not_const(source: &SourceFile, mutant: &Mutant) -> bool {
    let function = mutant.function.map(|index| &source.outline.functions[index]);
    function.is_some_and(|function| {
        function.may_be_const && function.entry.is_some() && !function.in_macro
    }) && mutant.switch == Some(Switch::Return)
        && mutant.replacement.contains("Default::default()")
}

/// Whether a `const fn` has no loop and no mutant that could compile, as constructors often do.
/// Its probe would cost a round of building if the compiler evaluates it, one for each such call.
pub(super) fn has_nothing_to_switch(source: &SourceFile, index: usize) -> bool {
    let function = &source.outline.functions[index];
    let mut own = source.outline.mutants.iter().filter(|mutant| mutant.function == Some(index));
    function.may_be_const
        && function.entry.is_some()
        && own.all(|mutant| calls_what_is_not_const(source, mutant))
        && !Looping::among(Vec::new()).is_named_in(&source.text[function.body.clone()])
}

/// A mutated constant that the compiler never finishes would stall the whole schema, so those that
/// could loop get a build of their own, which has a limit.
///
/// It holds the words by which a constant could loop: the keywords, and those of the workspace's `const fn`s
/// and macros that loop or recurse.
pub(super) struct Looping {
    words: HashSet<String>,
    /// The macros that may come to call themselves, and those that call one.
    recursive_macros: HashSet<String>,
}

impl Looping {
    pub fn of<'a>(sources: impl Iterator<Item = &'a SourceFile>) -> Looping {
        let functions = sources.flat_map(|source| {
            let evaluable =
                source.outline.functions.iter().filter(|function| function.may_be_const);
            evaluable.filter_map(|function| {
                Some((function.name.rsplit(':').next()?, &source.text[function.body.clone()]))
            })
        });
        Looping::among(functions.collect())
    }

    /// Each function or macro is given by its name, which for a macro ends in `!`, and its body.
    fn among(functions: Vec<(&str, &str)>) -> Looping {
        let macros = functions.iter().filter_map(|&(name, it)| Some((name.strip_suffix('!')?, it)));
        let all = functions.iter().map(|&(name, body)| (name.trim_end_matches('!'), body));
        Looping {
            words: endless(all.collect(), &["loop", "while"], may_call_any),
            recursive_macros: endless(macros.collect(), &[], calls_any),
        }
    }

    /// Whether `code` calls a macro that may recurse. A macro that held copies of that call would
    /// expand exponentially.
    pub fn may_recurse_in(&self, code: &str) -> bool {
        calls_any(code, &self.recursive_macros)
    }

    /// Whether any code within `span` that the compiler evaluates could loop.
    pub fn is_possible_in(&self, source: &SourceFile, span: &Span) -> bool {
        let mut evaluated =
            source.outline.evaluated.iter().filter(|value| span.contains(&value.start));
        evaluated.any(|value| self.is_named_in(&source.text[value.clone()]))
    }

    /// Whether the compiler may come to loop by way of this word.
    pub fn is_a_way(&self, word: &str) -> bool {
        self.words.contains(word)
    }

    fn is_named_in(&self, code: &str) -> bool {
        may_call_any(code, &self.words)
    }
}

/// Clears the functions that use no keyword and no doubted function, until none is left to clear.
/// Returns the keywords, and the names of the rest.
fn endless(
    mut doubted: Vec<(&str, &str)>,
    keywords: &[&str],
    uses: fn(&str, &HashSet<String>) -> bool,
) -> HashSet<String> {
    loop {
        let words = doubted.iter().map(|(name, _)| name).chain(keywords);
        let (words, before) = (words.map(|word| word.to_string()).collect(), doubted.len());
        doubted.retain(|(_, body)| uses(body, &words));
        if doubted.len() == before {
            return words;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loops_and_recursion_and_their_callers_are_doubted() {
        let looping = Looping::among(vec![
            ("outer", "{ inner() + plain() }"),
            ("inner", "{ while a {} }"),
            ("even", "{ odd(n - 1) }"),
            ("odd", "{ even(n - 1) }"),
            ("wrapper", "{ plain() }"),
            ("plain", "{ looped + 1 }"),
            ("bits", "{ let bits = self; bits.0 }"),
            ("name", "{ self.name }"),
            ("depth", "{ self.parent.depth ::<T>() }"),
            ("new", "{ 1 }"),
            ("new", "{ loop {} }"),
        ]);
        let mut words = Vec::from_iter(looping.words);
        words.sort();
        assert_eq!(words, ["depth", "even", "inner", "loop", "new", "odd", "outer", "while"]);
    }
}
