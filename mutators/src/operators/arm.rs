//! Deletes a match arm, where a later one catches everything.
//!
//! ```text
//! match n { 0 => none(), _ => some() }
//! ```
//! becomes
//! ```text
//! match n {  _ => some() }
//! ```

use syn::Pat;

use super::{Change, Site, Target};
use crate::Switch;
use crate::source::{quoted, span};
use crate::tokens::essence;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Target::Arm { arms, index } = site.target else { return Vec::new() };
    let arm = &arms[index];
    let Some(catch_all) = arms[index + 1..].iter().find(|later| catches_all(later)) else {
        return Vec::new();
    };
    let is_equivalent =
        essence(site.source.of(&arm.body)) == essence(site.source.of(&catch_all.body));
    // Forcing a guard to `false` deletes its arm.
    if is_equivalent || matches!(arm.pat, Pat::Guard(_)) {
        return Vec::new();
    }
    let change = site.replace(span(arm), "").switched(Switch::Arm(span(&arm.pat).end));
    // It may be the only arm that gives the match, or a variable, a type.
    vec![
        change
            .described(format!("delete the arm {}", quoted(site.source.of(&arm.pat))))
            .reaching_further(arms.len() == 2 || site.locals.may_settle(site.source.of(&arm.body))),
    ]
}

fn catches_all(arm: &syn::Arm) -> bool {
    arm.attrs.is_empty()
        && match &arm.pat {
            Pat::Wild(_) => true,
            Pat::Ident(binding) => {
                binding.subpat.is_none()
                    && !binding.ident.to_string().starts_with(char::is_uppercase)
            }
            _ => false,
        }
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn arms_before_a_catch_all_are_deleted() {
        check(
            "arm",
            "fn f() { match a { «1 => b, 2 => {} »other => c } }",
            &[" 2 => {} ", "1 => b,  "],
        );
        let mutant = mutants_in("arm", "match a { 1 | 2 => b, _ => c }").remove(0);
        assert_eq!(
            (mutant.description.as_str(), mutant.reaches_further),
            ("delete the arm `1 | 2`", true)
        );
    }

    #[test]
    fn an_arm_may_settle_a_variable() {
        let body =
            "let mut v = Vec::new(); match a { 1 => v.push(b), 2 => g(), _ => {} } v.join(c)";
        let further = mutants_in("arm", body).into_iter().map(|mutant| mutant.reaches_further);
        assert_eq!(Vec::from_iter(further), [true, false]);
    }

    #[test]
    fn other_arms_are_kept() {
        check("arm", "fn f() { match a { Some(b) => b, None => c } }", &[]);
        check("arm", "fn f() { match a { 1 => b, n @ 2.. => c, #[cfg(x)] _ => c } }", &[]);
        check("arm", "fn f() { match a { 1 if g => b, 2 => { c } _ => c } }", &[]);
    }

    #[test]
    fn only_the_first_catch_all_takes_the_place_of_an_arm() {
        check("arm", "fn f() { match a { 1 => b, (2, 3) => c } }", &[]);
        check("arm", "fn f() { match a { 1 => b, «_ => b,» _ => c } }", &[""]);
    }
}
