//! A report in the mutation-testing-report schema, which the Stryker tools and others write.
//!
//! The schema checks no id against another, and makes the tests optional. So what does not fit
//! together is mended with a warning, never refused.

mod schema;

use std::collections::{BTreeMap, HashMap};

use super::matrix::Fate;
use super::{KNOWN_SOURCES, Killers, Matrix, Parsed};
use crate::record::{Mutant, State, TestId};
use crate::text::{LineColumn, count};
use schema::{Entry, Id, Report, Status, TestEntry};

const CURE: &str = "Run Stryker with `disableBail` on and `coverageAnalysis` set to `perTest`";

pub fn read(text: &str) -> Parsed<Matrix> {
    let report = Report::parse(text)
        .map_err(|error| format!("it is not a Stryker report: {error}. {KNOWN_SOURCES}"))?;
    let mut reader = Reader::default();
    for test in report.test_files.into_iter().flatten().flat_map(|(_, file)| file.tests) {
        reader.list_test(test)?;
    }
    reader.listed_tests = reader.tests.len();
    for (path, file) in report.files {
        file.mutants.into_iter().try_for_each(|entry| reader.add_mutant(&path, entry))?;
        reader.matrix.record.sources.extend(file.source.map(|source| (path, source)));
    }
    Ok(reader.finish(report.config.and_then(|config| config.disable_bail.as_bool())))
}

#[derive(Default)]
struct Reader {
    matrix: Matrix,
    tests: HashMap<String, TestId>,
    /// How many of them `testFiles` has.
    listed_tests: usize,
    /// How often each mutant's id has been seen.
    ids: HashMap<String, usize>,
    /// The ids that each concerns.
    flaws: BTreeMap<Flaw, Vec<String>>,
    has_killed: bool,
    most_killers: usize,
    /// Whether more tests than one could have killed some mutant.
    had_choice: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Flaw {
    RepeatedTest,
    UnlistedTest,
    RepeatedMutant,
    KillerOfUnkilled,
}

impl Flaw {
    fn warning(self, ids: &[String]) -> String {
        let (noun, flaw, outcome) = match self {
            Flaw::RepeatedTest => ("test", "with the id of another", "counted with that one"),
            Flaw::UnlistedTest => ("killing test", "that `testFiles` lacks", "named by id"),
            Flaw::RepeatedMutant => ("mutant", "with the id of another", "numbered, as in `7 #2`"),
            Flaw::KillerOfUnkilled => {
                ("mutant", "with `killedBy` but not killed", "the status is believed")
            }
        };
        let (number, first) = (count(ids.len(), noun), ids[0].escape_debug());
        format!("the report has {number} {flaw}, such as `{first}`: {outcome}")
    }
}

impl Reader {
    fn note(&mut self, flaw: Flaw, id: &str) {
        self.flaws.entry(flaw).or_default().push(id.to_owned());
    }

    fn list_test(&mut self, TestEntry { id: Id(id), name }: TestEntry) -> Parsed<()> {
        if self.tests.contains_key(&id) {
            self.note(Flaw::RepeatedTest, &id);
        } else {
            let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| id.clone());
            self.tests.insert(id, self.matrix.add_test(name)?);
        }
        Ok(())
    }

    /// Of a test that is not listed, its id is all that is known.
    fn test(&mut self, Id(id): &Id) -> Parsed<TestId> {
        if !self.tests.contains_key(id) {
            self.tests.insert(id.clone(), self.matrix.add_test(id.clone())?);
            if self.listed_tests > 0 {
                self.note(Flaw::UnlistedTest, id);
            }
        }
        Ok(self.tests[id])
    }

    fn unique_key(&mut self, id: &str) -> String {
        let mut key = id.to_owned();
        if self.matrix.has_mutant(id) {
            self.note(Flaw::RepeatedMutant, id);
        }
        while self.matrix.has_mutant(&key) {
            let seen = self.ids.entry(id.to_owned()).or_insert(1);
            *seen += 1;
            key = format!("{id} #{seen}");
        }
        key
    }

    fn add_mutant(&mut self, path: &str, entry: Entry) -> Parsed<()> {
        let (key, fate) = (self.unique_key(&entry.id.0), fate(&entry.status));
        let mutant = self.matrix.add_mutant(mutant(key, path, &entry), fate)?;
        let mut killers = entry.killed_by.unwrap_or_default();
        if fate != Fate::Killed && !killers.is_empty() {
            self.note(Flaw::KillerOfUnkilled, &entry.id.0);
            killers.clear();
        }
        let mut covering = Vec::new();
        for id in entry.covered_by.iter().flatten() {
            if self.listed_tests == 0 || self.tests.contains_key(&id.0) {
                covering.push(self.test(id)?);
            }
        }
        for id in &killers {
            let test = self.test(id)?;
            self.matrix.add_kill(mutant, test)?;
        }
        self.has_killed |= fate == Fate::Killed;
        self.most_killers = self.most_killers.max(killers.len());
        self.had_choice |= !killers.is_empty() && covering.len() != 1;
        if fate == Fate::Killed && killers.is_empty() && !covering.is_empty() {
            self.matrix.add_reach(mutant, covering);
        }
        Ok(())
    }

    fn finish(self, bail_is_off: Option<bool>) -> Matrix {
        let Reader { mut matrix, tests, flaws, has_killed, most_killers, had_choice, .. } = self;
        matrix.caveats.extend(flaws.iter().map(|(flaw, ids)| flaw.warning(ids)));
        if matrix.record.mutants.is_empty() {
            matrix.caveats.push("the report has no mutants. Check that the tool ran".to_owned());
        }
        let killers = match bail_is_off {
            _ if has_killed && most_killers == 0 => Killers::Unnamed,
            Some(false) => Killers::First,
            None if most_killers == 1 && had_choice && tests.len() > 1 => Killers::LikelyFirst,
            Some(true) | None => Killers::All,
        };
        let doubt = match killers {
            Killers::All => None,
            Killers::LikelyFirst => Some(
                "no mutant has two killers, so the tool may have stopped at each first kill; then",
            ),
            Killers::First => Some("the tool stopped at the first kill of each mutant, so"),
            Killers::Unnamed => Some("the report does not say which tests kill a mutant, so"),
        };
        let warning = |doubt| format!("{doubt} only the mutation score is right. {CURE}");
        matrix.caveats.extend(doubt.map(warning));
        killers.note_in(&mut matrix.record);
        matrix.tell_namesakes_apart(tests.into_iter().map(|(id, test)| (test, id)));
        matrix
    }
}

fn fate(status: &Status) -> Fate {
    match status {
        Status::Killed | Status::Timeout => Fate::Killed,
        Status::Survived => Fate::Survived,
        Status::NoCoverage => Fate::Unreached,
        Status::CompileError | Status::RuntimeError => Fate::Untested(State::Unviable),
        Status::Ignored => Fate::Untested(State::Skipped),
        Status::Pending => Fate::Untested(State::Pending),
    }
}

fn mutant(key: String, path: &str, entry: &Entry) -> Mutant {
    let operator = entry.mutator_name.clone().unwrap_or_default();
    let description = match (&entry.description, &entry.replacement) {
        (Some(description), _) => description.clone(),
        (None, Some(replacement)) => format!("{operator}: `{replacement}`"),
        (None, None) => operator.clone(),
    };
    let start = entry.location.map(|at| LineColumn::from(at.start)).unwrap_or_default();
    // Without an end there is no span, so no diff is made up for an unknown replacement.
    let end = entry.replacement.as_ref().and(entry.location).map(|at| LineColumn::from(at.end));
    Mutant {
        key,
        operator,
        file: path.to_owned(),
        start,
        end: end.filter(|&end| start <= end).unwrap_or_default(),
        replacement: entry.replacement.clone().unwrap_or_default(),
        description,
        ..Mutant::default()
    }
}
