//! Replaces the body of a function by a value of its return type.
//!
//! ```text
//! fn len(&self) -> usize { self.end - self.start }
//! ```
//! becomes
//! ```text
//! fn len(&self) -> usize { 0 }
//! ```

use super::{Change, Site, Target, values};
use crate::source::{quoted, span};
use crate::{Switch, noise};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Target::Function { signature, body, trait_name } = site.target else { return Vec::new() };
    let (Some(first), Some(last)) = (body.stmts.first(), body.stmts.last()) else {
        return Vec::new();
    };
    let mut values = match &signature.output {
        syn::ReturnType::Default if body.stmts.iter().all(noise::is_noise) => Vec::new(),
        syn::ReturnType::Default => vec!["()".to_owned()],
        syn::ReturnType::Type(_, returned) => {
            [values::of(returned), values::errors(returned, site.errors)].concat()
        }
    };
    // `default` and `new` call each other, so that this would be the same or never end.
    if trait_name == Some("Default") || signature.ident == "new" && signature.inputs.is_empty() {
        values.retain(|value| value != values::DEFAULT);
    }
    let replace = |value: String| {
        let description = format!("replace the body with {}", quoted(&value));
        site.replace(span(first).start..span(last).end, value)
            .described(description)
            .switched(Switch::Return)
    };
    values.into_iter().map(replace).collect()
}

#[cfg(test)]
mod tests {
    use crate::operators::{check, mutants_in};

    #[test]
    fn the_statements_are_replaced() {
        check("body", "fn f() { «g(); h();» }", &["()"]);
        check("body", "async fn f() -> bool { «g()» }", &["true", "false"]);
        assert_eq!(mutants_in("body", "g()")[0].description, "replace the body with `()`");
    }

    #[test]
    fn the_users_errors_are_returned_and_change_no_other_id() {
        let source = "fn f() -> Result<(), E> { g()?; h() }";
        let settings = crate::Settings { errors: vec!["E::A".into()], ..Default::default() };
        let mut mutants = crate::survey("a.rs", source, &settings).unwrap().outline.mutants;
        let added = mutants.remove(1);
        assert_eq!(added.apply(source), "fn f() -> Result<(), E> { Err(E::A) }");
        assert_eq!(mutants, crate::outline("a.rs", source, &Default::default()).unwrap().mutants);
    }

    #[test]
    fn nothing_is_replaced_by_its_equal() {
        check("body", "fn f() -> bool { «true» }", &["false"]);
        check("bool", "fn f() -> bool { «true» }", &[]);
        check("body", "fn f() {} fn g() { info!(\"g\"); }", &[]);
        check(
            "body",
            "impl Default for A { fn default() -> A { A::new() } } impl A { fn new() -> A { A(b) } }",
            &[],
        );
        check("body", "impl A { fn new(b: B) -> A { «A(b)» } }", &["Default::default()"]);
    }
}
