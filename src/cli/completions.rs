//! `cargo mbt completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Global, output};
use crate::{Exit, Result};

/// Print a script that completes `cargo-mbt` in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt completions bash > ~/.local/share/bash-completion/completions/cargo-mbt
  cargo mbt completions zsh > ~/.zfunc/_cargo-mbt
  cargo mbt completions fish > ~/.config/fish/completions/cargo-mbt.fish";

pub fn run(args: Args, _: &Global) -> Result<Exit> {
    // The generator panics when it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "cargo-mbt", &mut script);
    output::document(&String::from_utf8_lossy(&script), None)?;
    Ok(Exit::Success)
}
