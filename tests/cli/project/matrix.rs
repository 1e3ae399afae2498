//! The verdicts of a run, in words that a test can state.
//!
//! Most test crates hold functions with `n * 2` in them, and call them on 2. So each has one
//! arithmetic mutant that must survive, `+`, and one that must be killed, `/`.

use std::process::Command;

use serde_json::Value;

use super::Project;

pub struct Matrix {
    pub json: Value,
    pub stderr: String,
}

impl Project {
    /// `mutate` on the arithmetic mutants, as JSON.
    pub fn arithmetic(&self, arguments: &[&str]) -> Command {
        self.command(&[&["mutate", "--operators=arithmetic", "--format=json"], arguments].concat())
    }

    /// The matrix of the arithmetic mutants.
    #[track_caller]
    pub fn matrix(&self, arguments: &[&str]) -> Matrix {
        self.matrix_of(&mut self.arithmetic(arguments))
    }

    /// The matrix that a command prints, which must leave the user's files as they are.
    #[track_caller]
    pub fn matrix_of(&self, command: &mut Command) -> Matrix {
        let finished = self.run(command);
        Matrix { stderr: finished.stderr.clone(), json: finished.json() }
    }
}

impl Matrix {
    pub fn mutants(&self) -> &[Value] {
        self.json["mutants"].as_array().unwrap()
    }

    pub fn tests(&self) -> Vec<&str> {
        let tests = self.json["tests"].as_array().unwrap();
        tests.iter().map(|test| test["name"].as_str().unwrap()).collect()
    }

    /// Such as `double +: survived` and `double /: killed by a, b`, sorted.
    pub fn rows(&self) -> Vec<String> {
        let tests = self.tests();
        let row = |mutant: &Value| {
            let [function, replacement, status] = ["function", "replacement", "status"]
                .map(|key| mutant[key].as_str().unwrap_or("_"));
            let killers = mutant["killed_by"].as_array().unwrap().iter();
            let killers: Vec<_> = killers.map(|at| tests[at.as_u64().unwrap() as usize]).collect();
            let by = if killers.is_empty() { "" } else { " by " };
            format!("{function} {replacement}: {status}{by}{}", killers.join(", "))
        };
        let mut rows: Vec<_> = self.mutants().iter().map(row).collect();
        rows.sort();
        rows
    }

    /// Asserts that the mutants are the two of each function. Beside the function stand the tests
    /// that kill its `/`, while its `+` survives; or else the status of both.
    #[track_caller]
    pub fn is(self, functions: &[(&str, &str)]) -> Matrix {
        let pair = |&(function, verdict): &(&str, &str)| match verdict {
            "inactive" | "skipped" | "unreached" => {
                [format!("{function} +: {verdict}"), format!("{function} /: {verdict}")]
            }
            _ => [format!("{function} +: survived"), format!("{function} /: killed by {verdict}")],
        };
        let mut expected: Vec<_> = functions.iter().flat_map(pair).collect();
        expected.sort();
        assert_eq!(self.rows(), expected, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn warns(self, text: &str) -> Matrix {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }
}
