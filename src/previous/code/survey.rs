//! Finds the doc comments that are no code, and the lines of each item that can fail.

use std::collections::HashSet;

use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Attribute, Meta, Token};

use super::piece::INERT_ATTRIBUTES;

/// Derives that do not read doc comments, as those of clap and displaydoc do.
const BLIND_DERIVES: [&str; 11] = [
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Deserialize",
    "Eq",
    "Hash",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "Serialize",
];

#[derive(Default)]
pub(super) struct Survey {
    /// Where each doc comment starts that no macro can read.
    pub inert_docs: HashSet<usize>,
    /// The first and last lines of functions, from their names on, and of macros and constants.
    pub stretches: Vec<(u32, u32)>,
    /// The doc comments of the item at hand, and whether a macro is given it.
    docs: Vec<usize>,
    is_read_by_macro: bool,
}

impl Survey {
    fn item(&mut self, visit: impl FnOnce(&mut Survey)) {
        let (docs, is_read_by_macro) = (std::mem::take(&mut self.docs), self.is_read_by_macro);
        visit(self);
        let own = std::mem::replace(&mut self.docs, docs);
        if !std::mem::replace(&mut self.is_read_by_macro, is_read_by_macro) {
            self.inert_docs.extend(own);
        }
    }

    fn stretch(&mut self, first: proc_macro2::Span, last: proc_macro2::Span) {
        self.stretches.push((first.start().line as u32, last.end().line as u32));
    }
}

impl Visit<'_> for Survey {
    fn visit_file(&mut self, file: &syn::File) {
        file.attrs.iter().for_each(|attribute| self.visit_attribute(attribute));
        self.inert_docs.extend(self.docs.drain(..));
        self.is_read_by_macro = false;
        file.items.iter().for_each(|item| self.visit_item(item));
    }

    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Fn(own) => {
                self.stretch(own.sig.ident.span(), own.block.brace_token.span.close())
            }
            syn::Item::Macro(own) => {
                self.stretch(own.mac.path.span(), own.mac.delimiter.span().close())
            }
            syn::Item::Const(own) => self.stretch(own.ident.span(), own.semi_token.span),
            syn::Item::Static(own) => self.stretch(own.ident.span(), own.semi_token.span),
            _ => {}
        }
        self.item(|survey| visit::visit_item(survey, item));
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        self.stretch(method.sig.ident.span(), method.block.brace_token.span.close());
        self.item(|survey| visit::visit_impl_item_fn(survey, method));
    }

    fn visit_trait_item_fn(&mut self, method: &syn::TraitItemFn) {
        if let Some(body) = &method.default {
            self.stretch(method.sig.ident.span(), body.brace_token.span.close());
        }
        self.item(|survey| visit::visit_trait_item_fn(survey, method));
    }

    fn visit_attribute(&mut self, attribute: &Attribute) {
        // A comment is one token, and `#[doc = …]` is several.
        let pound = attribute.pound_token.span.byte_range();
        self.docs.extend((pound.len() > 1).then_some(pound.start));
        self.is_read_by_macro |= !is_inert(&attribute.meta);
    }
}

fn is_inert(meta: &Meta) -> bool {
    let name = |meta: &Meta| meta.path().segments.last().map(|last| last.ident.to_string());
    let is_blind = |derive: &Meta| name(derive).is_some_and(|name| BLIND_DERIVES.contains(&&*name));
    match name(meta).unwrap_or_default().as_str() {
        "derive" => arguments(meta).iter().all(is_blind),
        "cfg_attr" => arguments(meta).iter().skip(1).all(is_inert),
        "macro_export" | "macro_use" | "serde" | "skip" => true,
        other => INERT_ATTRIBUTES.contains(&other),
    }
}

/// What stands between an attribute's parentheses.
pub(super) fn arguments(meta: &Meta) -> Vec<Meta> {
    let Meta::List(list) = meta else { return Vec::new() };
    Vec::from_iter(
        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).unwrap_or_default(),
    )
}
