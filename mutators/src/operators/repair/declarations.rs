//! The functions, fields and constants of one file, with their types as they are written.

use syn::{FnArg, ImplItem, Item, Type};

use super::scopes::INTEGERS;
use crate::Span;
use crate::source::{Source, last_name, span};

#[derive(Default)]
pub(crate) struct Declarations {
    all: Vec<Declaration>,
    bodies: Vec<Body>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Function,
    Method,
    Field,
    Constant,
}

pub(super) struct Declaration {
    pub name: String,
    pub span: Span,
    kind: Kind,
    /// Tells its module from the others of the file.
    module: usize,
    /// The header of a method's `impl` block, or the name of a field's struct.
    owner: String,
    of_type: String,
}

/// A function, and the owners whose declarations it can use.
struct Body {
    span: Span,
    module: usize,
    header: String,
    self_type: String,
}

impl Declarations {
    pub fn of(source: Source, file: &syn::File) -> Declarations {
        let mut declarations = Declarations::default();
        declarations.add_module(source, &file.items, 0);
        declarations
    }

    /// What `name` means at an offset, and the others that can stand in for it there.
    pub(super) fn alike(
        &self,
        kind: Kind,
        name: &str,
        at: usize,
    ) -> Option<(&Declaration, Vec<&Declaration>)> {
        let body = self.bodies.iter().find(|body| body.span.contains(&at))?;
        let owner = match kind {
            Kind::Method => &body.header,
            Kind::Field => &body.self_type,
            Kind::Function | Kind::Constant => "",
        };
        let beside = self
            .all
            .iter()
            .filter(|it| (it.kind, it.module, &*it.owner) == (kind, body.module, owner));
        let own = beside.clone().find(|it| it.name == name)?;
        // A function that called itself would seldom end.
        let others = beside
            .filter(|it| it.name != name && it.of_type == own.of_type && !it.span.contains(&at));
        Some((own, others.collect()))
    }

    /// The name and type of each field of `self` at an offset that is a number, a `bool` or a `char`.
    pub(super) fn plain_fields(&self, at: usize) -> impl Iterator<Item = (&str, &str)> {
        let body = self.bodies.iter().find(|body| body.span.contains(&at));
        let is_own = move |it: &&Declaration| {
            body.is_some_and(|body| {
                (it.kind, it.module, &it.owner) == (Kind::Field, body.module, &body.self_type)
            })
        };
        self.all.iter().filter(is_own).map(|it| (&*it.name, &*it.of_type))
    }

    fn add_module(&mut self, source: Source, items: &[Item], module: usize) {
        for item in items {
            let mut declare = |kind, owner: &str, name: &syn::Ident, span, of_type| {
                let (name, owner) = (name.to_string(), owner.to_owned());
                self.all.push(Declaration { name, span, kind, module, owner, of_type });
            };
            let mut add_body = |span, header: &str, self_type: &str| {
                let (header, self_type) = (header.to_owned(), self_type.to_owned());
                self.bodies.push(Body { span, module, header, self_type });
            };
            match item {
                Item::Fn(it) => {
                    add_body(span(&it.block), "", "");
                    if is_always_there(&it.attrs) {
                        declare(
                            Kind::Function,
                            "",
                            &it.sig.ident,
                            span(it),
                            shape(source, &it.sig),
                        );
                    }
                }
                Item::Const(it) if is_always_there(&it.attrs) => {
                    declare(Kind::Constant, "", &it.ident, span(it), source.of(&it.ty).to_owned());
                }
                Item::Struct(it) => {
                    for field in it.fields.iter().filter(|it| is_always_there(&it.attrs)) {
                        let of_type = source.of(&field.ty);
                        let is_copy = INTEGERS.contains(&of_type)
                            || ["f32", "f64", "bool", "char"].contains(&of_type);
                        if let Some(name) = field.ident.as_ref().filter(|_| is_copy) {
                            let owner = it.ident.to_string();
                            declare(Kind::Field, &owner, name, span(field), of_type.to_owned());
                        }
                    }
                }
                Item::Impl(block) => {
                    let opening = block.brace_token.span.open().byte_range().start;
                    let header = source.at(span(&block.impl_token).start..opening);
                    let self_type = match &*block.self_ty {
                        Type::Path(named) => last_name(&named.path),
                        _ => String::new(),
                    };
                    for member in &block.items {
                        let ImplItem::Fn(it) = member else { continue };
                        add_body(span(&it.block), header, &self_type);
                        if is_always_there(&block.attrs) && is_always_there(&it.attrs) {
                            let of_type = shape(source, &it.sig);
                            declare(Kind::Method, header, &it.sig.ident, span(it), of_type);
                        }
                    }
                }
                Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                    self.add_module(source, items, span(item).end);
                }
                _ => {}
            }
        }
    }
}

fn is_always_there(attributes: &[syn::Attribute]) -> bool {
    !attributes.iter().any(|it| ["cfg", "test"].contains(&last_name(it.path()).as_str()))
}

/// A signature without its names.
fn shape(source: Source, signature: &syn::Signature) -> String {
    let whole = span(signature);
    let parentheses = signature.paren_token.span.join().byte_range();
    let inputs = signature.inputs.iter().map(|input| match input {
        FnArg::Receiver(receiver) => source.of(receiver),
        FnArg::Typed(parameter) => source.of(&parameter.ty),
    });
    let name = span(&signature.ident);
    let around = [whole.start..name.start, name.end..parentheses.start];
    let after = parentheses.end..whole.end.max(parentheses.end);
    let parts = around.into_iter().chain([after]).map(|part| source.at(part));
    Vec::from_iter(parts.chain(inputs)).join("\0")
}
