//! `cargo mbt completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Global, output};
use crate::{Exit, Result};

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

const EXAMPLES: &str = "\
Examples:
  source <(cargo mbt completions bash)              In ~/.bashrc
  cargo mbt completions zsh > ~/.zfunc/_cargo-mbt   With ~/.zfunc in $fpath
  cargo mbt completions fish > ~/.config/fish/completions/cargo-mbt.fish

Bash and zsh complete `cargo mbt`; the other shells complete `cargo-mbt`.";

pub fn run(args: Args, _: &Global) -> Result<Exit> {
    // The generator panics when it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    // Its script for bash loses the subcommands of a program with a hyphen in its name.
    let name = if args.shell == Shell::Bash { "cargo_mbt" } else { "cargo-mbt" };
    clap_complete::generate(args.shell, &mut Cli::command(), name, &mut script);
    if args.shell == Shell::Bash {
        script.extend(include_bytes!("completions.bash"));
    }
    output::document(&String::from_utf8_lossy(&script), None)?;
    Ok(Exit::Success)
}
