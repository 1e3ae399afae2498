//! From syntax nodes to the places that a record has.

use std::ops::Range;

use syn::spanned::Spanned;

use crate::text::LineColumn;

/// `None` for the few files that only the mutators can read, such as some of edition 2015.
pub fn parse(source: &str) -> Option<syn::File> {
    syn::parse_file(source).ok()
}

pub fn extent(node: &(impl Spanned + ?Sized)) -> Range<LineColumn> {
    let locate = |at: proc_macro2::LineColumn| LineColumn {
        line: at.line as u32,
        column: at.column as u32 + 1,
    };
    let span = node.span();
    locate(span.start())..locate(span.end())
}
