//! What syntax tells of the code that the compiler may evaluate.

use std::collections::{HashMap, HashSet};

use cargo_mbt_mutators::{Mutant, Span, Switch};

use super::words::{calls_any, with_offsets};
use crate::text::ends_a_word;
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
        && !Looping::default().is_named_in(&source.text[function.body.clone()], "")
}

/// A mutated constant that the compiler never finishes would stall the whole schema, so those that
/// could loop get fuel or a build of their own, which has a limit. A wrong guess costs only time.
#[derive(Default)]
pub(super) struct Looping {
    /// The workspace's `const fn`s and macros that loop or recurse. For each name, the types that
    /// have one of it; a free function or a macro has the empty one.
    owners: HashMap<String, HashSet<String>>,
    /// The macros that may come to call themselves, and those that call one.
    recursive_macros: HashSet<String>,
}

impl Looping {
    pub fn of<'a>(sources: impl Iterator<Item = &'a SourceFile>) -> Looping {
        let functions = sources.flat_map(|source| {
            let evaluable =
                source.outline.functions.iter().filter(|function| function.may_be_const);
            evaluable.map(|function| (&*function.name, &source.text[function.body.clone()]))
        });
        Looping::among(functions.collect())
    }

    /// Each is `name`, `Type::name` or `name!`, and its body.
    fn among(functions: Vec<(&str, &str)>) -> Looping {
        let mut macros =
            Vec::from_iter(functions.iter().filter_map(|&(name, body)| {
                Some((name.rsplit(':').next()?.strip_suffix('!')?, body))
            }));
        let mut doubted = Vec::from_iter(functions.iter().map(|&(path, body)| {
            let (owner, name) = path.rsplit_once("::").unwrap_or(("", path));
            (name.strip_suffix('!').map_or((owner, name), |name| ("", name)), body)
        }));
        // Clears those that use no keyword and none that is doubted, until none is left to clear.
        loop {
            let mut looping = Looping::default();
            looping.recursive_macros.extend(macros.iter().map(|(name, _)| name.to_string()));
            for &((owner, name), _) in &doubted {
                looping.owners.entry(name.to_owned()).or_default().insert(owner.to_owned());
            }
            let before = (macros.len(), doubted.len());
            macros.retain(|(_, body)| looping.may_recurse_in(body));
            doubted.retain(|((owner, _), body)| looping.is_named_in(body, owner));
            if (macros.len(), doubted.len()) == before {
                return looping;
            }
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
        evaluated.any(|value| self.is_named_in(&source.text[value.clone()], ""))
    }

    /// The words of `code` by which the compiler may come to loop, with their offsets. `own` is the
    /// type that `Self` means there, or empty if that is not known.
    pub fn ways_in<'a>(&self, code: &'a str, own: &str) -> impl Iterator<Item = (usize, &'a str)> {
        with_offsets(code).filter(move |&(at, word)| {
            let Some(owners) = self.owners.get(word) else {
                return ["loop", "while"].contains(&word);
            };
            let (before, after) = (code[..at].trim_end(), code[at + word.len()..].trim_start());
            let path = before.strip_suffix("::").map(|it| it.rsplit(ends_a_word).next());
            let is_of_a_type = || owners.iter().any(|owner| !owner.is_empty());
            after.starts_with(['(', '!', ':', '$', '/'])
                && match path.flatten() {
                    Some("Self") if !own.is_empty() => owners.contains(own),
                    Some("Self") => is_of_a_type(),
                    Some(owner) if owner.starts_with(char::is_uppercase) => owners.contains(owner),
                    Some(_) => true,
                    None if before.ends_with('.') && !before.ends_with("..") => is_of_a_type(),
                    None => owners.contains(""),
                }
        })
    }

    fn is_named_in(&self, code: &str, own: &str) -> bool {
        self.ways_in(code, own).next().is_some()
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
            ("A::name", "{ self.name }"),
            ("A::depth", "{ self.parent.depth ::<T>() }"),
            ("A::new", "{ Vec::new() }"),
            ("B::new", "{ loop {} }"),
            ("A::empty", "{ Self::new() }"),
            ("B::empty", "{ Self::new() }"),
            ("A::plain", "{ plain() }"),
            ("each!", "{ m::inner() }"),
        ]);
        let paths = looping
            .owners
            .iter()
            .flat_map(|(name, owners)| owners.iter().map(move |it| format!("{it}{name}")));
        let mut paths = Vec::from_iter(paths);
        paths.sort();
        assert_eq!(paths, ["Adepth", "Bempty", "Bnew", "each", "even", "inner", "odd", "outer"]);
    }
}
