//! `cargo mbt localize`.

mod earlier;
mod investigation;
mod laboratory;

use std::path::{Path, PathBuf};

use clap::{Args as _, FromArgMatches};

use super::comparing::Comparing;
use super::{Global, open, output};
use crate::execute::Settings;
use crate::localize::{Focus, Localization, Method, failing_tests};
use crate::record::{Purpose, Record, TestId};
use crate::report::localization::Report;
use crate::report::terminal::{self, printable, shell_word};
use crate::report::{diff, html};
use crate::select::{Changes, FileGlob};
use crate::space::{ByFailure, Kind, Origin, Verdicts};
use crate::text::count;
use crate::workspace::{Selection, Workspace};
use crate::{Error, Exit, Result};
use investigation::Investigation;

/// On a crate whose tests fail: rank suspicious lines, and offer fixes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cargo mbt localize                    The ten most suspicious lines, and any fix
  cargo mbt localize --since main       Favour the lines that changed
  cargo mbt localize --failing parse    Explain only the failing tests with `parse` in their name
  cargo mbt localize target/mbt/localize --method ochiai
                                        Rank the last run again, another way
  cargo mbt localize target/mbt/localize --format diff | git apply
                                        Apply its likeliest fix")]
pub struct Args {
    /// Rank this stored run again. Only cells that it lacks and the method needs are run
    #[arg(conflicts_with = "output")]
    run: Option<PathBuf>,
    /// How to score lines
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// What to rank
    #[arg(long, value_enum, default_value_t, value_name = "UNIT")]
    by: Unit,
    /// How many suspects to show
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    /// Favour lines changed since the merge base with this revision, committed or not
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Explain only the failing tests whose names hold this; may be repeated
    #[arg(long, value_name = "NAME")]
    failing: Vec<String>,
    /// Explain only this one of the separate causes that the failures seem to have
    #[arg(long, value_name = "N", conflicts_with = "failing")]
    cause: Option<usize>,
    /// How many fixes to confirm, each by a plain rebuild
    #[arg(long, value_name = "N", default_value_t = 1)]
    confirm: usize,
    /// If no fix is found, how many mutants to try that need a build each, such as a constant's
    #[arg(long, value_name = "N", default_value_t = 2)]
    rebuilds: usize,
    /// Store the run in this folder [default: target/mbt/localize]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Open the ranking in a browser
    #[arg(long)]
    open: bool,
    /// Show where the time went
    #[arg(long)]
    timings: bool,
    /// Mutate only files that match. Lines of other files are still ranked
    #[arg(short, long, value_name = "GLOB")]
    file: Vec<FileGlob>,
    /// Leave out files that match
    #[arg(short, long, value_name = "GLOB")]
    exclude_file: Vec<FileGlob>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Unit {
    /// Each executable line
    #[default]
    Line,
    /// Each function, by its best line
    Function,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    #[value(alias = "human")]
    Text,
    /// One document, with every line that a failing test reaches
    Json,
    /// The likeliest fix, as a patch for `git apply`
    Diff,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let workspace = || Workspace::find(global.manifest_path.as_deref());
    let differentiator = args.comparing.differentiator_or(Kind::Failure)?;
    if args.comparing.origin(&Record::default()) != Ok(Origin::Original) {
        output::warning("--origin changes nothing here: each method has its own");
    }
    let changes =
        args.since.as_ref().map(|it| Changes::since(it, workspace()?.root())).transpose()?;
    let investigation =
        Investigation { args: &args, global, differentiator: &*differentiator, changes };
    let (folder, record) = match &args.run {
        None => {
            let workspace = workspace()?;
            let folder = args.output.clone().unwrap_or(workspace.own_folder().join("localize"));
            let record = investigation.run(&workspace, &args.selection, &folder)?;
            (folder, record)
        }
        Some(folder) => {
            let mut record = open_run(folder)?;
            if investigation.changes.is_some() {
                investigation.mark_changes(&mut record, workspace()?.root());
            }
            if !investigation.read(&record)?.is_settled(args.method) {
                let workspace = workspace().map_err(|_| lacks_cells(args.method))?;
                record = investigation.run(&workspace, &selection_of(&record)?, folder)?;
            }
            (folder.clone(), record)
        }
    };

    let localization = &investigation.read(&record)?;
    let verdicts = &Verdicts::new(&record, &*differentiator);
    let here = std::env::current_dir().unwrap_or_default();
    let report = Report {
        localization,
        method: args.method,
        by_function: args.by == Unit::Function,
        causes: &causes(&record)?,
        run: &shell_word(&folder.strip_prefix(here).unwrap_or(&folder).to_string_lossy()),
    };
    match args.format {
        Format::Text => output::styled(&report.text(args.top))?,
        Format::Json => output::document(&report.json(verdicts), None)?,
        Format::Diff => output::document(&likeliest_fix(localization)?, None)?,
    }
    if args.timings {
        output::aside(&terminal::timings(&record));
    }
    if args.open {
        let own_folder = workspace().map_or(folder, |workspace| workspace.own_folder());
        let page = html::render_localization(localization, verdicts)?;
        open::show_page(&page, &own_folder.join("localize.html"))?;
    }
    Ok(Exit::Success)
}

fn open_run(folder: &Path) -> Result<Record> {
    let shown = folder.display();
    if !Record::is_stored_in(folder) {
        return Err(Error::usage(format!(
            "there is no run in {shown}. Leave it out to run the tests; a test's name goes after \
             `--failing`"
        )));
    }
    let record = Record::open(folder)?;
    if record.run.purpose != Purpose::Localize {
        return Err(Error::usage(format!(
            "the run in {shown} was not made by `localize`, and has no failing test. Leave it out \
             to run the tests"
        )));
    }
    Ok(record)
}

fn lacks_cells(method: Method) -> Error {
    Error::usage(format!(
        "the run lacks cells that `{0}` needs, and its crate is not here as it was then. Run \
         `cargo mbt localize --method {0}` in the crate",
        method.name()
    ))
}

/// The packages, features and tests that a run was made with.
fn selection_of(record: &Record) -> Result<Selection> {
    let command = Selection::augment_args(clap::Command::new("run")).no_binary_name(true);
    (command.try_get_matches_from(&record.run.cargo_args))
        .and_then(|matches| Selection::from_arg_matches(&matches))
        .map_err(|_| {
            Error::usage("the run's arguments are damaged. Run `cargo mbt localize` again")
        })
}

/// Numbered the same whatever the flags, so that `--cause` means what was printed.
fn causes(record: &Record) -> Result<Vec<Vec<TestId>>> {
    Ok(Localization::new(record, &ByFailure, &Focus::default())?.causes())
}

impl Args {
    /// The failing tests that `--failing` or `--cause` picks; none stands for all.
    fn chosen_tests(&self, record: &Record) -> Result<Vec<TestId>> {
        if let Some(number) = self.cause {
            let causes = causes(record)?;
            return causes.get(number.wrapping_sub(1)).cloned().ok_or_else(|| {
                let seen = count(causes.len(), "cause");
                Error::usage(format!(
                    "there is no cause {number}: the failures seem to have {seen}, counted from 1"
                ))
            });
        }
        let (failing, mut chosen) = (failing_tests(record), Vec::new());
        for part in self.failing.iter().filter(|_| !failing.is_empty()) {
            let before = chosen.len();
            chosen.extend(failing.iter().filter(|&&test| record[test].name.contains(part)));
            if chosen.len() == before {
                let names: Vec<_> = failing.iter().take(5).map(|&it| &*record[it].name).collect();
                return Err(Error::usage(printable(&format!(
                    "no failing test has `{part}` in its name. Those that fail include {}",
                    names.join(", ")
                ))));
            }
        }
        Ok(chosen)
    }
}

fn likeliest_fix(localization: &Localization) -> Result<String> {
    let (fixes, record) = (localization.fixes(), localization.record());
    let patch = fixes.first().and_then(|fix| diff::patch(record, fix.mutant)).ok_or_else(|| {
        Error::usage(
            "no mutant makes every test pass, so there is no diff. Leave out `--format diff` to \
             see the suspicious lines",
        )
    })?;
    output::warning("passing is not being right: read this change before you keep it");
    Ok(patch)
}
