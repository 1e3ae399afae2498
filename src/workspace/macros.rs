//! Tells which modules a call of the workspace's own `macro_rules!` may declare, and how many
//! lines stand in the calls that are left alone.

use std::collections::{BTreeMap, BTreeSet};

use cargo_mbt_mutators::{Call, LeftAlone, Module, Outline};

use crate::text::Lines;

/// How many lines of `text` the arguments of each macro take.
pub(super) fn lines_by_name(calls: &[LeftAlone], text: &str) -> BTreeMap<String, usize> {
    let (lines, mut taken) = (Lines::new(text), BTreeMap::<_, BTreeSet<_>>::new());
    for LeftAlone { name, span, .. } in calls {
        let own = lines.line_of(span.start)..=lines.line_of(span.end);
        taken.entry(name.clone()).or_default().extend(own);
    }
    taken.into_iter().map(|(name, lines)| (name, lines.len())).collect()
}

/// The declarations and calls that are written in macros.
///
/// No rule is matched, so there may be too many modules. The compiler tells later which files it read.
#[derive(Default)]
pub(super) struct Macros {
    modules: Vec<Module>,
    calls: Vec<Call>,
}

impl Macros {
    pub fn learn(&mut self, outline: &Outline) {
        self.modules.extend(outline.modules.iter().filter(|it| it.in_macro.is_some()).cloned());
        self.calls.extend(outline.calls.iter().filter(|it| it.site.in_macro.is_some()).cloned());
    }

    /// The modules as if they were written where the calls are.
    pub fn modules_of(&self, calls: &[Call]) -> Vec<Module> {
        let calls =
            calls.iter().filter(|it| it.site.in_macro.is_none() && !self.modules.is_empty());
        calls.flat_map(|call| self.expand(call, &mut Vec::new())).collect()
    }

    fn expand(&self, call: &Call, followed: &mut Vec<usize>) -> Vec<Module> {
        let is_in_it = |module: &Module| module.in_macro.as_ref() == Some(&call.name);
        let at_the_call = |module: &Module| Module {
            folders: [&call.site.folders[..], &module.folders].concat(),
            skipped: call.site.skipped.clone().or(module.skipped.clone()),
            ..module.clone()
        };
        let mut modules = Vec::new();
        for module in self.modules.iter().filter(|module| is_in_it(module)).map(at_the_call) {
            let named = |word: &String| Module { name: Some(word.clone()), ..module.clone() };
            match module.name.as_ref().is_some_and(|name| name.starts_with('$')) {
                true => modules.extend(call.words.iter().map(named)),
                false => modules.push(module),
            }
        }
        for (index, inner) in self.calls.iter().enumerate() {
            // Each is followed once, as macros call themselves.
            if is_in_it(&inner.site) && !followed.contains(&index) {
                followed.push(index);
                let (name, site) = (inner.name.clone(), at_the_call(&inner.site));
                let words = [&call.words[..], &inner.words].concat();
                modules.extend(self.expand(&Call { name, words, site }, followed));
            }
        }
        modules
    }
}
