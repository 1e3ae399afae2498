//! Sets one more field where a block sets fields of `self`: state that is forgotten goes stale.
//!
//! ```text
//! self.line = 1;
//! ```
//! becomes
//! ```text
//! { self.line = 1; self.column = 0 };
//! ```

use syn::{Expr, Member, Stmt};

use crate::Switch;
use crate::operators::{Change, Site, Target};
use crate::source::span;

const MOST_FIELDS: usize = 6;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Target::Statement { statements, index, .. } = site.target else { return Vec::new() };
    let (Some((expr, own)), false) = (assignment(&statements[index]), site.in_closure) else {
        return Vec::new();
    };
    let text = site.source.of(expr);
    if text.starts_with('#') || statements[index + 1..].iter().any(|it| assignment(it).is_some()) {
        return Vec::new();
    }
    let set = Vec::from_iter(statements.iter().filter_map(assignment).map(|(_, name)| name));
    let fields = site.declarations.plain_fields(span(own).start);
    let others = fields.filter(|(name, _)| set.iter().all(|it| it != name)).take(MOST_FIELDS);
    let added = others.flat_map(|(name, of_type)| {
        let values: &[&str] = match of_type {
            "bool" => &["false", "true"],
            "f32" | "f64" => &["0.0"],
            "char" => &[],
            _ => &["0"],
        };
        values.iter().map(move |value| format!("self.{name} = {value}"))
    });
    let change = |added: String| {
        site.replace(span(expr), format!("{{ {text}; {added} }}"))
            .described(format!("add `{added};`"))
            .switched(Switch::Copy(span(expr)))
    };
    added.map(change).collect()
}

/// `self.NAME = …;`, and that name.
fn assignment(statement: &Stmt) -> Option<(&Expr, &syn::Ident)> {
    let Stmt::Expr(expr @ Expr::Assign(assign), Some(_)) = statement else { return None };
    let Expr::Field(syn::ExprField { base, member: Member::Named(name), .. }) = &*assign.left
    else {
        return None;
    };
    matches!(&**base, Expr::Path(it) if it.path.is_ident("self")).then_some((expr, name))
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    fn method(body: &str) -> String {
        let fields = "struct T { a: u8, b: usize, c: bool, d: Other, e: char }";
        format!("{fields} impl T {{ fn f(&mut self) {{ {body} }} }}")
    }

    #[test]
    fn the_last_assignment_is_followed_by_one_to_each_other_plain_field() {
        let added = ["self.b = 0", "self.c = false", "self.c = true"];
        let expected = added.map(|added| format!("{{ self.d = g(); {added} }}"));
        let source = method("self.a = 1; «self.d = g()»; h();");
        check("reset", &source, &expected.each_ref().map(String::as_str));
    }

    #[test]
    fn nothing_is_added_unless_a_field_of_self_is_set() {
        check("reset", &method("a.b = 1; self.a += 1; self.d.a = 1; || { self.a = 1; };"), &[]);
        check("reset", "impl U { fn f(&mut self) { self.a = 1; } }", &[]);
    }
}
