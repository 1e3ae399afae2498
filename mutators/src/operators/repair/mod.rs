//! Changes that are likely repairs rather than likely faults.
//!
//! Each is made only where syntax shows that it is likely to compile, since every mutant that does
//! not costs build time.

mod clause;
mod declarations;
mod off_by_one;
mod pattern;
mod relation;
mod reset;
mod scopes;
mod sibling;
mod variable;
mod variant;

pub(crate) use declarations::Declarations;
pub(crate) use scopes::Scopes;
use syn::Expr;

use super::{Family, Site};
use crate::source::span;

pub(super) const FAMILIES: &[Family] = &[
    ("clause", clause::changes),
    ("off-by-one", off_by_one::changes),
    ("relation", relation::changes),
    ("variable", variable::changes),
    ("variant", variant::changes),
    ("sibling", sibling::changes),
    ("pattern", pattern::changes),
    ("reset", reset::changes),
];

/// Whether the expression is assigned to, or names a field as in `Point { x }`: no other can stand
/// in for it.
fn is_more_than_a_value(site: &Site, expr: &Expr) -> bool {
    let is_it = |other: &Expr| span(other) == span(expr);
    match site.parent() {
        Some(Expr::Assign(assign)) => is_it(&assign.left),
        Some(Expr::Binary(binary)) => crate::precedence::assigns(&binary.op) && is_it(&binary.left),
        Some(Expr::Reference(reference)) => reference.mutability.is_some(),
        Some(Expr::Struct(literal)) => {
            literal.fields.iter().any(|field| field.colon_token.is_none() && is_it(&field.expr))
        }
        _ => false,
    }
}
