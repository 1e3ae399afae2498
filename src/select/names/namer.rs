//! The names that cargo-mutants would give to our mutants.

use std::collections::{BTreeMap, HashMap};

use super::spelling;
use super::syntax::{Signature, Syntax};
use crate::record::Mutant;
use crate::text::LineColumn;

/// Names mutants, parsing each file at most once.
pub struct Namer<'a> {
    sources: &'a BTreeMap<String, String>,
    files: HashMap<String, Syntax>,
}

pub struct Name {
    /// `src/lib.rs:3:41: replace + with - in Point<T>::norm`.
    pub whole: String,
    /// For a kind of change that cargo-mutants does not make: its place and function alone.
    pub without_code: Option<String>,
}

impl<'a> Namer<'a> {
    pub fn new(sources: &'a BTreeMap<String, String>) -> Namer<'a> {
        Namer { sources, files: HashMap::new() }
    }

    /// The first is spelt as by cargo-mutants 27. The others differ only in the function's name.
    pub fn names(&mut self, mutant: &Mutant) -> Vec<Name> {
        let syntax = self.files.entry(mutant.file.clone()).or_insert_with(|| {
            self.sources.get(&mutant.file).map(|source| Syntax::of(source)).unwrap_or_default()
        });
        let shared = shared_change(mutant, syntax);
        let at = shared.as_ref().map_or(mutant.start, |(at, _)| *at);
        let place = format!("{}:{}:{}:", mutant.file, at.line, at.column);
        let name = |signature: Option<&Signature>| {
            let within = signature.map_or(String::new(), |it| format!(" in {}", it.path));
            let (whole, without_code) = match (&shared, signature) {
                (_, Some(Signature { path, returns })) if mutant.operator == "body" => {
                    let value = spelling::of_value(&mutant.replacement);
                    (format!("{place} replace {path}{returns} with {value}"), None)
                }
                (Some((_, change)), _) => (format!("{place} {change}{within}"), None),
                (None, _) => (
                    format!("{place} {}{within}", mutant.description.replace('`', "")),
                    Some(format!("{place}{within}")),
                ),
            };
            Name { whole, without_code }
        };
        match syntax.function_at(mutant.start) {
            Some(spellings) => spellings.iter().map(Some).map(name).collect(),
            // Inside a macro, the function is not parsed.
            None => {
                let known = |path| Signature { path, returns: String::new() };
                vec![name(mutant.function.clone().map(known).as_ref())]
            }
        }
    }
}

/// The place and the words of a change within a body, if cargo-mutants has that kind too.
///
/// It goes by the description, since in a constant every operator is called `constant`.
fn shared_change(mutant: &Mutant, syntax: &Syntax) -> Option<(LineColumn, String)> {
    let quoted: Vec<&str> = mutant.description.split('`').collect();
    let change = match quoted[..] {
        ["replace the guard ", ..] => {
            let guard = spelling::on_one_line(&mutant.original);
            format!("replace match guard {guard} with {}", mutant.replacement)
        }
        ["delete the arm ", ..] => format!("delete match arm {}", syntax.arms.get(&mutant.start)?),
        ["delete the field ", field, ""] => {
            let owner = syntax.fields.get(&mutant.start)?;
            format!("delete field {field} from struct {owner} expression")
        }
        ["delete ", operator @ ("!" | "-"), ""] => format!("delete {operator}"),
        ["replace ", from, " with ", to, ""]
            if from.chars().all(|c| "+-*/%^&|<>=!".contains(c)) =>
        {
            return Some((place_of_operator(mutant, from), format!("replace {from} with {to}")));
        }
        _ => return None,
    };
    Some((mutant.start, change))
}

/// Where a swap needs parentheses, our mutant spans the whole expression.
fn place_of_operator(mutant: &Mutant, operator: &str) -> LineColumn {
    let original = mutant.original.as_str();
    let mut changed = mutant.replacement.chars().filter(|c| !"()".contains(*c));
    let mut kept = original.char_indices().filter(|(_, c)| !"()".contains(*c));
    let differs = kept.find(|&(_, c)| changed.next() != Some(c)).map_or(0, |(at, _)| at);
    // `<` and `<=` differ only after their start.
    let starts_here = |&at: &usize| original.get(at..).is_some_and(|it| it.starts_with(operator));
    let offset = (0..=differs).rev().find(starts_here).unwrap_or(0);
    original[..offset].chars().fold(mutant.start, |LineColumn { line, column }, c| match c {
        '\n' => LineColumn { line: line + 1, column: 1 },
        _ => LineColumn { line, column: column + 1 },
    })
}
