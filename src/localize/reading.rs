//! What the text of a line tells. It is read as rustfmt lays code out, and only ever moves a score.

use std::collections::HashSet;

use super::Line;
use crate::record::Record;
use crate::text::{ends_a_word, words};

const REPORTS: [&str; 3] = ["Err(", "panic!", "unreachable!"];

/// How much a line decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    /// It has an `if` or a `while`.
    Branch,
    #[default]
    Computation,
    /// It only names a value, or wraps one.
    Value,
    /// It only reports a failure that was found elsewhere, or is all of a function that calls another.
    Relay,
}

#[derive(Default)]
pub(super) struct Reading<'a> {
    pub kind: Kind,
    pub words: Vec<&'a str>,
    code: &'a str,
    /// The variables that its statement declares or assigns to.
    pub sets: Vec<&'a str>,
    /// If it opens a block, the number of the next line that has code.
    pub first_of_block: Option<u32>,
}

/// For each of these lines, which are in the order of their files.
pub(super) fn of<'a>(record: &'a Record, lines: &[Line]) -> Vec<Reading<'a>> {
    let of_file = |lines: &[Line]| {
        let text = record.sources.get(lines[0].file).map_or("", String::as_str);
        let code = Vec::from_iter(text.lines().map(without_comment));
        Vec::from_iter(lines.iter().map(|line| read(&code, (line.number as usize).wrapping_sub(1))))
    };
    let mut readings = Vec::from_iter(lines.chunk_by(|a, b| a.file == b.file).flat_map(of_file));
    mark_forwarders(lines, &mut readings);
    readings
}

/// Their mutants only repeat what those of the function that they call show.
fn mark_forwarders<'a>(lines: &[Line<'a>], readings: &mut [Reading]) {
    let name_of = |line: &Line<'a>| line.function?.name.rsplit("::").next();
    let (names, mut at) = (HashSet::<_>::from_iter(lines.iter().filter_map(name_of)), 0);
    for function in lines.chunk_by(|a, b| a.function == b.function) {
        let reading = &mut readings[at];
        if let ([_], Some(own)) = (function, name_of(&function[0]))
            && reading.kind == Kind::Computation
            && calls(reading.code).any(|it| it != own && names.contains(it))
        {
            reading.kind = Kind::Relay;
        }
        at += function.len();
    }
}

fn read<'a>(code: &[&'a str], at: usize) -> Reading<'a> {
    let Some(&line) = code.get(at) else { return Reading::default() };
    let continues = |&at: &usize| {
        let above = code[at - 1];
        let ends_an_arm = above.ends_with(',') && code[at].contains("=>");
        !(above.is_empty()
            || above.starts_with('#')
            || above.ends_with([';', '{', '}'])
            || ends_an_arm)
    };
    let first = at - (1..=at).rev().take_while(continues).count();
    let words = Vec::from_iter(outside_strings(line).flat_map(words));
    let computes = |part: &str| {
        let bare =
            ["=>", "Ok(", "Some("].iter().fold(part.to_owned(), |it, word| it.replace(word, ""));
        bare.contains(|it| "+-*/%<>=!&|^([".contains(it))
    };
    let action = line.rsplit("=> ").next().unwrap_or(line).trim_start_matches("return ");
    let kind = match () {
        _ if words.iter().any(|word| ["if", "while"].contains(word)) => Kind::Branch,
        _ if !outside_strings(line).any(computes) => Kind::Value,
        _ if REPORTS.iter().any(|start| action.starts_with(start)) => Kind::Relay,
        _ => Kind::Computation,
    };
    let next = (at + 1..code.len()).find(|&it| !code[it].is_empty());
    let first_of_block = next.filter(|_| line.ends_with('{')).map(|it| it as u32 + 1);
    Reading { kind, words, code: line, sets: set_by(code[first]), first_of_block }
}

/// The names before opening parentheses.
fn calls(code: &str) -> impl Iterator<Item = &str> {
    let parts = outside_strings(code).flat_map(|it| it.split_inclusive('('));
    parts.filter_map(|it| it.strip_suffix('(')?.rsplit(ends_a_word).next())
}

fn set_by(statement: &str) -> Vec<&str> {
    let Some((left, right)) = statement.split_once('=') else { return Vec::new() };
    let target = match left.strip_prefix("let ") {
        Some(pattern) => pattern.split(": ").next().unwrap_or(pattern),
        None if right.starts_with(['=', '>']) || left.ends_with(['<', '>', '!']) => "",
        None => Some(left.trim_end_matches(|it| "+-*/%|&^ ".contains(it)))
            .filter(|place| !place.contains([' ', '(']))
            .unwrap_or(""),
    };
    let is_a_variable = |word: &&str| {
        word.starts_with(char::is_lowercase) && !["self", "mut", "ref"].contains(word)
    };
    words(target).filter(is_a_variable).collect()
}

fn without_comment(line: &str) -> &str {
    let is_outside = |at: &usize| line[..*at].matches('"').count().is_multiple_of(2);
    let comment = line.match_indices("//").map(|(at, _)| at).find(is_outside);
    line[..comment.unwrap_or(line.len())].trim()
}

fn outside_strings(line: &str) -> impl Iterator<Item = &str> {
    line.split('"').step_by(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last(code: &str) -> Reading<'_> {
        let code = Vec::from_iter(code.lines().map(without_comment));
        read(&code, code.len() - 1)
    }

    #[test]
    fn a_line_branches_computes_reports_or_only_names_a_value() {
        for (code, kind) in [
            ("} else if a {", Kind::Branch),
            ("A(b) if b => c,", Kind::Branch),
            ("f(\"if\") // if", Kind::Computation),
            ("a.b = c;", Kind::Computation),
            ("Err(a) => g(a),", Kind::Computation),
            ("None => return Err(f(a)),", Kind::Relay),
            ("panic!(\"if\")", Kind::Relay),
            ("A::B => Ok(self.c), // a + b", Kind::Value),
            ("\"a // if (b)\",", Kind::Value),
        ] {
            assert_eq!(last(code).kind, kind, "{code}");
        }
    }

    #[test]
    fn every_line_of_a_statement_sets_its_variables() {
        for (code, sets) in [
            ("let (mut a, Some(b)): (u8, c) = d;", &["a", "b"][..]),
            ("e;\nlet a = b\n    .c()\n    .d();", &["a"]),
            ("self.a += b;", &["a"]),
            ("let a = b;\nc(d == e);", &[]),
            ("let a = match b {\nc => d,", &[]),
            ("a <= b", &[]),
        ] {
            assert_eq!(last(code).sets, sets, "{code}");
        }
    }
}
