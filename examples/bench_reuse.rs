//! What a second run costs with the installed `cargo mbt`, beside `cargo test`.
//!
//!     cargo run --example bench_reuse -- FOLDER
//!
//! The crate is copied first. `docs/reuse.md` explains the figures. It needs git.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use cargo_mbt::record::{Mutant, Record, State};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TRIALS: usize = 21;
const CHANGED_LINES: usize = 10;

fn main() -> Result<()> {
    let folder = std::env::args().nth(1).ok_or("name the folder of a crate")?;
    let scratch = tempfile::tempdir()?;
    let root = &scratch.path().join("crate");
    commit_a_copy(Path::new(&folder), root)?;
    seconds(root, "cargo test")?;
    println!("first run: {:.2} s", seconds(root, "cargo mbt mutate")?);
    let reruns = (0..TRIALS).map(|_| seconds(root, "cargo mbt mutate")).collect::<Result<_>>()?;
    println!("seconds for an unchanged rerun: {}", spread(reruns));

    let (whole, mut random) = (stored(root)?, fastrand::Rng::with_seed(1));
    let mut ratios = Vec::new();
    for _ in 0..TRIALS {
        let (file, changed) = change(&whole, &mut random)?;
        fs::write(root.join(file), changed)?;
        let plain = seconds(root, "cargo test")?;
        let since = seconds(root, "cargo mbt mutate --since HEAD")?;
        let Record { mutants, run, .. } = stored(root)?;
        println!(
            "{file}: cargo test {plain:.2} s, --since {since:.2} s \
             ({} mutants, {} of them rebuilt, {} cells run)",
            mutants.len(),
            mutants.iter().filter(|mutant| mutant.row.rebuilt).count(),
            run.timings.cells_run,
        );
        ratios.push(since / plain);
        fs::write(root.join(file), &whole.sources[file])?;
    }
    println!("--since over cargo test: {}", spread(ratios));
    Ok(())
}

fn commit_a_copy(folder: &Path, copy: &Path) -> Result<()> {
    let is_kept = |entry: &walkdir::DirEntry| {
        entry.depth() != 1 || ["target", ".git"].iter().all(|name| entry.file_name() != *name)
    };
    for entry in walkdir::WalkDir::new(folder).into_iter().filter_entry(is_kept) {
        let entry = entry?;
        let path = copy.join(entry.path().strip_prefix(folder)?);
        match entry.file_type().is_dir() {
            true => fs::create_dir_all(path)?,
            false => drop(fs::copy(entry.path(), path)?),
        }
    }
    fs::write(copy.join(".gitignore"), "/target\n")?;
    let commit = "git -c user.name=bench -c user.email=bench@example.invalid commit -m start";
    ["git init", "git add .", commit].iter().try_for_each(|line| seconds(copy, line).map(drop))
}

/// Changes ten lines that have mutants, one after another from a random one on. The functions
/// around them get a statement without effect, a new one each time, so that none of their
/// cells is reused.
fn change<'a>(whole: &'a Record, random: &mut fastrand::Rng) -> Result<(&'a str, String)> {
    let is_in_a_body = |mutant: &&Mutant| {
        let is_in_function = mutant.function.as_ref().is_some_and(|name| !name.ends_with('!'));
        is_in_function && mutant.operator != "body" && mutant.row.state == State::Complete
    };
    let places = whole.mutants.iter().filter(is_in_a_body).map(|m| (&*m.file, m.start.line));
    let places = Vec::from_iter(BTreeSet::from_iter(places));
    let stretches = places.windows(CHANGED_LINES).filter(|all| all[0].0 == all[all.len() - 1].0);
    let chosen = random.choice(Vec::from_iter(stretches)).ok_or("the crate is too small")?;
    let file = chosen[0].0;
    let mut lines: Vec<String> = whole.sources[file].lines().map(str::to_owned).collect();
    let is_changed = |line: u32| chosen.contains(&(file, line));
    for function in whole.functions.iter().filter(|function| function.file == file) {
        let mut own = function.first_line..=function.last_line;
        if own.clone().any(is_changed)
            && let Some(opening) = own.find(|&line| lines[line as usize - 1].ends_with('{'))
        {
            lines[opening as usize - 1] += &format!(" let _changed = {}u32;", random.u32(..));
        }
    }
    chosen.iter().for_each(|&(_, line)| lines[line as usize - 1] += " // Changed.");
    Ok((file, lines.join("\n") + "\n"))
}

fn stored(root: &Path) -> Result<Record> {
    Ok(Record::open(&root.join("target/mbt/run"))?)
}

fn seconds(folder: &Path, line: &str) -> Result<f64> {
    let (words, began) = (Vec::from_iter(line.split(' ')), Instant::now());
    let mut command = Command::new(words[0]);
    let output =
        command.args(&words[1..]).current_dir(folder).env_remove("CARGO_TARGET_DIR").output()?;
    if !output.status.success() {
        return Err(format!("`{line}` failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(began.elapsed().as_secs_f64())
}

fn spread(mut values: Vec<f64>) -> String {
    values.sort_by(f64::total_cmp);
    let [least, median, most] = [0, TRIALS / 2, TRIALS - 1].map(|at| values[at]);
    format!("median {median:.2}, from {least:.2} to {most:.2}")
}
