//! `cargo mbt report`.

use std::path::{Path, PathBuf};

use super::comparing::Comparing;
use super::judging::Accepting;
use super::messages::Messaging;
use super::{Global, open, output, stored};
use crate::localize::{Focus, Localization, Method};
use crate::record::Purpose;
use crate::report::{csv, github, html, json, markdown, sarif, stryker, terminal};
use crate::space::ByFailure;
use crate::workspace::Workspace;
use crate::{Error, Exit, Result};

/// Write a stored run as a web page, or for CI and other tools
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The run's folder [default: target/mbt/run]
    run: Option<PathBuf>,
    /// What to write [default: what the extension of --file says, or else text]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(long, value_name = "PATH")]
    file: Option<PathBuf>,
    /// Show every survivor, not only the ten tests most worth writing
    #[arg(long)]
    all: bool,
    /// Write the web page, and show it in a browser
    #[arg(long, conflicts_with = "message_format")]
    open: bool,
    #[command(flatten)]
    messaging: Messaging,
    #[command(flatten)]
    accepting: Accepting,
    #[command(flatten)]
    comparing: Comparing,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// What `mutate` showed
    Text,
    /// One page that works offline
    Html,
    /// Every test and mutant, for scripts
    Json,
    /// A job summary or a comment; heeds --baseline
    #[value(alias = "md")]
    Markdown,
    /// SARIF 2.1.0, for code scanning; heeds --baseline
    Sarif,
    /// For Stryker's viewer and dashboard
    Stryker,
    /// Annotations, to print in a GitHub Actions step; heeds --baseline
    Github,
    /// The kill matrix
    Csv,
}

/// As many as `localize` shows by default.
const SUSPECTS: usize = 10;

const EXAMPLES: &str = "\
Examples:
  cargo mbt report --open                          Browse the last run
  cargo mbt report --file mutants.html             Keep it as one page
  cargo mbt report --format github                 Mark the lines in a pull request
  cargo mbt report --format markdown >> \"$GITHUB_STEP_SUMMARY\"
  cargo mbt report --message-format json           Survivors as warnings, for an editor
  cargo mbt report whole --format sarif --file mutants.sarif";

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let format = args.format()?;
    let (record, folder) = stored::open(args.run.as_deref(), global)?;
    let verdicts = args.comparing.verdicts(&record)?;
    let file = args.file.as_deref().filter(|file| *file != Path::new("-"));
    if args.open {
        open::show(&record, &verdicts, file.unwrap_or(&folder.join("report.html")))?;
        return Ok(Exit::Success);
    }
    let baseline = || args.accepting.load(&args.comparing);
    if args.messaging.is_json() {
        let workspace = Workspace::find(global.manifest_path.as_deref()).ok();
        let writer = args.messaging.writer(workspace.as_ref());
        let text = match record.run.purpose {
            Purpose::Localize => {
                let localization = Localization::new(&record, &ByFailure, &Focus::default())?;
                writer.suspects(&localization, Method::default(), SUSPECTS)
            }
            _ => writer.survivors(&record, &verdicts, baseline()?.as_ref()),
        };
        output::document(&text, file)?;
        return Ok(Exit::Success);
    }
    let text = match format {
        Format::Text => terminal::render_stored(
            &record,
            &verdicts,
            args.all || global.verbose > 0,
            args.run.as_deref(),
        ),
        Format::Html => html::render(&record, &verdicts)?,
        Format::Json => json::render(&record, &verdicts),
        Format::Markdown => markdown::render(&record, &verdicts, baseline()?.as_ref()),
        Format::Sarif => sarif::render(&record, &verdicts, baseline()?.as_ref()),
        Format::Stryker => stryker::render(&record, &verdicts),
        Format::Github => github::render(&record, &verdicts, baseline()?.as_ref()),
        Format::Csv => csv::render(&record, &verdicts),
    };
    match (format, file) {
        (Format::Text, None) => output::styled(&text)?,
        (Format::Text, _) => {
            output::document(&anstream::adapter::strip_str(&text).to_string(), file)?
        }
        _ => output::document(&text, file)?,
    }
    // These formats have no place for notes: a line more would break the programs that read them.
    if matches!(format, Format::Stryker | Format::Github | Format::Csv) {
        let caveats = terminal::caveats(&record, &verdicts);
        caveats.iter().for_each(|caveat| output::note(&terminal::printable(caveat)));
    }
    Ok(Exit::Success)
}

impl Args {
    fn format(&self) -> Result<Format> {
        let extension = self.file.as_deref().and_then(Path::extension);
        let extension = extension.map(|extension| extension.to_string_lossy().to_lowercase());
        // In `mutate`, `--file` chooses what to mutate.
        if extension.as_deref() == Some("rs") {
            return Err(Error::usage(
                "`report --file` names the file to write, and this would overwrite Rust source. \
                 Name another, such as mutants.html",
            ));
        }
        match (self.format, extension.as_deref()) {
            (None | Some(Format::Html), _) if self.open => Ok(Format::Html),
            (Some(_), _) if self.open => Err(Error::usage(
                "`--open` shows the web page. Leave it out, or leave out `--format`",
            )),
            (Some(format), _) => Ok(format),
            (None, None | Some("txt")) => Ok(Format::Text),
            (None, Some("htm")) => Ok(Format::Html),
            (None, Some(extension)) => clap::ValueEnum::from_str(extension, true).map_err(|_| {
                Error::usage(format!("no format goes by `.{extension}`. Give `--format`"))
            }),
        }
    }
}
