//! Nextest's language for sets of tests, as in `package(db) & !test(/^slow_/)`.

use std::collections::BTreeSet;

use regex::bytes::Regex;

use super::members::Members;
use crate::record::Test;

#[derive(Clone, Debug)]
pub enum Filterset {
    /// Of no sets, every test.
    All(Vec<Filterset>),
    /// Of no sets, no test.
    Any(Vec<Filterset>),
    Not(Box<Filterset>),
    Packages(BTreeSet<String>),
    /// By package and target.
    Targets(BTreeSet<(String, String)>),
    Name(Regex),
}

/// What the names in a filterset stand for.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub members: &'a Members,
    /// `default()`.
    pub default: &'a Filterset,
    /// The tests that each override puts into a group.
    pub groups: &'a [(String, Filterset)],
}

type Parsed<T> = Result<T, String>;

/// Real filters nest a few deep; this keeps any other from overflowing the stack.
const DEEPEST: usize = 100;

impl Filterset {
    pub const EVERYTHING: Filterset = Filterset::All(Vec::new());

    pub fn parse(text: &str, context: Context) -> Parsed<Filterset> {
        let mut parser = Parser { rest: text, context, depth: 0 };
        let set = parser.union()?;
        if parser.rest.trim().is_empty() { Ok(set) } else { parser.expected("an operator") }
    }

    pub fn holds(&self, test: &Test) -> bool {
        match self {
            Filterset::All(sets) => sets.iter().all(|set| set.holds(test)),
            Filterset::Any(sets) => sets.iter().any(|set| set.holds(test)),
            Filterset::Not(set) => !set.holds(test),
            Filterset::Packages(names) => names.contains(&test.package),
            Filterset::Targets(all) => all.contains(&(test.package.clone(), test.target.clone())),
            Filterset::Name(pattern) => pattern.is_match(test.name.as_bytes()),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    context: Context<'a>,
    depth: usize,
}

impl Parser<'_> {
    fn union(&mut self) -> Parsed<Filterset> {
        let mut sets = vec![self.intersection()?];
        while self.takes(&["|", "+", "or"]) {
            sets.push(self.intersection()?);
        }
        Ok(Filterset::Any(sets))
    }

    fn intersection(&mut self) -> Parsed<Filterset> {
        let mut sets = vec![self.operand()?];
        loop {
            if self.takes(&["&", "and"]) {
                sets.push(self.operand()?);
            } else if self.takes(&["-"]) {
                sets.push(Filterset::Not(self.operand()?.into()));
            } else {
                return Ok(Filterset::All(sets));
            }
        }
    }

    fn operand(&mut self) -> Parsed<Filterset> {
        self.depth += 1;
        let set = if self.depth > DEEPEST {
            self.expected("less nesting")?
        } else if self.takes(&["!", "not"]) {
            Filterset::Not(self.operand()?.into())
        } else {
            let set = if self.takes(&["("]) { self.union()? } else { self.predicate()? };
            if self.takes(&[")"]) { set } else { self.expected("`)`")? }
        };
        self.depth -= 1;
        Ok(set)
    }

    /// Up to its closing parenthesis.
    fn predicate(&mut self) -> Parsed<Filterset> {
        let Context { members, default, groups } = self.context;
        let whole = self.rest;
        let (name, rest) = whole.split_once('(').unwrap_or_default();
        self.rest = rest;
        Ok(match name.trim() {
            "all" => Filterset::EVERYTHING,
            "none" => Filterset::Any(Vec::new()),
            "default" => default.clone(),
            "test" => Filterset::Name(self.matcher('~')?),
            "package" => Filterset::Packages(members.named(&self.matcher('#')?)),
            "deps" => Filterset::Packages(members.used_by(members.named(&self.matcher('#')?))),
            "rdeps" => Filterset::Packages(members.using(members.named(&self.matcher('#')?))),
            "binary" => Filterset::Targets(members.targets(&self.matcher('#')?, |it| &it.name)),
            "binary_id" => Filterset::Targets(members.targets(&self.matcher('#')?, |it| &it.id)),
            "kind" => Filterset::Targets(members.targets(&self.matcher('=')?, |it| it.kind)),
            "platform" => Filterset::Targets(members.targets(&self.matcher('=')?, |it| {
                if it.kind == "proc-macro" { "host" } else { "target" }
            })),
            "group" => {
                let pattern = self.matcher('#')?;
                let grouped = Filterset::Any(groups.iter().map(|(_, set)| set.clone()).collect());
                let global = ("@global".to_owned(), Filterset::Not(grouped.into()));
                let named =
                    groups.iter().chain([&global]).filter(|it| pattern.is_match(it.0.as_bytes()));
                Filterset::Any(named.map(|(_, set)| set.clone()).collect())
            }
            _ => {
                self.rest = whole;
                self.expected("a predicate such as `test(…)`")?
            }
        })
    }

    /// `=equal`, `~contained`, `#glob` or `/regex/`; without a sign, the `usual` one.
    fn matcher(&mut self, usual: char) -> Parsed<Regex> {
        self.rest = self.rest.trim_start();
        let sign = self.rest.chars().next().filter(|sign| "=~#/".contains(*sign));
        self.rest = &self.rest[sign.map_or(0, char::len_utf8)..];
        let pattern = match sign.unwrap_or(usual) {
            '/' => {
                let pattern = self.until('/')?.replace(r"\/", "/");
                self.takes(&["/"]);
                pattern
            }
            '=' => format!("^{}$", regex::escape(&self.text()?)),
            '~' => regex::escape(&self.text()?),
            _ => globset::Glob::new(&self.text()?).map_err(|it| it.to_string())?.regex().to_owned(),
        };
        Regex::new(&pattern).map_err(|error| error.to_string())
    }

    fn text(&mut self) -> Parsed<String> {
        let written = self.until(')')?;
        let (mut text, mut rest) = (String::new(), written.as_str());
        while let Some((before, after)) = rest.split_once('\\') {
            let code = after.strip_prefix("u{").and_then(|code| code.split_once('}'));
            let (escaped, after) = match (code, after.chars().next()) {
                (Some((hex, after)), _) => {
                    (u32::from_str_radix(hex, 16).ok().and_then(char::from_u32), after)
                }
                (None, Some('n')) => (Some('\n'), &after[1..]),
                (None, Some('r')) => (Some('\r'), &after[1..]),
                (None, Some('t')) => (Some('\t'), &after[1..]),
                (None, Some(mark @ ('\\' | '/' | ')' | ','))) => (Some(mark), &after[1..]),
                (None, _) => (None, after),
            };
            text += before;
            text.push(escaped.ok_or_else(|| format!("`{written}` has an unknown escape"))?);
            rest = after;
        }
        Ok(text + rest)
    }

    /// The text before the first `end` that has no backslash.
    fn until(&mut self, end: char) -> Parsed<String> {
        let mut characters = self.rest.char_indices();
        while let Some((at, character)) = characters.next() {
            if character == end {
                let (before, rest) = self.rest.split_at(at);
                self.rest = rest;
                return Ok(before.to_owned());
            } else if character == '\\' {
                characters.next();
            }
        }
        self.rest = "";
        self.expected(&format!("`{end}`"))
    }

    fn takes(&mut self, tokens: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let rest = tokens.iter().find_map(|token| self.rest.strip_prefix(token));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        Err(match self.rest.trim() {
            "" => format!("expected {wanted} at its end"),
            rest => format!("expected {wanted} at `{}`", String::from_iter(rest.chars().take(30))),
        })
    }
}
