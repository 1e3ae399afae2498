//! What the names of cargo-mutants take from a file's syntax.

use std::collections::HashMap;
use std::ops::Range;

use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::spelling;
use crate::select::places::{extent, parse};
use crate::text::LineColumn;

/// As cargo-mutants 27 spells it; as the source has it; and that with a trait's last name alone,
/// which is what filters from older versions look for.
type Spellings<T> = [T; 3];

#[derive(Default)]
pub struct Syntax {
    /// An outer one comes before those inside it.
    functions: Vec<(Range<LineColumn>, Spellings<Signature>)>,
    /// The pattern of the arm that starts at each place.
    pub arms: HashMap<LineColumn, String>,
    /// The struct of the field that starts at each place, in literals that have a base.
    pub fields: HashMap<LineColumn, String>,
}

pub struct Signature {
    /// `module::<impl fmt::Debug for Point>::fmt`.
    pub path: String,
    /// ` -> fmt::Result`, or nothing.
    pub returns: String,
}

impl Syntax {
    pub fn of(source: &str) -> Syntax {
        let mut finder = Finder::default();
        parse(source).iter().for_each(|file| finder.visit_file(file));
        finder.found
    }

    pub fn function_at(&self, place: LineColumn) -> Option<&Spellings<Signature>> {
        Some(&self.functions.iter().rfind(|(extent, _)| extent.contains(&place))?.1)
    }
}

#[derive(Default)]
struct Finder {
    scopes: Vec<Spellings<String>>,
    found: Syntax,
}

impl Finder {
    fn within(&mut self, scope: Spellings<String>, visit: impl FnOnce(&mut Finder)) {
        self.scopes.push(scope);
        visit(self);
        self.scopes.pop();
    }

    fn function(&mut self, signature: &syn::Signature, body: &syn::Block) {
        self.within(alike(&signature.ident), |finder| {
            let spell = |form: usize| Signature {
                path: Vec::from_iter(finder.scopes.iter().map(|it| &*it[form])).join("::"),
                returns: match &signature.output {
                    syn::ReturnType::Default => String::new(),
                    arrow if form == 0 => format!(" {}", spelling::of(arrow)),
                    syn::ReturnType::Type(_, returned) => format!(" -> {}", written(returned)),
                },
            };
            let whole = extent(&signature.ident).start..extent(&body.brace_token.span.close()).end;
            finder.found.functions.push((whole, [0, 1, 2].map(spell)));
            finder.visit_block(body);
        });
    }
}

fn alike(name: &syn::Ident) -> Spellings<String> {
    std::array::from_fn(|_| name.to_string())
}

/// The source text of a node, on one line.
fn written(node: &impl Spanned) -> String {
    node.span().source_text().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

impl<'ast> Visit<'ast> for Finder {
    fn visit_item_mod(&mut self, module: &'ast syn::ItemMod) {
        self.within(alike(&module.ident.unraw()), |finder| visit::visit_item_mod(finder, module));
    }

    fn visit_item_trait(&mut self, item: &'ast syn::ItemTrait) {
        self.within(alike(&item.ident), |finder| visit::visit_item_trait(finder, item));
    }

    fn visit_item_impl(&mut self, item: &'ast syn::ItemImpl) {
        let mut scope =
            [spelling::of(&item.self_ty), written(&item.self_ty), written(&item.self_ty)];
        if let Some((path, ..)) = &item.trait_ {
            let traits = [spelling::of(path), written(path), written(&path.segments.last())];
            scope = [0, 1, 2].map(|form| format!("<impl {} for {}>", traits[form], scope[form]));
        }
        self.within(scope, |finder| visit::visit_item_impl(finder, item));
    }

    fn visit_item_fn(&mut self, function: &'ast syn::ItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        self.function(&function.sig, &function.block);
    }

    fn visit_trait_item_fn(&mut self, function: &'ast syn::TraitItemFn) {
        if let Some(body) = &function.default {
            self.function(&function.sig, body);
        }
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.found.arms.insert(extent(arm).start, spelling::of(&arm.pat));
        visit::visit_arm(self, arm);
    }

    fn visit_expr_struct(&mut self, literal: &'ast syn::ExprStruct) {
        for field in literal.fields.iter().filter(|_| literal.rest.is_some()) {
            self.found.fields.insert(extent(field).start, spelling::of(&literal.path));
        }
        visit::visit_expr_struct(self, literal);
    }
}
