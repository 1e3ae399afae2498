//! What syntax tells of an expression's evaluation.

use proc_macro2::TokenTree;
use syn::{Expr, Stmt};

use crate::precedence::assigns;
use crate::source::{bare, children, has_let, last_name};

/// Methods of std that only look.
const LOOKING: [&str; 28] = [
    "len",
    "is_empty",
    "is_some",
    "is_none",
    "is_ok",
    "is_err",
    "is_null",
    "is_nan",
    "is_finite",
    "is_ascii",
    "is_ascii_digit",
    "is_ascii_alphabetic",
    "is_ascii_alphanumeric",
    "is_ascii_whitespace",
    "is_whitespace",
    "is_alphabetic",
    "is_alphanumeric",
    "is_uppercase",
    "is_lowercase",
    "starts_with",
    "ends_with",
    "as_bytes",
    "as_str",
    "trim",
    "first",
    "abs",
    "count_ones",
    "capacity",
];

/// Whether it is likely to have no effect. That is enough to choose mutants, but never to skip a
/// test: any method, operator or `Deref` may be the user's.
pub(crate) fn is_pure(expr: &Expr) -> bool {
    let itself = match expr {
        Expr::Binary(binary) => !assigns(&binary.op),
        Expr::MethodCall(call) => LOOKING.contains(&call.method.to_string().as_str()),
        Expr::Call(call) => {
            matches!(&*call.func, Expr::Path(f) if ["Some", "Ok", "Err"].contains(&last_name(&f.path).as_str()))
        }
        Expr::Cast(_) | Expr::Field(_) | Expr::Index(_) | Expr::Lit(_) | Expr::Paren(_) => true,
        Expr::Path(_) | Expr::Range(_) | Expr::Reference(_) | Expr::Tuple(_) | Expr::Unary(_) => {
            true
        }
        _ => false,
    };
    itself && children(expr).into_iter().all(is_pure)
}

/// Whether it takes a field of anything.
pub(crate) fn has_a_field(expr: &Expr) -> bool {
    matches!(expr, Expr::Field(_)) || children(expr).into_iter().any(has_a_field)
}

/// Whether it may make a value that is only borrowed, and so lives on until its statement ends.
pub(crate) fn may_leave_a_temporary(expr: &Expr) -> bool {
    let borrowed = match expr {
        Expr::Block(syn::ExprBlock { block, .. }) | Expr::Unsafe(syn::ExprUnsafe { block, .. }) => {
            return matches!(block.stmts.last(), Some(Stmt::Expr(tail, None)) if may_leave_a_temporary(tail));
        }
        Expr::Macro(call) => {
            return call.mac.tokens.clone().into_iter().any(|it| matches!(it, TokenTree::Group(_)));
        }
        // Their other parts drop their own.
        Expr::Match(syn::ExprMatch { expr, .. }) | Expr::Let(syn::ExprLet { expr, .. }) => {
            return is_new_value(expr) || may_leave_a_temporary(expr);
        }
        Expr::If(branch) => return has_let(&branch.cond) && may_leave_a_temporary(&branch.cond),
        Expr::Closure(_) | Expr::ForLoop(_) | Expr::While(_) => return false,
        Expr::Binary(it) if is_comparison(&it.op) || assigns(&it.op) => vec![&it.left, &it.right],
        Expr::Unary(it) if matches!(it.op, syn::UnOp::Deref(_)) => vec![&it.expr],
        Expr::Call(it) => vec![&it.func],
        Expr::Field(it) => vec![&it.base],
        Expr::Index(it) => vec![&it.expr],
        Expr::MethodCall(it) => vec![&it.receiver],
        Expr::Reference(it) => vec![&it.expr],
        Expr::Struct(it) => it.rest.iter().collect(),
        _ => Vec::new(),
    };
    borrowed.into_iter().any(|it| is_new_value(it))
        || children(expr).into_iter().any(may_leave_a_temporary)
}

fn is_new_value(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(_) | Expr::Reference(_) | Expr::Cast(_) => false,
        Expr::Range(_) | Expr::Tuple(_) => children(bare(expr)).into_iter().any(is_new_value),
        other => matches!(other, Expr::Macro(_)) || !is_place(other),
    }
}

pub(crate) fn is_comparison(operator: &syn::BinOp) -> bool {
    use syn::BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

/// Whether the compiler may promote a reference to it to `'static`.
pub(crate) fn is_promotable(expr: &Expr) -> bool {
    let is_constant = |path: &syn::Path| last_name(path).starts_with(char::is_uppercase);
    let itself = match expr {
        Expr::Path(path) => is_constant(&path.path),
        Expr::Array(_) | Expr::Binary(_) | Expr::Call(_) | Expr::Cast(_) | Expr::Lit(_) => true,
        Expr::Paren(_) | Expr::Range(_) | Expr::Reference(_) | Expr::Repeat(_) => true,
        Expr::Struct(_) | Expr::Tuple(_) | Expr::Unary(_) => true,
        _ => false,
    };
    itself && children(expr).into_iter().all(is_promotable)
}

/// Whether it names a place in memory, which a pattern can borrow from without moving it.
pub(crate) fn is_place(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        Expr::Field(_) | Expr::Index(_) | Expr::Path(_) | Expr::Macro(_) => true,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Asserts that `holds` is true of the first of each pair, and false of the second.
    #[track_caller]
    fn tells_apart(holds: fn(&Expr) -> bool, pairs: &[(&str, &str)]) {
        for (yes, no) in pairs {
            assert!(holds(&syn::parse_str(yes).expect(yes)), "{yes}");
            assert!(!holds(&syn::parse_str(no).expect(no)), "{no}");
        }
    }

    #[test]
    fn a_field_is_found_at_any_depth() {
        tells_apart(has_a_field, &[("a.b", "a"), ("g(a, 1 + b.c)", "g(a, 1 + b.c())")]);
    }

    #[test]
    fn a_new_value_that_is_only_borrowed_is_a_temporary() {
        tells_apart(
            may_leave_a_temporary,
            &[
                ("g() == a", "g() + a"),
                ("a += g()", "a += b"),
                ("*g()", "-g()"),
                ("g()()", "g(h())"),
                ("g().a", "b.a"),
                ("g()[0]", "a[g()]"),
                ("&g()", "&a"),
                ("S { ..g() }", "S { a: g(), ..b }"),
                ("m!(a, g())", "m!(a, b)"),
                ("m!().len()", "\"a\".len()"),
                ("(&g()).h()", "(&a).h()"),
                ("(a + b).h()", "(a as u8).h()"),
                ("(1, g()).h()", "(1, 2).h()"),
                ("(0..g()).h()", "(0..9).h()"),
            ],
        );
    }

    #[test]
    fn some_parts_of_an_expression_drop_their_own_temporaries() {
        tells_apart(
            may_leave_a_temporary,
            &[
                ("{ h(); g().a() }", "{ g().a(); b }"),
                ("unsafe { g().a() }", "unsafe { g().a(); }"),
                ("match g() { _ => 1 }", "match a { _ => g().a() }"),
                ("match g().a { _ => 1 }", "match b.a { _ => 1 }"),
                ("if let A = g() {}", "if g().a() {}"),
                ("if let A = g().a {}", "if let A = a {}"),
                ("h(g().a())", "h(|| g().a())"),
                ("[g().a()]", "for _ in g().a() {}"),
                ("!g().a()", "while g().a() {}"),
            ],
        );
    }

    #[test]
    fn only_what_is_built_from_constants_may_be_promoted() {
        tells_apart(is_promotable, &[("A + 1", "a + 1"), ("Some([A; 2])", "A.len()")]);
    }
}
