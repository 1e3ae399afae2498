//! How to run.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use crate::record::Engine;
use crate::select::TestChoice;

/// Enough that few tests which end take more, and few enough to pass in some milliseconds.
const FUEL_FLOOR: u64 = 4_000_000;
const FUEL_FACTOR: u64 = 20;
const UNWATCHED_STEPS: u64 = 1000;
const TIME_FLOOR: Duration = Duration::from_secs(2);
const TIME_FACTOR: f64 = 10.0;
/// Beside a multiplier, as in cargo-mutants: a small one is chosen with that floor in mind.
const USUAL_MINIMUM_TIME: Duration = Duration::from_secs(20);
pub(crate) const MEMORY_FLOOR: u64 = 1 << 30;
const OUTPUT_FLOOR: u64 = 64 << 20;
const OUTPUT_FACTOR: u64 = 20;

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
    /// How many builds or tests to run at once [default: one for each core, and more while tests wait]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Wall time for one test [default: 2 s and 10 times its time on the original]
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Memory for one test process, such as 512M, 2G or `none` [default: 1G, more for a test that needs it]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<u64>,
    /// Count a test as hung after this many calls and loop iterations, if that is also 20 times its
    /// count on the original; 0 counts none [default: hangs are confirmed against --timeout]
    #[arg(long, value_name = "STEPS")]
    pub fuel: Option<u64>,
    /// Whether to build the workspace again with optimisation before testing the mutants
    #[arg(long, value_enum, value_name = "WHEN", default_value_t, alias = "optimize")]
    pub optimise: Optimise,
}

/// When to optimise. Overflow checks and debug assertions stay as the profile has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Optimise {
    /// If the tests would take much longer than that build
    #[default]
    Auto,
    /// Whatever it costs
    Always,
    /// Keep to the profile
    Never,
}

/// Everything that says how a job runs. [`Settings`] is released, and so can gain no field.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Running")]
pub(crate) struct Options {
    #[command(flatten)]
    pub settings: Settings,
    /// What one test may print, such as 200M [default: 64M, or 20 times what it prints on the original]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub output_limit: Option<u64>,
    /// Without --timeout, give a test this many times its time on the original [default: 10]
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    pub timeout_multiplier: Option<f64>,
    /// Without --timeout, give a test at least this long [default: 20 beside --timeout-multiplier]
    #[arg(long, value_name = "SECONDS", value_parser = seconds_or_zero)]
    pub minimum_test_timeout: Option<Duration>,
    /// More flags for `cargo test`.
    #[arg(skip)]
    pub cargo_arguments: Vec<String>,
    #[arg(skip)]
    pub tests: TestChoice,
}

/// How many steps a test may take, and what it means if it takes more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fuel {
    Unlimited,
    /// It is presumed to hang, until the clock says.
    Suspicion(u64),
    /// It hangs: the user has said so.
    Limit(u64),
    /// It is to be run again later. It gets no process of its own, in which it could leave
    /// something half done.
    Trial(u64),
}

impl Fuel {
    pub fn steps(self) -> Option<u64> {
        match self {
            Fuel::Unlimited => None,
            Fuel::Suspicion(steps) | Fuel::Limit(steps) | Fuel::Trial(steps) => Some(steps),
        }
    }

    pub fn times(self, factor: u64) -> Fuel {
        match self {
            Fuel::Unlimited => Fuel::Unlimited,
            Fuel::Suspicion(steps) => Fuel::Suspicion(steps.saturating_mul(factor)),
            Fuel::Limit(steps) => Fuel::Limit(steps.saturating_mul(factor)),
            Fuel::Trial(steps) => Fuel::Trial(steps.saturating_mul(factor)),
        }
    }
}

impl From<&Settings> for Options {
    fn from(settings: &Settings) -> Options {
        Options { settings: settings.clone(), ..Options::default() }
    }
}

impl Options {
    pub fn jobs(&self) -> usize {
        self.settings
            .jobs
            .or(std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get)
    }

    pub fn fuel_for(&self, baseline_steps: u64) -> Fuel {
        let least = baseline_steps.saturating_mul(FUEL_FACTOR);
        match self.settings.fuel {
            Some(0) => Fuel::Unlimited,
            Some(steps) => Fuel::Limit(steps.max(least)),
            None => Fuel::Suspicion(FUEL_FLOOR.max(least)),
        }
    }

    /// The step from which a cell is long enough to be looked at for a hang.
    pub fn watched_from(&self, baseline_steps: u64) -> Option<u64> {
        (self.settings.fuel != Some(0))
            .then(|| baseline_steps + baseline_steps / 2 + UNWATCHED_STEPS)
    }

    pub fn time_for(&self, baseline: Duration) -> Duration {
        let usual = TIME_FLOOR + baseline.mul_f64(self.timeout_multiplier.unwrap_or(TIME_FACTOR));
        let least =
            self.minimum_test_timeout.or(self.timeout_multiplier.and(Some(USUAL_MINIMUM_TIME)));
        self.settings.timeout.unwrap_or(usual.max(least.unwrap_or_default()))
    }

    pub fn output_for(&self, baseline_bytes: u64) -> u64 {
        self.output_limit.unwrap_or(OUTPUT_FLOOR).max(baseline_bytes.saturating_mul(OUTPUT_FACTOR))
    }

    /// The options that can change a cell, by their flags' names.
    pub fn that_change_cells(&self) -> BTreeMap<String, String> {
        let Settings { timeout, memory_limit, fuel, .. } = self.settings;
        let given = [
            ("timeout", timeout.map(|time| time.as_secs_f64().to_string())),
            ("memory-limit", memory_limit.map(|bytes| bytes.to_string())),
            ("fuel", fuel.map(|steps| steps.to_string())),
            ("output-limit", self.output_limit.map(|bytes| bytes.to_string())),
            ("timeout-multiplier", self.timeout_multiplier.map(|factor| factor.to_string())),
            (
                "minimum-test-timeout",
                self.minimum_test_timeout.map(|it| it.as_secs_f64().to_string()),
            ),
            ("cargo-arg", Some(self.cargo_arguments.join("\n")).filter(|all| !all.is_empty())),
            ("choice of tests", self.tests.digest()),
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

fn seconds_or_zero(text: &str) -> Result<Duration, &'static str> {
    if text.parse() == Ok(0.0) { Ok(Duration::ZERO) } else { seconds(text) }
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text.parse().ok().filter(|factor| 0.0 < *factor && *factor <= 1e6);
    factor.ok_or("give a number above 0 and up to a million, such as 5 or 2.5")
}

/// Such as `90s`, `10m`, `1.5h` or `1h30m`. A bare number is of seconds.
pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    let (mut rest, mut total) = (text.trim(), Some(0.0));
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (unit, after) =
            after.split_at(after.find(|it: char| !it.is_alphabetic()).unwrap_or(after.len()));
        let unit = match &*unit.to_lowercase() {
            "ms" => Some(0.001),
            "" if rest == text.trim() => Some(1.0),
            "s" | "sec" | "secs" | "second" | "seconds" => Some(1.0),
            "m" | "min" | "mins" | "minute" | "minutes" => Some(60.0),
            "h" | "hour" | "hours" => Some(3600.0),
            _ => None,
        };
        let part = number.trim().parse().ok().filter(|&it: &f64| it >= 0.0).zip(unit);
        (rest, total) =
            (after, total.zip(part).map(|(total, (number, unit))| total + number * unit));
    }
    let total = total.filter(|&seconds| seconds > 0.0);
    total
        .and_then(|it| Duration::try_from_secs_f64(it).ok())
        .ok_or("give a time such as 90s, 10m or 1h30m")
}

fn size(text: &str) -> Result<u64, &'static str> {
    if text == "none" {
        // The system's own word for no limit.
        return Ok(u64::MAX);
    }
    Some(bytes(text)?)
        .filter(|&bytes| bytes >= 16 << 20)
        .ok_or("no test can start in less than 16M")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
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
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or("give a size such as 512M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_multiplier_and_a_minimum_give_way_to_a_timeout() {
        let seconds = |timeout_multiplier, least: Option<u64>, timeout: Option<u64>| {
            let settings =
                Settings { timeout: timeout.map(Duration::from_secs), ..Settings::default() };
            let minimum_test_timeout = least.map(Duration::from_secs);
            let options = Options {
                settings,
                timeout_multiplier,
                minimum_test_timeout,
                ..Options::default()
            };
            options.time_for(Duration::from_secs(1)).as_secs()
        };
        assert_eq!([seconds(None, None, None), seconds(None, Some(60), None)], [12, 60]);
        assert_eq!([3.0, 30.0].map(|factor| seconds(Some(factor), None, None)), [20, 32]);
        assert_eq!([None, Some(7)].map(|timeout| seconds(Some(3.0), Some(0), timeout)), [5, 7]);
    }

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
    fn steps_decide_only_if_the_user_gives_their_number() {
        let fuel =
            |fuel, steps| Options::from(&Settings { fuel, ..Settings::default() }).fuel_for(steps);
        assert_eq!(fuel(None, 10), Fuel::Suspicion(4_000_000));
        assert_eq!(fuel(None, 1_000_000), Fuel::Suspicion(20_000_000));
        assert_eq!(fuel(Some(500), 10), Fuel::Limit(500));
        assert_eq!(fuel(Some(0), 10), Fuel::Unlimited);
    }

    #[test]
    fn a_duration_is_read_as_people_write_it() {
        for (text, seconds) in [
            ("90s", 90),
            ("10m", 600),
            ("1h30m", 5400),
            ("1.5 h", 5400),
            ("2 min 5 s", 125),
            ("45", 45),
        ] {
            assert_eq!(duration(text), Ok(Duration::from_secs(seconds)), "{text}");
        }
        assert!(
            ["", "0", "-5m", "m", "1h30", "5 days", "1e99h"]
                .iter()
                .all(|text| duration(text).is_err())
        );
    }

    #[test]
    fn a_timeout_is_a_positive_number() {
        assert_eq!(seconds("0.5s"), Ok(Duration::from_millis(500)));
        assert!(["0", "-1", "inf", "soon"].iter().all(|text| seconds(text).is_err()));
    }
}
