//! Drops mutants that change nothing or repeat another, and names the rest.
//!
//! An id hashes the file, the item's path, the code around the change and the change itself, but
//! no position. Equal changes to equal code in one item are told apart by their order.

use std::collections::{HashMap, HashSet};

use crate::tokens::essence;
use crate::walk::Found;

pub(crate) fn finish(found: &mut Found, path: &str, source: &str) {
    let mutants = std::mem::take(&mut found.outline.mutants);
    let (mut edits, mut seen) = (HashSet::new(), HashMap::new());
    let mut mutants = Vec::from_iter(mutants.into_iter().zip(&found.identities).enumerate());
    mutants.sort_by_key(|(index, _)| found.late.contains(index));
    for (index, (mut mutant, identity)) in mutants {
        let replacement = essence(&mutant.replacement);
        if replacement == essence(&source[mutant.span.clone()])
            || !edits.insert((mutant.span.clone(), replacement))
        {
            continue;
        }
        let ordinal = seen.entry(identity).and_modify(|count| *count += 1).or_insert(0);
        mutant.id = blake3::hash(format!("{path}\0{identity}\0{ordinal}").as_bytes()).to_hex()
            [..16]
            .to_owned();
        if !found.impossible.contains(&index) {
            found.outline.mutants.push(mutant);
        }
    }
    found.outline.mutants.sort_by_key(|mutant| mutant.span.start);
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use crate::{Options, outline};

    fn ids(path: &str, source: &str) -> HashSet<String> {
        let mutants = outline(path, source, &Options::default()).unwrap().mutants;
        let ids: HashSet<_> = mutants.iter().map(|mutant| mutant.id.clone()).collect();
        assert_eq!(ids.len(), mutants.len(), "ids are unique");
        ids
    }

    const SOURCE: &str = "fn f(a: u8) -> u8 { if a < 3 { g(a, |x| x + 1); g(a, |x| x + 1); } match a { 1 => 2, _ => a * 2 } }";

    #[test]
    fn ids_survive_reformatting() {
        let formatted = "fn f(\r\n  a: u8,\r\n) -> u8 {\r\n  if a<3 { // small\r\n g(a, |x| { x + 1 },);\r\n g(a, |x| x + 1); }
            match a { 1 => { 2 } _ => a * 2, } }";
        assert_eq!(ids("a.rs", formatted), ids("a.rs", SOURCE));
    }

    #[test]
    fn ids_survive_edits_elsewhere() {
        let edited = SOURCE.replace(
            "fn f(a: u8) -> u8 {",
            "fn e(a: u8) -> bool { a < 3 } fn f(a: u8) -> u8 { h(a < 7, 1 + 3);",
        );
        assert!(ids("a.rs", &edited).is_superset(&ids("a.rs", SOURCE)));
    }

    #[test]
    fn ids_tell_files_and_traits_apart() {
        assert!(ids("a.rs", SOURCE).is_disjoint(&ids("b.rs", SOURCE)));
        let [one, other] = ["A", "B"].map(|name| format!("impl {name} for T {{ {SOURCE} }}"));
        assert!(ids("a.rs", &format!("{one} {other}")).is_superset(&ids("a.rs", &other)));
        assert!(ids("a.rs", &one).is_disjoint(&ids("a.rs", &other)));
    }

    /// Users write ids into their comments, so a new release must give the same.
    #[test]
    fn ids_stay_the_same_between_releases() {
        let mutants = outline("a.rs", "fn f() { g(); g(); }", &Options::default()).unwrap().mutants;
        let ids = Vec::from_iter(mutants.iter().map(|mutant| &*mutant.id));
        assert_eq!(ids, ["f05228cb67506f06", "3f9eda8c2d23b6bc", "b862ea56f56c2a53"]);
    }
}
