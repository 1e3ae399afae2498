//! The flags that set thresholds, and the verdict as the terminal shows it.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use walkdir::{DirEntry, WalkDir};

use super::comparing::Comparing;
use super::{Global, config, output};
use crate::error::IoContext;
use crate::gate::{Baseline, Gate, Judgement, LoneShard, Percent, Scope, Threshold};
use crate::record::{MutantId, Record};
use crate::report::terminal::printable;
use crate::space::{Status, Verdicts};
use crate::text::decode;
use crate::workspace::Workspace;
use crate::{Error, Exit, Result};

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Judging")]
pub struct Judging {
    /// Fail if a smaller share of the mutants is killed
    #[arg(long, value_name = "PERCENT")]
    min_score: Option<Percent>,
    /// Fail if more mutants survive; unreached ones count
    #[arg(long, value_name = "N")]
    max_survivors: Option<usize>,
    #[command(flatten)]
    accepting: Accepting,
    /// Limits for one package or path, such as 'path="src/db", min-score=90'; may be repeated
    #[arg(long, value_name = "TABLE")]
    threshold: Vec<Threshold>,
}

#[derive(clap::Args, Clone, Debug, Default)]
pub struct Accepting {
    /// Count only new survivors: not those of this run, or of this file from `gate --save-baseline`
    #[arg(long, value_name = "RUN")]
    baseline: Option<PathBuf>,
}

/// Thresholds that are ready to judge a run.
pub struct Judge {
    gate: Gate,
    lists_all: bool,
}

/// Where the verdict is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Stdout,
    /// For when standard output holds a document.
    Stderr,
}

impl Judging {
    pub fn has_rules(&self) -> bool {
        let Judging { min_score, max_survivors, accepting, threshold } = self;
        min_score.is_some()
            || max_survivors.is_some()
            || accepting.baseline.is_some()
            || !threshold.is_empty()
    }

    /// `run` is the folder of the run that is judged.
    pub fn warn_if_baseline_is(&self, run: &Path) {
        let baseline = self.accepting.baseline.as_ref().and_then(|it| it.canonicalize().ok());
        if baseline.is_some() && baseline == run.canonicalize().ok() {
            output::warning(
                "the baseline is the folder of this very run, so it accepts every survivor once \
                 that is stored. Keep one apart with `cargo mbt gate --save-baseline FILE`",
            );
        }
    }

    /// Checks the thresholds and loads the baseline. Call it before a run, which may overwrite that.
    pub fn prepare(&self, comparing: &Comparing, global: &Global) -> Result<Judge> {
        self.prepare_for(None, comparing, global)
    }

    /// The same for a stored run, which need not be of the workspace at hand.
    pub fn prepare_for(
        &self,
        record: Option<&Record>,
        comparing: &Comparing,
        global: &Global,
    ) -> Result<Judge> {
        self.threshold.iter().try_for_each(|t| check_exists(&t.scope, record, global))?;
        let Judging { min_score, max_survivors, .. } = *self;
        let overall = (min_score.is_some() || max_survivors.is_some()).then(|| Threshold {
            scope: Scope::default(),
            min_score,
            max_survivors,
        });
        let thresholds: Vec<_> = overall.into_iter().chain(self.threshold.clone()).collect();
        for score in thresholds.iter().filter_map(|t| t.min_score).filter(|s| s.is_below_one()) {
            output::warning(&format!("min-score is {score}: it is out of 100, not out of 1"));
        }
        let baseline = self.accepting.load(comparing)?;
        Ok(Judge { gate: Gate { thresholds, baseline }, lists_all: global.verbose > 0 })
    }
}

/// A threshold on a misspelt package or path would hold for ever. One on code that this run merely
/// leaves out is in order.
fn check_exists(scope: &Scope, record: Option<&Record>, global: &Global) -> Result<()> {
    if scope.is_everything() || record.is_some_and(|r| r.mutants.iter().any(|m| scope.holds(m))) {
        return Ok(());
    }
    let refuse =
        |why: String| Err(Error::usage(format!("the threshold{scope} matches nothing: {why}")));
    let workspace = match (Workspace::find(global.manifest_path.as_deref()), record) {
        (Ok(workspace), _) => workspace,
        (Err(error), None) => return Err(error),
        (Err(_), Some(record)) if record.run.chosen_by_diff => return Ok(()),
        (Err(_), Some(_)) => {
            return refuse("the run has no such mutant. Check its spelling".into());
        }
    };
    let packages = workspace.package_names();
    if let Some(package) = scope.package.as_deref().filter(|name| !packages.contains(name)) {
        let meant = config::did_you_mean(package, packages.into_iter());
        return refuse(format!("the workspace has no such package.{meant}"));
    }
    let Some(glob) = &scope.path else { return Ok(()) };
    let package_folder = scope.package.as_ref().and_then(|name| workspace.package_folder(name));
    let owner = if package_folder.is_some() { "package" } else { "workspace" };
    let is_source = |entry: &DirEntry| {
        entry.depth() != 1 || !matches!(entry.file_name().to_str(), Some("target" | ".git"))
    };
    let mut entries = WalkDir::new(package_folder.as_deref().unwrap_or(workspace.root()))
        .into_iter()
        .filter_entry(is_source)
        .flatten();
    let is_match = |entry: DirEntry| {
        let path = entry.path().strip_prefix(workspace.root()).unwrap_or(entry.path());
        glob.matches(&path.to_string_lossy().replace('\\', "/"))
    };
    match entries.any(is_match) {
        true => Ok(()),
        false => {
            refuse(format!("the {owner} has no such file. Paths start at the workspace's root"))
        }
    }
}

impl Accepting {
    pub fn load(&self, comparing: &Comparing) -> Result<Option<Baseline>> {
        self.baseline.as_ref().map(|path| load(path, comparing)).transpose()
    }
}

fn load(path: &Path, comparing: &Comparing) -> Result<Baseline> {
    let cure = "Give a run's folder, or a file made by `cargo mbt gate --save-baseline FILE`";
    let refuse =
        |why| Error::usage(format!("cannot use the baseline {}: {why}. {cure}", path.display()));
    if !path.exists() {
        // cargo-mutants has a flag of this name for something else.
        let habit = if path == Path::new("skip") {
            ", and the tests always run on the original first"
        } else {
            ""
        };
        return Err(refuse(format!("it does not exist{habit}")));
    }
    if !path.is_dir() {
        let bytes = std::fs::read(path).cannot("read the baseline", path)?;
        return Baseline::parse(&decode(&bytes)).map_err(refuse);
    }
    let record = Record::open(path)?;
    let verdicts = comparing.verdicts(&record)?;
    if verdicts.tally().pending > 0 || record.run.shard.is_some_and(|shard| shard.count > 1) {
        output::warning("the baseline is only part of a run, so old survivors may count as new");
    }
    Ok(Baseline::of(&record, &verdicts))
}

impl Judge {
    pub fn baseline(&self) -> Option<&Baseline> {
        self.gate.baseline.as_ref()
    }

    /// Judges the run that `mutate` has just made, and says why. Without thresholds it is silent.
    pub fn judge(&self, record: &Record, verdicts: &Verdicts, stream: Stream) -> Result<Exit> {
        if !self.gate.has_rules() {
            return Ok(Exit::Success);
        }
        self.announce(record, verdicts, LoneShard::MeetsItsShare, stream)
    }

    pub(super) fn announce(
        &self,
        record: &Record,
        verdicts: &Verdicts,
        lone: LoneShard,
        stream: Stream,
    ) -> Result<Exit> {
        let judgement = self.gate.judge(record, verdicts, lone);
        let text = self.describe(&judgement, record, verdicts);
        match stream {
            Stream::Stdout => output::styled(&text)?,
            Stream::Stderr => drop(anstream::stderr().write_all(text.as_bytes())),
        }
        Ok(if judgement.passes() { Exit::Success } else { Exit::Threshold })
    }

    fn describe(&self, judgement: &Judgement, record: &Record, verdicts: &Verdicts) -> String {
        let mut text = String::new();
        let mut listed = BTreeSet::new();
        for finding in &judgement.findings {
            let label = if finding.holds { "ok" } else { "failed" };
            let style = style(finding.holds);
            let _ = writeln!(text, "{style}{label}{style:#}: {}", printable(&finding.message));
            let (again, new): (Vec<_>, Vec<_>) =
                finding.to_kill.iter().partition(|mutant| listed.contains(*mutant));
            let shown = if self.lists_all { new.len() } else { new.len().min(LISTED) };
            for &mutant in &new[..shown] {
                let _ = writeln!(text, "  {}", printable(&line(record, verdicts, mutant)));
                listed.insert(mutant);
            }
            if shown < new.len() {
                let _ = writeln!(text, "  and {} more; `-v` lists all", new.len() - shown);
            }
            if !again.is_empty() {
                let _ = writeln!(text, "  {} listed above", again.len());
            }
        }
        for note in &judgement.notes {
            let _ = writeln!(text, "note: {}", printable(note));
        }
        let style = style(judgement.passes());
        let _ = match (judgement.passes(), listed.is_empty()) {
            (true, _) => writeln!(text, "{style}The gate passes.{style:#}"),
            (false, true) => writeln!(text, "{style}The gate fails.{style:#}"),
            (false, false) => writeln!(
                text,
                "{style}The gate fails.{style:#} `cargo mbt show ID` tells what a test must notice."
            ),
        };
        text
    }
}

/// How many survivors a failed rule lists without `-v`.
const LISTED: usize = 30;

fn style(is_good: bool) -> Style {
    Style::new()
        .bold()
        .fg_color(Some(if is_good { AnsiColor::Green } else { AnsiColor::Red }.into()))
}

fn line(record: &Record, verdicts: &Verdicts, id: MutantId) -> String {
    let status = if verdicts.status(id) == Status::Unreached { "unreached" } else { "survived" };
    format!("{status:>9}  {}  [{}]", crate::select::name(&record[id]), record[id].short_key())
}
