//! What syntax tells of a function's variables.

use syn::visit::Visit;

use crate::needs::{self, Need};
use crate::operators::repair::Scopes;
use crate::source::{Source, span};
use crate::tokens::{essence, mentions};
use crate::{Span, deferred};

/// The parameters and `let` bindings of one function, in source order.
#[derive(Default)]
pub(crate) struct Locals {
    pub all: Vec<Local>,
    pub scopes: Scopes,
    pub first_assignments: Vec<Span>,
    pub needs: Vec<Need>,
}

pub(crate) struct Local {
    pub name: String,
    /// Its type, where that is written down.
    pub declared: Option<String>,
    pub openness: Openness,
    /// Where it is declared.
    pub at: usize,
}

impl Local {
    /// Whether it could matter who owns it.
    pub fn may_be_dropped(&self) -> bool {
        let is_plain = |declared: &str| {
            declared.starts_with('&')
                || ["bool", "char"].contains(&declared)
                || declared
                    .strip_prefix(['u', 'i', 'f'])
                    .is_some_and(|width| width == "size" || width.parse::<u8>().is_ok())
        };
        self.openness != Openness::Number && !self.declared.as_deref().is_some_and(is_plain)
    }
}

/// What later statements may have to give a variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Openness {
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
            match input {
                syn::FnArg::Typed(parameter) => {
                    collector.bind(&parameter.pat, Some(&parameter.ty), Openness::Settled);
                }
                syn::FnArg::Receiver(_) if source.of(input).contains('&') => {}
                syn::FnArg::Receiver(_) => collector.locals.push(Local {
                    name: "self".to_owned(),
                    declared: None,
                    openness: Openness::Settled,
                    at: span(input).start,
                }),
            }
        }
        collector.visit_block(body);
        Locals {
            needs: needs::of(source, signature, body, &collector.locals),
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
        names_an_open_one(&self.all, code)
    }
}

fn names_an_open_one(locals: &[Local], code: &str) -> bool {
    let open = locals.iter().filter(|local| local.openness == Openness::Open);
    mentions(code, &open.map(|local| local.name.as_str()).collect::<Vec<_>>())
}

struct Collector<'a> {
    source: Source<'a>,
    locals: Vec<Local>,
}

impl Collector<'_> {
    /// Whether a value is a handle, through which an open variable may get its type.
    fn leads_to_an_open_one(&self, value: &syn::Expr) -> bool {
        let text = self.source.of(value);
        [".clone()", ".entry(", "_mut(", "&mut "].iter().any(|way| text.contains(way))
            && names_an_open_one(&self.locals, text)
    }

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
            at: pattern.ident.span().byte_range().start,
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
            Some(value) if is_untyped_number(value) => Openness::Number,
            Some(value) if leaves_its_type_open(self.source, value) => Openness::Open,
            Some(value) if self.leads_to_an_open_one(value) => Openness::Open,
            Some(_) => Openness::Settled,
        };
        self.bind(pattern, declared, openness);
        if let Some(init) = &local.init {
            self.visit_expr(&init.expr);
        }
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

/// Whether it is an `i32` or an `f64` unless other code says otherwise.
pub(crate) fn is_untyped_number(expr: &syn::Expr) -> bool {
    match expr {
        syn::Expr::Lit(literal) => {
            matches!(literal.lit, syn::Lit::Int(_) | syn::Lit::Float(_))
                && literal.lit.suffix().is_empty()
        }
        syn::Expr::Paren(_) | syn::Expr::Unary(_) | syn::Expr::Binary(_) => {
            crate::source::children(expr).into_iter().all(is_untyped_number)
        }
        _ => false,
    }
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
        // Whatever it is called, a generic function learns no type from such arguments.
        syn::Expr::Call(call)
            if !text.contains("::<") && call.args.iter().all(is_untyped_number) =>
        {
            true
        }
        _ => {
            text.starts_with("Ok(")
                || text.starts_with("Err(")
                || GENERIC.iter().any(|call| text.contains(call))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn locals(source: &str) -> Locals {
        let function: syn::ItemFn = syn::parse_str(source).unwrap();
        Locals::of(Source(source), &function.sig, &function.block)
    }

    #[test]
    fn a_name_has_a_type_if_all_its_variables_are_declared_with_it() {
        let locals =
            locals("fn f(a: u8, b: u8, (c, d): (u8, u8)) { let a: u8 = 1; let b: i8 = 1; }");
        assert_eq!(["a", "b", "c"].map(|name| locals.type_of(name)), [Some("u8"), None, None]);
    }

    #[test]
    fn a_value_may_leave_the_type_of_its_variable_open() {
        for (value, expected) in [
            ("1", Openness::Number),
            ("-(1 + 2)", Openness::Number),
            ("-(1 + b)", Openness::Settled),
            ("Ok(b)", Openness::Open),
            ("Err(b)", Openness::Open),
            ("Some(b)", Openness::Settled),
        ] {
            let locals = locals(&format!("fn f() {{ let a = {value}; }}"));
            assert!(locals.all[0].openness == expected, "{value}");
        }
    }

    #[test]
    fn variables_inside_a_value_are_found() {
        let locals = locals("fn f() { let a = { let b = 1; g(|c| b) }; }");
        assert_eq!(Vec::from_iter(locals.all.iter().map(|it| &*it.name)), ["a", "b", "c"]);
    }
}
