//! Where each mutant of a file starts, and what the file's probes tell of it.

use std::collections::HashSet;

use cargo_mbt_mutators::{Mutant, Returns, Span, Switch};

use super::{Candidate, Infection, SchemaFile, Strategy, Treatment, evaluation, words};
use crate::workspace::SourceFile;

impl SchemaFile {
    pub(super) fn mutant(&self, candidate: &Candidate) -> &Mutant {
        &self.source.outline.mutants[candidate.index]
    }

    /// The numbers of its functions in the whole program.
    pub(super) fn functions(&self) -> std::ops::Range<usize> {
        self.first_function..self.first_function + self.treatments.len()
    }

    /// Whether every call of a function runs its woven text.
    pub(super) fn is_always_woven(&self, function: usize) -> bool {
        self.treatments[function] != Treatment::Untouched && !self.doubled.contains(&function)
    }

    pub(super) fn first_strategy(
        &self,
        mutant: &Mutant,
        looping: &evaluation::Looping,
    ) -> Strategy {
        let outline = &self.source.outline;
        if evaluation::calls_what_is_not_const(&self.source, mutant) {
            return Strategy::Unviable("a `const fn` cannot call `Default::default`".to_owned());
        }
        if yields_the_wrong_reference(&self.source, mutant) {
            return Strategy::Unviable("an iterator of `&mut` is not one of `&`".to_owned());
        }
        let item = mutant
            .constant
            .map(|index| &outline.constants[index].span)
            .or(mutant.function.map(|index| &outline.functions[index].body));
        if self.source.runs_at_build
            || takes_a_doctest_away(&self.source.text[mutant.span.clone()])
            || mutant.operator == "constant"
                && item.is_some_and(|item| looping.is_possible_in(&self.source, item))
        {
            return Strategy::Rebuild;
        }
        if mutant.constant.is_some_and(|constant| self.source.outline.constants[constant].is_plain)
        {
            return Strategy::Compared;
        }
        let Some(index) = mutant.function.filter(|&index| self.is_always_woven(index)) else {
            return Strategy::Rebuild;
        };
        let (function, next) =
            (&self.source.outline.functions[index], self.strategy_without_switch(mutant));
        match mutant.switch {
            Some(Switch::Return)
                if function.returns == Returns::Opaque
                    || function.entry.is_none()
                    || !function.can_be_copied =>
            {
                Strategy::Rebuild
            }
            _ if mutant.matters_unreached => next,
            Some(_) if mutant.reaches_further && self.can_copy_body(mutant) => next,
            Some(Switch::Copy(ref host)) if !function.in_macro && self.copy_moves_a_line(host) => {
                Strategy::Rebuild
            }
            // A macro's copy with other types would change inference wherever the macro is called.
            Some(Switch::Copy(_)) if mutant.reaches_further && function.entry.is_none() => {
                Strategy::Rebuild
            }
            Some(Switch::Copy(ref host))
                if function.entry.is_none()
                    && looping.may_recurse_in(&self.source.text[host.clone()]) =>
            {
                Strategy::Rebuild
            }
            Some(_) => Strategy::InPlace,
            None => next,
        }
    }

    pub(super) fn strategy_without_switch(&self, mutant: &Mutant) -> Strategy {
        let function = mutant.function.map(|index| &self.source.outline.functions[index]);
        let moves_a_line =
            function.is_some_and(|it| !it.in_macro && self.copy_moves_a_line(&it.body));
        if self.can_copy_body(mutant) && !moves_a_line {
            Strategy::BodyCopy
        } else {
            Strategy::Rebuild
        }
    }

    fn can_copy_body(&self, mutant: &Mutant) -> bool {
        mutant.function.is_some_and(|index| {
            let function = &self.source.outline.functions[index];
            self.is_always_woven(index)
                && function.can_be_copied
                && function.returns != Returns::Opaque
                && function.entry.is_some()
        })
    }

    /// Whether code in a copy of `host` would find itself on another line.
    pub(super) fn copy_moves_a_line(&self, host: &Span) -> bool {
        self.line_calls.iter().any(|call| host.contains(call))
            && self.source.text[host.clone()].contains('\n')
    }

    /// The switch of the operator whose result a mutant changes, if it is one or changes its operand.
    pub(super) fn operation(&self, candidate: &Candidate) -> Option<&Switch> {
        let index = self.operands.get(&candidate.index).map_or(candidate.index, |it| it.operation);
        let switch = self.source.outline.mutants[index].switch.as_ref();
        switch.filter(|switch| matches!(switch, Switch::Binary { .. }))
    }

    pub(super) fn infection(&self, candidate: &Candidate) -> Infection {
        let mutant = self.mutant(candidate);
        let can_watch =
            mutant.function.is_some_and(|index| !self.source.outline.functions[index].may_be_const);
        match mutant.switch {
            _ if can_watch && self.operands.contains_key(&candidate.index) => Infection::Watched,
            Some(
                Switch::Literal | Switch::Condition { to: cargo_mbt_mutators::Forced::Negated, .. },
            ) => Infection::Certain,
            Some(Switch::Binary { to: "==" | "!=", ref operator, .. })
                if self.source.text[operator.clone()].starts_with(['=', '!']) =>
            {
                Infection::Certain
            }
            Some(Switch::Binary { .. }) if can_watch => Infection::Watched,
            Some(Switch::Condition { pure: true, .. }) if can_watch => Infection::Watched,
            _ => Infection::Unknown,
        }
    }

    /// The regions that get a probe, in order.
    pub(super) fn probed_regions(&self, everything: bool) -> Vec<usize> {
        let wanted: HashSet<_> =
            self.candidates.iter().filter_map(|candidate| self.mutant(candidate).region).collect();
        (0..self.source.outline.regions.len())
            .filter(|region| everything || wanted.contains(region))
            .collect()
    }

    /// Where a function has no inner probes, its entry stands for them.
    pub(super) fn probe_number(&self, region: usize) -> Option<usize> {
        let function = self.source.outline.regions[region].function;
        let entry = self.source.outline.functions[function].entry;
        match self.treatments[function] {
            Treatment::Untouched => None,
            Treatment::Full if entry != Some(region) => Some(self.first_region + region),
            _ => entry.map(|_| self.first_function + function),
        }
    }
}

/// Whether a mutant gives `impl Iterator<Item = &T>` a leaked `&mut T`, which nothing coerces there.
/// Rustc would point at the signature, and so cost every other mutant of the function its switch.
fn yields_the_wrong_reference(source: &SourceFile, mutant: &Mutant) -> bool {
    let Some(function) = mutant.function.map(|it| &source.outline.functions[it]) else {
        return false;
    };
    let item = mutant.replacement.strip_prefix("core::iter::once(");
    // A constructor such as `Cow::Borrowed` may coerce it.
    let is_leaked =
        item.and_then(|it| it.split_once("::leak(")).is_some_and(|it| !it.0.contains("::"));
    let signature = source.text.get(function.span.start..function.body.start);
    let returned = signature.and_then(|it| it.split_once("->")).map(|it| it.1);
    is_leaked
        && mutant.switch == Some(Switch::Return)
        && !function.in_macro
        && returned.is_some_and(|it| words::of(it).all(|word| word != "mut"))
}

/// Whether replaced code documents an item with an example, which rustdoc runs even inside a body.
pub(super) fn takes_a_doctest_away(replaced: &str) -> bool {
    let has_docs = ["///", "//!", "/**", "#[doc"].iter().any(|opening| replaced.contains(opening));
    has_docs && ["```", "~~~", "///     ", "include_str"].iter().any(|it| replaced.contains(it))
}
