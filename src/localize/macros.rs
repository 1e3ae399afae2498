//! Which ranked lines invoke a macro that defines functions, and which lines those functions have.

use std::collections::{HashMap, HashSet};

use super::Line;
use crate::record::{Function, Record};
use crate::text::{ends_a_word, words};

/// The lines of each file.
pub(super) type Code<'a> = HashMap<&'a str, Vec<&'a str>>;

/// The `macro_rules!` of a record.
pub(super) struct Definitions<'a>(Vec<&'a Function>);

/// A line whose arguments have gone into functions that a failing test enters.
pub(super) struct Invocation<'a> {
    /// The macro's.
    pub name: &'a str,
    /// The ranked lines of those functions, by their indexes. Never none.
    pub lines: Vec<usize>,
}

pub(super) fn code(record: &Record) -> Code<'_> {
    record.sources.iter().map(|(file, text)| (&**file, Vec::from_iter(text.lines()))).collect()
}

/// By the index of the line.
pub(super) fn invocations<'a>(
    record: &'a Record,
    lines: &[Line<'a>],
) -> HashMap<usize, Invocation<'a>> {
    let definitions = Definitions::of(record);
    let mut defined: HashMap<&str, Vec<usize>> = HashMap::new();
    for (at, line) in lines.iter().enumerate() {
        if let Some(definition) = definitions.that_defines(line) {
            defined.entry(name_of(definition)).or_default().push(at);
        }
    }
    if defined.is_empty() {
        return HashMap::new();
    }
    let code = code(record);
    let invocation = |(at, line): (usize, &Line)| {
        let is_in_a_function = line.function.is_some_and(|it| !is_a_macro(it));
        let above = code.get(line.file)?.get(..line.number as usize);
        let above = above.filter(|_| !is_in_a_function && line.effects.is_empty())?;
        // The line may be a row of a table.
        let name = above.iter().rev().find_map(|it| invoked_name(it))?;
        let expanded = definitions.named_by(name, &code);
        let mut lines =
            Vec::from_iter(expanded.iter().filter_map(|it| defined.get(it)).flatten().copied());
        lines.sort_unstable();
        (!lines.is_empty()).then_some((at, Invocation { name, lines }))
    };
    lines.iter().enumerate().filter_map(invocation).collect()
}

impl<'a> Definitions<'a> {
    pub fn of(record: &'a Record) -> Definitions<'a> {
        Definitions(record.functions.iter().filter(|it| is_a_macro(it)).collect())
    }

    pub fn around(&self, (file, number): (&str, u32)) -> Option<&'a Function> {
        let holds =
            |it: &&Function| it.file == file && (it.first_line..=it.last_line).contains(&number);
        self.0.iter().copied().find(holds)
    }

    /// That of the line's function. A macro that stands for an expression is invoked on a line that runs.
    pub fn that_defines(&self, line: &Line) -> Option<&'a Function> {
        self.around((line.file, line.number)).filter(|&it| line.function != Some(it))
    }

    /// A macro, and all that its rules invoke, however indirectly.
    fn named_by(&self, name: &'a str, code: &Code<'a>) -> HashSet<&'a str> {
        let (mut open, mut found) = (vec![name], HashSet::from([name]));
        while let Some(name) = open.pop() {
            for definition in self.0.iter().filter(|it| name_of(it) == name) {
                let rules = definition.first_line as usize..definition.last_line as usize;
                let rules = code.get(&*definition.file).and_then(|it| it.get(rules));
                let calls = rules.into_iter().flatten().flat_map(|it| it.split_inclusive('!'));
                let names = calls.filter_map(|it| it.strip_suffix('!')?.rsplit(ends_a_word).next());
                open.extend(names.filter(|name| found.insert(name)));
            }
        }
        found
    }
}

fn is_a_macro(function: &Function) -> bool {
    function.name.ends_with('!')
}

pub(super) fn name_of(definition: &Function) -> &str {
    definition.name.trim_end_matches('!')
}

/// The macro with whose name a line begins.
pub(super) fn invoked_name(code: &str) -> Option<&str> {
    let (path, _) = code.split_once('!')?;
    let path = path.trim_start().trim_start_matches(['$', '(', ' ']);
    path.chars().all(|it| !ends_a_word(it) || it == ':').then(|| words(path).last())?
}
