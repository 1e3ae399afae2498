//! The flags that choose mutants.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use syn::spanned::Spanned;

use super::comparing::Comparing;
use super::macros::Macros;
use super::noise::Noise;
use super::{Global, config, output};
use crate::error::IoContext;
use crate::job::Project;
use crate::record::{Record, Shard};
use crate::select::{Changes, FileGlob, Listed, NameFilter, Selection, parse_shard};
use crate::space::SubsumptionGraph;
use crate::workspace::{self, Workspace};
use crate::{Error, Result};

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Choosing mutants")]
pub struct Choosing {
    /// Only files that match: a path from the workspace root, or the name of a file or folder
    #[arg(short, long, value_name = "GLOB")]
    file: Vec<FileGlob>,
    /// Leave out files that match
    #[arg(short, long, value_name = "GLOB")]
    exclude_file: Vec<FileGlob>,
    /// Only mutants whose place, change or function matches
    #[arg(short = 'F', long, aliases = ["regex", "examine-re", "examine-regex"], value_name = "REGEX")]
    re: Vec<String>,
    /// Leave out mutants whose place, change or function matches
    #[arg(short = 'E', long, alias = "exclude-regex", value_name = "REGEX")]
    exclude_re: Vec<String>,
    /// `examine_re` of mutants.toml, which sees only the names that cargo-mutants gives
    #[arg(long, value_name = "REGEX", hide = true, value_parser = pattern)]
    cargo_mutants_re: Vec<String>,
    /// The same for `exclude_re`
    #[arg(long, value_name = "REGEX", hide = true, value_parser = pattern)]
    cargo_mutants_exclude_re: Vec<String>,
    /// Also make each function that returns a Result return this error; may be repeated
    #[arg(long, value_name = "EXPR", value_parser = error_value)]
    error: Vec<String>,
    /// Only these operators, separated by commas
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    operators: Vec<String>,
    /// Only the mutant whose id starts with this; may be repeated
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    mutant: Vec<String>,
    /// Only the minimal mutants of an earlier run: a quick check that the tests are no weaker
    #[arg(long, value_name = "RUN")]
    minimal_of: Option<PathBuf>,
    /// Only code that this unified diff changes; `-` reads standard input
    #[arg(short = 'D', long, value_name = "FILE", conflicts_with = "since")]
    in_diff: Option<PathBuf>,
    /// Only code changed since the merge base with this revision, committed or not
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Only share K of N, counting from 0; `auto` or `auto/N` asks the CI or cluster engine
    #[arg(long, value_name = "K/N", value_parser = shard_here)]
    shard: Option<Shard>,
    #[command(flatten)]
    noise: Noise,
    #[command(flatten)]
    macros: Macros,
}

fn shard_here(text: &str) -> std::result::Result<Shard, String> {
    parse_shard(text, |name| std::env::var(name).ok())
}

fn pattern(text: &str) -> std::result::Result<String, regex::Error> {
    regex::Regex::new(text).map(|_| text.to_owned())
}

fn error_value(text: &str) -> std::result::Result<String, String> {
    let error: syn::Expr = syn::parse_str(text).map_err(|error| {
        format!("{error}. Give a Rust expression, such as `crate::Error::Other`")
    })?;
    // Without any comment after it, which would swallow the closing parenthesis.
    Ok(error.span().source_text().unwrap_or(text.to_owned()))
}

impl Choosing {
    /// Whether the run should be stored apart from the workspace's main one.
    pub fn is_quick_look(&self) -> bool {
        !self.mutant.is_empty() || self.minimal_of.is_some()
    }

    /// The project that the flags mean, with these mutants.
    pub fn project(&self, global: &Global, packages: &workspace::Selection) -> Project {
        let (choosing, packages) = (self.clone(), packages.clone());
        let project = Project::at(global.manifest_path.as_deref()).selection(packages.clone());
        let project = project.macros(self.macros.names.clone()).errors(self.error.clone());
        for wrapped in self.error.iter().filter(|error| error.starts_with("Err(")) {
            output::warning(&format!(
                "`{wrapped}` is put in an `Err` itself. Give the error alone"
            ));
        }
        // A mutant that is asked for by name is run, whatever a rule says of it.
        let project = project.noise((!self.is_quick_look()).then(|| self.noise.rules()));
        project.choose(move |record, workspace| choosing.apply(record, workspace, &packages))
    }

    /// Drops the mutants that are not chosen, and says in `record.run` how the rest were.
    fn apply(
        &self,
        record: &mut Record,
        workspace: &Workspace,
        packages: &workspace::Selection,
    ) -> Result<()> {
        let workspace_root = workspace.root();
        let files: BTreeSet<&str> = record.mutants.iter().map(|m| m.file.as_str()).collect();
        let matches_any = |glob: &FileGlob| files.iter().any(|file| glob.matches(file));
        let from_root = |glob: &FileGlob| {
            let is_absolute = Path::new(&glob.to_string()).is_absolute();
            is_absolute.then(|| rebase(glob, workspace_root)).flatten().unwrap_or(glob.clone())
        };
        // What the shell completes in a member's folder should work too.
        let from_here = |glob: &FileGlob| match matches_any(glob) {
            true => glob.clone(),
            false => rebase(glob, workspace_root).filter(matches_any).unwrap_or(glob.clone()),
        };
        let selection = Selection {
            files: self.file.iter().map(from_here).collect(),
            excluded_files: self.exclude_file.iter().map(from_root).collect(),
            names: NameFilter::of_both_tools("--re", &self.re, &self.cargo_mutants_re)?,
            excluded_names: NameFilter::of_both_tools(
                "--exclude-re",
                &self.exclude_re,
                &self.cargo_mutants_exclude_re,
            )?,
            operators: self.known_operators()?,
            listed: self.listed(record)?,
            changes: self.changes(workspace_root)?,
            shard: self.shard,
        };
        let idle: Vec<_> = selection.files.iter().filter(|glob| !matches_any(glob)).collect();
        selection.apply(record, workspace_root)?;
        for glob in idle {
            output::warning(&format!("`--file {glob}` matches no file that has mutants"));
        }
        if let Some(changes) = &selection.changes {
            let passed_over = workspace.left_out_by_default(packages, changes.files())?;
            if !passed_over.is_empty() {
                output::warning(&format!(
                    "the changes to `{}` are not judged, as `cargo test` leaves that out here. Add `--workspace`",
                    passed_over.join("`, `")
                ));
            }
        }
        record.run.partial = match &self.minimal_of {
            Some(_) => Some("the minimal mutants of an earlier run".to_owned()),
            None => self.is_quick_look().then(|| "the mutants named with `--mutant`".to_owned()),
        };
        Ok(())
    }

    fn known_operators(&self) -> Result<Vec<String>> {
        let known = BTreeSet::from_iter(cargo_mbt_mutators::operator_names());
        let names = self.operators.iter().map(|name| name.trim());
        let check = |name: &str| match known.contains(name) {
            true => Ok(name.to_owned()),
            false => Err(Error::usage(format!(
                "there is no operator `{name}`.{} The operators are {}",
                config::did_you_mean(name, known.iter().copied()),
                Vec::from_iter(known.iter().copied()).join(", ")
            ))),
        };
        names.map(check).collect()
    }

    fn listed(&self, record: &Record) -> Result<Vec<Listed>> {
        let mut listed = Vec::new();
        if !self.mutant.is_empty() {
            let key = |prefix: &String| Ok(record[record.find_mutant(prefix.trim())?].key.clone());
            let keys = self.mutant.iter().map(key).collect::<Result<_>>()?;
            listed.push(Listed { flag: format!("--mutant {}", self.mutant.join(",")), keys });
        }
        if let Some(folder) = &self.minimal_of {
            let keys = minimal_keys(folder, record)?;
            listed.push(Listed { flag: format!("--minimal-of {}", folder.display()), keys });
        }
        Ok(listed)
    }

    fn changes(&self, workspace_root: &Path) -> Result<Option<Changes>> {
        let Some(file) = &self.in_diff else {
            return self.since.as_ref().map(|rev| Changes::since(rev, workspace_root)).transpose();
        };
        let (mut bytes, mut name) = (Vec::new(), format!("the diff {}", file.display()));
        if file == Path::new("-") {
            name = "the diff on standard input".to_owned();
            io::stdin().read_to_end(&mut bytes).cannot("read", &name)?;
        } else {
            bytes = std::fs::read(file).cannot("read the diff", file)?;
        }
        Changes::in_diff(&bytes, &name, workspace_root).map(Some)
    }
}

/// An absolute glob, or one from the current folder, as one from the workspace root.
fn rebase(glob: &FileGlob, workspace_root: &Path) -> Option<FileGlob> {
    let absolute = std::path::absolute(glob.to_string()).ok()?;
    let absolute = absolute.canonicalize().unwrap_or(absolute);
    let roots = [workspace_root.to_owned(), workspace_root.canonicalize().ok()?];
    let below = roots.iter().find_map(|root| absolute.strip_prefix(root).ok())?;
    format!("./{}", below.to_str()?).parse().ok()
}

/// The keys of an earlier run's minimal mutants.
fn minimal_keys(folder: &Path, today: &Record) -> Result<HashSet<String>> {
    let earlier = Record::open(folder)?;
    let graph = SubsumptionGraph::new(&earlier, &Comparing::default().verdicts(&earlier)?)?;
    let keys: HashSet<_> =
        graph.minimal_mutants().iter().map(|&m| earlier[m].key.clone()).collect();
    let found = today.mutants.iter().filter(|mutant| keys.contains(&mutant.key)).count();
    if 0 < found && found < keys.len() {
        output::warning(&format!(
            "only {found} of that run's {} minimal mutants are still in the code. Make a whole run \
             again",
            keys.len()
        ));
    }
    Ok(keys)
}
