//! Which variables are in scope where, and their types as far as syntax tells.

use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Lit, Pat};

use crate::Span;
use crate::source::{Source, bare, span};

/// The type of an integer literal without a suffix.
const SOME_INTEGER: &str = "{integer}";

pub(super) const INTEGERS: [&str; 12] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];

/// The variables of one function, in the order of their declarations.
#[derive(Default)]
pub(crate) struct Scopes(Vec<Variable>);

struct Variable {
    name: String,
    scope: Span,
    /// `None` where syntax does not tell; the variable still hides others of its name.
    of_type: Option<String>,
}

impl Scopes {
    pub fn of(source: Source, signature: &syn::Signature, body: &syn::Block) -> Scopes {
        let mut binder = Binder { source, scopes: Scopes::default(), scope: span(body) };
        for input in &signature.inputs {
            if let syn::FnArg::Typed(parameter) = input {
                binder.bind(&parameter.pat, Some(binder.written(&parameter.ty)));
            }
        }
        binder.visit_block(body);
        binder.scopes
    }

    pub(super) fn is_integer(&self, expr: &Expr) -> bool {
        self.type_of(expr).is_some_and(|name| name == SOME_INTEGER || INTEGERS.contains(&&*name))
    }

    /// The other variables that can stand in for this one, the latest first. Their type is `Copy`
    /// and certain, so that using one changes no move and no inference.
    pub(super) fn alike(&self, expr: &Expr) -> Vec<&str> {
        let Some(own) = self.named_by(expr) else { return Vec::new() };
        let is_copy = |name: &str| {
            INTEGERS.contains(&name)
                || ["f32", "f64", "bool", "char"].contains(&name)
                || name.starts_with('&') && !name.contains("mut ") && !name.contains("impl ")
        };
        if !own.of_type.as_deref().is_some_and(is_copy) {
            return Vec::new();
        }
        let mut seen = std::collections::HashSet::from([&own.name]);
        let unhidden = self.visible_at(span(expr).start).filter(|other| seen.insert(&other.name));
        unhidden.filter(|other| other.of_type == own.of_type).map(|other| &*other.name).collect()
    }

    fn visible_at(&self, offset: usize) -> impl Iterator<Item = &Variable> {
        self.0.iter().rev().filter(move |variable| variable.scope.contains(&offset))
    }

    fn named_by(&self, expr: &Expr) -> Option<&Variable> {
        let Expr::Path(path) = expr else { return None };
        let name = path.path.get_ident()?;
        self.visible_at(span(name).start).find(|variable| *name == variable.name)
    }

    fn type_of(&self, expr: &Expr) -> Option<String> {
        match bare(expr) {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(lit), .. }) => {
                Some(if lit.suffix().is_empty() { SOME_INTEGER } else { lit.suffix() }.to_owned())
            }
            Expr::Lit(syn::ExprLit { lit: Lit::Bool(_), .. }) => Some("bool".to_owned()),
            Expr::Cast(cast) => match &*cast.ty {
                syn::Type::Path(named) => Some(named.path.get_ident()?.to_string()),
                _ => None,
            },
            Expr::MethodCall(call) => {
                (call.method == "len" || call.method == "count").then(|| "usize".to_owned())
            }
            Expr::Binary(binary) => match binary.op {
                BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => {
                    self.number_type(&binary.left, &binary.right)
                }
                _ => None,
            },
            other => self.named_by(other)?.of_type.clone(),
        }
    }

    /// The type of two numbers that must have the same one.
    fn number_type(&self, one: &Expr, other: &Expr) -> Option<String> {
        let known = [one, other].into_iter().filter_map(|expr| self.type_of(expr));
        let numbers = known.filter(|name| {
            INTEGERS.contains(&&**name) || ["f32", "f64", SOME_INTEGER].contains(&&**name)
        });
        numbers.min_by_key(|name| name == SOME_INTEGER)
    }
}

struct Binder<'a> {
    source: Source<'a>,
    scopes: Scopes,
    /// Where a variable that is bound now can be seen.
    scope: Span,
}

impl Binder<'_> {
    fn written(&self, declared: &syn::Type) -> String {
        self.source.of(declared).to_owned()
    }

    fn within(&mut self, scope: Span, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.scope, scope);
        visit(self);
        self.scope = outer;
    }

    fn bind(&mut self, pattern: &Pat, of_type: Option<String>) {
        match pattern {
            Pat::Type(typed) => self.bind(&typed.pat, Some(self.written(&typed.ty))),
            Pat::Ident(name) => self.scopes.0.push(Variable {
                name: name.ident.to_string(),
                scope: self.scope.clone(),
                of_type: of_type.filter(|_| name.by_ref.is_none()),
            }),
            other => visit::visit_pat(self, other),
        }
    }

    fn bind_to(&mut self, pattern: &Pat, value: &Expr) {
        match (pattern, value) {
            (Pat::Tuple(names), Expr::Tuple(values)) if names.elems.len() == values.elems.len() => {
                names.elems.iter().zip(&values.elems).for_each(|(a, b)| self.bind_to(a, b));
            }
            _ => self.bind(pattern, self.scopes.type_of(value)),
        }
    }
}

impl<'ast> Visit<'ast> for Binder<'_> {
    fn visit_pat(&mut self, pattern: &'ast Pat) {
        self.bind(pattern, None);
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        local.init.iter().for_each(|init| self.visit_local_init(init));
        self.within(span(local).end..self.scope.end, |binder| match (&local.init, &local.pat) {
            (Some(init), pattern) => binder.bind_to(pattern, &init.expr),
            // It may have no value yet, so its type must not make it a stand-in.
            (None, Pat::Type(typed)) => binder.bind(&typed.pat, None),
            (None, pattern) => binder.bind(pattern, None),
        });
    }

    fn visit_expr_for_loop(&mut self, repeat: &'ast syn::ExprForLoop) {
        self.visit_expr(&repeat.expr);
        self.within(span(&repeat.body), |binder| match (&*repeat.pat, bare(&repeat.expr)) {
            (name, Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), .. })) => {
                binder.bind(name, binder.scopes.number_type(start, end));
            }
            (Pat::Tuple(pair), Expr::MethodCall(call)) if call.method == "enumerate" => {
                let types = [Some("usize".to_owned()), None];
                pair.elems.iter().zip(types).for_each(|(name, of_type)| binder.bind(name, of_type));
            }
            (pattern, _) => binder.bind(pattern, None),
        });
        self.visit_block(&repeat.body);
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Closure(_) | Expr::If(_) | Expr::While(_) => {
                self.within(span(expr), |binder| visit::visit_expr(binder, expr));
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_arm(&mut self, arm: &'ast syn::Arm) {
        self.within(span(arm), |binder| visit::visit_arm(binder, arm));
    }

    fn visit_block(&mut self, block: &'ast syn::Block) {
        self.within(span(block), |binder| visit::visit_block(binder, block));
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    /// What can stand in for the `usize` parameter `a` where the body marks it.
    #[track_caller]
    fn stand_ins(body: &str, expected: &[&str]) {
        check("variable", &format!("fn f(a: usize) {{ {body} }}"), expected);
    }

    #[test]
    fn types_come_from_declarations_and_values() {
        for value in ["v.len()", "v.count()", "1usize", "(v as usize)", "1 + v.len()", "a * v"] {
            stand_ins(&format!("let b = {value}; «a»"), &["b"]);
        }
        for value in ["v.pop()", "1", "v as u8", "v as &T", "v.len() > 1", "v + 1"] {
            stand_ins(&format!("let b = {value}; a"), &[]);
        }
        stand_ins("let b: usize = g(); «a»", &["b"]);
        stand_ins("let (b, c) = (1u8, 1usize); «a»", &["c"]);
        stand_ins("let (b, ..) = (1u8, 1usize, 2); let (.., c) = (1u8, 1usize, 2); a", &[]);
        check("variable", "fn f(a: bool) { let b = true; «a» }", &["b"]);
        check("variable", "fn f(a: f32) { let b = a * 2.0; «a» }", &["b"]);
        check("variable", "fn f(a: &u8) { let b = a + 1; a }", &[]);
    }

    #[test]
    fn loops_count_in_a_known_type() {
        stand_ins("for b in 0..v.len() { «a» } a", &["b"]);
        stand_ins("for (b, c) in v.enumerate() { «a» }", &["b"]);
        stand_ins("for (b, c) in v.iter() { a } for b in 0..9 { a }", &[]);
    }

    #[test]
    fn a_variable_is_seen_from_its_declaration_to_the_end_of_its_block() {
        stand_ins("a; { let b: usize = a; «a» } a", &["b"]);
        stand_ins("for _ in { let b = 1usize; «a» } {}", &["b"]);
        stand_ins("g(|b: usize| «a»); a", &["b"]);
        stand_ins("let b: usize; let ref c = 1usize; fn g(d: usize) {} a", &[]);
    }

    #[test]
    fn a_later_variable_hides_one_of_its_name() {
        stand_ins("let b = 1usize; match v { Some(b) => a, None => «a» }", &["b"]);
        stand_ins("let b = 1usize; if let Some(b) = v { a } «a»", &["b"]);
        stand_ins("let b = 1usize; for b in v { a } let b; a", &[]);
        stand_ins("let b = 1usize; let a = g(); a", &[]);
    }

    #[test]
    fn values_that_move_or_have_no_certain_type_do_not_stand_in() {
        for of_type in ["String", "&mut u8", "&impl Read"] {
            check("variable", &format!("fn f(a: {of_type}, b: {of_type}) {{ a }}"), &[]);
        }
        check("variable", "fn f() { let a = 1; let b = 2; a }", &[]);
    }

    #[test]
    fn variables_of_each_plain_type_stand_in() {
        for plain in [
            "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize",
            "f32", "f64", "bool", "char",
        ] {
            check("variable", &format!("fn f(a: {plain}, b: {plain}) {{ «a» }}"), &["b"]);
        }
        check("variable", "fn f(a: f64) { let b = a * 2.0; «a» }", &["b"]);
        check("variable", "fn f() { let a = g(); let b = g(); a }", &[]);
    }

    #[test]
    fn a_literal_is_an_integer_with_or_without_a_suffix() {
        let is_integer = |code| super::Scopes::default().is_integer(&syn::parse_str(code).unwrap());
        assert_eq!(["1", "1u8", "1 + a"].map(is_integer), [true; 3]);
        assert_eq!(["1.0", "true", "a"].map(is_integer), [false; 3]);
    }

    #[test]
    fn variables_are_found_inside_values_and_loops() {
        stand_ins("let c = { let b = 1usize; «a» };", &["b"]);
        stand_ins("for _ in v { let b = 1usize; «a» }", &["b"]);
    }
}
