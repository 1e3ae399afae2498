//! What to type instead of cargo-mutants' flags, for which clap would suggest a look-alike.

use clap::error::{ContextKind, ContextValue, ErrorKind};

const TIPS: [(&[&str], &str); 8] = [
    (&["--list", "--list-files"], "`cargo mbt list` shows the mutants without running them"),
    (&["--iterate"], "leave it out: what an earlier run has shown is reused where it still holds"),
    (&["-t"], "give `--timeout SECONDS`"),
    (&["--json"], "give `--format json`"),
    (&["-d", "--dir"], "give `--manifest-path DIR/Cargo.toml`"),
    (
        &["--in-place"],
        "leave it out: your files are never changed, and built dependencies are reused",
    ),
    (&["--shuffle", "--no-shuffle"], "leave it out: the order of the results is always the same"),
    (&["--test-tool"], "leave it out: each test runs alone, as under nextest"),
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
