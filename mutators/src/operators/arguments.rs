//! Swaps two neighbouring arguments that may have the same type.
//!
//! ```text
//! distance(from, to)
//! ```
//! becomes
//! ```text
//! distance(to, from)
//! ```

use syn::Expr;

use super::{Change, Site};
use crate::noise;
use crate::source::{bare, last_name, quoted, span};
use crate::tokens::essence;

const SYMMETRIC: [&str; 9] =
    ["min", "max", "swap", "eq", "ne", "gcd", "lcm", "ptr_eq", "swap_indices"];

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let (name, arguments) = match site.expression().filter(|call| !noise::has_noisy_arguments(call))
    {
        Some(Expr::MethodCall(call)) => (call.method.to_string(), &call.args),
        Some(Expr::Call(call)) => match &*call.func {
            Expr::Path(function) => (last_name(&function.path), &call.args),
            _ => return Vec::new(),
        },
        _ => return Vec::new(),
    };
    if SYMMETRIC.contains(&name.as_str()) {
        return Vec::new();
    }
    let pairs = arguments.iter().zip(arguments.iter().skip(1));
    let swap = |(first, second): (&Expr, &Expr)| {
        let (one, other) = (site.source.of(first), site.source.of(second));
        let between = site.source.at(span(first).end..span(second).start);
        site.replace(span(first).start..span(second).end, format!("{other}{between}{one}"))
            .described(format!("swap the arguments {} and {}", quoted(one), quoted(other)))
            .reaching_further(true)
    };
    pairs.filter(|(first, second)| are_alike(site, first, second)).map(swap).collect()
}

/// Whether two expressions have the same written type or, where that is not known, the same form.
fn are_alike(site: &Site, one: &Expr, other: &Expr) -> bool {
    let written = |name: &Expr| site.locals.type_of(site.source.of(name));
    match (bare(one), bare(other)) {
        (one @ Expr::Path(_), other @ Expr::Path(_)) => {
            let is_variable = |name| {
                site.source.of(name).starts_with(char::is_lowercase)
                    && site.source.of(name) != "self"
            };
            is_variable(one) == is_variable(other) && written(one) == written(other)
        }
        (Expr::Reference(one), Expr::Reference(other)) => {
            one.mutability.is_some() == other.mutability.is_some()
                && are_alike(site, &one.expr, &other.expr)
        }
        (Expr::Lit(one), Expr::Lit(other)) => {
            std::mem::discriminant(&one.lit) == std::mem::discriminant(&other.lit)
        }
        (Expr::MethodCall(one), Expr::MethodCall(other)) => one.method == other.method,
        (Expr::Cast(one), Expr::Cast(other)) => {
            essence(site.source.of(&one.ty)) == essence(site.source.of(&other.ty))
        }
        (Expr::Field(_), Expr::Field(_)) | (Expr::Index(_), Expr::Index(_)) => true,
        (Expr::Binary(_), Expr::Binary(_) | Expr::Path(_)) | (Expr::Path(_), Expr::Binary(_)) => {
            true
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn neighbours_of_one_type_are_swapped() {
        check("arguments", "fn f(a: u8, b: u8, c: i8) { g(«a, b, c») }", &["b, a, c"]);
        for (one, other) in [
            ("&a", "&b"),
            ("1", "2"),
            ("a.len()", "b.len()"),
            ("a as u8", "b as u8"),
            ("a.x", "a.y"),
            ("i", "j - 1"),
        ] {
            check(
                "arguments",
                &format!("fn f() {{ s.g(«{one}, {other}») }}"),
                &[&format!("{other}, {one}")],
            );
        }
    }

    #[test]
    fn others_are_not() {
        for arguments in [
            "a, a",
            "&a, &mut b",
            "1, 'a'",
            "a.b(), a.c()",
            "a as u8, b as i8",
            "self, a",
            "a, || b",
            "a, B",
        ] {
            check("arguments", &format!("fn f() {{ g({arguments}) }}"), &[]);
        }
        check("arguments", "fn f() { cmp::min(a, b); Map::with_capacity_and_hasher(a, b) }", &[]);
    }
}
