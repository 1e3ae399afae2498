//! Values that may hold a number which is an `i32` or an `f64` unless other code says otherwise.

use syn::{BinOp, Expr, Stmt};

use crate::locals::is_untyped_number;
use crate::source::{children, last_name};

/// Types of std whose constructor takes a number of any type.
const WRAPPERS: [&str; 13] = [
    "Some", "Ok", "Err", "Wrapping", "Reverse", "Box", "Rc", "Arc", "Cell", "RefCell", "Mutex",
    "RwLock", "Vec",
];

/// `open` names the variables that may.
pub(super) fn may_fall_back(expr: &Expr, open: &[&str]) -> bool {
    let may = |expr: &Expr| may_fall_back(expr, open);
    let tail_may = |block: &syn::Block| matches!(block.stmts.last(), Some(Stmt::Expr(tail, None)) if may(tail));
    match expr {
        Expr::Lit(_) => is_untyped_number(expr),
        Expr::Path(it) => open.iter().any(|name| it.path.is_ident(name)),
        Expr::Binary(it) if is_shift(&it.op) => may(&it.left),
        Expr::Binary(it) => keeps_the_type(&it.op) && may(&it.right) && may(&it.left),
        Expr::Paren(_) | Expr::Unary(_) | Expr::Reference(_) | Expr::Try(_) | Expr::Tuple(_) => {
            children(expr).into_iter().any(may)
        }
        Expr::Array(_) | Expr::Range(_) => are_all(children(expr), may),
        Expr::Repeat(it) => may(&it.expr),
        Expr::Field(it) => may(&it.base),
        Expr::Index(it) => may(&it.expr),
        Expr::Block(it) => tail_may(&it.block),
        Expr::Unsafe(it) => tail_may(&it.block),
        Expr::If(it) => {
            tail_may(&it.then_branch) && it.else_branch.as_ref().is_some_and(|(_, it)| may(it))
        }
        Expr::Match(it) => {
            are_all(it.arms.iter().map(|arm| &*arm.body).filter(|it| !leaves(it)).collect(), may)
        }
        Expr::MethodCall(it) => !only_counts(it) && it.turbofish.is_none() && may(&it.receiver),
        Expr::Call(it) => {
            may(&it.func) || may_be_generic(&it.func) && are_all(it.args.iter().collect(), may)
        }
        Expr::Macro(it) if last_name(&it.mac.path) == "vec" => {
            let first = it.mac.tokens.clone().into_iter().next();
            first.and_then(|it| syn::parse2(it.into()).ok()).is_some_and(|it| may(&it))
        }
        _ => false,
    }
}

pub(super) fn is_shift(operator: &BinOp) -> bool {
    matches!(operator, BinOp::Shl(_) | BinOp::Shr(_) | BinOp::ShlAssign(_) | BinOp::ShrAssign(_))
}

/// Whether a number's result has the type of both operands.
pub(super) fn keeps_the_type(operator: &BinOp) -> bool {
    use BinOp::{Add, BitAnd, BitOr, BitXor, Div, Mul, Rem, Sub};
    matches!(
        operator,
        Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) | BitAnd(_) | BitOr(_) | BitXor(_)
    )
}

pub(super) fn only_counts(call: &syn::ExprMethodCall) -> bool {
    ["len", "is_empty", "count"].iter().any(|name| call.method == name)
}

/// Whether it has no value to give a type by.
pub(super) fn leaves(expr: &Expr) -> bool {
    match expr {
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => true,
        Expr::Macro(it) => ["panic", "unreachable", "todo"].contains(&&*last_name(&it.mac.path)),
        _ => false,
    }
}

fn are_all(values: Vec<&Expr>, holds: impl Fn(&Expr) -> bool) -> bool {
    !values.is_empty() && values.into_iter().all(holds)
}

/// A free function, or a wrapper's. Another type's constructor is taken to name its number's type.
fn may_be_generic(function: &Expr) -> bool {
    let Expr::Path(function) = function else { return false };
    function.path.segments.iter().all(|segment| {
        let name = segment.ident.to_string();
        segment.arguments.is_none()
            && (name.starts_with(char::is_lowercase) || WRAPPERS.contains(&name.as_str()))
    })
}
