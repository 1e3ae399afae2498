//! `cargo mbt mutate`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::choosing::Choosing;
use super::comparing::Comparing;
use super::judging::{Judging, Stream};
use super::list::Format;
use super::messages::Messaging;
use super::progress::Progress;
use super::testing::Testing;
use super::{Global, log, open, output};
use crate::gate::Baseline;
use crate::job::{self, Cancel, Mutate, Mutated, Reused};
use crate::record::{Purpose, Record};
use crate::report::messages::Messages;
use crate::report::{json, terminal};
use crate::settings::{Options, duration};
use crate::space::Verdicts;
use crate::workspace::Selection;
use crate::{Exit, Result};

/// Run every mutant against the tests, store the run, and show what survived
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cargo mbt mutate                      The whole package
  cargo mbt mutate -f src/parse.rs      One file
  cargo mbt mutate --lib -- parse       Only the unit tests with `parse` in their name
  cargo mbt mutate --mutant 9f3a61c2    One mutant again, leaving the stored run as it is
  cargo mbt mutate --budget 5m          As many mutants as five minutes allow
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
    /// Show every survivor, not only the ten tests most worth writing
    #[arg(long)]
    all: bool,
    /// Open the report in a browser
    #[arg(long)]
    open: bool,
    /// Show where the time went
    #[arg(long)]
    timings: bool,
    /// Run every test on every mutant again, and take nothing from earlier runs
    #[arg(long)]
    fresh: bool,
    /// Stop after this time, such as 90s or 10m, and estimate the score from what was judged
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    budget: Option<Duration>,
    #[command(flatten)]
    messaging: Messaging,
    #[command(flatten)]
    choosing: Choosing,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    judging: Judging,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    testing: Testing,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let project = args.choosing.project(global, &args.selection).options(args.options.clone());
    let project = args.testing.apply(project)?;
    let own_folder = project.workspace()?.own_folder();
    args.comparing.check(args.options.settings.engine)?;
    let judge = args.judging.prepare(&args.comparing, global)?;
    let elsewhere =
        args.output.clone().or(args.choosing.is_quick_look().then(|| own_folder.join("quick")));
    let folder = elsewhere.clone().unwrap_or(own_folder.join("run"));
    args.judging.warn_if_baseline_is(&folder);
    log::begin(project.workspace().ok());

    // Another differentiator may yet kill a mutant on which every test passes.
    let progress =
        Progress::new(global).with_survivors(args.comparing.differentiator()?.name() == "outcome");
    let job = Mutate::new(project).output(folder).fresh(args.fresh).budget(args.budget);
    let show = |record: &Record| {
        let messages = args.messaging.writer(job.project().workspace().ok());
        let verdicts = show(record, &args, elsewhere.as_deref(), &messages, judge.baseline());
        // A budget that runs out before the baseline's end leaves nothing timed.
        let is_timed = !record.tests.is_empty() || args.budget.is_none();
        if args.timings && is_timed && verdicts.is_ok() {
            output::aside(&(terminal::timings(record) + &progress.slow_paths()));
        }
        verdicts
    };
    let Mutated { record, replaced, reused } =
        match job.run(&|event| progress.handle(event), &Cancel::on_signals()) {
            Err(job::Error::Cancelled { so_far: Some(record), .. }) => {
                show(&record)?;
                output::note(&job::Error::Cancelled { so_far: Some(record) }.to_string());
                return Ok(Exit::Interrupted);
            }
            done => done?,
        };
    match reused {
        _ if global.quiet => {}
        Reused::Everything => {
            output::note("nothing has changed, so this is the stored run. `--fresh` runs it again")
        }
        Reused::Nothing(changed) => {
            output::note(&format!(
                "no earlier result was reused, because {} has changed",
                terminal::printable(&changed)
            ));
        }
        Reused::WhatHolds => {}
    }
    let is_text = args.format == Format::Text && !args.messaging.is_json();
    let is_earlier = |it: &Record| it.run.purpose == Purpose::Mutate && it.inputs != record.inputs;
    if let Some(replaced) = replaced.filter(|it| is_text && is_earlier(it)) {
        let differentiator = args.comparing.differentiator()?;
        let [old, new] = [&replaced, &record].map(|it| Verdicts::new(it, &*differentiator));
        output::styled(&terminal::changes((&replaced, &old), (&record, &new), args.all))?;
    }
    let verdicts = show(&record)?;
    if args.open {
        open::show(&record, &verdicts, &own_folder.join("report.html"))?;
    }
    let stream = if is_text { Stream::Stdout } else { Stream::Stderr };
    judge.judge(&record, &verdicts, stream)
}

/// `folder` is `None` for the default run.
fn show(
    record: &Record,
    args: &Args,
    folder: Option<&Path>,
    messages: &Messages,
    baseline: Option<&Baseline>,
) -> Result<Verdicts> {
    let verdicts = args.comparing.verdicts(record)?;
    match args.format {
        _ if args.messaging.is_json() => {
            output::document(&messages.survivors(record, &verdicts, baseline), None)?
        }
        Format::Text => {
            output::styled(&terminal::render_stored(record, &verdicts, args.all, folder))?
        }
        Format::Json => output::document(&json::render(record, &verdicts), None)?,
    }
    Ok(verdicts)
}
