//! Turns mutants that few tests kill into faults: by turns a wrong expression and missing code.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cargo_mbt::record::{MutantId, Record};
use cargo_mbt::space::{ByOutcome, Verdicts};
use cargo_mbt::text::Lines;
use syn::spanned::Spanned;
use syn::visit::Visit;

use crate::{Fault, Result, copy_crate};

/// A real fault got past most of the tests.
const MOST_KILLERS: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The crate, which is only read
    source: PathBuf,
    /// A run of `cargo mbt mutate` on it
    run: PathBuf,
    /// Where the cases go
    output: PathBuf,
    /// How many cases to make
    #[arg(long, default_value_t = 10)]
    count: usize,
    /// Decides which mutants are taken
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// More arguments for `cargo mbt localize`
    #[arg(last = true)]
    arguments: Vec<String>,
}

/// One edit of one file.
struct Seed<'a> {
    name: &'a str,
    file: &'a str,
    span: Range<usize>,
    replacement: &'a str,
}

pub fn run(args: &Args) -> Result<()> {
    let record = Record::open(&args.run)?;
    let verdicts = Verdicts::new(&record, &ByOutcome);
    let is_subtle = |&id: &MutantId| (1..=MOST_KILLERS).contains(&verdicts.killed_by(id).len());
    let mut mutants: Vec<_> = record.mutant_ids().filter(is_subtle).collect();
    fastrand::Rng::with_seed(args.seed).shuffle(&mut mutants);
    let mut places = std::collections::HashSet::new();
    let (missing, wrong): (Vec<_>, Vec<_>) = (mutants.iter())
        .filter_map(|&id| seed(&record, id))
        .filter(|seed| places.insert((seed.file, seed.span.start)))
        .partition(|seed| seed.replacement.is_empty());

    let copy = tempfile::tempdir()?;
    copy_crate(&args.source, copy.path())?;
    let by_turns = (0..missing.len().max(wrong.len())).flat_map(|n| [missing.get(n), wrong.get(n)]);
    let mut made = 0;
    for seed in by_turns.flatten() {
        if made == args.count {
            break;
        }
        made += usize::from(make_case(args, copy.path(), &record.sources[seed.file], seed)?);
    }
    Ok(())
}

/// `None` for changes that nobody makes by mistake.
fn seed(record: &Record, id: MutantId) -> Option<Seed<'_>> {
    let (mutant, (source, span)) = (&record[id], record.span(id)?);
    let (span, replacement) = match (&*mutant.operator, &*mutant.replacement) {
        ("statement" | "arm" | "return", "") => (whole_lines(source, span)?, ""),
        ("condition", "false") => (whole_lines(source, branch_on(source, &span)?)?, ""),
        ("body" | "condition" | "guard" | "constant" | "string", _) => return None,
        (_, "") => (span, " "),
        (_, replacement) => (span, replacement),
    };
    Some(Seed { name: mutant.short_key(), file: &mutant.file, span, replacement })
}

/// The `if` without `else` that has this condition.
fn branch_on(source: &str, condition: &Range<usize>) -> Option<Range<usize>> {
    struct Finder<'a>(&'a Range<usize>, Option<Range<usize>>);
    impl Visit<'_> for Finder<'_> {
        fn visit_expr_if(&mut self, branch: &syn::ExprIf) {
            if branch.cond.span().byte_range() == *self.0 && branch.else_branch.is_none() {
                self.1 = Some(branch.span().byte_range());
            }
            syn::visit::visit_expr_if(self, branch);
        }
    }
    let mut finder = Finder(condition, None);
    finder.visit_file(&syn::parse_file(source).ok()?);
    finder.1
}

/// The lines of `span`, if they hold nothing else.
fn whole_lines(source: &str, span: Range<usize>) -> Option<Range<usize>> {
    let (start, end) =
        (source[..span.start].rfind('\n')? + 1, span.end + source[span.end..].find('\n')? + 1);
    let rest = [&source[start..span.start], &source[span.end..end]].concat();
    rest.trim().is_empty().then_some(start..end)
}

/// Whether the faulty crate builds, and a test of it fails.
fn make_case(args: &Args, copy: &Path, source: &str, seed: &Seed) -> Result<bool> {
    let kind = if seed.replacement.is_empty() { "missing" } else { "wrong" };
    let case = std::path::absolute(&args.output)?.join(format!("{kind}-{}", seed.name));
    let faulty = [&source[..seed.span.start], seed.replacement, &source[seed.span.end..]].concat();
    fs::write(copy.join(seed.file), faulty)?;
    let mut localize = Command::new("cargo");
    localize.args(["mbt", "localize", "-q", "--method=muse", "--confirm=0", "-o"]);
    localize.arg(case.join("run")).args(&args.arguments).current_dir(copy).stdout(Stdio::null());
    let is_made = localize.status()?.success();
    fs::write(copy.join(seed.file), source)?;
    if !is_made {
        let _ = fs::remove_dir_all(&case);
        return Ok(false);
    }
    let line = Lines::new(source).line_of(seed.span.start);
    let lines = match seed.replacement {
        "" => around_gap(&Record::open(&case.join("run"))?, seed.file, line),
        _ => vec![line],
    };
    let fault = Fault { lines: [(seed.file.to_owned(), lines)].into() };
    fs::write(case.join("fault.json"), serde_json::to_vec(&fault)?)?;
    eprintln!("{}", case.display());
    Ok(true)
}

/// The executable lines of its function next to a gap, which is above line `below`.
fn around_gap(record: &Record, file: &str, below: u32) -> Vec<u32> {
    let functions = record.functions.iter().filter(|function| function.file == file);
    let around = functions.filter(|it| it.first_line < below && below <= it.last_line);
    let Some(function) = around.max_by_key(|it| it.first_line) else { return Vec::new() };
    let probes = record.probes.iter().filter(|probe| probe.file == file);
    let lines = probes.flat_map(|probe| probe.lines.iter().copied());
    let above = lines.clone().filter(|line| (function.first_line..below).contains(line)).max();
    let next = lines.filter(|line| (below..=function.last_line).contains(line)).min();
    above.into_iter().chain(next).collect()
}
