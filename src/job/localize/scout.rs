//! A first look at a crate, without its mutants.
//!
//! Most of a large build is mutants that no failing test reaches. A build with probes alone gives
//! the first ranking, and tells which mutants the real one needs.

use std::collections::{BTreeMap, HashMap};

use super::{Explained, Localize, search};
use crate::baseline::FirstLook;
use crate::event::Events;
use crate::job::{Cancel, Error};
use crate::localize::{Localization, failing_tests};
use crate::record::{Engine, Mutant, Record};
use crate::schema::Plan;
use crate::workspace::{Catalog, Selection};

/// Fewer mutants mostly compile at the first try, and add little to the build.
const MANY_MUTANTS: usize = 100;

impl Localize {
    pub(super) fn is_worth_scouting(&self, record: &Record) -> bool {
        self.method.uses_mutants()
            && self.project.options.settings.engine == Engine::Schema
            && record.mutants.len() >= MANY_MUTANTS
    }

    pub(super) fn show_first_suspects(&self, localization: &Localization, events: &Events) {
        // Only mutants can tell the causes apart.
        if !matches!(self.explained, Explained::Cause(_)) {
            search::announce(localization, |event| events.send(event));
        }
    }

    /// The baseline of a build without mutants. Doctests are built only if no other test will do.
    pub(super) fn scout<'a>(
        &'a self,
        catalog: &Catalog,
        lessons: &Plan,
        show: &dyn Fn(&Record),
        events: &Events<'a>,
        cancel: &Cancel,
    ) -> Result<Record, Error> {
        let _span = tracing::info_span!("scout").entered();
        let first_look = FirstLook { show, is_a_draft: true };
        let observe = |selection| {
            let mut bare = Catalog { selection, ..catalog.clone() };
            bare.record.mutants.clear();
            let record =
                self.project.observe(bare, lessons, Some(first_look), events, cancel)?.record;
            if !matches!(self.explained, Explained::Cause(_)) || failing_tests(&record).is_empty() {
                self.show_first_suspects(&self.read(&record)?, events);
            }
            Ok(record)
        };
        match without_doctests(&catalog.selection).map(observe) {
            None | Some(Err(Error::NoTests(_) | Error::NoTestFails(_) | Error::Input(_))) => {
                observe(catalog.selection.clone())
            }
            Some(scouted) => scouted,
        }
    }
}

/// `None` if the user has chosen the targets.
fn without_doctests(selection: &Selection) -> Option<Selection> {
    let Selection { lib, bins, tests, examples, benches, all_targets, doc, .. } = *selection;
    let is_chosen = [lib, bins, tests, examples, benches, all_targets, doc].contains(&true)
        || [&selection.bin, &selection.test, &selection.example].iter().any(|it| !it.is_empty());
    (!is_chosen).then(|| Selection { tests: true, ..selection.clone() })
}

/// Tells whether a failing test of `baseline` may reach a mutant. It does not if the mutant lies in
/// a function that has probes, of which no failing test reaches any.
pub(super) fn may_be_reached(baseline: &Record) -> impl Fn(&Mutant) -> bool + '_ {
    let failing = failing_tests(baseline);
    let mut lines: BTreeMap<(&str, u32), bool> = BTreeMap::new();
    for probe in &baseline.probes {
        let is_reached = failing.iter().any(|test| probe.reached_by.binary_search(test).is_ok());
        for &line in &probe.lines {
            *lines.entry((&probe.file, line)).or_default() |= is_reached;
        }
    }
    let mut unreached: HashMap<&str, Vec<_>> = HashMap::new();
    for function in &baseline.functions {
        let (file, first, last) = (&*function.file, function.first_line, function.last_line);
        let is_reached = lines.range((file, first)..=(file, last)).map(|(_, it)| *it).max();
        unreached.entry(file).or_default().push((first..=last, is_reached == Some(false)));
    }
    move |mutant| {
        let functions = unreached.get(&*mutant.file).into_iter().flatten();
        let around = Vec::from_iter(functions.filter(|it| it.0.contains(&mutant.start.line)));
        let innermost = around.iter().map(|it| it.0.start()).max();
        // Several functions can share a line.
        let mut own = around.iter().filter(|it| Some(it.0.start()) == innermost);
        mutant.operator == "constant" || innermost.is_none() || own.any(|it| !it.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::localize::tests::record;

    #[test]
    fn only_a_probed_function_that_no_failing_test_enters_loses_its_mutants() {
        let mutant: &[_] = &["a."];
        let reach = ["11", "01", "00", "10", "00", "00", "00"];
        let mut record = record("a.", &reach.map(|reach| (reach, mutant)));
        // The third and fourth lines are one function, the fifth is in none, the sixth is a
        // constant, and the seventh has no probe.
        record.functions[2].last_line = 4;
        record.functions.drain(3..5);
        record.mutants[5].operator = "constant".to_owned();
        record.probes.pop();
        let kept = Vec::from_iter(record.mutants.iter().map(may_be_reached(&record)));
        assert_eq!(kept, [true, false, true, true, true, true, true]);
    }

    #[test]
    fn chosen_targets_stay_as_they_are() {
        assert_eq!(without_doctests(&Selection::default()).unwrap().arguments(), ["--tests"]);
        assert!(without_doctests(&Selection { doc: true, ..Selection::default() }).is_none());
    }
}
