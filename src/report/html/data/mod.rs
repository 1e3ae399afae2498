//! All that the page shows. `../page/report.d.ts` describes the same shapes to the script.

mod behaviours;
mod lattices;
mod mutants;
mod order;
mod suspects;
mod tree;

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use serde::Serialize;

use crate::localize::Localization;
use crate::record::{MutantId, Purpose, Record, TestId};
use crate::report::{limits, survivors, terminal};
use crate::space::{self, Tally, Verdicts};
use behaviours::Behaviour;

#[derive(Serialize)]
pub struct Run<'a> {
    title: String,
    tool_version: &'a str,
    caveats: Vec<String>,
    rerun_arguments: Option<String>,
    tally: Tally,
    killed_by_limit: usize,
    score: Option<f64>,
    files: Files<'a>,
    tree: Vec<tree::Branch<'a>>,
    operators: Vec<tree::Branch<'a>>,
    tests: Vec<Test<'a>>,
    mutants: Vec<mutants::Mutant<'a>>,
    sets: Vec<&'a [TestId]>,
    behaviours: Vec<Behaviour<'a>>,
    groups: Vec<Group>,
    matrix: order::Order,
    analysis: Option<Analysis>,
    lattices: Vec<lattices::Lattice<'a>>,
    localization: Option<suspects::Suspects>,
}

impl<'a> Run<'a> {
    pub fn new(
        record: &'a Record,
        verdicts: &'a Verdicts,
        localization: Option<&Localization>,
    ) -> Run<'a> {
        let files = Files::new(record);
        let is_localizing = record.run.purpose == Purpose::Localize;
        let analysis = space::Analysis::new(record, verdicts).ok().filter(|_| !is_localizing);
        let (behaviours, behaviours_of) = behaviours::of_killers(record, verdicts);
        let (mutants, sets) = mutants::all(record, verdicts, &files, behaviours_of);
        let tally = verdicts.tally();
        Run {
            title: title(record),
            tool_version: &record.run.tool_version,
            caveats: terminal::caveats(record, verdicts),
            rerun_arguments: rerun_arguments(record, verdicts),
            tally,
            killed_by_limit: limits::total(record, verdicts),
            score: tally.score(),
            tree: tree::packages(record, verdicts, &files),
            operators: tree::operators(record, verdicts),
            tests: tests(record, verdicts),
            mutants,
            sets,
            behaviours,
            groups: groups(record, verdicts),
            matrix: order::alike_together(record, verdicts),
            lattices: analysis.as_ref().map_or_else(Vec::new, |analysis| {
                lattices::all(record, verdicts, &files, &analysis.suite.minimal)
            }),
            analysis: analysis.map(|analysis| Analysis::new(record, analysis)),
            localization: localization.map(|found| suspects::Suspects::new(found, &files)),
            files,
        }
    }
}

fn title(record: &Record) -> String {
    let mut packages: BTreeSet<_> = record.mutants.iter().map(|mutant| &mutant.package).collect();
    if packages.is_empty() {
        packages.extend(record.tests.iter().map(|test| &test.package));
    }
    match (packages.first().filter(|name| !name.is_empty()), packages.len()) {
        (None, _) => "Mutation report".to_owned(),
        (Some(only), 1) => only.to_string(),
        (Some(first), all) => format!("{first} and {} more", all - 1),
    }
}

/// `mutate` refuses a crate whose tests fail, and knows no imported mutant.
fn rerun_arguments(record: &Record, verdicts: &Verdicts) -> Option<String> {
    let judge = ["--differentiator", verdicts.differentiator()];
    let judge = judge.into_iter().filter(|_| verdicts.differentiator() != "outcome");
    let words = judge.chain(record.run.cargo_args.iter().map(String::as_str));
    (record.run.purpose == Purpose::Mutate)
        .then(|| words.map(terminal::shell_word).collect::<Vec<_>>().join(" "))
}

/// Survivors that one new test may kill.
#[derive(Serialize)]
struct Group {
    missing: String,
    advice: String,
    mutants: Vec<MutantId>,
}

fn groups(record: &Record, verdicts: &Verdicts) -> Vec<Group> {
    let groups = survivors::groups(record, &survivors::missed(record, verdicts)).into_iter();
    groups.map(|it| Group { missing: it.missing, advice: it.advice, mutants: it.mutants }).collect()
}

/// Every file that the run speaks of, by path.
#[derive(Serialize)]
struct Files<'a>(Vec<File<'a>>);

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    text: Option<&'a str>,
}

impl<'a> Files<'a> {
    fn new(record: &'a Record) -> Files<'a> {
        let mutated = record.mutants.iter().map(|mutant| &mutant.file);
        let probed = record.probes.iter().map(|probe| &probe.file);
        let paths: BTreeSet<_> = mutated.chain(probed).chain(record.sources.keys()).collect();
        let file = |path: &'a String| {
            let text = record.sources.get(path);
            File { path, text: text.map(|text| text.strip_prefix('\u{feff}').unwrap_or(text)) }
        };
        Files(paths.into_iter().map(file).collect())
    }

    fn index(&self, path: &str) -> usize {
        self.0.partition_point(|file| file.path < path)
    }
}

#[derive(Serialize)]
struct Test<'a> {
    package: &'a str,
    target: &'a str,
    name: &'a str,
    flaky: bool,
    micros: u64,
    kills: usize,
    failure: Option<Behaviour<'a>>,
}

fn tests<'a>(record: &'a Record, verdicts: &Verdicts) -> Vec<Test<'a>> {
    let mut kills = vec![0; record.tests.len()];
    for test in record.mutant_ids().flat_map(|mutant| verdicts.killed_by(mutant)) {
        kills[test.index()] += 1;
    }
    (record.tests.iter().zip(kills))
        .map(|(test, kills)| Test {
            package: &test.package,
            target: &test.target,
            name: &test.name,
            flaky: !test.is_trusted(),
            micros: test.baseline.micros,
            kills,
            failure: (!test.baseline.outcome.passed()).then(|| Behaviour::new(&test.baseline)),
        })
        .collect()
}

#[derive(Serialize)]
struct Analysis {
    minimal_mutants: Vec<MutantId>,
    minimal_score: Option<f64>,
    distinguishing_score: f64,
    /// The original's included.
    positions: usize,
    narrowed: Option<String>,
    sufficient_tests: Vec<TestId>,
    idle_tests: Vec<TestId>,
    sole_kills: Vec<Vec<MutantId>>,
    redundant_to: Vec<Option<TestId>>,
}

impl Analysis {
    fn new(record: &Record, analysis: space::Analysis) -> Analysis {
        let mut sole_kills = vec![Vec::new(); record.tests.len()];
        for &(mutant, test) in &analysis.single_kills {
            sole_kills[test.index()].push(mutant);
        }
        let mut redundant_to = vec![None; record.tests.len()];
        for redundant in &analysis.suite.redundant {
            redundant_to[redundant.test.index()] = Some(redundant.covered_by);
        }
        Analysis {
            minimal_score: analysis.minimal_score(),
            distinguishing_score: analysis.distinguishing_adequacy(),
            positions: analysis.figures.positions + 1,
            minimal_mutants: analysis.minimal_mutants,
            narrowed: space::Narrowing::of(record).map(|narrowing| narrowing.to_string()),
            sufficient_tests: analysis.suite.minimal,
            idle_tests: analysis.suite.idle,
            sole_kills,
            redundant_to,
        }
    }
}

/// Values that recur, each stored once and named by its index.
struct Pool<T> {
    values: Vec<T>,
    indexes: HashMap<T, usize>,
}

impl<T: Clone + Eq + Hash> Pool<T> {
    fn new() -> Pool<T> {
        Pool { values: Vec::new(), indexes: HashMap::new() }
    }

    fn index(&mut self, value: T) -> usize {
        *self.indexes.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }
}
