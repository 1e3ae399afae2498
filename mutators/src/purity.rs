//! Whether an expression can go unevaluated without a trace, as far as syntax tells.

use syn::Expr;

use crate::source::{children, last_name};

/// Methods of std that only look. One of the user's with such a name is noticed at run time.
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

pub(crate) fn is_pure(expr: &Expr) -> bool {
    let itself = match expr {
        Expr::Binary(binary) => !crate::precedence::assigns(&binary.op),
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
    match crate::source::bare(expr) {
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Deref(_)),
        Expr::Field(_) | Expr::Index(_) | Expr::Path(_) | Expr::Macro(_) => true,
        _ => false,
    }
}
