//! Swaps a binary operator without changing how the expression groups.

use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary};

use crate::Span;
use crate::source::{Source, span};

pub(crate) fn spelling(operator: &BinOp) -> String {
    operator.to_token_stream().to_string().replace(' ', "")
}

pub(crate) fn assigns(operator: &BinOp) -> bool {
    level(&spelling(operator)) == 0
}

fn level(operator: &str) -> u8 {
    match operator {
        "*" | "/" | "%" => 9,
        "+" | "-" => 8,
        "<<" | ">>" => 7,
        "&" => 6,
        "^" => 5,
        "|" => 4,
        "==" | "!=" | "<" | "<=" | ">" | ">=" => 3,
        "&&" => 2,
        "||" => 1,
        _ => 0,
    }
}

fn level_of(expr: &Expr) -> Option<u8> {
    match expr {
        Expr::Binary(binary) => Some(level(&spelling(&binary.op))),
        _ => None,
    }
}

/// The smallest edit that gives `binary` the operator `to`.
pub(crate) fn swap(
    source: Source,
    binary: &ExprBinary,
    parent: Option<&Expr>,
    to: &str,
) -> (Span, String) {
    let (whole, operator, new) = (span(binary), span(&binary.op), level(to));
    let (left, right) = (span(&binary.left), span(&binary.right));
    // After `as T`, a `<` would open generic arguments.
    let wrap_left = level_of(&binary.left).is_some_and(|left| left < new)
        || ["<", "<<"].contains(&to) && ends_in_cast(&binary.left);
    let wrap_right = new > 0 && level_of(&binary.right).is_some_and(|right| right <= new);
    let wrap_whole = match parent {
        Some(Expr::Binary(outer)) => {
            let outer_level = level(&spelling(&outer.op));
            outer_level > new || outer_level == new && new > 0 && span(&outer.right) == whole
        }
        _ => false,
    };
    // `a*-b` must not become `a<-b`, nor `a&&b` `a||b` glued to something else.
    let glued = source.at(operator.end..right.start).is_empty()
        && source.at(right.clone()).starts_with(['*', '&', '-', '|', '<']);
    let to = if glued { format!("{to} ") } else { to.to_owned() };
    if !(wrap_left || wrap_right || wrap_whole) {
        return (operator, to);
    }
    let wrapped = |text: &str, wrap: bool| if wrap { format!("({text})") } else { text.to_owned() };
    let text = [
        &wrapped(source.at(left.clone()), wrap_left),
        source.at(left.end..operator.start),
        &to,
        source.at(operator.end..right.start),
        &wrapped(source.at(right), wrap_right),
    ];
    (whole, wrapped(&text.concat(), wrap_whole))
}

fn ends_in_cast(expr: &Expr) -> bool {
    match expr {
        Expr::Cast(_) => true,
        Expr::Binary(binary) => ends_in_cast(&binary.right),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use syn::Expr;

    use crate::source::{Source, bare, children, span};
    use crate::{Options, Switch, outline};

    fn random_expression(random: &mut fastrand::Rng, depth: u32) -> String {
        const OPERATORS: [&str; 12] =
            ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "&&", "||"];
        match random.u32(..depth * 4 + 1) {
            0 => random.choice(["a", "-b", "*c", "&d"]).unwrap().to_owned(),
            1 => format!("({})", random_expression(random, depth - 1)),
            _ => {
                let left = random_expression(random, depth - 1);
                let (operator, space) =
                    (random.choice(OPERATORS).unwrap(), random.choice(["", " "]).unwrap());
                format!("{left} {operator}{space}{}", random_expression(random, depth - 1))
            }
        }
    }

    /// The expression with all its groups spelled out, and one operator changed.
    fn grouped(expr: &Expr, change: Option<(usize, &str)>) -> String {
        match bare(expr) {
            Expr::Binary(binary) => {
                let changed = change.filter(|(at, _)| *at == span(&binary.op).start);
                let operator = changed.map_or(super::spelling(&binary.op), |(_, to)| to.to_owned());
                format!(
                    "({} {operator} {})",
                    grouped(&binary.left, change),
                    grouped(&binary.right, change)
                )
            }
            other => quote::quote!(#other).to_string(),
        }
    }

    fn value_of(source: &str) -> Option<Expr> {
        let function: syn::ItemFn = syn::parse_str(source).ok()?;
        let syn::Stmt::Expr(expr, _) = function.block.stmts.into_iter().next()? else {
            return None;
        };
        Some(expr)
    }

    #[test]
    fn a_swap_changes_one_operator_and_no_grouping() {
        let (mut random, mut checked) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..150 {
            let source = format!("fn f() {{ {} }}", random_expression(&mut random, 3));
            let Some(original) = value_of(&source) else { continue };
            for mutant in outline("a.rs", &source, &Options::default()).unwrap().mutants {
                let change = match &mutant.switch {
                    Some(Switch::Binary { operator, to, .. }) => (operator.start, *to),
                    Some(Switch::Logical { operator, .. }) => (
                        operator.start,
                        if &source[operator.clone()] == "&&" { "||" } else { "&&" },
                    ),
                    _ => continue,
                };
                let mutated = value_of(&mutant.apply(&source)).expect(&source);
                assert_eq!(grouped(&mutated, None), grouped(&original, Some(change)), "{source}");
                checked += 1;
            }
        }
        assert!(checked > 500);
    }

    /// `code` with `to` for its operator `from`, which is the outermost or directly inside that.
    fn swapped(code: &str, from: &str, to: &str) -> String {
        let whole: Expr = syn::parse_str(code).unwrap();
        let inner = children(&whole).into_iter().map(|child| (child, Some(&whole)));
        let edit = inner.chain([(&whole, None)]).find_map(|(expr, parent)| match expr {
            Expr::Binary(it) if super::spelling(&it.op) == from => {
                Some(super::swap(Source(code), it, parent, to))
            }
            _ => None,
        });
        let (replaced, replacement) = edit.expect(code);
        [&code[..replaced.start], &replacement, &code[replaced.end..]].concat()
    }

    #[test]
    fn a_swap_adds_only_the_parentheses_that_it_needs() {
        for (code, from, to, expected) in [
            ("a << b + c", "<<", ">>", "a >> b + c"),
            ("a | b << c", "|", "&", "a & b << c"),
            ("a == b | c", "==", "!=", "a != b | c"),
            ("a + b - c", "-", "+", "a + b + c"),
            ("a + b - c", "+", "-", "a - b - c"),
            ("a += b -= c", "+=", "*=", "a *= b -= c"),
            ("a += b -= c", "-=", "*=", "a += b *= c"),
            ("a + b - c", "-", "*", "(a + b) * c"),
            ("a - b * c", "*", "+", "a - (b + c)"),
        ] {
            assert_eq!(swapped(code, from, to), expected);
        }
    }

    #[test]
    fn a_space_is_added_only_where_signs_would_touch() {
        for (code, from, to, expected) in [
            ("a>b", ">", "<", "a<b"),
            ("a > -b", ">", "<", "a < -b"),
            ("a>-b", ">", "<", "a< -b"),
            ("a><T>::B", ">", "<", "a< <T>::B"),
            ("a&|x| x", "&", "|", "a| |x| x"),
        ] {
            assert_eq!(swapped(code, from, to), expected);
        }
    }
}
