//! What syntax tells of a function's variables.

use syn::visit::Visit;

use crate::operators::repair::Scopes;
use crate::source::Source;
use crate::tokens::{essence, mentions};

/// The parameters and `let` bindings of one function, in source order.
#[derive(Default)]
pub(crate) struct Locals {
    pub all: Vec<Local>,
    pub scopes: Scopes,
}

pub(crate) struct Local {
    pub name: String,
    /// Its type, where that is written down.
    pub declared: Option<String>,
    /// Whether later statements give it its value or its type.
    pub is_open: bool,
}

impl Locals {
    pub fn of(source: Source, signature: &syn::Signature, body: &syn::Block) -> Locals {
        let mut collector = Collector { source, locals: Vec::new() };
        for input in &signature.inputs {
            if let syn::FnArg::Typed(parameter) = input {
                collector.bind(&parameter.pat, Some(&parameter.ty), false);
            }
        }
        collector.visit_block(body);
        Locals { all: collector.locals, scopes: Scopes::of(source, signature, body) }
    }

    /// The written type of a variable, if all of that name have the same.
    pub fn type_of(&self, name: &str) -> Option<&str> {
        let mut types = self
            .all
            .iter()
            .filter(|local| local.name == name)
            .map(|local| local.declared.as_deref());
        let first = types.next()?;
        types.all(|other| other == first).then_some(first)?
    }

    /// Whether `code` names a variable that it may be needed to initialise or to infer.
    pub fn may_settle(&self, code: &str) -> bool {
        let open = self.all.iter().filter(|local| local.is_open);
        mentions(code, &open.map(|local| local.name.as_str()).collect::<Vec<_>>())
    }
}

struct Collector<'a> {
    source: Source<'a>,
    locals: Vec<Local>,
}

impl Collector<'_> {
    fn bind(&mut self, pattern: &syn::Pat, declared: Option<&syn::Type>, is_open: bool) {
        let first = self.locals.len();
        self.visit_pat(pattern);
        for local in &mut self.locals[first..] {
            let whole = declared.filter(|_| matches!(pattern, syn::Pat::Ident(_)));
            local.declared = whole.map(|declared| essence(self.source.of(declared)));
            local.is_open = is_open;
        }
    }
}

impl<'ast> Visit<'ast> for Collector<'_> {
    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.locals.push(Local { name: pattern.ident.to_string(), declared: None, is_open: false });
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        const GENERIC: [&str; 15] = [
            "None",
            "Ok",
            "Err",
            "new",
            "default",
            "with_capacity",
            "vec",
            "uninit",
            "null",
            "null_mut",
            "channel",
            "collect",
            "into",
            "parse",
            "zeroed",
        ];
        let (pattern, declared) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            untyped => (untyped, None),
        };
        let is_typed = declared.is_some_and(|declared| !mentions(self.source.of(declared), &["_"]));
        let is_open = local.init.as_ref().is_none_or(|init| {
            let value = self.source.of(&init.expr);
            let is_closure = matches!(*init.expr, syn::Expr::Closure(_));
            let is_number = crate::source::number(&init.expr).is_some();
            !is_typed
                && !value.starts_with("String::")
                && (is_closure || is_number || mentions(value, &GENERIC))
        });
        self.bind(pattern, declared, is_open);
        if let Some(init) = &local.init {
            self.visit_expr(&init.expr);
        }
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}
