//! Includes or excludes the end of a range.
//!
//! ```text
//! 0..n
//! ```
//! becomes
//! ```text
//! 0..=n
//! ```

use syn::{Expr, RangeLimits};

use super::{Change, Site};
use crate::source::span;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(Expr::Range(range @ syn::ExprRange { end: Some(_), .. })) = site.expression() else {
        return Vec::new();
    };
    let other = if let RangeLimits::HalfOpen(_) = range.limits { "..=" } else { ".." };
    // Indexing and `for` take either kind, and nothing else sees the range's type.
    let is_used_up = matches!(site.parent(), Some(Expr::Index(_) | Expr::ForLoop(_)));
    vec![site.replace(span(&range.limits), other).reaching_further(!is_used_up)]
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn the_end_is_included_or_excluded() {
        check("range", "fn f() { g(«a..b, ..=c, d..») }", &["a..=b, ..=c, d..", "a..b, ..c, d.."]);
    }

    #[test]
    fn a_range_that_is_passed_on_changes_a_type() {
        let mutants = mutants_in("range", "g(a..b); v[a..b];");
        assert_eq!((mutants[0].reaches_further, mutants[1].reaches_further), (true, false));
    }
}
