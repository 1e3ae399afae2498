//! `cargo mbt localize`.

use std::path::PathBuf;
use std::time::Duration;

use super::comparing::Comparing;
use super::messages::Messaging;
use super::progress::Progress;
use super::testing::Testing;
use super::{Global, log, open, output};
use crate::job::{self, Cancel, Localize, Project};
use crate::localize::{Focus, Localization, Method};
use crate::record::Record;
use crate::report::localization::Report;
use crate::report::terminal::{self, shell_word};
use crate::report::{diff, html};
use crate::select::FileGlob;
use crate::settings::{Options, duration};
use crate::space::{ByFailure, Kind, Origin, Verdicts};
use crate::workspace::Selection;
use crate::{Error, Exit, Result};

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
    /// Stop after this time, such as 30s or 2m, with the best ranking so far
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    budget: Option<Duration>,
    /// Go on even when further tests are unlikely to change the top of the ranking
    #[arg(long)]
    thorough: bool,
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
    macros: super::macros::Macros,
    #[command(flatten)]
    messaging: Messaging,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    testing: Testing,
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
    let differentiator = args.comparing.differentiator_or(Kind::Failure)?;
    if args.comparing.origin(&Record::default()) != Ok(Origin::Original) {
        output::warning("--origin changes nothing here: each method has its own");
    }
    args.comparing.check(args.options.settings.engine)?;
    let (job, progress) = (args.job(global)?, Progress::new(global));
    // A stored run can be ranked anywhere.
    let workspace = job.project().workspace().ok();
    log::begin(workspace);
    let (record, exit) = match job.run(&|event| progress.handle(event), &Cancel::on_signals()) {
        Err(job::Error::Cancelled { so_far: Some(record) }) => (*record, Exit::Interrupted),
        done => (done?.record, Exit::Success),
    };
    // The budget ran out before any test had run.
    if record.tests.is_empty() {
        if args.messaging.is_json() {
            output::document(crate::report::messages::FINISHED, None)?;
        } else if let Format::Json = args.format {
            output::document(&Report::json_without_tests(args.method), None)?;
        }
        return Ok(exit);
    }
    let folder = job.folder()?;

    let localization = &job.read(&record)?;
    let verdicts = &Verdicts::new(&record, &*differentiator);
    let here = std::env::current_dir().unwrap_or_default();
    let report = Report {
        localization,
        method: args.method,
        by_function: args.by == Unit::Function,
        // Numbered as `--cause` takes them, whatever the other flags.
        causes: &Localization::new(&record, &ByFailure, &Focus::default())?.causes(),
        run: &shell_word(&folder.strip_prefix(here).unwrap_or(&folder).to_string_lossy()),
    };
    match args.format {
        _ if args.messaging.is_json() => {
            let messages = args.messaging.writer(workspace);
            output::document(&messages.suspects(localization, args.method, args.top), None)?
        }
        Format::Text => output::styled(&report.text(args.top))?,
        Format::Json => output::document(&report.json(verdicts), None)?,
        Format::Diff if exit == Exit::Interrupted => {}
        Format::Diff => output::document(&likeliest_fix(localization)?, None)?,
    }
    if args.timings {
        output::aside(&(terminal::timings(&record) + &progress.slow_paths()));
    }
    if args.open && exit == Exit::Success {
        let own_folder = workspace.map_or(folder, |workspace| workspace.own_folder());
        let page = html::render_localization(localization, verdicts)?;
        open::show_page(&page, &own_folder.join("localize.html"))?;
    }
    Ok(exit)
}

impl Args {
    fn job(&self, global: &Global) -> Result<Localize> {
        let (wanted, unwanted) = (self.file.clone(), self.exclude_file.clone());
        let project = Project::at(global.manifest_path.as_deref())
            .selection(self.selection.clone())
            .options(self.options.clone())
            .macros(self.macros.names.clone())
            .choose(move |record, _| choose_files(record, &wanted, &unwanted));
        // A stored run can be ranked outside its workspace.
        let project =
            if project.workspace().is_ok() { self.testing.apply(project)? } else { project };
        let job = Localize::new(project)
            .method(self.method)
            .differentiator(self.comparing.differentiator_or(Kind::Failure)?)
            .since(self.since.clone())
            .confirm(self.confirm)
            .rebuilds(self.rebuilds)
            .budget(self.budget)
            .thorough(self.thorough);
        let job = match self.cause {
            Some(number) => job.cause(number),
            None => job.failing(self.failing.clone()),
        };
        Ok(match (&self.run, &self.output) {
            (Some(folder), _) => job.again(folder),
            (None, Some(folder)) => job.output(folder),
            (None, None) => job,
        })
    }
}

fn choose_files(record: &mut Record, wanted: &[FileGlob], unwanted: &[FileGlob]) -> Result<()> {
    let is_idle = |glob: &&FileGlob| !record.sources.keys().any(|file| glob.matches(file));
    if let Some(idle) = wanted.iter().find(is_idle) {
        return Err(Error::usage(format!(
            "`--file {idle}` matches no source file. Give a path from the workspace root"
        )));
    }
    record.mutants.retain(|mutant| {
        let matches = |globs: &[FileGlob]| globs.iter().any(|glob| glob.matches(&mutant.file));
        (wanted.is_empty() || matches(wanted)) && !matches(unwanted)
    });
    Ok(())
}

fn likeliest_fix(localization: &Localization) -> Result<String> {
    let (fixes, record) = (localization.fixes(), localization.record());
    let patch = fixes.first().and_then(|fix| diff::patch(record, fix.mutant)).ok_or_else(|| {
        let tried = if record.run.partial.is_some() { " that was tried" } else { "" };
        Error::usage(format!(
            "no mutant{tried} makes every test pass, so there is no diff. Leave out \
             `--format diff` to see the suspicious lines"
        ))
    })?;
    output::warning("passing is not being right: read this change before you keep it");
    Ok(patch)
}
