//! Deletes a field from a struct literal that has a base.
//!
//! ```text
//! Config { verbose: true, ..base }
//! ```
//! becomes
//! ```text
//! Config {  ..base }
//! ```

use syn::Expr;

use super::{Change, Site};
use crate::source::{quoted, span};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(Expr::Struct(literal @ syn::ExprStruct { rest: Some(_), .. })) = site.expression()
    else {
        return Vec::new();
    };
    let unconditional = literal.fields.pairs().filter(|pair| pair.value().attrs.is_empty());
    let delete = |pair: syn::punctuated::Pair<&syn::FieldValue, _>| {
        let name = site.source.of(&pair.value().member);
        let change =
            site.replace(span(&pair), "").described(format!("delete the field {}", quoted(name)));
        // The base now gives up that field too.
        Change { identity: format!("{}\0{name}", site.source.of(&literal.path)), ..change }
            .reaching_further(true)
    };
    unconditional.map(delete).collect()
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn fields_are_left_to_the_base() {
        check("field", "fn f() { S { «a: 1, b, »#[cfg(x)] c, ..d } }", &[" b, ", "a: 1,  "]);
        check("field", "fn f() { S { a: 1 } }", &[]);
    }
}
