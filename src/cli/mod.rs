//! Arguments, configuration, progress and exit codes; one file for each subcommand.

mod analyze;
mod choosing;
mod comparing;
mod completions;
mod config;
mod flag_hints;
mod gate;
mod judging;
mod lattice;
mod list;
mod localize;
mod log;
mod macros;
mod merge;
mod messages;
mod mutate;
mod noise;
mod open;
mod output;
mod progress;
mod report;
mod show;
mod stored;
mod testing;
mod verify;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{Exit, Result};

/// Mutation testing that records what every test does on every mutant
#[derive(Parser)]
#[command(name = "cargo-mbt", bin_name = "cargo mbt", version, after_help = EXAMPLES)]
#[command(max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

const EXAMPLES: &str = "\
Examples:
  cargo mbt mutate                      See which changes to the code the tests miss
  cargo mbt mutate --open               The same, as a web page
  cargo mbt mutate --since main --max-survivors 0
                                        Fail if changed code is not tested
  cargo mbt analyze                     Find redundant tests and the mutants that matter
  cargo mbt localize                    A test fails: find the faulty line";

#[derive(Subcommand)]
enum Command {
    Mutate(Box<mutate::Args>),
    List(Box<list::Args>),
    Localize(Box<localize::Args>),
    Analyze(analyze::Args),
    Show(show::Args),
    Lattice(lattice::Args),
    Report(report::Args),
    Gate(gate::Args),
    Merge(merge::Args),
    Verify(Box<verify::Args>),
    Completions(completions::Args),
}

/// The flags that every subcommand takes.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "General")]
struct Global {
    /// Path to Cargo.toml
    #[arg(long, global = true, value_name = "PATH")]
    manifest_path: Option<PathBuf>,
    /// The folder that holds Cargo.toml
    #[arg(short, long, global = true, value_name = "DIR", conflicts_with = "manifest_path")]
    dir: Option<PathBuf>,
    /// When to use colour
    #[arg(long, alias = "colors", global = true, value_name = "WHEN", default_value = "auto")]
    color: clap::ColorChoice,
    /// Show no progress
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Say more about what is being done
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Ignore .cargo/mbt.toml and .cargo/mutants.toml
    #[arg(long, global = true)]
    no_config: bool,
}

/// Runs the program on the process's own arguments.
pub fn main() -> ExitCode {
    crate::job::act_as_shim();
    let exit = match std::panic::catch_unwind(run) {
        Ok(Ok(exit)) => exit,
        Ok(Err(error)) => {
            tracing::error!("{error}");
            output::error(&error.message);
            error.exit
        }
        Err(_) => Exit::Bug,
    };
    tracing::info!(?exit);
    let log =
        log::end().map(|path| format!(" and the log, {}", path.display())).unwrap_or_default();
    if exit == Exit::Bug {
        output::error(&format!(
            "this is a bug in cargo-mbt. Please report it, with the lines above{log}"
        ));
    }
    ExitCode::from(exit as u8)
}

fn run() -> Result<Exit> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    // Cargo passes the subcommand's name on.
    if arguments.get(1).is_some_and(|first| first == "mbt") {
        arguments.remove(1);
    }
    let Cli { command, mut global } = match Cli::try_parse_from(config::apply(arguments)?) {
        Ok(cli) => cli,
        Err(error) => {
            let error = flag_hints::add_tip(error);
            let _ = error.print();
            return Ok(if error.use_stderr() { Exit::Usage } else { Exit::Success });
        }
    };
    output::choose_colour(global.color);
    global.manifest_path =
        global.manifest_path.or(global.dir.take().map(|it| it.join("Cargo.toml")));
    match command {
        Command::Mutate(args) => mutate::run(*args, &global),
        Command::List(args) => list::run(*args, &global),
        Command::Localize(args) => localize::run(*args, &global),
        Command::Analyze(args) => analyze::run(args, &global),
        Command::Show(args) => show::run(args, &global),
        Command::Lattice(args) => lattice::run(args, &global),
        Command::Report(args) => report::run(args, &global),
        Command::Gate(args) => gate::run(args, &global),
        Command::Merge(args) => merge::run(args, &global),
        Command::Verify(args) => verify::run(*args, &global),
        Command::Completions(args) => completions::run(args, &global),
    }
}
