//! One file's tokens, with its definitions and the mentions of any.

use cargo_mbt_mutators::{Returns, Span};

use super::super::SchemaFile;
use super::definitions::{Definition, Syntax};
use super::mentions::{Hint, Mention, Tokens};
use super::name::Name;

/// Any other attribute may export or register its item, which a sibling would then do again.
const PLAIN_ATTRIBUTES: [&str; 12] = [
    "allow",
    "cfg",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "inline",
    "must_use",
    "rustfmt",
    "track_caller",
    "warn",
];

/// One file, and what it has of the names.
pub(super) struct Reading<'a> {
    pub file: &'a SchemaFile,
    pub syntax: &'a Syntax,
    pub leaves: Vec<Span>,
    pub mentions: Vec<Mention>,
    pub hints: Vec<Hint<'a>>,
}

impl<'a> Reading<'a> {
    pub fn new(
        file: &'a SchemaFile,
        syntax: &'a Syntax,
        known: &dyn Fn(&str) -> bool,
    ) -> Reading<'a> {
        let tokens = Tokens::new(&file.source, syntax);
        let (mentions, hints) = tokens.mentions(known);
        Reading { file, syntax, leaves: tokens.leaves, mentions, hints }
    }

    pub fn text(&self, span: &Span) -> &'a str {
        &self.file.source.text[span.clone()]
    }

    pub fn leaves_in(&self, span: &Span) -> &[Span] {
        leaves_in(&self.leaves, span)
    }

    /// Whether a copy of a definition, on one line, would mean the same.
    pub fn can_repeat(&self, definition: &Definition) -> bool {
        !self.file.copy_moves_a_line(&definition.span)
            && attributes(self.file, self.leaves_in(&definition.span))
                .all(|it| is_plain(self.file, it))
    }

    /// Whether the only unknown macro around an offset is one that holds the definition there too,
    /// as `cfg_if!` does.
    pub fn is_in_a_macro_that_defines(&self, at: usize) -> bool {
        self.syntax.around(at).next().is_some_and(|index| {
            let span = self.syntax.definitions[index].span.start..at;
            self.leaves_in(&span).iter().all(|leaf| self.text(leaf) != "!")
        })
    }

    /// The function around an offset, if a copy of its body can have another name there.
    pub fn function_to_copy(&self, at: usize, (file, name): (usize, &Name)) -> Option<usize> {
        let index = self.file.function_at(at)?;
        let function = &self.file.source.outline.functions[index];
        // The mutants of its own constants have copies already.
        let is_inside = |(own, it): &(usize, Definition)| {
            *own == file && function.body.contains(&it.span.start)
        };
        let can_copy = function.body.contains(&at)
            && function.entry.is_some()
            && !function.in_macro
            && function.can_be_copied
            && function.returns == Returns::Named
            && !self.file.copy_moves_a_line(&function.body)
            && !name.definitions.iter().any(is_inside);
        can_copy.then_some(index)
    }
}

pub(super) fn leaves_in<'a>(leaves: &'a [Span], span: &Span) -> &'a [Span] {
    let rest = &leaves[leaves.partition_point(|leaf| leaf.start < span.start)..];
    &rest[..rest.partition_point(|leaf| leaf.end <= span.end)]
}

/// The tokens of each attribute that an item starts with.
pub(super) fn attributes<'a>(
    file: &SchemaFile,
    mut item: &'a [Span],
) -> impl Iterator<Item = &'a [Span]> {
    let text = |leaf: &Span| &file.source.text[leaf.clone()];
    std::iter::from_fn(move || {
        item.first().filter(|first| text(first) == "#")?;
        let mut depth = 0;
        let last = item.iter().position(|leaf| {
            depth += i32::from(text(leaf) == "[") - i32::from(text(leaf) == "]");
            depth == 0 && text(leaf) == "]"
        })?;
        item.split_off(..=last)
    })
}

fn is_plain(file: &SchemaFile, attribute: &[Span]) -> bool {
    let words = Vec::from_iter(attribute.iter().map(|leaf| &file.source.text[leaf.clone()]));
    match words[..] {
        [_, _, "cfg_attr", ..] => {
            let (mut depth, mut listed) = (0, Vec::new());
            for pair in words.windows(2) {
                depth += i32::from(pair[0] == "(") - i32::from(pair[0] == ")");
                listed.extend((depth == 1 && pair[0] == "," && pair[1] != ")").then_some(pair[1]));
            }
            listed.iter().all(|name| PLAIN_ATTRIBUTES.contains(name))
        }
        [_, _, name, ..] => PLAIN_ATTRIBUTES.contains(&name),
        _ => false,
    }
}
