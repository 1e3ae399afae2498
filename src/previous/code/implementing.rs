//! The workspace's macros that may expand to an `impl`, which counts wherever it stands.

use std::collections::HashSet;

use crate::workspace::SourceFile;

pub(super) struct Macros<'a>(HashSet<&'a str>);

impl<'a> Macros<'a> {
    pub fn of(files: &'a [SourceFile]) -> Macros<'a> {
        let definitions = files.iter().flat_map(|file| {
            file.outline.functions.iter().filter_map(|function| {
                Some((function.name.strip_suffix('!')?, &file.text[function.body.clone()]))
            })
        });
        let (mut others, mut found) = (Vec::from_iter(definitions), Macros(HashSet::new()));
        loop {
            let implements = |(_, body): &mut (&str, &str)| {
                body.split(is_apart).any(|word| word == "impl") || found.are_called_in(body)
            };
            let more: Vec<_> = others.extract_if(.., implements).map(|(name, _)| name).collect();
            if more.is_empty() {
                return found;
            }
            found.0.extend(more);
        }
    }

    pub fn are_called_in(&self, code: &str) -> bool {
        let mut names = code.split('!').filter_map(|before| before.rsplit(is_apart).next());
        names.any(|name| self.0.contains(name))
    }
}

fn is_apart(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}
