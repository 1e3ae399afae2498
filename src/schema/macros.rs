//! Which of the workspace's macros a piece of code may expand to.

use std::collections::HashSet;

use super::fallback::changes_flow;
use super::words::{calls_any, macros_in, name_of};
use super::{Schema, Strategy};

/// One rule of a `macro_rules!`.
pub(super) struct Rule<'a> {
    /// Its file, and its index among the functions there.
    pub place: (usize, usize),
    name: &'a str,
    body: &'a str,
}

impl Schema {
    pub(super) fn macros(&self) -> impl Iterator<Item = Rule<'_>> {
        self.files.iter().enumerate().flat_map(|(file, it)| {
            let functions = it.source.outline.functions.iter().enumerate();
            functions.filter(|(_, rule)| rule.entry.is_none()).map(move |(at, rule)| Rule {
                place: (file, at),
                name: name_of(rule),
                body: &it.source.text[rule.body.clone()],
            })
        })
    }

    /// The places of the rules that `code` calls, and of those that these call.
    pub(super) fn macros_called_by(&self, code: &str) -> Vec<(usize, usize)> {
        let (mut names, mut called) = (HashSet::<_>::from_iter(macros_in(code)), Vec::new());
        let mut others = Vec::from_iter(self.macros());
        while let Some(at) = others.iter().position(|rule| names.contains(rule.name)) {
            let rule = others.swap_remove(at);
            names.extend(macros_in(rule.body));
            called.push(rule.place);
        }
        called
    }

    /// The names of those that may expand to a switch by which the compiler sees code skipped.
    pub(super) fn macros_that_skip(&self) -> HashSet<String> {
        let places = self.files.iter().enumerate().flat_map(|(at, file)| {
            let switched = file.candidates.iter().filter(|it| it.strategy == Strategy::InPlace);
            let skipping = switched.map(|it| file.mutant(it)).filter(|it| changes_flow(it));
            skipping.filter_map(move |it| Some((at, it.function?)))
        });
        let places: HashSet<_> = places.collect();
        let skips = |rule: &&Rule| places.contains(&rule.place);
        let all = Vec::from_iter(self.macros());
        let mut skipping =
            HashSet::from_iter(all.iter().filter(skips).map(|it| it.name.to_owned()));
        while let Some(rule) =
            all.iter().find(|rule| !skipping.contains(rule.name) && calls_any(rule.body, &skipping))
        {
            skipping.insert(rule.name.to_owned());
        }
        skipping
    }
}
