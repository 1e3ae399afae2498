//! Modules, `impl` blocks, functions and constants.

use std::rc::Rc;

use syn::{ImplItem, Item, TraitItem};

use super::{Context, Walker, plain};
use crate::operators::Target;
use crate::source::{last_name, span};
use crate::tokens::{essence, mentions};
use crate::{Constant, Function, Module, Returns, Slot, attributes};

impl Walker<'_> {
    pub(super) fn item(&mut self, item: &Item) {
        self.node(item, |walker| match item {
            Item::Fn(function) => {
                walker.context.self_type = None;
                walker.function(&function.sig, &function.block, &function.attrs);
            }
            Item::Impl(block) => walker.impl_block(block),
            Item::Trait(definition) => walker.trait_definition(definition),
            Item::Mod(module) => {
                walker.attributed(&inner(&module.attrs), |walker| walker.module(module))
            }
            Item::Const(constant) => {
                walker.note_constant(
                    span(constant),
                    &constant.ident,
                    walker.source.of(&constant.ty),
                );
                walker.constant(&constant.ident, &constant.expr);
            }
            Item::Static(constant) => walker.constant(&constant.ident, &constant.expr),
            Item::Macro(call) => walker.item_macro(call),
            _ => {}
        });
    }

    fn module(&mut self, module: &syn::ItemMod) {
        let name = self.source.of(&module.ident).trim_start_matches("r#").to_owned();
        let paths = attributes::paths(&module.attrs);
        let Some((_, items)) = &module.content else {
            return self.bring_in(Module {
                name: Some(name),
                paths,
                span: span(module),
                ..Module::default()
            });
        };
        self.context.item_path += &format!("{name}::");
        self.context.folders.push(paths.into_iter().next().unwrap_or(name));
        items.iter().for_each(|item| self.item(item));
    }

    pub(super) fn bring_in(&mut self, module: Module) {
        self.found.outline.modules.push(self.placed_here(module));
    }

    pub(super) fn placed_here(&self, module: Module) -> Module {
        let Context { folders, skipped, macro_name: in_macro, .. } = self.context.clone();
        Module { folders, skipped, in_macro, ..module }
    }

    fn impl_block(&mut self, block: &syn::ItemImpl) {
        let implemented = block.trait_.as_ref().map(|(path, _)| path);
        let self_type = essence(self.source.of(&block.self_ty));
        let trait_text = implemented.map(|path| essence(self.source.of(path))).unwrap_or_default();
        self.context.item_path += &format!("<{self_type} as {trait_text}>::");
        self.context.trait_name = implemented.map(last_name);
        self.context.self_type = Some(self.type_name(&block.self_ty));
        block.items.iter().for_each(|item| self.impl_item(item));
    }

    fn type_name(&self, named: &syn::Type) -> String {
        match named {
            syn::Type::Reference(reference) => self.type_name(&reference.elem),
            syn::Type::Path(named) if let Some(last) = named.path.segments.last() => {
                self.source.of(&last.ident).to_owned()
            }
            other => crate::tokens::one_line(self.source.of(other)),
        }
    }

    pub(super) fn impl_item(&mut self, item: &ImplItem) {
        self.node(item, |walker| match item {
            ImplItem::Fn(method) => walker.function(&method.sig, &method.block, &method.attrs),
            ImplItem::Const(constant) => {
                if walker.context.trait_name.is_none() {
                    walker.note_constant(span(constant), &constant.ident, "");
                }
                walker.constant(&constant.ident, &constant.expr);
            }
            ImplItem::Macro(call) => {
                walker.open(&call.mac);
                walker.note_call(&call.mac);
            }
            _ => {}
        });
    }

    fn trait_definition(&mut self, definition: &syn::ItemTrait) {
        self.context.item_path += &format!("{}::", definition.ident);
        self.context.self_type = Some(self.source.of(&definition.ident).to_owned());
        for item in &definition.items {
            self.node(item, |walker| match item {
                TraitItem::Fn(method) if let Some(body) = &method.default => {
                    walker.function(&method.sig, body, &method.attrs)
                }
                TraitItem::Const(constant) if let Some((_, value)) = &constant.default => {
                    walker.constant(&constant.ident, value)
                }
                _ => {}
            });
        }
    }

    fn note_constant(&mut self, item: crate::Span, name: &syn::Ident, written_type: &str) {
        let is_local = self.context.function.is_some();
        if name != "_" && !(is_local && self.context.masks.is_some()) {
            let width = written_type.strip_prefix(['u', 'i']).unwrap_or_default();
            let is_primitive = ["8", "16", "32", "64", "128", "size"].contains(&width)
                || ["bool", "char"].contains(&written_type);
            let is_plain = is_primitive && !is_local;
            self.context.constant = Some(self.found.outline.constants.len());
            self.found.outline.constants.push(Constant {
                span: item,
                name: span(name),
                is_plain,
                is_local,
            });
        }
    }

    pub(super) fn constant(&mut self, name: &syn::Ident, value: &syn::Expr) {
        if name == "_" {
            // Nothing can read its value, but it may hide `impl` blocks.
            if let syn::Expr::Block(block) = value {
                for statement in &block.block.stmts {
                    if let syn::Stmt::Item(item) = statement {
                        self.item(item);
                    }
                }
            }
            return;
        }
        self.context.item_path += &format!("{name}::");
        self.enter_evaluated(span(value));
        // An item is visible in the whole function, whichever statements run.
        self.context.region =
            self.context.function.and_then(|index| self.found.outline.functions[index].entry);
        self.expression(value, None);
    }

    fn function(
        &mut self,
        signature: &syn::Signature,
        body: &syn::Block,
        attributes: &[syn::Attribute],
    ) {
        let (braces, own_name) = (span(body), self.source.of(&signature.ident));
        let text = self.source.at(braces.clone());
        if !text.starts_with('{') {
            return;
        }
        let outer = std::mem::take(&mut self.context);
        let name = outer
            .self_type
            .as_ref()
            .map_or(own_name.to_owned(), |owner| format!("{owner}::{own_name}"));
        let (index, whole) =
            (self.found.outline.functions.len(), span(&signature.ident).start..braces.end);
        let (locals, locals_in_macros) =
            plain::locals(self.source, signature, body, &self.settings.macros);
        self.context = Context {
            item_path: format!("{}{own_name}::", outer.item_path),
            folders: outer.folders,
            macro_name: outer.macro_name,
            predicates: outer.predicates,
            skipped: outer.skipped,
            masks: outer.masks,
            function: Some(index),
            locals: Rc::new(locals),
            locals_in_macros: locals_in_macros.map(Rc::new),
            ..Context::default()
        };
        // Next to the first statement, the signature's line stays as compiler messages quote it.
        let first = body
            .stmts
            .first()
            .filter(|_| self.context.masks.is_none())
            .map(|first| span(first).start);
        let opening = inner(attributes).last().map_or(braces.start + 1, |last| span(last).end);
        self.enter_region(Slot::Before(first.unwrap_or(opening)), whole.clone());
        self.found.outline.functions.push(Function {
            name,
            span: whole,
            body: braces,
            entry: self.context.region,
            may_be_const: signature.constness.is_some(),
            in_macro: self.context.masks.is_some(),
            returns: self.returns(signature, text),
            can_be_copied: !defines_something_global(body) && inner(attributes).is_empty(),
        });
        self.offer(Target::Function { signature, body, trait_name: outer.trait_name.as_deref() });
        self.block(body, super::statements::Owner::Function);
    }

    fn returns(&self, signature: &syn::Signature, body: &str) -> Returns {
        let syn::ReturnType::Type(_, returned) = &signature.output else { return Returns::Named };
        let text = self.source.of(returned);
        let is_iterator = matches!(**returned, syn::Type::ImplTrait(_))
            && mentions(text, &["Iterator", "DoubleEndedIterator", "ExactSizeIterator"]);
        let has_opaque_items = text.strip_prefix("impl").is_some_and(|it| mentions(it, &["impl"]));
        match mentions(text, &["impl"]) {
            false => Returns::Named,
            true if is_iterator && !has_opaque_items && !mentions(body, &["return"]) => {
                Returns::Iterator
            }
            true => Returns::Opaque,
        }
    }
}

fn inner(attributes: &[syn::Attribute]) -> Vec<syn::Attribute> {
    attributes
        .iter()
        .filter(|attribute| matches!(attribute.style, syn::AttrStyle::Inner(_)))
        .cloned()
        .collect()
}

/// Whether a body exports a symbol, or implements something for a type from outside it.
fn defines_something_global(body: &syn::Block) -> bool {
    #[derive(Default)]
    struct Search {
        defined: Vec<String>,
        implemented: Vec<String>,
        exports: bool,
    }
    impl<'ast> syn::visit::Visit<'ast> for Search {
        fn visit_item(&mut self, item: &'ast Item) {
            match item {
                Item::Struct(syn::ItemStruct { ident, .. })
                | Item::Enum(syn::ItemEnum { ident, .. }) => {
                    self.defined.push(ident.to_string());
                }
                Item::Impl(block) => self.implemented.push(match &*block.self_ty {
                    syn::Type::Path(named) => last_name(&named.path),
                    _ => String::new(),
                }),
                _ => {}
            }
            syn::visit::visit_item(self, item);
        }

        fn visit_attribute(&mut self, attribute: &'ast syn::Attribute) {
            let text = quote::quote!(#attribute).to_string();
            self.exports |=
                mentions(&text, &["no_mangle", "export_name", "link_section", "macro_export"]);
        }
    }
    let mut search = Search::default();
    syn::visit::Visit::visit_block(&mut search, body);
    search.exports || search.implemented.iter().any(|name| !search.defined.contains(name))
}
