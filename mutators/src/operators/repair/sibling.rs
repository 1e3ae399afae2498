//! Uses another function, field or constant that the file declares beside it, with the same type.
//!
//! ```text
//! self.min_width(MARGIN)
//! ```
//! becomes
//! ```text
//! self.max_width(MARGIN)   or   self.min_width(PADDING)
//! ```

use std::cmp::Reverse;

use syn::{Expr, Member};

use super::declarations::{Declaration, Kind};
use super::is_more_than_a_value;
use crate::operators::{Change, Site};
use crate::source::span;

/// Beyond the likeliest, only one more is tried, and only if its name shares a word.
const MOST_ALTERNATIVES: usize = 2;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some((kind, name)) = site.expression().and_then(|expr| used(site, expr)) else {
        return Vec::new();
    };
    let (own, at) = (name.to_string(), span(name));
    let Some((declared, mut others)) = site.declarations.alike(kind, &own, at.start) else {
        return Vec::new();
    };
    let shared = |other: &Declaration| {
        other.name.split('_').filter(|word| own.split('_').any(|it| it == *word)).count()
    };
    others.sort_by_key(|it| (Reverse(shared(it)), it.span.start.abs_diff(declared.span.start)));
    let likeliest = others.into_iter().take(MOST_ALTERNATIVES).enumerate();
    // A closure would capture another field.
    let reaches_further = site.in_closure && kind == Kind::Field;
    likeliest
        .filter(|(place, other)| *place == 0 || shared(other) > 0)
        .map(|(_, other)| site.replace(at.clone(), &other.name).reaching_further(reaches_further))
        .collect()
}

/// The name that an expression uses, where syntax tells whose it is.
fn used<'a>(site: &Site, expr: &'a Expr) -> Option<(Kind, &'a syn::Ident)> {
    let is_self = |expr: &Expr| matches!(expr, Expr::Path(it) if it.path.is_ident("self"));
    match expr {
        Expr::MethodCall(call) if is_self(&call.receiver) => Some((Kind::Method, &call.method)),
        Expr::Field(syn::ExprField { base, member: Member::Named(name), .. })
            if is_self(base) && !is_more_than_a_value(site, expr) =>
        {
            Some((Kind::Field, name))
        }
        Expr::Call(call) => match &*call.func {
            Expr::Path(function) => match Vec::from_iter(&function.path.segments)[..] {
                [name] => Some((Kind::Function, &name.ident)),
                [owner, name] if owner.ident == "Self" => Some((Kind::Method, &name.ident)),
                _ => None,
            },
            _ => None,
        },
        Expr::Path(path) => Some((Kind::Constant, path.path.get_ident()?)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn functions_of_the_same_signature_stand_in_and_like_names_first() {
        let others = "fn min_w(a: u8) {} fn other(b: u8) {} fn far(a: u8) {} fn max_w(a: u8) {}";
        check("sibling", &format!("{others} fn f(n: u8) {{ «min_w»(n) }}"), &["max_w"]);
        check("sibling", "fn a(n: u8) {} fn b(n: i8) {} fn c(n: u8) { a(n) }", &[]);
        check("sibling", "fn a() {} #[cfg(x)] fn b() {} mod m { fn c() {} } fn f() { a() }", &[]);
    }

    #[test]
    fn methods_stand_in_only_on_self() {
        let methods = "fn a(&self) {} fn b(&self) {} fn c(&mut self) {}";
        let source = format!("impl T {{ {methods} fn f(&self) {{ self.«a»(); x.a() }} }}");
        check("sibling", &format!("impl U {{ fn u(&self) {{}} }} {source}"), &["b"]);
    }

    #[test]
    fn fields_and_constants_stand_in_inside_functions() {
        let fields = "struct T { a: u8, b: u8, c: S, d: S, e: i8 }";
        let method = "fn f(&mut self) { self.a = g(self.«a», self.c) }";
        check("sibling", &format!("{fields} impl X for T {{ {method} }}"), &["b"]);
        check("sibling", "const A: u8 = 1; const B: u8 = A; fn f() { g(«A») }", &["B"]);
    }

    #[test]
    fn a_second_stands_in_only_if_its_name_shares_a_word() {
        let alike = "fn min_w() {} fn max_w() {} fn mid_w() {} fn top_w() {}";
        check("sibling", &format!("{alike} fn f() {{ «min_w»() }}"), &["max_w", "mid_w"]);
        check("sibling", "fn a() {} fn b() {} fn c() {} fn f() { «a»() }", &["b"]);
    }

    #[test]
    fn associated_functions_stand_in_only_after_self() {
        let source =
            "impl T { const N: u8 = 1; fn a() {} fn b() {} fn f() { Self::«a»(); U::a() } }";
        check("sibling", source, &["b"]);
    }

    #[test]
    fn signatures_must_agree_in_all_but_their_names() {
        for (other, expected) in [
            ("fn b(p: A, q: BC) -> u8", &["b"][..]),
            ("fn b(x: A, y: BC) -> i8", &[]),
            ("fn b(x: AB, y: C) -> u8", &[]),
        ] {
            let own = "fn a(x: A, y: BC) -> u8 {}";
            check("sibling", &format!("{own} {other} {{}} fn f() {{ «a»(x, y) }}"), expected);
        }
    }

    #[test]
    fn fields_of_each_plain_type_stand_in() {
        for plain in ["u8", "f32", "f64", "bool", "char"] {
            let fields = format!("struct T {{ a: {plain}, b: {plain} }}");
            check("sibling", &format!("{fields} impl T {{ fn f(&self) {{ self.«a» }} }}"), &["b"]);
        }
    }

    #[test]
    fn what_a_build_may_lack_does_not_stand_in() {
        for (source, attribute, other) in [
            ("const A: u8 = 1; @ const B: u8 = 2; fn f() { g(«A») }", "#[cfg(x)]", "B"),
            ("struct T { a: u8, @ b: u8 } impl T { fn f(&self) { self.«a» } }", "#[cfg(x)]", "b"),
            ("impl T { fn a() {} @ fn b() {} fn f() { Self::«a»() } }", "#[cfg(x)]", "b"),
            (
                "@ impl T { fn b() {} } impl T { fn a() {} fn f() { Self::«a»() } }",
                "#[cfg(x)]",
                "b",
            ),
            ("fn a() {} @ fn b() {} fn f() { «a»() }", "#[test]", "b"),
        ] {
            check("sibling", &source.replace('@', ""), &[other]);
            check("sibling", &source.replace('@', attribute), &[]);
        }
    }

    #[test]
    fn an_inner_module_has_its_own_siblings() {
        check("sibling", "fn c() {} mod m { fn a() {} fn b() {} fn f() { «a»() } }", &["b"]);
    }

    #[test]
    fn only_another_field_changes_what_a_closure_captures() {
        let source = "struct T { a: u8, b: u8 } const A: u8 = 1; const B: u8 = 2;
            impl T { fn f(&self) { g(self.a, A); || g(self.a, A) } }";
        let outline = crate::outline("a.rs", source, &crate::Options { repairs: true }).unwrap();
        let siblings = outline.mutants.iter().filter(|mutant| mutant.operator == "sibling");
        let further = Vec::from_iter(siblings.map(|it| (&*it.replacement, it.reaches_further)));
        assert_eq!(further, [("b", false), ("B", false), ("b", true), ("B", false)]);
    }
}
