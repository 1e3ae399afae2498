//! `cargo mbt lattice`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::ValueEnum;

use super::analyze::open_source;
use super::comparing::Comparing;
use super::show::find_test;
use super::{Global, output};
use crate::record::{Mutant, MutantId, State, TestId};
use crate::report::lattice::Drawing;
use crate::select::FileGlob;
use crate::space::{Lattice, Narrowing, Program, ProgramSpace};
use crate::text::count;
use crate::{Error, Exit, Result};

/// Draw the lattice or the subsumption graph
///
/// A node is a position: the tests on which a program differs from the origin. An edge leads up to a
/// position that adds tests. With up to 5 tests chosen, every position is drawn; otherwise those that
/// hold a mutant, which from the original is the subsumption graph.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A run's folder, or anything else that `analyze` reads [default: the last run]
    source: Option<PathBuf>,
    /// What to write [default: by the output's extension, or else dot]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Use only this test, by its name or a unique part of it; may be repeated
    #[arg(long = "test", value_name = "NAME")]
    tests: Vec<String>,
    /// Leave out empty positions, however few tests are chosen
    #[arg(long)]
    occupied: bool,
    /// Draw only mutants in files that match; may be repeated
    #[arg(short, long = "file", value_name = "GLOB")]
    files: Vec<FileGlob>,
    /// Draw only mutants in this function, as `name` or `Type::name`; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    functions: Vec<String>,
    #[command(flatten)]
    comparing: Comparing,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt lattice -o graph.svg                         The subsumption graph of the last run
  cargo mbt lattice --function parse --format mermaid    Of one function, for a Markdown page
  cargo mbt lattice --test empty --test long -o cube.svg Every position of two tests
  cargo mbt lattice kills.csv | dot -Tpdf > graph.pdf    Another tool's matrix, through Graphviz";

/// Mermaid's default `maxEdges`.
const MERMAID_MAX_EDGES: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For Graphviz
    #[value(alias = "gv")]
    Dot,
    /// A flowchart, as GitHub and GitLab draw in Markdown
    #[value(alias = "mmd")]
    Mermaid,
    /// Nodes and edges
    Json,
    /// A picture; no other program is needed
    Svg,
}

pub fn run(args: Args, global: &Global) -> Result<Exit> {
    let format = args.format()?;
    let record = &open_source(args.source.as_deref(), global)?;
    if record.run.first_kill {
        record.require_whole_rows()?;
    }
    let differentiator = args.comparing.differentiator()?;
    let space = &args.comparing.space(record, &*differentiator)?;
    args.comparing.note_caveats(record, &*differentiator);
    if let Some(narrowing) = Narrowing::of(record) {
        output::note(&narrowing.to_string());
    }
    let mutants = args.mutants(space)?;
    let tests = args.tests(space, &mutants)?;
    let wants_whole = !args.tests.is_empty() && !args.occupied;
    let whole = wants_whole.then(|| Lattice::whole(space, &tests, &mutants)).flatten();
    if wants_whole && whole.is_none() {
        let most = Lattice::MAX_WHOLE;
        output::note(&format!(
            "more than {most} tests are chosen, so only occupied positions are drawn"
        ));
    }
    let lattice = whole.unwrap_or_else(|| Lattice::occupied(space, &tests, &mutants));
    if format == Format::Mermaid && lattice.edges.len() > MERMAID_MAX_EDGES {
        output::warning(&format!(
            "Mermaid draws at most {MERMAID_MAX_EDGES} edges by default, and this has {}. Narrow it \
             with --file, --function or --test",
            lattice.edges.len()
        ));
    }
    let drawing = Drawing::new(space, &lattice);
    let text = match format {
        Format::Dot => drawing.dot(),
        Format::Mermaid => drawing.mermaid(),
        Format::Json => drawing.json(),
        Format::Svg => drawing.svg()?,
    };
    output::document(&text, args.output.as_deref())?;
    Ok(Exit::Success)
}

impl Args {
    fn format(&self) -> Result<Format> {
        match (self.format, self.output.as_ref().and_then(|path| path.extension()?.to_str())) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Dot),
            (None, Some(extension)) => Format::from_str(extension, true).map_err(|_| {
                Error::usage(format!(
                    "`.{extension}` names no format. Use .svg, .dot, .mmd or .json, or give --format"
                ))
            }),
        }
    }

    /// The chosen mutants whose positions are known.
    fn mutants(&self, space: &ProgramSpace) -> Result<Vec<MutantId>> {
        let record = space.record();
        let is_chosen = |&id: &MutantId| {
            let Mutant { file, function, .. } = &record[id];
            let is_named = |name: &String| {
                let owner =
                    function.as_ref().and_then(|function| function.strip_suffix(name.as_str()));
                owner.is_some_and(|owner| owner.is_empty() || owner.ends_with("::"))
            };
            (self.files.is_empty() || self.files.iter().any(|glob| glob.matches(file)))
                && (self.functions.is_empty() || self.functions.iter().any(is_named))
        };
        let is_open =
            |&id: &MutantId| matches!(record[id].row.state, State::Partial | State::Pending);
        let unknown = record.mutant_ids().filter(is_chosen).filter(is_open).count();
        if unknown > 0 {
            output::warning(&format!(
                "{} left out, since not every test was run on them",
                count(unknown, "mutant")
            ));
        }
        let mutants: Vec<_> = space.mutants().filter(is_chosen).collect();
        if mutants.is_empty() && self.is_narrowed() {
            return Err(Error::usage(
                "no mutants with a position match --file and --function. `cargo mbt list` shows \
                 files and functions; to name the file to write, use --output",
            ));
        }
        Ok(mutants)
    }

    /// The chosen tests; or else all, less those that say nothing about a narrowed set of mutants.
    fn tests(&self, space: &ProgramSpace, mutants: &[MutantId]) -> Result<Vec<TestId>> {
        let record = space.record();
        if self.tests.is_empty() && !self.is_narrowed() {
            return Ok(space.tests().collect());
        }
        if self.tests.is_empty() {
            let programs = mutants.iter().map(|&mutant| mutant.into()).chain([Program::Original]);
            let telling: BTreeSet<_> =
                programs.flat_map(|program| space.position(program).tests().to_vec()).collect();
            return Ok(telling.into_iter().collect());
        }
        let mut tests = Vec::new();
        for name in &self.tests {
            let test = find_test(record, name)?.ok_or_else(|| {
                Error::usage(format!(
                    "no test is named `{name}`. `cargo mbt analyze --all` lists tests"
                ))
            })?;
            if !record[test].is_trusted() {
                return Err(Error::usage(format!(
                    "`{name}` is flaky, so it gives no position. Leave it out"
                )));
            }
            if !tests.contains(&test) {
                tests.push(test);
            }
        }
        Ok(tests)
    }

    fn is_narrowed(&self) -> bool {
        !self.files.is_empty() || !self.functions.is_empty()
    }
}
