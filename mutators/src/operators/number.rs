//! Moves an integer by one; sets a float to zero or raises it by one.
//!
//! ```text
//! take(4)
//! ```
//! becomes
//! ```text
//! take(5)   or   take(3)
//! ```

use syn::{BinOp, Expr, Lit};

use super::{Change, Site};
use crate::Switch;
use crate::source::{number, span};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(expr @ Expr::Lit(literal)) = site.expression() else { return Vec::new() };
    let mut others = match &literal.lit {
        Lit::Int(integer) if !integer.suffix().starts_with('f') => neighbours(integer),
        Lit::Int(float) => floats(number(expr), float.suffix()),
        Lit::Float(float) => floats(number(expr), float.suffix()),
        _ => Vec::new(),
    };
    if zero_is_pointless(expr, site.parent()) {
        others.retain(|other| {
            syn::parse_str(other).ok().and_then(|other| number(&other)) != Some(0.0)
        });
    }
    others
        .into_iter()
        .map(|other| site.replace(span(&literal.lit), other).switched(Switch::Literal))
        .collect()
}

fn neighbours(integer: &syn::LitInt) -> Vec<String> {
    let Ok(value) = integer.base10_parse::<u128>() else { return Vec::new() };
    // Whatever the type is, the next one up may not fit it.
    let is_largest = [8, 16, 32, 64, 128].iter().any(|bits| {
        let unsigned = u128::MAX >> (128 - bits);
        [unsigned, unsigned / 2].contains(&value)
    });
    let (text, suffix) = (integer.to_string(), integer.suffix());
    let spell = |value: u128| match text.get(..2) {
        Some("0x") if text[2..].contains(|digit| ('A'..='F').contains(&digit)) => {
            format!("0x{value:X}{suffix}")
        }
        Some("0x") => format!("{value:#x}{suffix}"),
        Some("0o") => format!("{value:#o}{suffix}"),
        Some("0b") => format!("{value:#b}{suffix}"),
        _ => format!("{value}{suffix}"),
    };
    [(!is_largest).then(|| value + 1), value.checked_sub(1)]
        .into_iter()
        .flatten()
        .map(spell)
        .collect()
}

fn floats(value: Option<f64>, suffix: &str) -> Vec<String> {
    let others = value
        .into_iter()
        .flat_map(|value| [value + 1.0, 0.0].into_iter().filter(move |other| *other != value));
    others.filter(|other| other.is_finite()).map(|other| format!("{other:?}{suffix}")).collect()
}

/// `x / 0` does not compile, and `x += 0` is the statement deleted.
fn zero_is_pointless(literal: &Expr, parent: Option<&Expr>) -> bool {
    let Some(Expr::Binary(binary)) = parent else { return false };
    span(&binary.right) == span(literal)
        && matches!(
            binary.op,
            BinOp::Div(_)
                | BinOp::Rem(_)
                | BinOp::DivAssign(_)
                | BinOp::RemAssign(_)
                | BinOp::AddAssign(_)
                | BinOp::SubAssign(_)
        )
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn integers_move_by_one_and_keep_their_spelling() {
        check("number", "fn f() { g(«0») }", &["1"]);
        check("number", "fn f() { g(«1_000u32») }", &["1001u32", "999u32"]);
        check("number", "fn f() { g(«0x1F») }", &["0x20", "0x1E"]);
        check("number", "fn f() { g(«0x10») }", &["0x11", "0xf"]);
        check("number", "fn f() { g(«0o7») }", &["0o10", "0o6"]);
        check("number", "fn f() { g(«0b10») }", &["0b11", "0b1"]);
    }

    #[test]
    fn no_literal_leaves_its_type() {
        check("number", "fn f() { g(«255») }", &["254"]);
        check("number", "fn f() { g(«0x7fff») }", &["0x7ffe"]);
        check("number", "fn f() { g(«0xffff_ffff») }", &["0xfffffffe"]);
        check("number", "fn f() { g(«0x7fff_ffff_ffff_ffff») }", &["0x7ffffffffffffffe"]);
    }

    #[test]
    fn floats_stay_floats() {
        check("number", "fn f() { g(«0.5f32») }", &["1.5f32", "0.0f32"]);
        check("number", "fn f() { g(«2f64») }", &["3.0f64", "0.0f64"]);
        check("number", "fn f() { g(«0.») }", &["1.0"]);
        check("number", "fn f() { g(«1e300») }", &["0.0"]);
    }

    #[test]
    fn zero_is_no_divisor_or_increment() {
        check("number", "fn f() { a / «1» }", &["2"]);
        check("number", "fn f() { a += «1»; }", &["2"]);
        check("number", "fn f() { «1» / a }", &["2", "0"]);
    }
}
