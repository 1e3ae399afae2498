//! Limits, and the parts of a run that they apply to.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;
use toml::Value;

use crate::record::Mutant;
use crate::select::FileGlob;

/// Limits on some of a run's mutants.
#[derive(Clone, Debug, Default)]
pub struct Threshold {
    /// Which mutants.
    pub scope: Scope,
    /// The least share of them that must be killed.
    pub min_score: Option<Percent>,
    /// The most that may survive or be unreached.
    pub max_survivors: Option<usize>,
}

/// The mutants of a package, under a path, both, or all.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// Their package.
    pub package: Option<String>,
    /// Their files.
    pub path: Option<FileGlob>,
}

impl Scope {
    /// Whether it is the whole run.
    pub fn is_everything(&self) -> bool {
        self.package.is_none() && self.path.is_none()
    }

    /// Whether a mutant is in it.
    pub fn holds(&self, mutant: &Mutant) -> bool {
        self.package.as_ref().is_none_or(|package| *package == mutant.package)
            && self.path.as_ref().is_none_or(|glob| glob.matches(&mutant.file))
    }
}

/// Words to follow a rule's name, with their leading space; nothing for the whole run.
impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.package.iter().try_for_each(|package| write!(f, " in package {package}"))?;
        self.path.iter().try_for_each(|path| write!(f, " under {path}"))
    }
}

/// Reads an inline TOML table, with or without its braces: `path = "src/db", min-score = 90`.
impl FromStr for Threshold {
    type Err = String;

    fn from_str(text: &str) -> Result<Threshold, String> {
        #[derive(Deserialize)]
        #[serde(rename_all = "kebab-case", deny_unknown_fields)]
        struct Written {
            package: Option<Value>,
            path: Option<Value>,
            min_score: Option<Value>,
            max_survivors: Option<Value>,
        }
        let text = text.trim();
        let table = if text.starts_with('{') { text.to_owned() } else { format!("{{{text}}}") };
        let Written { package, path, min_score, max_survivors } =
            toml::de::ValueDeserializer::parse(&table).and_then(Written::deserialize).map_err(
                |e| format!("{}. An example: path = \"src/db\", min-score = 90", e.message()),
            )?;
        if min_score.is_none() && max_survivors.is_none() {
            return Err("a threshold needs `min-score` or `max-survivors`".to_owned());
        }
        Ok(Threshold {
            scope: Scope { package: as_flag("package", package)?, path: as_flag("path", path)? },
            min_score: as_flag("min-score", min_score)?,
            max_survivors: as_flag("max-survivors", max_survivors)?,
        })
    }
}

/// Reads a value as its flag would, whether or not it is in quotes.
fn as_flag<T: FromStr<Err: fmt::Display>>(
    key: &str,
    value: Option<Value>,
) -> Result<Option<T>, String> {
    let text = match value {
        None => return Ok(None),
        Some(Value::String(text)) => text,
        Some(number @ (Value::Integer(_) | Value::Float(_))) => number.to_string(),
        Some(other) => return Err(format!("`{key}` does not take `{other}`")),
    };
    text.parse().map(Some).map_err(|why| format!("`{key}` does not take `{text}`: {why}"))
}

/// A number from 0 to 100.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Percent(f64);

impl Percent {
    /// To two decimals, so that a score below a limit is never shown as reaching it.
    pub fn rounded_down(part: usize, whole: usize) -> Percent {
        Percent((part as u64 * 10_000 / whole.max(1) as u64) as f64 / 100.0)
    }

    /// The least part of `whole` that reaches this share.
    pub fn of(self, whole: usize) -> usize {
        // One division rounds as parsing does, so 29 of 100 equals 29; a product would not.
        (0..whole).find(|&part| (100 * part) as f64 / whole as f64 >= self.0).unwrap_or(whole)
    }

    /// Whether it looks like a fraction of 1 that was meant as a percentage.
    pub fn is_below_one(self) -> bool {
        0.0 < self.0 && self.0 < 1.0
    }
}

impl FromStr for Percent {
    type Err = String;

    fn from_str(text: &str) -> Result<Percent, String> {
        match text.trim().trim_end_matches('%').trim_end().parse() {
            Ok(number) if (0.0..=100.0).contains(&number) => Ok(Percent(number)),
            _ => Err("a score is a percentage from 0 to 100, such as 80 or 92.5".to_owned()),
        }
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.0)
    }
}
