//! Uses another variant without fields, of those that the file names nearby or alike.
//!
//! ```text
//! Ordering::Less
//! ```
//! becomes
//! ```text
//! Ordering::Greater
//! ```

use syn::Expr;

use crate::operators::{Change, Site};
use crate::source::span;

const NEAREST: usize = 2;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(Expr::Path(path)) = site.expression() else { return Vec::new() };
    let mut segments = path.path.segments.iter().rev().map(|segment| &segment.ident);
    let (Some(last), Some(owner)) = (segments.next(), segments.next()) else { return Vec::new() };
    let (own, owner) = (last.to_string(), owner.to_string());
    let named = variants_named(site.source.0, &owner);
    // `Self` is another type in each `impl` block.
    if owner == "Self" || !is_camel_case(&owner) || !named.iter().any(|(_, name)| *name == own) {
        return Vec::new();
    }
    let mut others: Vec<_> = named.into_iter().filter(|(_, name)| *name != own).collect();
    others.sort_by_key(|(at, _)| at.abs_diff(span(last).start));
    let mut seen = std::collections::HashSet::new();
    let mut names = others.into_iter().map(|(_, name)| name).filter(|name| seen.insert(*name));
    let nearest = Vec::from_iter(names.by_ref().take(NEAREST));
    // An arm that was copied and not changed leaves the right name missing nearby.
    let forgotten = names.filter(|name| are_alike(name, &own)).last();
    let forgotten = forgotten.map(|name| site.replace(span(last), name));
    // Counted apart, so that it takes no id from an equal change to a nearby name.
    let forgotten =
        forgotten.map(|it| Change { identity: format!("{}\0alike", it.identity), ..it });
    nearest.into_iter().map(|name| site.replace(span(last), name)).chain(forgotten).collect()
}

/// As `Less` and `LessEq` are.
fn are_alike(a: &str, b: &str) -> bool {
    let (a, b) = (a.to_lowercase(), b.to_lowercase());
    a.contains(&b) || b.contains(&a)
}

/// Each `Owner::Name` of the text with its offset, unless the name is anywhere given fields.
fn variants_named<'a>(text: &'a str, owner: &str) -> Vec<(usize, &'a str)> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let prefix = format!("{owner}::");
    let (mut named, mut with_fields) = (Vec::new(), Vec::new());
    for (at, _) in text.match_indices(&prefix).filter(|(at, _)| !text[..*at].ends_with(is_word)) {
        let start = at + prefix.len();
        let after = text[start..].trim_start_matches(is_word);
        let name = &text[start..text.len() - after.len()];
        // A block after `if a == E::A` starts with a line break, as rustfmt lays it out.
        if after.starts_with('(') || after.starts_with(" { ") {
            with_fields.push(name);
        }
        named.push((start, name));
    }
    named.retain(|(_, name)| is_camel_case(name) && !with_fields.contains(name));
    named
}

fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn the_two_nearest_other_variants_stand_in() {
        let arms = "St::Far | St::Mid | St::Near | St::Near => St::«Own»";
        check("variant", &format!("fn f() {{ match a {{ {arms} }} }}"), &["Near", "Mid"]);
    }

    #[test]
    fn so_does_the_farthest_of_those_with_a_like_name() {
        let arms = "St::Odd | St::Add | St::AddAll | St::A1a | St::B1b => St::«AddOne»";
        check("variant", &format!("fn f() {{ match a {{ {arms} }} }}"), &["B1b", "A1a", "Add"]);
    }

    #[test]
    fn variants_with_fields_and_other_items_do_not() {
        let arms =
            "St::Pair(..) | St::Named { .. } | St::MAX | MySt::Other | St::Unit => St::«Own»";
        check("variant", &format!("fn f() {{ match a {{ {arms} }} }}"), &["Unit"]);
        check("variant", "fn f() { match a { St::Unit => St::Pair(St::new) } }", &[]);
        check("variant", "fn f() { g(Self::One, Self::Two, m::One, m::Two, One) }", &[]);
    }
}
