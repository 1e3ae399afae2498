//! The scores of packages, files and functions, and of operators.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Files;
use crate::record::{Mutant, MutantId, Record};
use crate::space::{Tally, Verdicts};

#[derive(Serialize)]
pub struct Branch<'a> {
    name: &'a str,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    tally: Tally,
    score: Option<f64>,
    children: Vec<Branch<'a>>,
}

pub fn packages<'a>(record: &'a Record, verdicts: &Verdicts, files: &Files) -> Vec<Branch<'a>> {
    let function = |(name, mutants): (Option<&'a str>, Vec<MutantId>)| Branch {
        file: Some(files.index(&record[mutants[0]].file)),
        line: Some(record[mutants[0]].start.line),
        ..leaf("function", name.unwrap_or("(outside functions)"), &mutants, verdicts)
    };
    let file = |(path, mutants): (&'a str, Vec<MutantId>)| Branch {
        file: Some(files.index(path)),
        children: split(record, &mutants, |it| it.function.as_deref()).map(function).collect(),
        ..leaf("file", path, &mutants, verdicts)
    };
    let package = |(name, mutants): (&'a str, Vec<MutantId>)| Branch {
        children: split(record, &mutants, |it| it.file.as_str()).map(file).collect(),
        ..leaf("package", name, &mutants, verdicts)
    };
    split(record, &Vec::from_iter(record.mutant_ids()), |it| it.package.as_str())
        .map(package)
        .collect()
}

pub fn operators<'a>(record: &'a Record, verdicts: &Verdicts) -> Vec<Branch<'a>> {
    split(record, &Vec::from_iter(record.mutant_ids()), |mutant| mutant.operator.as_str())
        .map(|(name, mutants)| leaf("operator", name, &mutants, verdicts))
        .collect()
}

fn leaf<'a>(
    kind: &'static str,
    name: &'a str,
    mutants: &[MutantId],
    verdicts: &Verdicts,
) -> Branch<'a> {
    let tally: Tally = mutants.iter().map(|&mutant| verdicts.status(mutant)).collect();
    Branch { name, kind, file: None, line: None, tally, score: tally.score(), children: Vec::new() }
}

/// Groups mutants by a key, in the order of the keys.
pub fn split<'a, Key: Ord>(
    record: &'a Record,
    mutants: &[MutantId],
    key: fn(&'a Mutant) -> Key,
) -> impl Iterator<Item = (Key, Vec<MutantId>)> + use<Key> {
    let mut groups: BTreeMap<Key, Vec<MutantId>> = BTreeMap::new();
    for &mutant in mutants {
        groups.entry(key(&record[mutant])).or_default().push(mutant);
    }
    groups.into_iter()
}
