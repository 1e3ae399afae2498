//! Code whose mutants would survive any sensible suite: logging, capacity hints, panic messages.
//!
//! It gets no mutants at all. The [`crate::rules`] skip other mutants, which keep their ids.

use syn::{Expr, Stmt};

use crate::source::{bare, last_name};

const LOGGING: [&str; 11] = [
    "log",
    "trace",
    "debug",
    "info",
    "warn",
    "error",
    "event",
    "eprint",
    "eprintln",
    "dbg",
    "log_enabled",
];

pub(crate) const CAPACITY_HINTS: [&str; 6] = [
    "with_capacity",
    "with_capacity_and_hasher",
    "reserve",
    "reserve_exact",
    "shrink_to",
    "shrink_to_fit",
];

const TAKE_A_MESSAGE: [&str; 4] = ["expect", "expect_err", "context", "with_context"];

fn called(expr: &Expr) -> Option<String> {
    match expr {
        Expr::MethodCall(call) => Some(call.method.to_string()),
        Expr::Call(call) => match &*call.func {
            Expr::Path(function) => Some(last_name(&function.path)),
            _ => None,
        },
        _ => None,
    }
}

/// Whether the arguments of this call are noise.
pub(crate) fn has_noisy_arguments(call: &Expr) -> bool {
    called(call).is_some_and(|name| {
        CAPACITY_HINTS.iter().chain(&TAKE_A_MESSAGE).any(|noisy| name == *noisy)
    })
}

/// Whether a statement does nothing but log, hint or check in debug builds.
pub(crate) fn is_noise(statement: &Stmt) -> bool {
    match statement {
        Stmt::Macro(syn::StmtMacro { mac, .. })
        | Stmt::Expr(Expr::Macro(syn::ExprMacro { mac, .. }), _) => {
            let name = last_name(&mac.path);
            LOGGING.contains(&name.as_str()) || name.starts_with("debug_assert")
        }
        Stmt::Expr(call, Some(_)) => {
            called(call).is_some_and(|name| CAPACITY_HINTS.contains(&name.as_str()))
        }
        _ => false,
    }
}

/// Whether the condition of this `if` decides nothing but noise.
pub(crate) fn guards_only_noise(branch: &syn::ExprIf) -> bool {
    branch.else_branch.is_none()
        && !branch.then_branch.stmts.is_empty()
        && branch.then_branch.stmts.iter().all(is_noise)
        && crate::purity::is_pure(&branch.cond)
}

/// Whether a condition is fixed when the crate is compiled.
pub(crate) fn is_fixed(condition: &Expr) -> bool {
    match bare(condition) {
        Expr::Lit(_) => true,
        Expr::Macro(call) => call.mac.path.is_ident("cfg"),
        Expr::Unary(not) => is_fixed(&not.expr),
        _ => false,
    }
}
