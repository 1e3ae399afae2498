//! The items of a file that the compiler evaluates, test code included, and the syntax around them.

use std::collections::{BTreeSet, HashMap};

use cargo_mbt_mutators::Span;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::is_primitive;
use crate::workspace::SourceFile;

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub kind: Kind,
    pub owner: Owner,
    /// The item, attributes included.
    pub span: Span,
    pub name: Span,
    /// Its value or its body.
    pub code: Span,
    pub is_public: bool,
    /// Whether it stands in a function, where no other code can name it.
    pub is_local: bool,
    /// Whether it may depend on parameters, and so be evaluated only where it is used.
    pub is_generic: bool,
}

/// What a path to a definition goes through.
#[derive(Clone, Debug)]
pub(super) enum Owner {
    /// A module or a block.
    Scope,
    /// The type whose own `impl` has it.
    Type(String),
    /// Any type, as with a trait's.
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// A `const` of a module, a function or a type.
    Constant(Shape),
    Static,
    MutableStatic,
    /// A trait's `const`, and the name of the trait.
    Declared(String),
    /// The `const` of a trait's `impl`, and the name of the type, if it has one.
    Implemented(Option<String>),
    /// A free `const fn`.
    Function,
    /// A `const fn`, free or of a type, that has a copy for the compiler.
    Doubled,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// An array whose borrow can be expected to live for ever. If it does not, its switch does not
    /// compile.
    Table,
    /// A literal that cannot be the length of a large buffer.
    SmallNumber,
    Other,
}

#[derive(Default)]
pub(super) struct Syntax {
    /// An outer one comes before those inside it.
    pub definitions: Vec<Definition>,
    /// Free or of a type, and whether or not they are among those.
    pub const_functions: Vec<Definition>,
    /// Its structs, enums and unions.
    pub types: Vec<String>,
    /// The names that `use … as` gives.
    pub renamed: Vec<String>,
    /// In definitions that syn has not read, what follows the first sign of a closure or a function.
    unread: Vec<Span>,
    /// Whether it gives a primitive's name to a module or an import.
    pub shadows_a_primitive: bool,
    /// Types, array lengths and `const` blocks, in which no choice can be made at run time.
    pub fixed: Vec<Span>,
    pub patterns: Vec<Span>,
    /// Closures and the bodies of functions, which the compiler does not run where they stand.
    pub deferred: Vec<Span>,
    /// For the keyword of each `while` and `loop`, the brace that opens its body.
    pub loops: HashMap<usize, usize>,
    /// For the last word of each path in an expression, where the path starts.
    pub paths: HashMap<usize, usize>,
    functions_around: usize,
    is_in_generic_item: bool,
}

impl Syntax {
    /// A file that syn does not take as it is, as one of edition 2015, has only the outline's constants.
    pub fn of(source: &SourceFile, doubled: &BTreeSet<usize>) -> Syntax {
        let mut syntax = Syntax::default();
        let text = &source.text;
        let text = text.strip_prefix('\u{feff}').map_or(text.clone(), |rest| format!("   {rest}"));
        if let Ok(file) = syn::parse_str::<syn::File>(&text) {
            syntax.visit_file(&file);
        }
        for function in &syntax.const_functions {
            if doubled.iter().any(|&it| source.outline.functions[it].body == function.code) {
                syntax.definitions.push(Definition { kind: Kind::Doubled, ..function.clone() });
            } else if matches!(function.owner, Owner::Scope) {
                syntax.definitions.push(function.clone());
            }
        }
        // syn does not look into macros.
        for constant in &source.outline.constants {
            if !syntax.definitions.iter().any(|known| known.name == constant.name) {
                let signs = ["|", "fn ", "async"]
                    .map(|it| text[constant.name.end..constant.span.end].find(it));
                syntax.unread.extend(
                    signs
                        .into_iter()
                        .flatten()
                        .min()
                        .map(|at| constant.name.end + at..constant.span.end),
                );
                syntax.definitions.push(Definition {
                    kind: Kind::Constant(Shape::Other),
                    owner: Owner::Unknown,
                    span: constant.span.clone(),
                    name: constant.name.clone(),
                    code: constant.name.end..constant.span.end,
                    is_public: text[constant.span.start..constant.name.start].contains("pub const"),
                    is_local: constant.is_local,
                    is_generic: true,
                });
            }
        }
        syntax.definitions.sort_by_key(|definition| definition.span.start);
        syntax
    }

    /// The indexes of the definitions around an offset, innermost first.
    pub fn around(&self, at: usize) -> impl Iterator<Item = usize> {
        let begun = self.definitions.partition_point(|definition| definition.span.start <= at);
        (0..begun).rev().filter(move |&index| at < self.definitions[index].span.end)
    }

    /// Whether the compiler comes to this offset when it evaluates the definition around it.
    pub fn is_evaluated(&self, definition: &Definition, at: usize) -> bool {
        !self.deferred.iter().any(|it| definition.span.start < it.start && it.contains(&at))
    }

    pub fn may_be_deferred(&self, at: usize) -> bool {
        self.unread.iter().any(|span| span.contains(&at))
    }

    /// Whether an offset lies in a `const fn` that is defined within a definition.
    pub fn is_in_another_function(&self, definition: &Definition, at: usize) -> bool {
        let mut inner =
            self.const_functions.iter().filter(|it| definition.span.start < it.span.start);
        inner.any(|function| function.span.contains(&at))
    }

    fn function(&mut self, signature: &syn::Signature, body: &syn::Block) {
        self.deferred.extend(signature.constness.is_none().then(|| span(body)));
        self.visit_signature(signature);
        self.functions_around += 1;
        self.visit_block(body);
        self.functions_around -= 1;
    }

    fn define(
        &mut self,
        (kind, owner): (Kind, Owner),
        (item, name, code): (&impl Spanned, &syn::Ident, &impl Spanned),
        visibility: &syn::Visibility,
    ) {
        if name != "_" {
            let all = if kind == Kind::Function {
                &mut self.const_functions
            } else {
                &mut self.definitions
            };
            all.push(Definition {
                kind,
                owner,
                span: span(item),
                name: span(name),
                code: span(code),
                is_public: matches!(visibility, syn::Visibility::Public(_)),
                is_local: self.functions_around > 0,
                is_generic: self.is_in_generic_item,
            });
        }
    }
}

impl<'ast> Visit<'ast> for Syntax {
    fn visit_item(&mut self, item: &'ast syn::Item) {
        self.is_in_generic_item = match item {
            syn::Item::Impl(it) => {
                it.generics.params.iter().any(|it| !matches!(it, syn::GenericParam::Lifetime(_)))
            }
            other => matches!(other, syn::Item::Trait(_)),
        };
        match item {
            syn::Item::Const(it) => {
                let kind = Kind::Constant(shape(&it.ty, &it.expr));
                self.define((kind, Owner::Scope), (it, &it.ident, &it.expr), &it.vis);
            }
            syn::Item::Static(it) => {
                let is_shared = matches!(it.mutability, syn::StaticMutability::None);
                let kind = if is_shared { Kind::Static } else { Kind::MutableStatic };
                self.define((kind, Owner::Scope), (it, &it.ident, &it.expr), &it.vis);
            }
            syn::Item::Fn(it) if it.sig.constness.is_some() => {
                self.define(
                    (Kind::Function, Owner::Scope),
                    (it, &it.sig.ident, &it.block),
                    &it.vis,
                );
            }
            syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Union(syn::ItemUnion { ident, .. }) => self.types.push(ident.to_string()),
            syn::Item::Mod(it) => self.shadows_a_primitive |= is_primitive(&it.ident.to_string()),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_use_rename(&mut self, import: &'ast syn::UseRename) {
        self.shadows_a_primitive |= is_primitive(&import.rename.to_string());
        self.renamed.push(import.rename.to_string());
    }

    fn visit_item_trait(&mut self, owner: &'ast syn::ItemTrait) {
        let kind = || (Kind::Declared(owner.ident.to_string()), Owner::Unknown);
        for item in &owner.items {
            match item {
                syn::TraitItem::Const(it) if let Some((_, value)) = &it.default => {
                    self.define(kind(), (it, &it.ident, value), &owner.vis)
                }
                syn::TraitItem::Const(it) => {
                    self.define(kind(), (it, &it.ident, &it.semi_token), &owner.vis)
                }
                _ => {}
            }
        }
        visit::visit_item_trait(self, owner);
    }

    fn visit_item_impl(&mut self, owner: &'ast syn::ItemImpl) {
        let name = name_of(&owner.self_ty);
        // An attribute's macro may put other types in its place.
        let is_plain = |it: &syn::Attribute| {
            ["doc", "cfg", "allow"].iter().any(|name| it.path().is_ident(name))
        };
        let plain_name = name.clone().filter(|_| owner.attrs.iter().all(is_plain));
        let own = || plain_name.clone().map_or(Owner::Unknown, Owner::Type);
        for item in &owner.items {
            match item {
                syn::ImplItem::Const(it) => {
                    let kind = match owner.trait_ {
                        Some(_) => (Kind::Implemented(name.clone()), Owner::Unknown),
                        None => (Kind::Constant(shape(&it.ty, &it.expr)), own()),
                    };
                    self.define(kind, (it, &it.ident, &it.expr), &it.vis);
                }
                syn::ImplItem::Fn(it) if it.sig.constness.is_some() => {
                    self.define((Kind::Function, own()), (it, &it.sig.ident, &it.block), &it.vis);
                }
                _ => {}
            }
        }
        visit::visit_item_impl(self, owner);
    }

    fn visit_item_fn(&mut self, function: &'ast syn::ItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, method: &'ast syn::ImplItemFn) {
        self.function(&method.sig, &method.block);
    }

    fn visit_trait_item_fn(&mut self, method: &'ast syn::TraitItemFn) {
        method.default.iter().for_each(|body| self.function(&method.sig, body));
    }

    fn visit_expr(&mut self, expression: &'ast syn::Expr) {
        let brace = |body: &syn::Block| body.brace_token.span.open().byte_range().start;
        match expression {
            syn::Expr::Closure(_) | syn::Expr::Async(_) => self.deferred.push(span(expression)),
            syn::Expr::Const(block) => self.fixed.push(span(block)),
            syn::Expr::Repeat(array) => self.fixed.push(span(&array.len)),
            syn::Expr::While(it) => {
                self.loops.insert(span(&it.while_token).start, brace(&it.body));
            }
            syn::Expr::Loop(it) => {
                self.loops.insert(span(&it.loop_token).start, brace(&it.body));
            }
            syn::Expr::Path(it)
                if it.attrs.is_empty()
                    && let Some(last) = it.path.segments.last() =>
            {
                self.paths.insert(span(&last.ident).start, span(it).start);
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }

    fn visit_pat(&mut self, pattern: &'ast syn::Pat) {
        match pattern {
            syn::Pat::Guard(_) => visit::visit_pat(self, pattern),
            _ => self.patterns.push(span(pattern)),
        }
    }

    fn visit_type(&mut self, written: &'ast syn::Type) {
        self.fixed.push(span(written));
    }

    fn visit_generic_argument(&mut self, argument: &'ast syn::GenericArgument) {
        self.fixed.push(span(argument));
    }
}

fn span(node: &impl Spanned) -> Span {
    node.span().byte_range()
}

/// References, tuples and slices have no name, and no constants but those of traits.
fn name_of(implementer: &syn::Type) -> Option<String> {
    use syn::Type::{Array, Path, Reference, Slice, Tuple};
    match implementer {
        Reference(_) | Tuple(_) | Slice(_) | Array(_) => None,
        Path(it) if let Some(last) = it.path.segments.last() => Some(last.ident.to_string()),
        _ => Some(String::new()),
    }
}

fn shape(written: &syn::Type, value: &syn::Expr) -> Shape {
    struct Calls(bool);
    impl Visit<'_> for Calls {
        fn visit_expr(&mut self, expression: &syn::Expr) {
            match expression {
                syn::Expr::Call(_) | syn::Expr::MethodCall(_) | syn::Expr::Macro(_) => {
                    self.0 = true
                }
                _ => visit::visit_expr(self, expression),
            }
        }
    }
    let mut calls = Calls(false);
    calls.visit_expr(value);
    let is_primitive = |it| name_of(it).is_some_and(|name| is_primitive(&name));
    match (written, value) {
        (syn::Type::Array(array), _) if !calls.0 || is_primitive(&*array.elem) => Shape::Table,
        (_, syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }))
            if number.base10_parse::<u8>().is_ok() =>
        {
            Shape::SmallNumber
        }
        _ => Shape::Other,
    }
}
