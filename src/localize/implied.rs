//! Lines that no test runs, but on which a ranked line depends: the constants that it names, and
//! the invocations of its macro if it is not known which of them it comes from. Only `combined`
//! ranks them.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::combined::Weighed;
use super::macros::{self, Code, Definitions, invoked_name};
use super::{Line, Localization};
use crate::record::{Function, Record};
use crate::text::words;

/// Of the score of the line that depends on them. Several of one name share it, by their root.
const SHARE: f64 = 0.5;

pub(super) struct Implied<'a> {
    pub line: Line<'a>,
    pub score: f64,
    pub role: Role,
    /// The constant's or the macro's.
    pub name: &'a str,
    /// The line that depends on it.
    pub source: Place<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Constant,
    Invocation,
}

type Place<'a> = (&'a str, u32);

/// By file and number.
pub(super) fn lines<'a>(localization: &Localization<'a>, weighed: &[Weighed]) -> Vec<Implied<'a>> {
    let record = localization.record;
    let (code, definitions) = (macros::code(record), Definitions::of(record));
    let declared = unrun_lines(record, &code);
    let traced = localization.invocations.values().flat_map(|it| &it.lines);
    let traced = HashSet::<&usize>::from_iter(traced);
    // What is to be followed: a name, and the line that depends on it, with its score.
    let mut open = Vec::new();
    for (at, (line, weighed)) in localization.lines.iter().zip(weighed).enumerate() {
        let place = (line.file, line.number);
        let text =
            code.get(line.file).and_then(|it| it.get((line.number as usize).wrapping_sub(1)));
        let named = words(text.unwrap_or(&"")).map(|name| (Role::Constant, name));
        let around = definitions.that_defines(line).filter(|_| !traced.contains(&at));
        let names = named.chain(around.map(invocation)).filter(|it| declared.contains_key(it));
        open.extend(names.map(|name| (name, place, weighed.score)));
    }
    let mut implied: BTreeMap<Place, Implied> = BTreeMap::new();
    while let Some(((role, name), source, score)) = open.pop() {
        let places = declared.get(&(role, name)).map_or(&[][..], |it| it);
        let score = score * SHARE / (places.len() as f64).sqrt();
        for &place @ (file, number) in places {
            let is_news = implied.get(&place).is_none_or(|known| known.score < score);
            if !is_news || localization.index_of(place).is_some() {
                continue;
            }
            let function = definitions.around(place);
            let is_changed =
                record.run.changed_lines.get(file).is_some_and(|it| it.contains(&number));
            let (failing, passing, effects) = (0, 0, Vec::new());
            let line = Line { file, number, function, failing, passing, is_changed, effects };
            implied.insert(place, Implied { line, score, role, name, source });
            let outer = function.filter(|_| role == Role::Invocation);
            open.extend(outer.map(|outer| (invocation(outer), place, score)));
        }
    }
    let favour =
        |it: Implied<'a>| Implied { score: it.score + f64::from(it.line.is_changed), ..it };
    implied.into_values().map(favour).collect()
}

fn invocation(definition: &Function) -> (Role, &str) {
    (Role::Invocation, macros::name_of(definition))
}

/// The lines that declare a constant or begin with a macro's name, but for those that have a probe
/// or a tested mutant, and so are ranked or cleared by that.
fn unrun_lines<'a>(
    record: &'a Record,
    code: &Code<'a>,
) -> HashMap<(Role, &'a str), Vec<Place<'a>>> {
    let probed = record.probes.iter().flat_map(|it| it.lines.iter().map(|&line| (&*it.file, line)));
    let tested = record.mutants.iter().filter(|it| it.probe.is_none() && it.row.state.is_tested());
    let judged: HashSet<_> = probed.chain(tested.map(|it| (&*it.file, it.start.line))).collect();
    let mut lines: HashMap<_, Vec<_>> = HashMap::new();
    for (&file, texts) in code {
        for (number, text) in (1..).zip(texts) {
            let invoked = invoked_name(text).map(|name| (Role::Invocation, name));
            let name = invoked.or_else(|| Some((Role::Constant, constant_name(text)?)));
            if let Some(name) = name.filter(|_| !judged.contains(&(file, number))) {
                lines.entry(name).or_default().push((file, number));
            }
        }
    }
    lines
}

/// The name that a line declares with `const` or `static`.
pub(super) fn constant_name(code: &str) -> Option<&str> {
    let code = code.trim_start();
    let may_declare = ["pub", "const ", "static "].iter().any(|start| code.starts_with(start));
    let (head, _) = code.split_once(':').filter(|_| may_declare)?;
    let is_item = !head.contains('<') && words(head).any(|it| ["const", "static"].contains(&it));
    words(head).last().filter(|name| is_item && name.starts_with(char::is_uppercase))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::localize::Method;
    use crate::localize::tests::{read, record};

    const SOURCE: &str = "fn get() -> $t { TABLE[0] }
        }
        macro_rules! outer { ($t:ty) => {
            inner!($t);
        } }
        outer!(u8);
        // outer!(u16);
        crate::outer!(u32);
        other!(u8);
        pub(crate) static TABLE: [u8; 1] = [1];
        const TABLES: u8 = 1;";

    #[test]
    fn a_suspect_casts_suspicion_on_its_constants_and_the_invocations_of_its_macro() {
        let mut record = record("a.", &[("10", &[])]);
        record.sources.insert("a.rs".to_owned(), SOURCE.to_owned());
        let definition = |name: &str, first_line, last_line| Function {
            name: name.to_owned(),
            file: "a.rs".to_owned(),
            first_line,
            last_line,
        };
        record.functions.splice(..0, [definition("inner!", 1, 2), definition("outer!", 3, 5)]);
        let localization = read(&record);
        let ranking = localization.ranking(Method::Combined);
        let places = Vec::from_iter(ranking.iter().map(|it| (it.rank, it.line.number)));
        assert_eq!(places, [(1, 1), (2, 4), (2, 10), (4, 6), (4, 8)]);
        let words = |at: usize| localization.evidence(ranking[at].line, Method::Combined).remove(0);
        assert_eq!(words(2).words, "a.rs:1 reads `TABLE`");
        assert_eq!(words(3).words, "this invokes `outer!`, which holds a.rs:4");
        assert_eq!(localization.ranking(Method::Ochiai).len(), 1);
    }

    #[test]
    fn only_an_item_declares_a_constant() {
        assert_eq!(constant_name("  pub static mut COUNT: u8 = 0;"), Some("COUNT"));
        for other in ["pub const fn f(a: u8)", "pub fn f<const N: usize>()", "// const A: u8"] {
            assert_eq!(constant_name(other), None);
        }
    }
}
