//! `cargo mbt show`.

use std::path::PathBuf;

use super::analyze::open_source;
use super::comparing::Comparing;
use super::{Global, output};
use crate::record::{MutantId, Record, TestId};
use crate::report::diff;
use crate::report::show::{MutantReport, TestReport};
use crate::report::terminal::printable;
use crate::{Error, Exit, Result};

/// Show one mutant or test: its diff, position, behaviours and neighbours
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A mutant's id or its start; or a test's name, or any part that only one name has
    id: String,
    /// A run's folder, or anything else that `analyze` reads [default: the last run]
    #[arg(long, value_name = "RUN")]
    run: Option<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List every entry and every line of output, not just the first
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    comparing: Comparing,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt show 9f3a61c2                            A mutant, and the tests that kill it
  cargo mbt show 9f3a61c2 --format diff | git apply  Put it into the code, to write a test for it
  cargo mbt show tests::parses_empty                 What only this test kills";

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    Text,
    /// One document, with every list whole
    Json,
    /// The mutant as a patch for `git apply`
    Diff,
}

enum Subject {
    Mutant(MutantId),
    Test(TestId),
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let record = &open_source(args.run.as_deref(), global)?;
    let subject = find(
        record,
        args.id.strip_prefix('[').and_then(|id| id.strip_suffix(']')).unwrap_or(&args.id),
    )?;
    let verdicts = &args.comparing.verdicts(record)?;
    let differentiator = args.comparing.differentiator()?;
    let space = &args.comparing.space(record, &*differentiator)?;
    let of_mutant = |mutant| MutantReport::new(space, verdicts, mutant);
    let of_test = |test| TestReport::new(record, verdicts, test);
    match (subject, args.format) {
        (Subject::Mutant(mutant), Format::Text) => {
            output::styled(&of_mutant(mutant).text(args.all))
        }
        (Subject::Mutant(mutant), Format::Json) => {
            output::document(&of_mutant(mutant).json(), None)
        }
        (Subject::Mutant(mutant), Format::Diff) => match diff::patch(record, mutant) {
            Some(patch) => output::document(&patch, None),
            None => Err(Error::usage(
                "there is no diff: this mutant's source and change are not recorded. Leave out --format",
            )),
        },
        (Subject::Test(test), Format::Text) => output::styled(&of_test(test).text(args.all)),
        (Subject::Test(test), Format::Json) => output::document(&of_test(test).json(), None),
        (Subject::Test(_), Format::Diff) => Err(Error::usage(format!(
            "`{}` is a test, and has no diff. Give a mutant's id",
            args.id
        ))),
    }?;
    Ok(Exit::Success)
}

/// A whole id or name goes before the start of an id, and that before a part of a name.
fn find(record: &Record, id: &str) -> Result<Subject> {
    let keys = || record.mutants.iter().map(|mutant| &mutant.key);
    let names_test = record.tests.iter().any(|test| test.name == id);
    if keys().any(|key| key == id || (!names_test && key.starts_with(id))) {
        return record.find_mutant(id).map(Subject::Mutant);
    }
    let cure = match record.run.is_filtered || record.run.chosen_by_diff {
        true => "This run holds only some mutants: `cargo mbt mutate` makes a whole one",
        false => "`cargo mbt analyze --all` lists tests, and `cargo mbt list` the ids",
    };
    find_test(record, id)?.map(Subject::Test).ok_or_else(|| {
        Error::usage(format!("no mutant has the id `{id}`, and no test that name. {cure}"))
    })
}

/// The test that `name` fits best, if any does; an error if several fit equally well.
pub fn find_test(record: &Record, name: &str) -> Result<Option<TestId>> {
    let (after_space, after_path) = (format!(" {name}"), format!("::{name}"));
    let fit = |test: TestId| {
        let (own, full) = (&record[test], record[test].qualified_name());
        let is_whole = full.ends_with(&after_space) && name.len() >= own.name.len();
        // Listings leave out the target of a library's test.
        let fits = [
            full == name,
            is_whole && own.target == "lib",
            is_whole,
            full.ends_with(&after_path),
            full.contains(name),
        ];
        fits.into_iter().position(|fits| fits)
    };
    let best = record.test_ids().filter_map(fit).min();
    let found: Vec<_> =
        record.test_ids().filter(|&test| best.is_some() && fit(test) == best).collect();
    if let [first, second, ..] = found[..] {
        return Err(Error::usage(printable(&format!(
            "{} tests match `{name}`, such as `{}` and `{}`. Give more of the name",
            found.len(),
            record[first].qualified_name(),
            record[second].qualified_name(),
        ))));
    }
    Ok(found.first().copied())
}
