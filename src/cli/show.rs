//! `cargo mbt show`.

use std::path::PathBuf;

use super::analyze::open_source;
use super::comparing::Comparing;
use super::{Global, output};
use crate::record::{MutantId, Record, TestId};
use crate::report::diff;
use crate::report::show::{
    CellReport, MutantReport, PlaceReport, TestReport, at_place, in_function,
};
use crate::report::terminal::printable;
use crate::{Error, Exit, Result};

/// Show one mutant or test in full, or the mutants of a line or a function
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A mutant's id or its start; FILE:LINE; a function; or a test's name, or a part of it
    id: String,
    /// A run's folder, or anything else that `analyze` reads [default: the last run]
    #[arg(long, value_name = "RUN")]
    run: Option<PathBuf>,
    /// Of a mutant, show all that this test printed, and how to run it again
    #[arg(long, value_name = "NAME")]
    test: Option<String>,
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
  cargo mbt show 9f3a61c2 --test parses_empty        What one test did on it
  cargo mbt show src/parse.rs:41                     The mutants of a line
  cargo mbt show Parser::next                        The mutants of a function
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
    /// The mutants of a place or a function, and the test that has the same words in its name.
    Mutants(Vec<MutantId>, Option<TestId>),
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let record = &open_source(args.run.as_deref(), global)?;
    let name = args.id.strip_prefix('[').and_then(|id| id.strip_suffix(']')).unwrap_or(&args.id);
    if let Some(test) = &args.test {
        return print_cell(record, record.find_mutant(name)?, test, &args);
    }
    let subject = find(record, name)?;
    let verdicts = &args.comparing.verdicts(record)?;
    let differentiator = args.comparing.differentiator()?;
    let space = &args.comparing.space(record, &*differentiator)?;
    let of_mutant = |mutant| MutantReport::new(space, verdicts, mutant);
    let of_test = |test| TestReport::new(record, verdicts, test);
    let of_place = |mutants| PlaceReport { record, verdicts, name, mutants };
    match (&subject, args.format) {
        (&Subject::Mutant(mutant), Format::Text) => {
            output::styled(&of_mutant(mutant).text(args.all))
        }
        (&Subject::Mutant(mutant), Format::Json) => {
            output::document(&of_mutant(mutant).json(), None)
        }
        (&Subject::Mutant(mutant), Format::Diff) => print_diff(record, mutant),
        (&Subject::Test(test), Format::Text) => output::styled(&of_test(test).text(args.all)),
        (&Subject::Test(test), Format::Json) => output::document(&of_test(test).json(), None),
        (Subject::Test(_), Format::Diff) => {
            Err(Error::usage(format!("`{name}` is a test, and has no diff. Give a mutant's id")))
        }
        (Subject::Mutants(mutants, test), Format::Text) => {
            let test = test.map(|test| format!("\n{}", of_test(test).text(args.all)));
            output::styled(&(of_place(mutants).text(args.all) + &test.unwrap_or_default()))
        }
        (Subject::Mutants(mutants, test), Format::Json) => {
            output::document(&of_place(mutants).json(test.map(|test| of_test(test).json())), None)
        }
        (Subject::Mutants(mutants, _), Format::Diff) => match mutants[..] {
            [only] => print_diff(record, only),
            _ => Err(Error::usage(format!(
                "`{name}` has {} mutants, and a diff is of one. Leave out `--format` to see their ids",
                mutants.len()
            ))),
        },
    }?;
    Ok(Exit::Success)
}

fn print_cell(record: &Record, mutant: MutantId, name: &str, args: &Args) -> Result<Exit> {
    let test = find_test(record, name)?.ok_or_else(|| {
        Error::usage(printable(&format!(
            "no test has `{name}` in its name. Leave out `--test` to see this mutant's tests"
        )))
    })?;
    let run = args.run.as_ref().map(|folder| std::path::absolute(folder).unwrap_or(folder.clone()));
    let run = run.as_ref().map(|folder| folder.to_string_lossy());
    let report = CellReport { record, mutant, test, run: run.as_deref() };
    match args.format {
        Format::Text => output::styled(&report.text()),
        Format::Json => output::document(&report.json(), None),
        Format::Diff => print_diff(record, mutant),
    }?;
    Ok(Exit::Success)
}

fn print_diff(record: &Record, mutant: MutantId) -> Result<()> {
    let patch = diff::patch(record, mutant).ok_or_else(|| {
        Error::usage(
            "there is no diff, as the run lacks this mutant's source. Leave out `--format`",
        )
    })?;
    output::document(&patch, None)
}

/// A whole id goes first; then a place or a function; then a test's whole name, the start of an id,
/// and a part of a test's name.
fn find(record: &Record, name: &str) -> Result<Subject> {
    let keys = || record.mutants.iter().map(|mutant| &mutant.key);
    if keys().any(|key| key == name) {
        return record.find_mutant(name).map(Subject::Mutant);
    }
    let place = at_place(record, name);
    let is_place = place.is_some();
    let mutants = place.unwrap_or_else(|| in_function(record, name));
    if !mutants.is_empty() {
        return Ok(Subject::Mutants(mutants, find_test(record, name).ok().flatten()));
    }
    let names_test = record.tests.iter().any(|test| test.name == name);
    if !names_test && keys().any(|key| key.starts_with(name)) {
        return record.find_mutant(name).map(Subject::Mutant);
    }
    let cure = match record.run.is_filtered || record.run.chosen_by_diff {
        true => "This run holds only some mutants: `cargo mbt mutate` makes a whole one",
        false => "`cargo mbt list` lists the mutants, and `cargo mbt analyze --all` the tests",
    };
    find_test(record, name)?.map(Subject::Test).ok_or_else(|| {
        Error::usage(printable(&match is_place {
            true => format!("there are no mutants at `{name}`. {cure}"),
            false => format!(
                "no mutant has the id `{name}`, and no file, function or test has that name. {cure}"
            ),
        }))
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
