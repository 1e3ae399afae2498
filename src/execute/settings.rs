//! How to run.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use crate::record::Engine;

/// No step takes less than a nanosecond, so a mutant that would end within 4 ms is never hung.
const FUEL_FLOOR: u64 = 4_000_000;
const FUEL_FACTOR: u64 = 20;
const UNWATCHED_STEPS: u64 = 1000;
const TIME_FLOOR: Duration = Duration::from_secs(2);
const TIME_FACTOR: u32 = 10;
pub(super) const MEMORY_FLOOR: u64 = 1 << 30;

/// The engine and its limits.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Running")]
pub struct Settings {
    /// How mutants are built
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// Stop each mutant at its first kill: sooner done, but the run cannot be analysed
    #[arg(long)]
    pub first_kill: bool,
    /// How many builds or tests to run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Wall time for one test [default: 2 s and 10 times its time on the original]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Memory for one test process, such as 512M or 2G [default: 1G, more for a test that needs it]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<u64>,
    /// Calls and loop iterations after which a test has hung, if that is also 20 times its count on
    /// the original; 0 leaves hangs to --timeout [default: 4000000]
    #[arg(long, value_name = "STEPS")]
    pub fuel: Option<u64>,
    /// Whether to build the workspace again with optimisation before running the cells
    #[arg(long, value_enum, value_name = "WHEN", default_value_t, alias = "optimize")]
    pub optimise: Optimise,
}

/// When to optimise. Overflow checks and debug assertions stay as the profile has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Optimise {
    /// If the cells would take much longer than that build
    #[default]
    Auto,
    /// Whatever it costs
    Always,
    /// Keep to the profile
    Never,
}

impl Settings {
    pub(super) fn jobs(&self) -> usize {
        self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    pub(super) fn fuel_for(&self, baseline_steps: u64) -> u64 {
        match self.fuel.unwrap_or(FUEL_FLOOR) {
            0 => 0,
            floor => floor.max(baseline_steps.saturating_mul(FUEL_FACTOR)),
        }
    }

    /// The step from which a cell is long enough to be looked at for a hang; 0 for none.
    pub(super) fn watched_from(&self, baseline_steps: u64) -> u64 {
        if self.fuel == Some(0) { 0 } else { baseline_steps + baseline_steps / 2 + UNWATCHED_STEPS }
    }

    pub(super) fn time_for(&self, baseline: Duration) -> Duration {
        self.timeout.unwrap_or(TIME_FLOOR + baseline * TIME_FACTOR)
    }

    /// The settings that can change a cell.
    pub(super) fn options(&self) -> BTreeMap<String, String> {
        let given = [
            ("timeout", self.timeout.map(|time| time.as_secs_f64().to_string())),
            ("memory-limit", self.memory_limit.map(|bytes| bytes.to_string())),
            ("fuel", self.fuel.map(|steps| steps.to_string())),
        ];
        given.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds above 0, such as 30 or 0.5")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = ["", "K", "M", "G", "T"].iter().position(|known| {
        unit.to_uppercase().trim_end_matches('B').trim_end_matches('I') == *known
    });
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024f64.powi(power as i32));
    match bytes {
        Some(bytes) if bytes >= f64::from(16 << 20) => Ok(bytes as u64),
        Some(_) => Err("no test can start in less than 16M"),
        None => Err("give a size such as 512M or 2G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for (text, bytes) in [
            ("512M", 512 << 20),
            ("2G", 2 << 30),
            ("1.5 GiB", 3 << 29),
            ("64mb", 64 << 20),
            ("20000000", 20_000_000),
        ] {
            assert_eq!(size(text), Ok(bytes));
        }
        for text in ["", "G", "512", "-1G", "2X", "NaN"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_timeout_is_a_positive_number() {
        assert_eq!(seconds("0.5s"), Ok(Duration::from_millis(500)));
        assert!(["0", "-1", "inf", "soon"].iter().all(|text| seconds(text).is_err()));
    }
}
