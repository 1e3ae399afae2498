//! What rustc's errors have taught a schema, so that the next one need not learn it again.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Schema, Strategy, Treatment};

/// Functions are numbered as in the record.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// By the mutant's key, with its function.
    strategies: BTreeMap<String, (Option<usize>, Strategy)>,
    treatments: BTreeMap<usize, Treatment>,
    #[serde(default)]
    doubled: BTreeSet<usize>,
    /// The keys of the unviable mutants of constants and macros, whose errors may lie at any use.
    unviable_in_use: BTreeSet<String>,
}

impl Plan {
    /// Forgets the errors that other code than the mutant's own may have caused.
    pub fn forget_errors_at_uses(&mut self) {
        std::mem::take(&mut self.unviable_in_use)
            .iter()
            .for_each(|key| _ = self.strategies.remove(key));
    }

    /// Forgets what it knows of functions that have changed.
    pub fn retain(&mut self, is_unchanged: impl Fn(usize) -> bool) {
        self.strategies.retain(|_, (function, _)| function.is_none_or(&is_unchanged));
        self.treatments.retain(|&function, _| is_unchanged(function));
        self.doubled.retain(|&function| is_unchanged(function));
    }
}

impl Schema {
    /// Starts where a plan has got to.
    pub fn follow(&mut self, plan: &Plan) {
        let known = self.files.iter().enumerate().flat_map(|(index, file)| {
            let own = plan.doubled.range(file.functions());
            own.map(move |function| (index, function - file.first_function))
        });
        self.double(&Vec::from_iter(known));
        for file in &mut self.files {
            for candidate in &mut file.candidates {
                let mutant = &file.source.outline.mutants[candidate.index];
                let is_untouched = |it: usize| {
                    file.treatments[it] == Treatment::Untouched || file.doubled.contains(&it)
                };
                match plan.strategies.get(&mutant.id) {
                    // Whether a constant can be switched also depends on the tests.
                    None | Some((_, Strategy::AtUses | Strategy::Compared)) => {}
                    // Other code has since come to evaluate its function.
                    Some((_, Strategy::InPlace | Strategy::BodyCopy))
                        if mutant.function.is_some_and(is_untouched) => {}
                    Some((_, strategy)) => candidate.strategy = strategy.clone(),
                }
            }
            for function in 0..file.treatments.len() {
                match plan.treatments.get(&(file.first_function + function)) {
                    Some(Treatment::Untouched) => _ = file.leave_untouched(function),
                    _ if file.treatments[function] == Treatment::Untouched => {}
                    Some(Treatment::EntryOnly) => file.keep_entry_only(function),
                    _ => {}
                }
            }
        }
    }

    /// Adds what it has learnt, unless that is only to give up on code that did not compile.
    pub fn add_to(&self, plan: &mut Plan) {
        for file in self.files.iter().filter(|file| !file.is_abandoned) {
            for candidate in &file.candidates {
                let mutant = file.mutant(candidate);
                let function = mutant.function.map(|function| file.first_function + function);
                let is_in_a_body = mutant.function.is_some_and(|it| {
                    file.source.outline.functions[it].entry.is_some() && file.is_always_woven(it)
                });
                if matches!(candidate.strategy, Strategy::Unviable(_)) && !is_in_a_body {
                    plan.unviable_in_use.insert(mutant.id.clone());
                }
                plan.strategies.insert(mutant.id.clone(), (function, candidate.strategy.clone()));
            }
            plan.doubled.retain(|it| !file.functions().contains(it));
            plan.doubled.extend(file.doubled.iter().map(|it| file.first_function + it));
            plan.treatments.extend((file.first_function..).zip(file.treatments.iter().copied()));
        }
    }
}
