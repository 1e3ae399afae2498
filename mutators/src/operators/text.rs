//! Changes a bool, a character or a string.
//!
//! ```text
//! (true, 'a', "text")
//! ```
//! becomes
//! ```text
//! (false, 'b', "")
//! ```

use proc_macro2::Literal;
use syn::{Expr, Lit};

use super::{Change, Site};
use crate::Switch;
use crate::source::span;

pub(super) fn bools(site: &Site) -> Vec<Change> {
    replace_literal(site, |literal| match literal {
        Lit::Bool(flag) => Some((!flag.value).to_string()),
        _ => None,
    })
}

pub(super) fn chars(site: &Site) -> Vec<Change> {
    replace_literal(site, |literal| match literal {
        Lit::Char(character) => {
            let next = char::from_u32(u32::from(character.value()) + 1).unwrap_or('a');
            Some(Literal::character(next).to_string())
        }
        Lit::Byte(byte) => Some(Literal::byte_character(byte.value().wrapping_add(1)).to_string()),
        _ => None,
    })
}

pub(super) fn strings(site: &Site) -> Vec<Change> {
    replace_literal(site, |literal| match literal {
        Lit::Str(text) => {
            Some(if text.value().is_empty() { "\"xyzzy\"" } else { "\"\"" }.to_owned())
        }
        // Its length is part of its type.
        Lit::ByteStr(text) => {
            let mut bytes = text.value();
            *bytes.first_mut()? ^= 1;
            Some(Literal::byte_string(&bytes).to_string())
        }
        _ => None,
    })
}

fn replace_literal(site: &Site, other: fn(&Lit) -> Option<String>) -> Vec<Change> {
    let Some(Expr::Lit(literal)) = site.expression() else { return Vec::new() };
    let change = |other| site.replace(span(&literal.lit), other).switched(Switch::Literal);
    other(&literal.lit).map(change).into_iter().collect()
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn each_literal_gets_another_value() {
        check("bool", "fn f() { g(«true») }", &["false"]);
        check("char", "fn f() { g(«'a'») }", &["'b'"]);
        check("char", "fn f() { g(«'&'») }", &["'\\''"]);
        check("char", "fn f() { g(«'\\u{10ffff}'») }", &["'a'"]);
        check("char", "fn f() { g(«b'\\xff'») }", &["b'\\0'"]);
        check("string", "fn f() { g(«r\"a\"») }", &["\"\""]);
        check("string", "fn f() { g(«\"\"») }", &["\"xyzzy\""]);
        check("string", "fn f() { g(«b\"GET\"», b\"\") }", &["b\"FET\""]);
    }

    #[test]
    fn a_template_keeps_its_placeholders() {
        check("string", "fn f() { write!(f, \"{}\", a)?; write!(f, «\"-\"») }", &["\"\""]);
    }
}
