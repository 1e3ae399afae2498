//! Runs the net for as long as asked. See docs/net.md.

mod generate;
mod judge;

use std::num::NonZeroUsize;
use std::path::{self, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use clap::Parser;

use judge::{Net, Tools};

/// Compares the default engine with plain edits on generated crates.
#[derive(Parser)]
struct Arguments {
    /// Start no crate after so many seconds
    #[arg(long, default_value_t = 600)]
    seconds: u64,
    /// Stop after so many crates
    #[arg(long)]
    crates: Option<usize>,
    /// The first seed [default: a random one]
    #[arg(long)]
    seed: Option<u64>,
    /// The cargo-mbt to test [default: that of this checkout, built now]
    #[arg(long, value_name = "PATH")]
    program: Option<PathBuf>,
    /// A folder with another cargo and rustc, to put first on the path
    #[arg(long, value_name = "DIR")]
    toolchain: Option<PathBuf>,
    /// How many crates to judge at once
    #[arg(short, long, default_value = "1")]
    jobs: NonZeroUsize,
    /// How long to shrink each difference; 0 keeps the whole crate
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    shrink: u64,
    /// Where to write the crates that show a difference
    #[arg(long, value_name = "DIR", default_value = "target/net")]
    findings: PathBuf,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let absolute = |path| path::absolute(path).unwrap();
    let net = Net {
        tools: Tools {
            program: arguments.program.map_or_else(built_program, absolute),
            toolchain: arguments.toolchain.map(absolute),
        },
        findings: arguments.findings,
        shrink_for: Duration::from_secs(arguments.shrink),
        jobs: arguments.jobs.get(),
    };
    let (first, start) = (arguments.seed.unwrap_or(fastrand::u32(..).into()), Instant::now());
    println!("Rust 1.{}, from seed {first}", net.tools.minor_version());
    let seeds = (first..).take(arguments.crates.unwrap_or(usize::MAX));
    let total = net.run(seeds.take_while(|_| start.elapsed().as_secs() < arguments.seconds));
    println!("in {} s: {total}", start.elapsed().as_secs());
    ExitCode::from(u8::from(total.differences > 0))
}

fn built_program() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo.args(["build", "--bin", "cargo-mbt", "--message-format=json-render-diagnostics"]);
    let built = cargo.stderr(std::process::Stdio::inherit()).output().unwrap();
    let executable = |message| match message {
        Ok(cargo_metadata::Message::CompilerArtifact(artifact)) => artifact.executable,
        _ => None,
    };
    let mut messages = cargo_metadata::Message::parse_stream(built.stdout.as_slice());
    messages.find_map(executable).expect("cargo-mbt builds").into()
}
