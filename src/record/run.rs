//! How a run was made.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// How a run was made, and what it covers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    /// The version of cargo-mbt.
    pub tool_version: String,
    /// The command that made it.
    pub purpose: Purpose,
    /// The engine that was asked for.
    pub engine: Engine,
    /// Whether each row stopped at its first kill.
    pub first_kill: bool,
    /// For a quick check, the words that say which part of the mutants it ran.
    pub partial: Option<String>,
    /// Whether filters by file, name or operator left out any mutant.
    pub is_filtered: bool,
    /// Whether a diff chose the mutants, so that having none is no error.
    pub chosen_by_diff: bool,
    /// The share of the chosen mutants that it holds.
    pub shard: Option<Shard>,
    /// A hash of the workspace's sources, manifests and chosen mutants; the same on every machine
    /// and in every shard.
    pub sources_digest: String,
    /// Each option that can change a cell, by its flag's name, and the toolchain.
    pub options: BTreeMap<String, String>,
    /// The arguments that choose the same packages, features and tests again; filters follow a `--`.
    pub cargo_args: Vec<String>,
    /// The path from the repository's root to the workspace root: empty, or ending in `/`.
    pub repository_prefix: String,
    /// For `localize --since`: the lines that changed, by file.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub changed_lines: BTreeMap<String, BTreeSet<u32>>,
    /// Where the time went.
    pub timings: Timings,
}

/// The command that made a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// `mutate`: every trusted test passes on the original.
    #[default]
    Mutate,
    /// `localize`: some tests fail on the original, and every executable line has a probe.
    Localize,
    /// Another tool's matrix: only kills are known.
    Imported,
}

/// A way to run mutants.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Engine {
    /// One build, with every mutant behind a switch
    #[default]
    Schema,
    /// One build for each mutant, and every test on it: slow, and plainly right
    Rebuild,
}

/// Share `index` of `count`, counting from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which share.
    pub index: u32,
    /// How many there are.
    pub count: u32,
}

/// Seconds of wall time, by phase.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Timings {
    /// Finding mutants and copying the workspace.
    pub preparation: f64,
    /// Building the schema, dependencies and doctests included.
    pub builds: f64,
    /// Running the tests on the original.
    pub baseline: f64,
    /// Cells that ended by themselves.
    pub cells: f64,
    /// Cells that ran out of fuel, time or memory.
    pub hangs: f64,
    /// Mutants that were built on their own.
    pub fallback: f64,
    /// How often the schema was compiled.
    pub build_rounds: u32,
    /// How many cells were run.
    pub cells_run: u64,
    /// How many cells were taken from an earlier run.
    pub cells_reused: u64,
}
