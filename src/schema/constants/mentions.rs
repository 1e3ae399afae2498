//! Where a file has the name of a definition, and what the name does there.

use cargo_mbt_mutators::Span;
use cargo_mbt_mutators::tokens::leaves;

use super::super::words;
use super::definitions::Syntax;
use crate::workspace::SourceFile;

/// The macros that use their arguments as code, and not as text.
const PLAIN_MACROS: [&str; 17] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "panic",
    "print",
    "println",
    "todo",
    "unreachable",
    "write",
    "writeln",
];

/// The macros of log, tracing, anyhow and eyre that end in a format and its arguments.
const FORMATTING_MACROS: [&str; 10] =
    ["anyhow", "bail", "debug", "error", "event", "eyre", "format_err", "info", "trace", "warn"];

/// The attributes of thiserror and derive_more that take a format and its arguments.
const ATTRIBUTES_WITH_A_FORMAT: [&str; 2] = ["display", "error"];

/// Those of clap, of builders and of tracing that take expressions.
const ATTRIBUTES_WITH_CODE: [&str; 6] =
    ["arg", "builder", "clap", "command", "instrument", "structopt"];

/// The macros that show the text of their arguments.
const QUOTING_MACROS: [&str; 4] = ["ensure", "quote", "quote_spanned", "stringify"];

pub(super) struct Mention {
    pub name: Span,
    pub role: Role,
    /// The token before it in a path, as `u8` in `u8::MAX`, with any `$`.
    pub qualifier: Option<Span>,
    pub is_called: bool,
    /// Whether it follows a dot.
    pub is_a_method: bool,
    /// Whether a macro may read it as text, so that no other name can stand for it.
    pub is_spelt_out: bool,
    /// The name of the innermost such macro around it.
    pub given_to: Option<Span>,
    /// Whether no path leads to it, nor any part of a macro that could become one.
    pub stands_alone: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// The name of a definition.
    Defined,
    Imported,
    /// An expression, and where its path starts.
    Value(usize, Borrow),
    /// A whole pattern, which binds a variable if no constant has that name.
    LonePattern,
    /// In another pattern, or the length in `vec!`.
    Fixed,
    /// In a type, an array's length or a `const` block.
    Size,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Borrow {
    None,
    Explicit,
    /// It is borrowed if it is an array.
    AsASlice,
}

/// A word that may name a definition without being a token.
pub(super) struct Hint<'a> {
    pub word: &'a str,
    pub speaker: Speaker,
    /// The macro, if not of std, that is taken to make a format of it.
    pub formatted_by: Option<&'a str>,
}

impl Hint<'_> {
    fn new(word: &str, speaker: Speaker) -> Hint<'_> {
        Hint { word, speaker, formatted_by: None }
    }
}

/// Whose code a hint would be.
#[derive(Clone, Copy)]
pub(super) enum Speaker {
    OwnCode,
    Doctest,
    /// One that a test may write and compile.
    OtherCrate,
    /// A format, whose arguments end at this offset; and whether they do so in a comma.
    Format(usize, bool),
}

/// What a pair of delimiters holds.
#[derive(Clone, Copy, PartialEq)]
enum Group {
    Code,
    /// The arguments of a macro that uses them as code.
    PlainMacro,
    /// With the index of the last word of its name.
    Attribute(usize),
    Documentation,
    /// The arguments of `matches!`, and whether its pattern has begun.
    Matches(bool),
    Vector,
    Quotation,
    /// With the index of its name.
    OtherMacro(usize),
}

impl Group {
    fn may_be_text(self) -> bool {
        matches!(self, Group::OtherMacro(_) | Group::Quotation)
    }

    fn is_an_attribute(self) -> bool {
        matches!(self, Group::Attribute(_))
    }
}

pub(super) struct Tokens<'a> {
    source: &'a SourceFile,
    syntax: &'a Syntax,
    pub leaves: Vec<Span>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a SourceFile, syntax: &'a Syntax) -> Tokens<'a> {
        Tokens { source, syntax, leaves: leaves(&source.text).unwrap_or_default() }
    }

    fn token(&self, at: usize) -> &'a str {
        self.leaves.get(at).map_or("", |leaf| &self.source.text[leaf.clone()])
    }

    fn before(&self, at: usize, distance: usize) -> &'a str {
        self.token(at.wrapping_sub(distance))
    }

    /// The mentions and hints of the words that are `known`.
    pub fn mentions(&self, known: &dyn Fn(&str) -> bool) -> (Vec<Mention>, Vec<Hint<'a>>) {
        let (mut mentions, mut hints, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        let (mut in_import, mut end) = (false, 0);
        for (at, leaf) in self.leaves.iter().enumerate() {
            let token = self.token(at);
            let in_attribute = groups.iter().any(|it: &Group| it.is_an_attribute());
            let found = in_comments(&self.source.text[end..leaf.start]);
            hints.extend(found.filter(|hint| known(hint.word)));
            let found = in_literal(token, in_attribute).filter(|hint| known(hint.word));
            hints.extend(found.map(|hint| self.as_a_capture(hint, at, &groups)));
            end = leaf.end;
            in_import = token == "use" && self.token(at + 1) != "<" || in_import && token != ";";
            match (token, groups.last_mut()) {
                ("(" | "[" | "{", _) => groups.push(self.group_at(at)),
                (")" | "]" | "}", _) => _ = groups.pop(),
                (",", Some(Group::Matches(in_pattern))) => *in_pattern = true,
                ("if", Some(Group::Matches(in_pattern))) => *in_pattern = false,
                _ if known(token) => mentions.push(Mention {
                    name: leaf.clone(),
                    role: self.role(at, in_import, &groups),
                    qualifier: self.qualifier(at),
                    is_called: self.is_called(at),
                    is_a_method: self.before(at, 1) == "." && self.before(at, 2) != ".",
                    is_spelt_out: groups.iter().any(|it| it.may_be_text()),
                    given_to: groups.iter().rev().find_map(|group| match group {
                        Group::OtherMacro(name) => Some(self.leaves[*name].clone()),
                        _ => None,
                    }),
                    stands_alone: !(self.is_qualified(at)
                        || in_import
                        || in_attribute
                        || ["*", "+", "?"].contains(&self.before(at, 1))
                        || self.before(at, 2) == "$"),
                }),
                _ => {}
            }
        }
        hints.extend(in_comments(&self.source.text[end..]).filter(|hint| known(hint.word)));
        (mentions, hints)
    }

    fn as_a_capture(&self, hint: Hint<'a>, at: usize, groups: &[Group]) -> Hint<'a> {
        let is_an_argument = ["(", ",", ";"].contains(&self.before(at, 1))
            && [")", ","].contains(&self.token(at + 1));
        let is_one_of = |name: usize, names: &[&str]| names.contains(&self.token(name));
        let outer = match groups {
            [outer @ .., Group::PlainMacro] => outer,
            [outer @ .., Group::OtherMacro(name)]
                if is_an_argument && is_one_of(*name, &FORMATTING_MACROS) =>
            {
                outer
            }
            [outer @ .., Group::Attribute(name), Group::Code]
                if at == name + 2 && is_one_of(*name, &ATTRIBUTES_WITH_A_FORMAT) =>
            {
                outer
            }
            _ => return hint,
        };
        let is_code = |group: &Group| match *group {
            Group::Attribute(name) => self.takes_code(name),
            other => !other.may_be_text(),
        };
        // Outside its braces, a word of an attribute's string is a hint too.
        let before = &self.source.text[..words::offset_in(&self.source.text, hint.word)];
        let is_captured = before[self.leaves[at].start..].rsplit('}').next();
        if !(outer.iter().all(is_code)
            && is_captured.is_some_and(|it| it.contains('{'))
            && matches!(hint.speaker, Speaker::OwnCode))
        {
            return hint;
        }
        let closing = closing((at..self.leaves.len()).map(|it| self.token(it))).map(|it| at + it);
        let speaker =
            closing.map(|it| Speaker::Format(self.leaves[it].start, self.before(it, 1) == ","));
        let formatted_by = match groups.last() {
            Some(Group::OtherMacro(name)) => Some(self.token(*name)),
            _ => None,
        };
        Hint { speaker: speaker.unwrap_or(hint.speaker), formatted_by, ..hint }
    }

    fn group_at(&self, at: usize) -> Group {
        let is_attribute =
            self.before(at, 1) == "#" || [self.before(at, 2), self.before(at, 1)] == ["#", "!"];
        match (self.before(at, 2), self.before(at, 1)) {
            _ if is_attribute && self.token(at + 1) == "doc" => Group::Documentation,
            _ if is_attribute => {
                let mut names = (at + 1..).step_by(3);
                Group::Attribute(names.find(|&it| self.token(it + 1) != ":").unwrap_or(at))
            }
            ("matches", "!") => Group::Matches(false),
            ("vec", "!") => Group::Vector,
            (name, "!") if QUOTING_MACROS.contains(&name) => Group::Quotation,
            (name, "!") if is_plain_macro(name) => Group::PlainMacro,
            (name, "!") if is_word(name) => Group::OtherMacro(at - 2),
            _ => Group::Code,
        }
    }

    fn is_called(&self, at: usize) -> bool {
        let mut depth = 0;
        let closes = |&it: &usize| {
            depth += i32::from(self.token(it) == "<");
            depth -= i32::from(self.token(it) == ">" && self.before(it, 1) != "-");
            depth == 0
        };
        match [1, 2, 3].map(|it| self.token(at + it)) {
            [":", ":", "<"] => {
                (at + 3..self.leaves.len()).find(closes).is_some_and(|it| self.token(it + 1) == "(")
            }
            [next, ..] => next == "(",
        }
    }

    fn is_qualified(&self, at: usize) -> bool {
        [self.before(at, 2), self.before(at, 1)] == [":", ":"]
    }

    fn qualifier(&self, at: usize) -> Option<Span> {
        let word = at.checked_sub(3).filter(|_| self.is_qualified(at))?;
        let first = word - usize::from(["$", "#"].contains(&self.before(word, 1)));
        Some(self.leaves[first].start..self.leaves[word].end)
    }

    fn role(&self, at: usize, in_import: bool, groups: &[Group]) -> Role {
        let (syntax, start) = (self.syntax, self.leaves[at].start);
        let mut first = at;
        while self.is_qualified(first) && is_word(self.before(first, 3)) {
            first -= 3;
        }
        first -= usize::from(self.before(first, 1) == "$");
        let (before, after) = (self.before(first, 1), self.token(at + 1));
        let is_in = |places: &[Span]| places.iter().any(|place| place.contains(&start));
        // Within a macro, only the tokens around it can tell.
        let looks_like_a_pattern = (["|", "@"].contains(&after) && self.token(at + 2) != "|"
            || [after, self.token(at + 2)] == ["=", ">"])
            && self.before(first, 2) != "("
            && ["{", "}", ",", "|"].contains(&before);
        let path = syntax.paths.get(&start);
        match () {
            _ if syntax.around(start).any(|it| syntax.definitions[it].name.start == start) => {
                Role::Defined
            }
            _ if in_import && !["as", ":"].contains(&after) && before != "as" => Role::Imported,
            _ if in_import || groups.contains(&Group::Quotation) => Role::Unknown,
            _ if ["const", "static", "mut", "ref"].contains(&before) && after == ":" => {
                Role::Unknown
            }
            _ if is_in(&syntax.patterns)
                || groups.contains(&Group::Matches(true))
                || path.is_none() && looks_like_a_pattern =>
            {
                if self.is_qualified(at) {
                    Role::Fixed
                } else {
                    Role::LonePattern
                }
            }
            _ if (before, after) == (";", "]") && groups.last() == Some(&Group::Vector) => {
                Role::Fixed
            }
            _ if is_in(&syntax.fixed) || (before, after) == (";", "]") => Role::Size,
            _ if !is_in(&self.source.outline.values)
                && !self.is_a_value_of_an_attribute(first, at, groups) =>
            {
                Role::Unknown
            }
            _ if let Some(&path) = path => Role::Value(
                path,
                self.borrow(self.leaves.partition_point(|it| it.start < path), at),
            ),
            _ if self.is_qualified(first) => Role::Unknown,
            _ => Role::Value(self.leaves[first].start, self.borrow(first, at)),
        }
    }

    /// Whether the path between these tokens names a constant in code that an attribute passes on.
    fn is_a_value_of_an_attribute(&self, first: usize, last: usize, groups: &[Group]) -> bool {
        let name = groups.iter().find_map(|group| match group {
            Group::Attribute(name) => Some(*name),
            _ => None,
        });
        let (before, after) = (self.before(first, 1), self.token(last + 1));
        // Tracing takes a lone word for the name of a field.
        let is_a_field = name.is_some_and(|it| self.token(it) == "instrument");
        name.is_some_and(|it| self.takes_code(it))
            && !groups.iter().any(|it| it.may_be_text())
            && !self.token(last).contains(char::is_lowercase)
            && (before == "="
                || !is_a_field && ["(", "[", ",", "&", "+", "-", "*"].contains(&before))
            && !["=", ":", ">", "!", "("].contains(&after)
    }

    /// Whether the attribute with its name at this token passes expressions on as they are.
    fn takes_code(&self, name: usize) -> bool {
        let text = &self.source.text;
        match self.token(name) {
            // Old versions of derive_more take `fmt = "…"`, and only paths after it.
            it if ATTRIBUTES_WITH_A_FORMAT.contains(&it) => {
                self.token(name + 2).ends_with(['"', '#'])
            }
            // That of test-case makes the test's name of the expression.
            "case" => text.contains("rstest") && !text.contains("test_case"),
            it => ATTRIBUTES_WITH_CODE.contains(&it),
        }
    }

    fn borrow(&self, first: usize, last: usize) -> Borrow {
        let ends_an_operand = |token: &str| is_word(token) || token.ends_with([')', ']', '?', '&']);
        let method = self.token(last + 2);
        let keeps_a_reference = method.starts_with("as_")
            || ["iter", "get", "first", "last", "chunks", "windows"].contains(&method);
        match self.token(last + 1) {
            "[" => Borrow::AsASlice,
            "." if method == "as_ptr" => Borrow::Explicit,
            "." if keeps_a_reference => Borrow::AsASlice,
            "." => Borrow::None,
            _ if self.before(first, 1) == "&" && !ends_an_operand(self.before(first, 2)) => {
                Borrow::Explicit
            }
            _ => Borrow::None,
        }
    }
}

/// The words of doc comments, which may hold doctests. One in backticks is prose.
fn in_comments(comments: &str) -> impl Iterator<Item = Hint<'_>> {
    let is_plain = |line: &str| {
        line.trim_start().strip_prefix("//").is_some_and(|rest| !rest.starts_with(['/', '!']))
    };
    // In a block comment, such a line may belong to a doctest.
    let is_block = comments.contains("/*");
    let docs = comments.lines().filter(move |line| is_block || !is_plain(line));
    docs.flat_map(|line| {
        let words = line.split(|c: char| !c.is_alphanumeric() && !"_`".contains(c));
        // A derive may make a format of a doc comment.
        let captured = line.split('{').skip(1).filter_map(|it| it.split(['}', ':']).next());
        let own = captured.map(|word| Hint::new(word, Speaker::OwnCode));
        words.map(|word| Hint::new(word, Speaker::Doctest)).chain(own)
    })
}

/// A string may be a format, a program, or code for an attribute's macro.
fn in_literal(token: &str, in_attribute: bool) -> impl Iterator<Item = Hint<'_>> {
    let (text, mut depth) = (if token.ends_with(['"', '#']) { token } else { "" }, 0usize);
    text.split_inclusive(['{', '}']).flat_map(move |part| {
        let is_own_code = depth > 0 || in_attribute;
        depth = if part.ends_with('{') { depth + 1 } else { depth.saturating_sub(1) };
        let speaker = if is_own_code { Speaker::OwnCode } else { Speaker::OtherCrate };
        let may_be_code = move |word: &&str| {
            is_own_code || text.contains("```") || text.contains(&format!("::{word}"))
        };
        // As in `{n:0WIDTH$}`.
        let words = words::of(part).map(|word| word.trim_start_matches('0'));
        words.filter(may_be_code).map(move |word| Hint::new(word, speaker))
    })
}

/// The index of the token that closes the group which these tokens begin in.
pub(super) fn closing<'a>(mut tokens: impl Iterator<Item = &'a str>) -> Option<usize> {
    let mut depth = 0;
    tokens.position(|token| {
        depth += i32::from(["(", "[", "{"].contains(&token));
        depth -= i32::from([")", "]", "}"].contains(&token));
        depth < 0
    })
}

pub(super) fn is_plain_macro(name: &str) -> bool {
    PLAIN_MACROS.contains(&name)
}

pub(super) fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && !["return", "in", "match", "if", "else", "break", "while"].contains(&token)
}
