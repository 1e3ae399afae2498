//! What syntax tells of a function's variables.

use syn::visit::Visit;

use crate::operators::repair::Scopes;
use crate::source::Source;
use crate::tokens::{essence, mentions};
use crate::{Span, deferred};

/// The parameters and `let` bindings of one function, in source order.
#[derive(Default)]
pub(crate) struct Locals {
    pub all: Vec<Local>,
    pub scopes: Scopes,
    pub first_assignments: Vec<Span>,
}

pub(crate) struct Local {
    pub name: String,
    /// Its type, where that is written down.
    pub declared: Option<String>,
    openness: Openness,
}

/// What later statements may have to give a variable.
#[derive(Clone, Copy, PartialEq)]
enum Openness {
    Settled,
    /// A type other than `i32` or `f64`.
    Number,
    /// Its value, or its type.
    Open,
}

impl Locals {
    pub fn of(source: Source, signature: &syn::Signature, body: &syn::Block) -> Locals {
        let mut collector = Collector { source, locals: Vec::new() };
        for input in &signature.inputs {
            if let syn::FnArg::Typed(parameter) = input {
                collector.bind(&parameter.pat, Some(&parameter.ty), Openness::Settled);
            }
        }
        collector.visit_block(body);
        Locals {
            all: collector.locals,
            scopes: Scopes::of(source, signature, body),
            first_assignments: deferred::first_assignments(source, body),
        }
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
        let is_assigned = |local: &Local| code.split([' ', '=']).next() == Some(&local.name);
        let open = self.all.iter().filter(|local| {
            local.openness == Openness::Open
                || local.openness == Openness::Number && is_assigned(local)
        });
        mentions(code, &open.map(|local| local.name.as_str()).collect::<Vec<_>>())
    }
}

struct Collector<'a> {
    source: Source<'a>,
    locals: Vec<Local>,
}

impl Collector<'_> {
    fn bind(&mut self, pattern: &syn::Pat, declared: Option<&syn::Type>, openness: Openness) {
        let first = self.locals.len();
        self.visit_pat(pattern);
        for local in &mut self.locals[first..] {
            let whole = declared.filter(|_| matches!(pattern, syn::Pat::Ident(_)));
            local.declared = whole.map(|declared| essence(self.source.of(declared)));
            local.openness = openness;
        }
    }
}

impl<'ast> Visit<'ast> for Collector<'_> {
    fn visit_pat_ident(&mut self, pattern: &'ast syn::PatIdent) {
        self.locals.push(Local {
            name: pattern.ident.to_string(),
            declared: None,
            openness: Openness::Settled,
        });
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        let (pattern, declared) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            untyped => (untyped, None),
        };
        let is_typed = declared.is_some_and(|declared| !mentions(self.source.of(declared), &["_"]));
        let openness = match local.init.as_ref().map(|init| &*init.expr) {
            None => Openness::Open,
            Some(_) if is_typed => Openness::Settled,
            Some(value) if crate::source::number(value).is_some() => Openness::Number,
            Some(value) if leaves_its_type_open(self.source, value) => Openness::Open,
            Some(_) => Openness::Settled,
        };
        self.bind(pattern, declared, openness);
        if let Some(init) = &local.init {
            self.visit_expr(&init.expr);
        }
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

fn leaves_its_type_open(source: Source, value: &syn::Expr) -> bool {
    const GENERIC: [&str; 13] = [
        "new()",
        "default()",
        "with_capacity(",
        "[]",
        "None",
        "uninit()",
        "null()",
        "null_mut()",
        "channel(",
        "collect()",
        "into()",
        "parse()",
        "zeroed()",
    ];
    let text = essence(source.of(value));
    match value {
        syn::Expr::Closure(_) => true,
        // One branch is enough to settle it.
        syn::Expr::If(_) | syn::Expr::Match(_) => false,
        _ if text.starts_with("String::") => false,
        _ => {
            text.starts_with("Ok(")
                || text.starts_with("Err(")
                || GENERIC.iter().any(|call| text.contains(call))
        }
    }
}
