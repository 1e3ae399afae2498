//! Gives no value where the code gives one.
//!
//! ```text
//! _ => text.parse().ok(),
//! ```
//! becomes
//! ```text
//! _ => None,
//! ```

use syn::Expr;

use crate::operators::{Change, Site};
use crate::source::span;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(expr) = site.expression().filter(|expr| is_an_option(expr)) else { return Vec::new() };
    let before = site.source.at(0..span(expr).start).trim_end();
    // Elsewhere `None` is likely to have no type.
    let has_a_type = match site.parent() {
        None => !before.ends_with(['=', '|']),
        Some(parent) => matches!(parent, Expr::Return(_) | Expr::Assign(_) | Expr::Struct(_)),
    };
    let reaches_further = site.in_closure || site.locals.may_settle(site.source.of(expr));
    let change = || site.replace(span(expr), "None").reaching_further(reaches_further);
    has_a_type.then(change).into_iter().collect()
}

fn is_an_option(expr: &Expr) -> bool {
    match expr {
        Expr::Call(call) => matches!(&*call.func, Expr::Path(it) if it.path.is_ident("Some")),
        Expr::MethodCall(call) => call.method == "ok" && call.args.is_empty(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn an_option_becomes_none_where_its_type_is_known() {
        for code in [
            "match a { A => «Some(1)», _ => b }",
            "if a { return «g().ok()»; }",
            "self.a = «Some(b)»;",
            "P { a: «Some(b)» }",
        ] {
            check("absence", &format!("fn f() {{ {code} }}"), &["None"]);
        }
    }

    #[test]
    fn it_stays_where_none_could_have_no_type() {
        let body = "let a = Some(1); Some(a).map(g); g(Some(a)); || Some(a); a.ok(b)";
        check("absence", &format!("fn f() {{ {body} }}"), &[]);
    }
}
