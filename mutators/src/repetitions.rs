//! What keeps a repetition of a `macro_rules!` repeating.

use proc_macro2::{Group, TokenStream, TokenTree};

use crate::tokens::mentions;
use crate::{Mutant, Span};

/// A `$( … )*`. It compiles only while it names a variable that repeats as deeply.
pub(crate) struct Repetition {
    content: Span,
    /// Those variables, and where it names them.
    repeating: Vec<(String, Span)>,
}

impl Repetition {
    pub fn is_broken_by(&self, mutant: &Mutant) -> bool {
        let is_lost = |(name, at): &(String, Span)| {
            mutant.span.contains(&at.start) && !mentions(&mutant.replacement, &[name])
        };
        self.content.contains(&mutant.span.start)
            && !self.repeating.is_empty()
            && self.repeating.iter().all(is_lost)
    }
}

pub(crate) fn of(matcher: &Group, right_side: &Group) -> Vec<Repetition> {
    let (declared, mut repetitions) =
        (variables(matcher.stream(), 0, &mut |_, _, _| {}), Vec::new());
    variables(right_side.stream(), 0, &mut |content, depth, named| {
        let repeats =
            |name: &String| declared.iter().any(|it| it.name == *name && it.depth >= depth);
        let repeating = named.iter().filter(|it| repeats(&it.name));
        let repeating = repeating.map(|it| (it.name.clone(), it.span.clone())).collect();
        repetitions.push(Repetition { content, repeating });
    });
    repetitions
}

struct Variable {
    name: String,
    span: Span,
    /// In how many repetitions it stands.
    depth: usize,
}

/// Each `$name`. `repetition` is shown each one's content, depth and variables.
fn variables(
    stream: TokenStream,
    depth: usize,
    repetition: &mut impl FnMut(Span, usize, &[Variable]),
) -> Vec<Variable> {
    let (mut found, mut follows_dollar) = (Vec::new(), false);
    for tree in stream {
        let span = tree.span().byte_range();
        match &tree {
            TokenTree::Ident(name) if follows_dollar => {
                found.push(Variable { name: name.to_string(), span, depth })
            }
            TokenTree::Group(group) if follows_dollar => {
                let inside = variables(group.stream(), depth + 1, repetition);
                repetition(span.start + 1..span.end - 1, depth + 1, &inside);
                found.extend(inside);
            }
            TokenTree::Group(group) => found.extend(variables(group.stream(), depth, repetition)),
            _ => {}
        }
        follows_dollar = matches!(tree, TokenTree::Punct(it) if it.as_char() == '$');
    }
    found
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_mutant_takes_away_all_that_repeats() {
        for (right_side, forced) in [
            ("$(if $a { g($once); })*", 0),
            ("$(if $once { g($a); })*", 1),
            ("$(if $a { g($a); })*", 1),
            ("$($(if $b { g($a); })*)*", 0),
            ("$($(if $a { g($b); })*)*", 1),
            ("if g($($a),*) { h(); }", 1),
        ] {
            let source = format!(
                "macro_rules! m {{ ($once:expr, $($a:expr => [$($b:expr),*]),*) => {{ {right_side} }} }}"
            );
            let outline = crate::outline("a.rs", &source, &crate::Options::default()).unwrap();
            let count = outline.mutants.iter().filter(|it| it.replacement == "true").count();
            assert_eq!(count, forced, "{right_side}");
        }
    }

    #[test]
    fn only_a_dollar_starts_a_variable_or_a_repetition() {
        let (text, mut repetitions) = ("a (b) + c $d $(e $f $($g)*)* [$h]", Vec::new());
        let variables = super::variables(text.parse().unwrap(), 0, &mut |content, depth, _| {
            repetitions.push((&text[content], depth));
        });
        let depths = Vec::from_iter(variables.iter().map(|it| (&*it.name, it.depth)));
        assert_eq!(depths, [("d", 0), ("f", 1), ("g", 2), ("h", 0)]);
        assert_eq!(repetitions, [("$g", 2), ("e $f $($g)*", 1)]);
    }
}
