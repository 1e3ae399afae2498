//! Code that the rest of its function depends on without running it: the only use that gives a
//! variable its type, or that makes a closure own it. A switch cannot take such code away.

use std::cell::LazyCell;

use syn::visit::{self, Visit};
use syn::{BinOp, Expr};

use crate::Span;
use crate::locals::{Local, Openness, is_untyped_number};
use crate::source::{Source, span};
use crate::tokens::{leaves, mentions};

pub(crate) struct Need {
    /// The variable; none for the arms that give a `match` its type.
    name: Option<String>,
    /// From the first use that serves to the last.
    uses: Span,
    /// The variable's declaration, or the closure.
    origin: usize,
    /// Whether the function would compile without it, and behave differently.
    pub is_silent: bool,
}

impl Need {
    pub fn is_lost_by(&self, replaced: &Span, replacement: &str) -> bool {
        (self.origin < replaced.start && replaced.start <= self.uses.start)
            && self.uses.end <= replaced.end
            && self.name.as_deref().is_none_or(|name| !mentions(replacement, &[name]))
    }
}

pub(crate) fn of(source: Source, body: &syn::Block, locals: &[Local]) -> Vec<Need> {
    let mut finder =
        Finder { source, locals, tells: Tells::Type, uses: Vec::new(), needs: Vec::new() };
    finder.visit_block(body);
    let Finder { uses, mut needs, .. } = finder;
    for local in locals.iter().filter(|local| local.openness != Openness::Settled) {
        let telling = |wanted| {
            let own = uses.iter().filter(|(at, tells)| {
                *tells == wanted && local.at < at.start && source.at(at.clone()) == local.name
            });
            hull(own.map(|(at, _)| at.clone()))
        };
        needs.extend(telling(Tells::Type).or_else(|| telling(Tells::Sameness)).map(|uses| Need {
            name: Some(local.name.clone()),
            uses,
            origin: local.at,
            is_silent: local.openness == Openness::Number,
        }));
    }
    needs
}

fn hull(spans: impl Iterator<Item = Span>) -> Option<Span> {
    spans.reduce(|all, next| all.start.min(next.start)..all.end.max(next.end))
}

/// What a place may tell the compiler about a variable that stands there.
#[derive(Clone, Copy, PartialEq)]
enum Tells {
    Nothing,
    /// That its type is that of another open number.
    Sameness,
    Type,
}

struct Finder<'a> {
    source: Source<'a>,
    locals: &'a [Local],
    tells: Tells,
    uses: Vec<(Span, Tells)>,
    needs: Vec<Need>,
}

impl Finder<'_> {
    fn visit_where(&mut self, tells: Tells, expr: &Expr) {
        let outer = std::mem::replace(&mut self.tells, tells);
        self.visit_expr(expr);
        self.tells = outer;
    }

    /// `result` is what is known of either operand from the place of their result.
    fn operands(&mut self, left: &Expr, right: &Expr, result: Tells) {
        for (operand, other) in [(left, right), (right, left)] {
            let is_other = |local: &Local| {
                local.openness == Openness::Number && local.name == self.source.of(other)
            };
            let tells = match result {
                Tells::Type => Tells::Type,
                _ if is_untyped_number(other) => result,
                _ if matches!(other, Expr::Path(_)) && self.locals.iter().any(is_other) => {
                    Tells::Sameness
                }
                _ => Tells::Type,
            };
            self.visit_where(tells, operand);
        }
    }

    /// Without `move`, only `drop` is sure to take a value.
    fn captures(&mut self, closure: Span, moves: bool) {
        let text = self.source.at(closure.clone());
        let is_owned = |local: &&Local| {
            local.at < closure.start
                && local.may_be_dropped()
                && (moves || text.contains(&format!("drop({})", local.name)))
        };
        let words = LazyCell::new(|| leaves(text).unwrap_or_default());
        for local in self.locals.iter().filter(is_owned) {
            let in_format = format!("{{{}", local.name);
            let own = words.iter().filter(|&word| {
                text[word.clone()] == local.name || text[word.clone()].contains(&in_format)
            });
            let uses = hull(own.map(|word| closure.start + word.start..closure.start + word.end));
            let (name, origin) = (Some(local.name.clone()), closure.start);
            self.needs.extend(uses.map(|uses| Need { name, uses, origin, is_silent: true }));
        }
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Path(_) => self.uses.push((span(expr), self.tells)),
            Expr::Paren(_) | Expr::Unary(_) | Expr::Reference(_) => visit::visit_expr(self, expr),
            Expr::Assign(it) => self.operands(&it.left, &it.right, Tells::Nothing),
            Expr::Binary(it) => match it.op {
                BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => {
                    self.operands(&it.left, &it.right, self.tells)
                }
                _ => self.operands(&it.left, &it.right, Tells::Nothing),
            },
            Expr::Cast(it) => self.visit_where(Tells::Nothing, &it.expr),
            Expr::MethodCall(it) if it.args.is_empty() => {
                self.visit_where(Tells::Nothing, &it.receiver)
            }
            _ => {
                if let Expr::Closure(syn::ExprClosure { capture, .. })
                | Expr::Async(syn::ExprAsync { capture, .. }) = expr
                {
                    self.captures(span(expr), capture.is_some());
                }
                let outer = std::mem::replace(&mut self.tells, Tells::Type);
                visit::visit_expr(self, expr);
                self.tells = outer;
            }
        }
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        if let (syn::Pat::Ident(_), Some(init)) = (&local.pat, &local.init)
            && let Expr::Match(choice) = &*init.expr
            && choice.arms.iter().any(|arm| is_untyped_number(&arm.body))
        {
            let typed = choice.arms.iter().filter(|arm| !is_untyped_number(&arm.body));
            let (uses, origin) = (hull(typed.map(span)), span(local).start);
            self.needs.extend(uses.map(|uses| Need { name: None, uses, origin, is_silent: true }));
        }
        visit::visit_local(self, local);
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

#[cfg(test)]
mod tests {
    use crate::operators::mutants_in;

    /// For each mutant: `!` if it matters unreached, `+` if it only reaches further, else `.`.
    fn marks(operator: &str, body: &str) -> String {
        let mark = |mutant: crate::Mutant| match (mutant.matters_unreached, mutant.reaches_further)
        {
            (true, true) => '!',
            (false, true) => '+',
            (false, false) => '.',
            (true, false) => panic!("{mutant:?}"),
        };
        mutants_in(operator, body).into_iter().map(mark).collect()
    }

    #[test]
    fn the_only_use_that_types_a_number_is_needed() {
        for (body, expected) in [
            ("let mut n = 0; n += 1; g(n);", ".!"),
            ("let mut n = 0; n += b; g(n);", ".."),
            ("let mut n = !0; n = b; g(n as u8);", "!."),
            ("let n = -1; g(&(n + 1)); h(n < 2);", "!."),
            ("let n = 0; h((n + 1) as u8); h(n.a()); n.a(b);", "..!"),
            ("let mut m = 0; let n = 0; m = n; g(m);", "!!"),
            ("let mut m = 0; let n = 0; m = n; g(m); g(n);", ".!!"),
            ("let n = 0u8; g(n);", "."),
            ("let n = b + 1; g(n);", "."),
            ("let n = 0; let x = h(n); g(n);", "."),
            ("let n = 0; g(a as u8, n);", "!"),
            ("g(n); let n = 0; g(n);", ".!"),
            ("g({ let n = 0; n }); a", "."),
        ] {
            assert_eq!(marks("statement", body), expected, "{body}");
        }
    }

    #[test]
    fn a_condition_may_be_all_that_gives_a_type() {
        assert_eq!(marks("condition", "let n = 0; if n < b {}"), "!!.");
        assert_eq!(marks("condition", "let n = s.parse()?; if n == b {}"), "++");
        assert_eq!(marks("condition", "let n = s.parse()?; if n == b {} n"), "..");
    }

    #[test]
    fn an_arm_may_be_all_that_gives_a_type() {
        assert_eq!(marks("arm", "let x = match k { 0 => w, 1 => 7, _ => !0 };"), "!.");
        assert_eq!(marks("arm", "let x = match k { 0 => w, 1 => v, _ => 0 };"), "..");
        assert_eq!(marks("arm", "let x: u8 = match k { 0 => w, 1 => 7, _ => 0 };"), "..");
        assert_eq!(marks("arm", "let x = match k { 0 => w, 1 => v, _ => u };"), "..");
    }

    #[test]
    fn the_only_use_of_what_a_closure_owns_is_needed() {
        for (body, expected) in [
            ("let a = b; move || { g(a); h(); }", "!+"),
            ("let a = b; async move { println!(\"{a}\"); h(); }", "!+"),
            ("let a = b; move || { g(a); h(a); }", "++"),
            ("let a = b; || { g(a); h(); }", "++"),
            ("let a = b; || { drop(a); h(); }", "!+"),
            ("impl A { fn g(self) { move || { self.a(); h(); } } }", "!+"),
            ("impl A { fn g(&self) { move || { self.a(); h(); } } }", "++"),
            ("let a: &A = b; move || { g(a); h(); }", "++"),
            ("move |a| { g(a); h(); }", "++"),
        ] {
            assert_eq!(marks("statement", body), expected, "{body}");
        }
        for declared in ["u8", "isize", "f64", "bool", "char", "A", "uuid"] {
            let expected = if ["A", "uuid"].contains(&declared) { "!+" } else { "++" };
            let body = format!("let a: {declared} = b; move || {{ g(a); h(); }}");
            assert_eq!(marks("statement", &body), expected, "{body}");
        }
        assert_eq!(marks("arm", "let a = b; move || match k { 0 => a.c(), 1 => 5, _ => 9 }"), "!.");
    }
}
