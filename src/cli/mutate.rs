//! `cargo mbt mutate`.

use std::path::PathBuf;
use std::time::Instant;

use super::choosing::Choosing;
use super::comparing::Comparing;
use super::judging::{Judging, Stream};
use super::list::Format;
use super::progress::Progress;
use super::{Global, open, output};
use crate::execute::{Event, Events, Phase, Session, Settings, catch_interrupts};
use crate::record::{Purpose, Record, Row, State, Writer};
use crate::report::{json, terminal};
use crate::reuse::{Reuse, stored_state};
use crate::workspace::{Catalog, Selection, Workspace};
use crate::{Error, Exit, Result};

/// Run every mutant against the tests, store the run, and show what survived
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cargo mbt mutate                      The whole package
  cargo mbt mutate -f src/parse.rs      One file
  cargo mbt mutate --lib -- parse       Only the unit tests with `parse` in their name
  cargo mbt mutate --mutant 9f3a61c2    One mutant again, leaving the stored run as it is
  cargo mbt mutate --fresh              Take nothing from earlier runs
  cargo mbt mutate --since main --max-survivors 0
                                        Fail if changed code is not tested")]
pub struct Args {
    /// Store the run in this folder [default: target/mbt/run]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Show every survivor, not only the most useful
    #[arg(long)]
    all: bool,
    /// Open the report in a browser
    #[arg(long)]
    open: bool,
    /// Show where the time went
    #[arg(long)]
    timings: bool,
    /// Run every cell again, and take nothing from earlier runs
    #[arg(long)]
    fresh: bool,
    #[command(flatten)]
    choosing: Choosing,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    judging: Judging,
    #[command(flatten)]
    selection: Selection,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let began = Instant::now();
    let workspace = Workspace::find(global.manifest_path.as_deref())?;
    args.comparing.check(args.settings.engine)?;
    let judge = args.judging.prepare(&args.comparing, global)?;
    let progress = Progress::new(global);
    let events = &|event| progress.handle(event);
    let mut catalog = Catalog::new(&workspace, &args.selection, Purpose::Mutate, events)?;
    args.choosing.apply(&mut catalog.record, &workspace, &args.selection)?;

    let elsewhere = args
        .output
        .clone()
        .or(args.choosing.is_quick_look().then(|| workspace.own_folder().join("quick")));
    let folder = elsewhere.clone().unwrap_or(workspace.own_folder().join("run"));
    args.judging.warn_if_baseline_is(&folder);
    let writer = Writer::lock(&folder)?;
    let mut reuse = Reuse::new(&workspace, &catalog, &args.settings)?;
    if !args.fresh {
        reuse.open_earlier_runs(&folder);
        reuse.recall_plan(&mut catalog);
        reuse.keep_wider_run(&folder, &catalog.record)?;
    }
    let unchanged = reuse.unchanged_run();
    if unchanged.is_some() && !global.quiet {
        output::note("nothing has changed, so this is the stored run. `--fresh` runs it again");
    }
    catalog.record = unchanged.unwrap_or(catalog.record);
    catalog.record.run.timings.preparation = began.elapsed().as_secs_f64();
    catch_interrupts();
    let finished = fill(&workspace, catalog, &args, reuse, writer, events);
    events(Event::Phase(Phase::Done));
    let Filled { record, exit, obstacle } = finished?;
    if let Some(obstacle) = obstacle.filter(|_| !global.quiet) {
        let obstacle = terminal::printable(&obstacle);
        output::note(&format!("no cell was reused, because {obstacle} has changed"));
    }

    let verdicts = args.comparing.verdicts(&record)?;
    let stream = if args.format == Format::Json { Stream::Stderr } else { Stream::Stdout };
    match args.format {
        Format::Text => output::styled(&terminal::render_stored(
            &record,
            &verdicts,
            args.all,
            elsewhere.as_deref(),
        ))?,
        Format::Json => output::document(&json::render(&record, &verdicts), None)?,
    }
    if args.timings {
        output::aside(&terminal::timings(&record));
    }
    if exit == Exit::Interrupted {
        output::note(
            "interrupted. What was finished is kept, and the same command goes on from there",
        );
        return Ok(exit);
    }
    if args.open {
        open::show(&record, &verdicts, &workspace.own_folder().join("report.html"))?;
    }
    judge.judge(&record, &verdicts, stream)
}

struct Filled {
    record: Record,
    exit: Exit,
    /// What kept earlier runs from being reused.
    obstacle: Option<String>,
}

/// Runs the cells that no earlier run has, storing each row as it comes.
fn fill(
    workspace: &Workspace,
    catalog: Catalog,
    args: &Args,
    mut reuse: Reuse,
    mut writer: Writer,
    events: Events,
) -> Result<Filled> {
    // A diff may have no mutants only because it broke its file, which a build shows.
    let may_be_broken = catalog.lacks_files && catalog.record.mutants.is_empty();
    if !may_be_broken && catalog.record.mutants.iter().all(|it| it.row.state != State::Pending) {
        writer.begin(&catalog.record)?;
        writer.finish(&catalog.record)?;
        return Ok(Filled { record: catalog.record, exit: Exit::Success, obstacle: None });
    }
    let mut session = Session::start(workspace, catalog, &args.settings, events)?;
    let obstacle = reuse.adopt(&mut session);
    writer.begin(&reuse.stored(session.record().clone()))?;
    let mut store = |mutant, row: &Row| {
        let state = stored_state(args.settings.first_kill, row);
        writer.append(mutant, &Row { state, ..row.clone() })
    };
    let exit = match session.run_last(&reuse.requests(&session), &mut store) {
        Ok(()) => Exit::Success,
        Err(Error { exit: Exit::Interrupted, .. }) => Exit::Interrupted,
        Err(error) => {
            writer.roll_back();
            return Err(error);
        }
    };
    let changed_file = reuse.changed_file();
    let mut record = reuse.stored(session.finish());
    if let Some(file) = changed_file {
        record.inputs = None;
        events(Event::Warning(format!(
            "{} changed during the run, so the next run will not reuse this one",
            file.display()
        )));
    }
    writer.finish(&record)?;
    Ok(Filled { record, exit, obstacle })
}
