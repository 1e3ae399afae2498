//! Finds the invocations that a test reaches, of macros that define functions.
//!
//! The compiler tells the outermost one. Those within macros are told apart by their arguments, some
//! of which are in the path of the function: `Add<u8>` comes from the one that is given `u8`.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::run::Expansion;
use crate::text::{Lines, words};
use crate::workspace::SourceFile;

/// A file and a line.
pub(super) type Place<'a> = (&'a str, u32);

struct Invocation<'a> {
    name: &'a str,
    /// The macro that it is written in.
    host: Option<&'a str>,
    file: &'a str,
    first_line: u32,
    text: &'a str,
}

pub(super) struct Invocations<'a> {
    all: Vec<Invocation<'a>>,
    /// For each function of the record, the macro that it is written in.
    hosts: Vec<Option<&'a str>>,
}

impl<'a> Invocations<'a> {
    /// `files` are in the order of the record's functions.
    pub fn of(files: impl Iterator<Item = &'a SourceFile>) -> Invocations<'a> {
        let (mut all, mut hosts) = (Vec::new(), Vec::new());
        for file in files {
            let lines = Lines::new(&file.text);
            all.extend(file.outline.calls.iter().map(|call| Invocation {
                name: &call.name,
                host: call.site.in_macro.as_deref(),
                file: &file.path,
                first_line: lines.line_of(call.site.span.start),
                text: &file.text[call.site.span.clone()],
            }));
            hosts.extend((0..file.outline.functions.len()).map(|it| file.macro_around(it)));
        }
        Invocations { all, hosts }
    }

    /// The lines that have chosen an expansion. One that only hands its arguments on is not among them.
    pub fn lines_of(&self, expansion: &Expansion) -> BTreeSet<Place<'a>> {
        let Some(&Some(defining)) = self.hosts.get(expansion.function as usize) else {
            return BTreeSet::new();
        };
        let path = HashSet::from_iter(words(&expansion.path));
        let is_outermost = |it: &&Invocation| {
            (it.host, it.file, it.first_line) == (None, &expansion.place.file, expansion.place.line)
        };
        // Tests and other crates may invoke a macro too.
        let outermost = self.all.iter().find(is_outermost);
        let expanded = outermost.map(|it| self.invoked_by(it.name));
        let is_expanded = |host| expanded.as_ref().is_none_or(|it| it.contains(host));

        let mut found = BTreeSet::from_iter(outermost.map(|it| it.line_that_names(&path)));
        let (mut open, mut followed) = (vec![defining], HashSet::from([defining]));
        while let Some(name) = open.pop() {
            if outermost.is_some_and(|it| it.name == name) {
                continue;
            }
            let mut by_names: HashMap<_, Vec<_>> = HashMap::new();
            for it in
                self.all.iter().filter(|it| it.name == name && it.host.is_some_and(is_expanded))
            {
                by_names.entry(named(it.arguments(), &path)).or_default().push(it);
            }
            let (names, likeliest) = by_names.into_iter().max_by_key(|it| it.0).unwrap_or_default();
            for it in likeliest {
                found.extend((names > 0).then(|| it.line_that_names(&path)));
                open.extend(it.host.filter(|host| followed.insert(host)));
            }
        }
        found
    }

    /// A macro, and all that it invokes, however indirectly.
    fn invoked_by(&self, name: &'a str) -> HashSet<&'a str> {
        let (mut open, mut found) = (vec![name], HashSet::from([name]));
        while let Some(host) = open.pop() {
            let inner = self.all.iter().filter(|it| it.host == Some(host));
            open.extend(inner.map(|it| it.name).filter(|name| found.insert(name)));
        }
        found
    }
}

impl<'a> Invocation<'a> {
    fn arguments(&self) -> &'a str {
        self.text.split_once('!').map_or("", |it| it.1)
    }

    /// Of a table, that is the row.
    fn line_that_names(&self, path: &HashSet<&str>) -> Place<'a> {
        let lines = (self.first_line..).zip(self.arguments().lines());
        let best = lines.min_by_key(|(_, text)| std::cmp::Reverse(named(text, path)));
        (self.file, best.map_or(self.first_line, |it| it.0))
    }
}

/// How many words of a path some code has, other than in comments and as the names of metavariables.
fn named(code: &str, path: &HashSet<&str>) -> usize {
    let parts =
        code.lines().flat_map(|it| it.split("//").next().unwrap_or(it).split('$').enumerate());
    let own = parts
        .flat_map(|(at, part)| words(part).skip(usize::from(at > 0 && !part.starts_with('('))));
    HashSet::<_>::from_iter(own.filter(|word| path.contains(word))).len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record;

    const SOURCE: &str = "macro_rules! add { ($a:ty, $b:ty) => {
            impl Add<$b> for $a { fn add(self, b: $b) {} }
        } }
        macro_rules! small { ($u8:ty) => {
            add!($u8, u8);
            add!($u8, u16); // u8
        } }
        macro_rules! all { ($a:ty) => {
            small!($a);
            all!($a);
        } }
        macro_rules! other { () => { add!(B, u8); } }
        all!(A);
        all!(B);
        add! {
            C,
            u8,
        }
        add!(u8, C);
        #[cfg(test)] all!(D);";

    /// For a function at `path`, whose outermost invocation is on a line.
    fn lines(line: u32, path: &str) -> Vec<u32> {
        let file = SourceFile {
            path: "a.rs".to_owned(),
            package: "a".to_owned(),
            text: SOURCE.to_owned(),
            outline: cargo_mbt_mutators::outline("a.rs", SOURCE, &Default::default()).unwrap(),
            runs_at_build: false,
        };
        let place = record::Place { file: "a.rs".to_owned(), line, column: 9 };
        let expansion = Expansion { function: 1, place, path: path.to_owned() };
        let found = Invocations::of([&file].into_iter()).lines_of(&expansion);
        found.into_iter().map(|(_, line)| line).collect()
    }

    #[test]
    fn an_inner_invocation_is_known_by_its_arguments_and_by_the_outermost() {
        assert_eq!(lines(13, "<A as Add<u16>>::add"), [6, 13]);
        assert_eq!(lines(14, "<B as Add<u8>>::add"), [5, 14]);
        assert_eq!(lines(14, "<B as Add<alias>>::add"), [14]);
    }

    #[test]
    fn a_direct_invocation_is_known_by_its_place_and_gives_the_line_that_names_most() {
        assert_eq!(lines(15, "<C as Add<u8>>::add"), [16]);
        assert_eq!(lines(15, "<E as Add<u8>>::add"), [17]);
        assert_eq!(lines(19, "<u8 as Add<C>>::add"), [19]);
    }

    #[test]
    fn an_invocation_in_test_code_is_left_out() {
        assert_eq!(lines(20, "<D as Add<u16>>::add"), [6]);
    }
}
