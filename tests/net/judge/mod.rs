//! Judges generated crates by the engine and by plain edits, and keeps those where they differ.

mod cargo;
pub mod compare;
pub mod engine;
mod finding;
pub mod plain;
mod shrink;
pub mod sources;
mod tally;
mod tools;
mod trial;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use plain::Truth;
pub use tally::Tally;
pub use tools::Tools;
use trial::{Difference, Pass, Trial};

use crate::generate::Crate;

pub struct Net {
    pub tools: Tools,
    /// Where crates that show a difference are written.
    pub findings: PathBuf,
    /// For each difference.
    pub shrink_for: Duration,
    pub jobs: usize,
}

impl Net {
    /// Prints a line for each crate and each difference.
    pub fn run(&self, seeds: impl Iterator<Item = u64> + Send) -> Tally {
        let (seeds, total) = (Mutex::new(seeds), Mutex::new(Tally::default()));
        let (next, minor) = (|| seeds.lock().unwrap().next(), self.tools.minor_version());
        thread::scope(|scope| {
            for _ in 0..self.jobs {
                scope.spawn(|| {
                    while let Some(seed) = next() {
                        let tally = self.judge(seed, &Crate::new(seed, minor));
                        println!("seed {seed}: {tally}");
                        total.lock().unwrap().add(&tally);
                    }
                });
            }
        });
        total.into_inner().unwrap()
    }

    fn judge(&self, seed: u64, of: &Crate) -> Tally {
        let passes = trial::passes(seed);
        let trial = Trial::new(&self.tools, of, &passes, None);
        let differences = trial.differences.len() + usize::from(trial.refusal.is_some());
        if let Some(said) = &trial.refusal {
            let folder = self.findings.join(seed.to_string());
            finding::write(&folder, &trial.recorded, &passes, said);
            println!("{}: the program failed with {said}", folder.display());
        }
        let mut seen = BTreeSet::new();
        for difference in trial.differences.iter().filter(|it| seen.insert((it.unit, it.fault))) {
            let name = format!("{seed}-{}-{:?}", difference.unit, difference.fault);
            self.keep(&name, of, &trial, &passes[..=difference.pass], difference);
        }
        Tally { differences, ..trial.tally }
    }

    fn keep(&self, name: &str, of: &Crate, trial: &Trial, passes: &[Pass], found: &Difference) {
        let until = Instant::now() + self.shrink_for;
        let small = (!self.shrink_for.is_zero())
            .then(|| shrink::shrink(&self.tools, of, passes, found, until))
            .flatten()
            .map(|small| (Trial::new(&self.tools, &small, passes, None), small));
        let shrunk = small.as_ref().and_then(|(trial, small)| {
            Some((small, trial, trial.differences.iter().find(|it| it.fault == found.fault)?))
        });
        let (of, trial, difference) = shrunk.unwrap_or((of, trial, found));

        let sources = trial.recorded.at(passes[difference.pass].version);
        let edited = difference.mutant.applied_to(&sources.units[&difference.unit]);
        let unit = (difference.unit, &of.units[difference.unit]);
        let remark = match (cargo::truth(&self.tools, sources, unit, &edited), &difference.truth) {
            (Truth::Unviable(_), Truth::Unviable(_)) => "`cargo test` confirms it".to_owned(),
            (slow, cheap) if slow == *cheap => "`cargo test` confirms it".to_owned(),
            (slow, _) => format!("The net itself is at fault, as `cargo test` gives {slow:?}"),
        };
        let (folder, what) = (self.findings.join(name), finding::describe(difference));
        finding::write(&folder, &trial.recorded, passes, &format!("{what}. {remark}."));
        println!("{}: {what}. {remark}.", folder.display());
    }
}
