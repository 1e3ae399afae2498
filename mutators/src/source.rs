//! From syntax nodes back to the user's text.

use syn::spanned::Spanned;

use crate::Span;

/// The text of a file. Nodes may come from a masked copy of it, with the same offsets.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a>(pub &'a str);

impl<'a> Source<'a> {
    pub fn of(self, node: &impl Spanned) -> &'a str {
        self.at(span(node))
    }

    pub fn at(self, span: Span) -> &'a str {
        self.0.get(span).unwrap_or("")
    }
}

pub(crate) fn span(node: &impl Spanned) -> Span {
    node.span().byte_range()
}

/// Code for a description: in backticks, on one line, and not too long.
pub(crate) fn quoted(code: &str) -> String {
    const LONGEST: usize = 40;
    let line = code.split_whitespace().collect::<Vec<_>>().join(" ");
    let line = if code.contains('\n') { &line } else { code };
    match line.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}…`", &line[..cut]),
        None => format!("`{line}`"),
    }
}

/// The last word of a path.
pub(crate) fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

/// An expression without the parentheses around it.
pub(crate) fn bare(mut expr: &syn::Expr) -> &syn::Expr {
    while let syn::Expr::Paren(paren) = expr {
        expr = &paren.expr;
    }
    expr
}

/// The value of a number literal.
pub(crate) fn number(expr: &syn::Expr) -> Option<f64> {
    match bare(expr) {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(lit), .. }) => lit.base10_parse().ok(),
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Float(lit), .. }) => lit.base10_parse().ok(),
        _ => None,
    }
}

/// Whether a condition binds a pattern.
pub(crate) fn has_let(condition: &syn::Expr) -> bool {
    match condition {
        syn::Expr::Let(_) => true,
        syn::Expr::Binary(binary) => has_let(&binary.left) || has_let(&binary.right),
        _ => false,
    }
}

/// The expressions directly inside one, leaving out types, patterns and blocks.
pub(crate) fn children(expr: &syn::Expr) -> Vec<&syn::Expr> {
    struct Children<'a>(Vec<&'a syn::Expr>);
    impl<'a> syn::visit::Visit<'a> for Children<'a> {
        fn visit_expr(&mut self, child: &'a syn::Expr) {
            self.0.push(child);
        }
        fn visit_attribute(&mut self, _: &'a syn::Attribute) {}
        fn visit_block(&mut self, _: &'a syn::Block) {}
        fn visit_generic_argument(&mut self, _: &'a syn::GenericArgument) {}
        fn visit_pat(&mut self, _: &'a syn::Pat) {}
        fn visit_type(&mut self, _: &'a syn::Type) {}
    }
    let mut children = Children(Vec::new());
    syn::visit::visit_expr(&mut children, expr);
    children.0
}
