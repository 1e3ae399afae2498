//! The uses that give a type to a variable that is declared without one, or to a `match`.

use syn::visit::{self, Visit};
use syn::{Expr, Pat, Stmt};

use super::fallback::{self, is_shift, keeps_the_type, only_counts};
use super::{Need, hull};
use crate::Span;
use crate::locals::{Local, Openness, is_untyped_number};
use crate::source::{Source, children, span};
use crate::tokens::{leaves, mentions};

pub(super) fn needs(
    source: Source,
    signature: &syn::Signature,
    body: &syn::Block,
    locals: &[Local],
) -> Vec<Need> {
    let is_opaque = mentions(source.of(&signature.output), &["impl"]);
    let result = if is_opaque { Tells::Maybe } else { Tells::Surely };
    let (numbers, uses, needs) = Default::default();
    let mut finder = Finder { source, locals, tells: result, result, numbers, uses, needs };
    finder.visit_block(body);
    let Finder { numbers, uses, mut needs, .. } = finder;
    for (index, local) in locals.iter().enumerate() {
        let is_silent = numbers.iter().any(|it| it.at == local.at);
        if !is_silent && local.openness == Openness::Settled {
            continue;
        }
        let own = uses.iter().filter(|(at, tells)| {
            *tells != Tells::Nothing && local.at < at.start && source.at(at.clone()) == local.name
        });
        let shadow = locals[index + 1..].iter().find(|it| it.name == local.name);
        let sure = own.clone().filter(|(at, tells)| {
            *tells == Tells::Surely && shadow.is_none_or(|shadow| at.start < shadow.at)
        });
        needs.push(Need {
            name: Some(local.name.clone()),
            uses: own.map(|(at, _)| at.clone()).collect(),
            sure: hull(sure.map(|(at, _)| at.clone())),
            origin: local.at,
            is_silent,
        });
    }
    needs
}

/// Whether a place tells the compiler the type of what stands there. An argument only may: its
/// parameter can be generic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tells {
    Nothing,
    Maybe,
    Surely,
}

struct Finder<'a> {
    source: Source<'a>,
    locals: &'a [Local],
    tells: Tells,
    /// What `return` tells.
    result: Tells,
    /// The variables so far that [may fall back](fallback).
    numbers: Vec<&'a Local>,
    uses: Vec<(Span, Tells)>,
    needs: Vec<Need>,
}

impl Finder<'_> {
    fn within(&mut self, tells: Tells, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.tells, tells);
        visit(self);
        self.tells = outer;
    }

    fn visit_where(&mut self, tells: Tells, expr: &Expr) {
        self.within(tells, |finder| finder.visit_expr(expr));
    }

    fn may_fall_back(&self, expr: &Expr) -> bool {
        let open = Vec::from_iter(self.numbers.iter().map(|local| local.name.as_str()));
        fallback::may_fall_back(expr, &open)
    }

    fn bind_to_numbers(&mut self, pattern: &Pat) {
        let place = span(pattern);
        let bound = self.locals.iter().filter(|local| place.contains(&local.at));
        self.numbers.extend(bound.filter(|_| !matches!(pattern, Pat::Type(_))));
    }

    fn bind(&mut self, pattern: &Pat, value: &Expr) {
        if self.may_fall_back(value) {
            self.bind_to_numbers(pattern);
        }
    }

    /// An open variable, such as a new `Vec`, takes the type of a number that it is given.
    fn feed<'e>(&mut self, variable: &Expr, mut values: impl Iterator<Item = &'e Expr>) {
        if let Expr::Path(variable) = variable
            && values.any(|value| self.may_fall_back(value))
        {
            let open = self.locals.iter().filter(|local| local.openness == Openness::Open);
            self.numbers.extend(open.filter(|local| variable.path.is_ident(&local.name)));
        }
    }

    /// `result` is what is known of either operand from the place of their result.
    fn operands(&mut self, left: &Expr, right: &Expr, result: Tells) {
        for (operand, other) in [(left, right), (right, left)] {
            let tells = match other {
                _ if is_untyped_number(other) => result,
                _ if self.may_fall_back(other) => result.max(Tells::Maybe),
                _ => Tells::Surely,
            };
            self.visit_where(tells, operand);
        }
    }

    fn choice(&mut self, choice: &syn::ExprMatch) {
        self.visit_where(Tells::Maybe, &choice.expr);
        choice.arms.iter().for_each(|arm| self.bind(&arm.pat, &choice.expr));
        let valued = choice.arms.iter().filter(|arm| !fallback::leaves(&arm.body));
        let (open, typed): (Vec<_>, Vec<_>) = valued.partition(|arm| self.may_fall_back(&arm.body));
        if self.tells != Tells::Surely && !open.is_empty() {
            let uses = Vec::from_iter(typed.into_iter().map(span));
            let (sure, origin) =
                (hull(uses.iter().cloned()), choice.match_token.span.byte_range().start);
            self.needs.push(Need { name: None, uses, sure, origin, is_silent: true });
        }
        for arm in &choice.arms {
            self.within(Tells::Nothing, |finder| finder.visit_pat(&arm.pat));
            self.visit_where(self.tells.max(Tells::Maybe), &arm.body);
        }
    }

    fn call(&mut self, call: &syn::ExprMethodCall) {
        self.feed(&call.receiver, call.args.iter());
        for argument in &call.args {
            if let Expr::Closure(closure) = argument {
                closure.inputs.iter().for_each(|input| self.bind(input, &call.receiver));
            }
            self.visit_where(Tells::Maybe, argument);
        }
        let tells = match call.args.is_empty() && call.turbofish.is_none() {
            true if only_counts(call) => Tells::Nothing,
            true => self.tells.min(Tells::Maybe),
            false => Tells::Maybe,
        };
        self.visit_where(tells, &call.receiver);
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Assign(it) => self.feed(&it.left, [&*it.right].into_iter()),
            Expr::Call(it) => self.feed(&it.func, it.args.iter()),
            Expr::Let(it) => self.bind(&it.pat, &it.expr),
            Expr::ForLoop(it) => self.bind(&it.pat, &it.expr),
            _ => {}
        }
        match expr {
            Expr::Path(_) => self.uses.push((span(expr), self.tells)),
            Expr::Paren(_) | Expr::Unary(_) | Expr::Reference(_) | Expr::Tuple(_) => {
                visit::visit_expr(self, expr)
            }
            Expr::Block(_) | Expr::Unsafe(_) => visit::visit_expr(self, expr),
            Expr::Call(it) if ["Some", "Ok"].contains(&self.source.of(&it.func)) => {
                visit::visit_expr(self, expr)
            }
            Expr::If(it) => {
                self.visit_where(Tells::Nothing, &it.cond);
                self.within(self.tells.max(Tells::Maybe), |finder| {
                    finder.visit_block(&it.then_branch);
                    it.else_branch.iter().for_each(|(_, branch)| finder.visit_expr(branch));
                });
            }
            Expr::Match(it) => self.choice(it),
            Expr::Assign(it) => self.operands(&it.left, &it.right, Tells::Nothing),
            Expr::Binary(it) if is_shift(&it.op) => {
                self.visit_expr(&it.left);
                self.visit_where(Tells::Nothing, &it.right);
            }
            Expr::Binary(it) if keeps_the_type(&it.op) => {
                self.operands(&it.left, &it.right, self.tells)
            }
            Expr::Binary(it) => self.operands(&it.left, &it.right, Tells::Nothing),
            Expr::Cast(it) => self.visit_where(Tells::Nothing, &it.expr),
            Expr::Field(it) => self.visit_where(self.tells.min(Tells::Maybe), &it.base),
            Expr::Index(it) => {
                self.visit_where(self.tells.min(Tells::Maybe), &it.expr);
                self.visit_where(Tells::Surely, &it.index);
            }
            Expr::MethodCall(it) => self.call(it),
            Expr::Return(_) => {
                children(expr).iter().for_each(|it| self.visit_where(self.result, it))
            }
            Expr::Closure(_) | Expr::Async(_) => {
                let outer = std::mem::replace(&mut self.result, Tells::Maybe);
                self.within(Tells::Maybe, |finder| visit::visit_expr(finder, expr));
                self.result = outer;
            }
            _ => self.within(Tells::Maybe, |finder| visit::visit_expr(finder, expr)),
        }
    }

    fn visit_stmt(&mut self, statement: &'ast Stmt) {
        match statement {
            Stmt::Expr(tail, None) => self.visit_expr(tail),
            _ => self.within(Tells::Nothing, |finder| visit::visit_stmt(finder, statement)),
        }
    }

    fn visit_local(&mut self, local: &'ast syn::Local) {
        let Some(init) = &local.init else { return };
        let (pattern, declared) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, self.source.of(&typed.ty)),
            untyped => (untyped, "_"),
        };
        let is_typed = !mentions(declared, &["_"]);
        self.visit_where(if is_typed { Tells::Surely } else { Tells::Maybe }, &init.expr);
        init.diverge.iter().for_each(|(_, otherwise)| self.visit_expr(otherwise));
        let place = span(pattern);
        let is_open = |it: &Local| place.contains(&it.at) && it.openness == Openness::Open;
        let is_fed = || self.locals.iter().any(is_open) && holds_an_untyped_number(&init.expr);
        if !is_typed && (self.may_fall_back(&init.expr) || is_fed()) {
            self.bind_to_numbers(pattern);
        }
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let place = call.delimiter.span().join().byte_range();
        let words = leaves(self.source.at(place.clone())).unwrap_or_default().into_iter();
        self.uses
            .extend(words.map(|it| (place.start + it.start..place.start + it.end, Tells::Maybe)));
    }

    fn visit_item(&mut self, _: &'ast syn::Item) {}
}

fn holds_an_untyped_number(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) => is_untyped_number(expr),
        // A capacity is no element.
        Expr::Call(_) => false,
        _ => children(expr).into_iter().any(holds_an_untyped_number),
    }
}
