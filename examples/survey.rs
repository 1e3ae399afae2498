//! Tries the installed `cargo mbt` on real crates, and prints a row of `docs/survey.md` for each.
//!
//!     cargo run --example survey -- FOLDER…
//!
//! Where `cargo test` passes, the baseline must have the same tests, and ten random mutants must
//! give the same cells in both engines.

use std::path::Path;
use std::process::{Command, ExitCode};

use serde_json::Value;

fn main() -> ExitCode {
    println!(
        "| Crate | Tests | Same as `cargo test` | Mutants | Without a switch | Equal cells | Unstable | Differences |"
    );
    println!("|---|--:|---|--:|--:|--:|--:|--:|");
    let mut all_agree = true;
    for folder in std::env::args().skip(1) {
        let folder = Path::new(&folder);
        let (agrees, cells) = survey(folder).unwrap_or_else(|cause| (false, cause));
        println!("| {} | {cells} |", folder.file_name().unwrap_or_default().display());
        all_agree &= agrees;
    }
    if all_agree { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn survey(folder: &Path) -> Result<(bool, String), String> {
    let cargo = |arguments: &str| {
        let output = Command::new("cargo").args(arguments.split(' ')).current_dir(folder).output();
        output.map_err(|error| format!("cannot run cargo: {error}"))
    };
    let tested = cargo("test --workspace")?;
    if !tested.status.success() {
        return Ok((true, "`cargo test` fails".to_owned()));
    }
    let verified = cargo("mbt verify --workspace --sample 10 --format json --quiet")?;
    eprint!("{}", String::from_utf8_lossy(&verified.stderr));
    let result: Value = serde_json::from_slice(&verified.stdout)
        .map_err(|_| format!("`verify` ends with {}", verified.status))?;
    let tests = result["tests"].as_array().into_iter().flatten();
    let mut ours: Vec<&str> =
        tests.filter_map(|test| test["name"].as_str()?.split(" #").next()).collect();
    let printed = String::from_utf8_lossy(&tested.stdout);
    let mut theirs: Vec<&str> = printed.lines().filter_map(name_of_passed_test).collect();
    ours.sort_unstable();
    theirs.sort_unstable();
    for (these, those, whose) in [(&ours, &theirs, "ours"), (&theirs, &ours, "cargo's")] {
        these
            .iter()
            .filter(|name| !those.contains(name))
            .for_each(|name| eprintln!("only {whose}: {name}"));
    }
    let figures =
        ["mutants", "mutants_without_switch", "equal_cells", "unstable_cells", "differences"]
            .map(|key| result[key].to_string());
    let same = if ours == theirs { "yes" } else { "no" };
    Ok((
        ours == theirs && verified.status.success(),
        format!("{} | {same} | {}", ours.len(), figures.join(" | ")),
    ))
}

fn name_of_passed_test(line: &str) -> Option<&str> {
    let title = line.strip_prefix("test ")?.strip_suffix(" ... ok")?;
    let kinds = [" - should panic", " - compile fail", " - compile"];
    Some(kinds.iter().find_map(|kind| title.strip_suffix(kind)).unwrap_or(title))
}
