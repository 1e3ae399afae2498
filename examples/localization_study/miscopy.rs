//! Makes faults of a macro's invocations: one is copied from that before it, and an argument is not changed.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use cargo_mbt_mutators::tokens::leaves;
use cargo_mbt_mutators::{Call, outline};

use crate::seed::{Cases, Seed};
use crate::{Result, copy_crate};

/// Most such faults do not compile, or no test notices them.
const TRIES_FOR_A_CASE: usize = 6;

#[derive(clap::Args)]
pub struct Args {
    /// The crate, which is only read
    source: PathBuf,
    #[command(flatten)]
    cases: Cases,
}

pub fn run(Args { source, cases }: &Args) -> Result<()> {
    let copy = tempfile::tempdir()?;
    copy_crate(source, copy.path())?;
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(source.join("src")).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == "rs") {
            let name = path.strip_prefix(source)?.to_string_lossy().replace('\\', "/");
            files.push((name, fs::read_to_string(path)?));
        }
    }
    let mut faults = Vec::from_iter(files.iter().flat_map(|(file, text)| {
        miscopies(file, text).into_iter().map(move |fault| (file, text, fault))
    }));
    fastrand::Rng::with_seed(cases.seed).shuffle(&mut faults);
    let (mut made, crate_name) = (0, source.file_name().unwrap_or_default().display());
    for (number, (file, text, (span, replacement))) in faults.into_iter().enumerate() {
        if made == cases.count || number == TRIES_FOR_A_CASE * cases.count {
            break;
        }
        let seed = Seed { name: &format!("{crate_name}-{number}"), file, span, replacement };
        made += usize::from(cases.make(copy.path(), text, &seed, "combined")?);
    }
    Ok(())
}

/// Each token in which an invocation differs from the one before it, and the token there.
fn miscopies<'a>(file: &str, text: &'a str) -> Vec<(Range<usize>, &'a str)> {
    let calls = outline(file, text, &Default::default()).map(|it| it.calls).unwrap_or_default();
    let all = leaves(text).unwrap_or_default();
    let tokens =
        |call: &Call| Vec::from_iter(all.iter().filter(|it| call.site.span.contains(&it.start)));
    let mut found = Vec::new();
    for pair in calls.windows(2).filter(|pair| pair[0].name == pair[1].name) {
        let (before, own) = (tokens(&pair[0]), tokens(&pair[1]));
        let pairs = own.iter().zip(&before).map(|(&own, &it)| (own.clone(), &text[it.clone()]));
        let differing = Vec::from_iter(pairs.filter(|(own, other)| text[own.clone()] != **other));
        // With one difference, the copy would be the same as the one before.
        if own.len() == before.len() && differing.len() > 1 {
            found.extend(differing);
        }
    }
    found
}
