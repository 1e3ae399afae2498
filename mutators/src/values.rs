//! Where in a file, test code included, a name may stand for a value at run time.

use syn::visit::Visit;

use crate::Span;
use crate::source::span;

/// The paths that are expressions, and the tokens of macros, of which nothing is known.
pub(crate) fn places(file: &syn::File) -> Vec<Span> {
    let mut places = Places(Vec::new());
    places.visit_file(file);
    places.0
}

struct Places(Vec<Span>);

impl<'ast> Visit<'ast> for Places {
    fn visit_expr_path(&mut self, path: &'ast syn::ExprPath) {
        self.0.extend(path.path.segments.last().map(|last| span(&last.ident)));
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.0.push(call.delimiter.span().join().byte_range());
    }

    fn visit_expr_repeat(&mut self, array: &'ast syn::ExprRepeat) {
        self.visit_expr(&array.expr);
    }

    fn visit_pat(&mut self, pattern: &'ast syn::Pat) {
        if let syn::Pat::Guard(guarded) = pattern {
            self.visit_expr(&guarded.guard);
        }
    }

    fn visit_attribute(&mut self, _: &'ast syn::Attribute) {}

    fn visit_generic_argument(&mut self, _: &'ast syn::GenericArgument) {}

    fn visit_generics(&mut self, _: &'ast syn::Generics) {}

    fn visit_type(&mut self, _: &'ast syn::Type) {}
}

#[cfg(test)]
mod tests {
    #[test]
    fn types_and_patterns_hold_no_values() {
        let source = "#[doc = N] fn f<const M: u8 = N>(x: T<N>, y: [u8; N]) { match m::A { N if B => g::<{ N }>([C; N]), N..=N => h!(D) } }";
        let places = crate::outline("a.rs", source, &crate::Options::default()).unwrap().values;
        assert_eq!(
            Vec::from_iter(places.into_iter().map(|place| &source[place])),
            ["A", "B", "g", "C", "(D)"]
        );
    }
}
