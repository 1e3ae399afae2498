//! One crate through the engine and the cheap reference.

use std::collections::HashMap;

use super::compare::{Agreement, Fault, compare};
use super::engine::{self, Mutant};
use super::plain::{Program, Truth};
use super::sources::{Recorded, unit_in};
use super::tally::Tally;
use super::tools::Tools;
use crate::generate::{Crate, Version};

/// One `cargo mbt mutate`. It may reuse what the passes before it left.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub version: Version,
    pub flags: &'static [&'static str],
}

#[derive(Clone)]
pub struct Difference {
    pub pass: usize,
    pub unit: usize,
    pub fault: Fault,
    pub test: Option<String>,
    pub mutant: Mutant,
    pub truth: Truth,
}

pub struct Trial {
    pub recorded: Recorded,
    pub tally: Tally,
    pub differences: Vec<Difference>,
    /// What the program said, if it ended with an error.
    pub refusal: Option<String>,
}

pub fn passes(seed: u64) -> Vec<Pass> {
    let pass = |version, flags| Pass { version, flags };
    let (first, edited) = (Version::First, Version::Edited);
    match seed % 8 {
        0 | 2 | 4 => vec![pass(first, &[]), pass(edited, &[])],
        1 | 5 => vec![pass(first, &["--first-kill"]), pass(first, &[])],
        3 => vec![pass(first, &[]), pass(edited, &["--first-kill"]), pass(edited, &[])],
        6 => vec![pass(first, &["--first-kill"]), pass(edited, &[])],
        _ => vec![pass(first, &["--optimise", "always"])],
    }
}

impl Trial {
    /// With an operator, only its mutants are judged.
    pub fn new(tools: &Tools, of: &Crate, passes: &[Pass], operator: Option<&str>) -> Trial {
        let recorded = Recorded::new(tools, of);
        let folder = tempfile::tempdir().unwrap();
        let mut tally = Tally { crates: 1, rejected: recorded.rejected.len(), ..Tally::default() };
        let (mut differences, mut truths) = (Vec::new(), HashMap::new());
        for (at, pass) in passes.iter().enumerate() {
            let sources = recorded.at(pass.version);
            sources.write(folder.path());
            let mut flags = pass.flags.to_vec();
            flags.extend(operator.iter().flat_map(|operator| ["--operators", operator]));
            let run = match engine::mutate(tools, folder.path(), &flags) {
                Ok(run) => run,
                Err(said) => return Trial { recorded, tally, differences, refusal: Some(said) },
            };
            let edits = Vec::from_iter(run.mutants.iter().filter_map(|mutant| {
                let unit = unit_in(&mutant.file).filter(|_| mutant.status != "skipped")?;
                Some((mutant, unit, mutant.applied_to(&sources.units[&unit])))
            }));
            let texts = edits.iter().map(|(_, _, text)| text.as_str());
            let new = Vec::from_iter(texts.filter(|text| !truths.contains_key(*text)));
            if !new.is_empty() {
                let found = Program::build(tools, of, &new).truths(new.len());
                tally.mutants += new.len();
                truths.extend(new.into_iter().map(str::to_owned).zip(found));
            }
            let first_kill = pass.flags.contains(&"--first-kill");
            for (mutant, unit, text) in edits {
                let truth = &truths[&text];
                tally.count(mutant, of.units[unit].test_names().count(), first_kill);
                match compare(mutant, &run.tests, truth, first_kill) {
                    Agreement::Same { excused } => tally.excused += excused,
                    Agreement::Differs { fault, test } => {
                        let (mutant, truth) = (mutant.clone(), truth.clone());
                        differences.push(Difference { pass: at, unit, fault, test, mutant, truth });
                    }
                }
            }
        }
        Trial { recorded, tally, differences, refusal: None }
    }
}
