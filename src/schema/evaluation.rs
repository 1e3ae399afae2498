//! Which constants the compiler might never finish once they are mutated. One such mutant would
//! stall the whole schema, so they get a build of their own, which has a limit.

use std::collections::HashSet;

use cargo_mbt_mutators::Span;

use crate::workspace::SourceFile;

/// The words by which a constant could loop: the keywords, and the workspace's own `const fn`s.
pub(super) struct Looping(HashSet<String>);

impl Looping {
    pub fn of(sources: &[SourceFile]) -> Looping {
        let functions = sources.iter().flat_map(|source| &source.outline.functions);
        let names = functions
            .filter(|function| function.may_be_const)
            .filter_map(|function| function.name.trim_end_matches('!').rsplit(':').next());
        Looping(names.chain(["loop", "while"]).map(str::to_owned).collect())
    }

    /// Whether any code within `span` that the compiler evaluates could loop.
    pub fn is_possible_in(&self, source: &SourceFile, span: &Span) -> bool {
        let evaluated = source.outline.evaluated.iter().filter(|value| span.contains(&value.start));
        let mut words = evaluated.flat_map(|value| {
            source.text[value.clone()].split(|c: char| !c.is_alphanumeric() && c != '_')
        });
        words.any(|word| self.0.contains(word))
    }
}
