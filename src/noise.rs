//! Applies the noise rules to the mutants of a record. `docs/survivors.md` lists the rules.

use std::collections::{BTreeMap, HashMap};

use cargo_mbt_mutators::rules::{Certainty, Edit, Finding, Rules};
use rayon::prelude::*;

use crate::record::{Mutant, MutantId, Purpose, Record, Row, State};
use crate::text::Lines;

/// Stored runs hold this before the name of a rule, so it must never change.
const MARK: &str = "noise rule `";

/// Skips the pending mutants of which a rule is sure. A fault can lie in any code, so a run of
/// `localize` keeps them all.
pub fn leave_out(record: &mut Record, rules: &Rules) {
    if record.run.purpose != Purpose::Mutate {
        return;
    }
    // Shards that leave out different mutants must not merge.
    if [&rules.off, &rules.calls, &rules.whole_calls].iter().any(|names| !names.is_empty()) {
        let digest = &mut record.run.sources_digest;
        *digest = blake3::hash(format!("{digest}{rules:?}").as_bytes()).to_string();
    }
    let pending = record.mutant_ids().filter(|&id| record[id].row.state == State::Pending);
    for (id, Finding { rule, certainty, .. }) in findings(record, pending, rules) {
        if certainty == Certainty::Sure {
            let reason = Some(format!("{MARK}{}`: {}", rule.name(), rule.reason()));
            record.mutants[id.index()].row = Row { reason, ..Row::new(State::Skipped) };
        }
    }
}

/// The name of the rule that left a mutant out.
pub fn rule_of(mutant: &Mutant) -> Option<&str> {
    let reason = mutant.row.reason.as_deref().filter(|_| mutant.row.state == State::Skipped)?;
    Some(reason.strip_prefix(MARK)?.split_once('`')?.0)
}

/// How many mutants each rule left out.
pub fn counts(record: &Record) -> BTreeMap<&str, usize> {
    let mut counts = BTreeMap::new();
    for rule in record.mutants.iter().filter_map(rule_of) {
        *counts.entry(rule).or_insert(0) += 1;
    }
    counts
}

/// What the rules say of some mutants. Those that no rule takes for noise have no entry.
pub fn findings(
    record: &Record,
    mutants: impl Iterator<Item = MutantId>,
    rules: &Rules,
) -> HashMap<MutantId, Finding> {
    let of_file = |source: &str, mutants: Vec<MutantId>| {
        let lines = Lines::new(source);
        let edit = |id: MutantId| {
            let Mutant { start, end, replacement, operator, .. } = &record[id];
            Some((
                id,
                Edit { span: lines.offset(*start)?..lines.offset(*end)?, replacement, operator },
            ))
        };
        let (mutants, edits): (Vec<_>, Vec<_>) = mutants.into_iter().filter_map(edit).unzip();
        let found = mutants.into_iter().zip(rules.judge(source, &edits));
        Vec::from_iter(found.filter_map(|(id, finding)| Some((id, finding?))))
    };
    for_each_source(record, mutants, of_file).into_iter().flatten().collect()
}

/// Runs `parse` on the text of each file that holds any of `mutants`, in the order of their paths.
pub fn for_each_source<'a, T: Send>(
    record: &'a Record,
    mutants: impl Iterator<Item = MutantId>,
    parse: impl Fn(&'a str, Vec<MutantId>) -> T + Sync,
) -> Vec<T> {
    let mut files: BTreeMap<_, Vec<_>> = BTreeMap::new();
    mutants.for_each(|id| files.entry(&record[id].file).or_default().push(id));
    let files = files.into_iter().filter_map(|(path, ids)| Some((record.sources.get(path)?, ids)));
    let files: Vec<_> = files.collect();
    if files.is_empty() {
        return Vec::new();
    }
    crate::parsing::with_room(|| files.into_par_iter().map(|(it, ids)| parse(it, ids)).collect())
}
