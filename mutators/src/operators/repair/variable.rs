//! Uses another variable that is in scope and has the same type.
//!
//! ```text
//! fn area(width: u32, height: u32) -> u32 { width * width }
//! ```
//! becomes
//! ```text
//! fn area(width: u32, height: u32) -> u32 { width * height }
//! ```

use super::is_more_than_a_value;
use crate::operators::{Change, Site};
use crate::source::span;

/// The variables declared last are the likeliest to be meant.
const MOST_ALTERNATIVES: usize = 3;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(expr) = site.expression() else { return Vec::new() };
    let alike = site.locals.scopes.alike(expr);
    if is_more_than_a_value(site, expr) {
        return Vec::new();
    }
    // A closure would capture the other variable too.
    let swap = |name| site.replace(span(expr), name).reaching_further(site.in_closure);
    alike.into_iter().take(MOST_ALTERNATIVES).map(swap).collect()
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn the_three_latest_variables_of_the_type_stand_in() {
        check("variable", "fn f(a: u8, b: u8, c: i8) { 2 * «a» }", &["b"]);
        check("variable", "fn f(a: u8, b: u8, c: u8, d: u8, e: u8) { «d» }", &["e", "c", "b"]);
        check("variable", "fn f(a: &str, b: &str) { «a».len() }", &["b"]);
    }

    #[test]
    fn a_place_or_a_field_name_stays() {
        check("variable", "fn f(a: u8, b: u8) { a = 1; a += 1; g(&mut a); P { a } }", &[]);
        check("variable", "fn f(a: u8, b: u8) { a += «b»; }", &["a"]);
        check("variable", "fn f(a: u8, b: u8) { a = «b»; }", &["a"]);
        check("variable", "fn f(a: u8, b: u8) { g(&«a») }", &["b"]);
        check("variable", "fn f(a: u8, b: u8) { P { a, c: «b» } }", &["a"]);
    }

    #[test]
    fn a_closure_captures_something_else() {
        let mutants = mutants_in("variable", "let (a, b) = (1u8, 2u8); g(a); || a");
        let further: Vec<_> = mutants.iter().map(|mutant| mutant.reaches_further).collect();
        assert_eq!(further, [false, true]);
    }
}
