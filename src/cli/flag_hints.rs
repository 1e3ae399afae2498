//! What to type instead of cargo-mutants' flags, for which clap would suggest a look-alike.

use clap::error::{ContextKind, ContextValue, ErrorKind};

const TIPS: &[(&[&str], &str)] = &[
    (&["--list", "--list-files"], "`cargo mbt list` shows the mutants without running them"),
    (&["--diff"], "`cargo mbt show ID --format diff` prints a mutant of a run as a patch"),
    (&["--iterate"], "leave it out: what an earlier run has shown is reused where it still holds"),
    (&["--json"], "give `--format json`"),
    (&["--annotations"], "`cargo mbt report --format github` prints annotations"),
    (
        &["--in-place", "--copy-target", "--copy-vcs", "--gitignore", "--leak-dirs"],
        "leave it out: your files are never changed, and built dependencies are reused",
    ),
    (&["--shuffle", "--no-shuffle"], "leave it out: the order of the results is always the same"),
    (&["--sharding"], "leave it out: mutants are dealt to the shards in turn"),
    (&["--cap-lints"], "leave it out: no lint ever makes a mutant unviable"),
    (&["--check"], "leave it out: a run tells which mutants are unviable"),
    (
        &["--build-timeout", "--build-timeout-multiplier"],
        "leave it out: the limit of a build follows from the time of the first one",
    ),
    (&["--jobserver", "--jobserver-tasks"], "`--jobs N` limits builds and tests together"),
    (
        &["--skip-calls-defaults"],
        "leave it out: the arguments of `with_capacity` are never mutated",
    ),
    (
        &["--caught", "--unviable", "--all-logs"],
        "`cargo mbt report` has every mutant, and `cargo mbt show ID` what the tests did on one",
    ),
    (&["--no-times", "--line-col"], "leave it out; for scripts there is `--format json`"),
];

/// Puts our own tip into an error about one of those flags.
pub fn add_tip(mut error: clap::Error) -> clap::Error {
    let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let tip = match error.kind() {
        ErrorKind::UnknownArgument => {
            TIPS.iter().find(|(flags, _)| flags.contains(&flag.as_str())).map(|(_, tip)| *tip)
        }
        ErrorKind::MissingRequiredArgument if flag == "--workspace" => {
            Some("`--exclude` leaves out a package, and `--exclude-file` files")
        }
        _ => None,
    };
    if let Some(tip) = tip {
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}
