//! Drives `cargo mbt mutate`, and reads its JSON.

use std::path::Path;

use serde::Deserialize;

use super::sources::unit_in;
use super::tools::{Tools, finish};
use crate::generate::DOCTEST;

#[derive(Deserialize)]
pub struct Run {
    pub tests: Vec<Test>,
    pub mutants: Vec<Mutant>,
}

#[derive(Deserialize)]
pub struct Test {
    pub target: String,
    pub name: String,
}

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Mutant {
    pub operator: String,
    pub file: String,
    pub start: Position,
    pub end: Position,
    pub original: String,
    pub replacement: String,
    pub status: String,
    pub killed_by: Vec<usize>,
    pub limit: Option<String>,
    #[serde(default)]
    pub presumed: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// The error is what the program said.
pub fn mutate(tools: &Tools, folder: &Path, flags: &[&str]) -> Result<Run, String> {
    let mut command = tools.command(&tools.program, folder);
    let ran = finish(command.args(["mbt", "mutate", "--format", "json", "-j1", "-q"]).args(flags));
    match ran.code {
        // Its verdicts may be right, but weaving has changed what the original does.
        Some(0) if ran.stderr.contains("fails when all mutants are compiled into one build") => {
            Err(ran.stderr)
        }
        Some(0) => serde_json::from_str(&ran.stdout).map_err(|error| error.to_string()),
        code => Err(format!("exit code {code:?}\n{}", ran.stderr)),
    }
}

impl Test {
    /// Its unit, and its name there.
    pub fn place(&self) -> (Option<usize>, &str) {
        let last = self.name.rsplit("::").next().unwrap_or_default();
        (unit_in(&self.name), if self.target == "doc" { DOCTEST } else { last })
    }
}

impl Mutant {
    /// The code after it stays on its lines, as no mutant is to be killed only for moving that.
    /// Generated text is ASCII, so columns are bytes.
    pub fn applied_to(&self, text: &str) -> String {
        let offset = |at: Position| {
            text.split_inclusive('\n').take(at.line - 1).map(str::len).sum::<usize>() + at.column
                - 1
        };
        let (start, end) = (offset(self.start), offset(self.end));
        assert_eq!(text[start..end], self.original, "the span of {self:?}");
        let [old, new] = [&self.original, &self.replacement].map(|it| it.matches('\n').count());
        let lost = "\n".repeat(old.saturating_sub(new));
        [&text[..start], &self.replacement, &lost, &text[end..]].concat()
    }
}
