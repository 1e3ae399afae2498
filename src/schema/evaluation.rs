//! What syntax tells of the code that the compiler may evaluate.

use std::collections::HashSet;

use cargo_mbt_mutators::{Mutant, Span, Switch};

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
pub(super) struct Looping(HashSet<String>);

impl Looping {
    pub fn of(sources: &[SourceFile]) -> Looping {
        let functions = sources.iter().flat_map(|source| {
            let evaluable =
                source.outline.functions.iter().filter(|function| function.may_be_const);
            evaluable.filter_map(|function| {
                let name = function.name.trim_end_matches('!').rsplit(':').next()?;
                Some((name, &source.text[function.body.clone()]))
            })
        });
        Looping::among(functions.collect())
    }

    /// Clears the functions that name none that could loop, until only those are left that could.
    fn among(mut doubted: Vec<(&str, &str)>) -> Looping {
        loop {
            let names = doubted.iter().map(|(name, _)| *name).chain(["loop", "while"]);
            let (looping, before) = (Looping(names.map(str::to_owned).collect()), doubted.len());
            doubted.retain(|(_, body)| looping.is_named_in(body));
            if doubted.len() == before {
                return looping;
            }
        }
    }

    /// Whether any code within `span` that the compiler evaluates could loop.
    pub fn is_possible_in(&self, source: &SourceFile, span: &Span) -> bool {
        let mut evaluated =
            source.outline.evaluated.iter().filter(|value| span.contains(&value.start));
        evaluated.any(|value| self.is_named_in(&source.text[value.clone()]))
    }

    fn is_named_in(&self, code: &str) -> bool {
        code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| self.0.contains(word))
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
            ("new", "{ 1 }"),
            ("new", "{ loop {} }"),
        ]);
        let mut words = Vec::from_iter(looping.0);
        words.sort();
        assert_eq!(words, ["even", "inner", "loop", "new", "odd", "outer", "while"]);
    }
}
