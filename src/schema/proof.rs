//! Code by which the compiler proves that to evaluate a condition has no effect.
//!
//! Any operator, index, field or method may run code of the user's, and syntax cannot tell. So each
//! operand's type is asked whether the language or std does the work (`runtime/types.rs`). For
//! `self.n < limit`, `self` must not implement `Deref`, and `self.n` and `limit` must be plain values.

use quote::ToTokens;
use syn::{BinOp, Expr, Lit, UnOp};

/// A `bool` expression that evaluates no part of the condition. It is `false` where in doubt.
pub(super) fn of(condition: &str) -> String {
    let mut proof = Proof::default();
    match syn::parse_str(condition).ok().and_then(|condition| proof.inert(&condition)) {
        None => "false".to_owned(),
        Some(_) if proof.0.is_empty() => "true".to_owned(),
        Some(_) => proof.0.join("&&"),
    }
}

/// The questions that must all be answered with yes.
#[derive(Default)]
struct Proof(Vec<String>);

/// What is known of an expression's type once the questions are answered.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Primitive,
    Nothing,
}

impl Proof {
    /// Asks what it takes for `expr` to have no effect. `None` if no answer would show that.
    fn inert(&mut self, expr: &Expr) -> Option<Known> {
        match expr {
            Expr::Paren(it) => return self.inert(&it.expr),
            Expr::Lit(it) if !is_text(&it.lit) => return Some(Known::Primitive),
            Expr::Path(it) if !may_be_a_variant(&it.path) => {}
            Expr::Binary(it) => return self.binary(it),
            Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => {
                self.operand(&it.expr, "is_pointer()")?
            }
            Expr::Unary(it) => return self.primitive(&it.expr),
            Expr::Cast(it) => _ = self.primitive(&it.expr)?,
            Expr::Reference(it) if it.mutability.is_none() => _ = self.inert(&it.expr)?,
            Expr::Field(it) => {
                self.operand(&it.base, "target().has_own_fields()")?;
                // A constant would be made here, and dropped.
                if matches!(bare(&it.base), Expr::Path(base) if !base.path.is_ident("self")) {
                    self.ask(&it.base, "needs_no_drop()");
                }
            }
            Expr::Index(it) => {
                self.operand(&it.expr, "target().is_sequence()")?;
                self.primitive(&it.index)?;
            }
            Expr::MethodCall(it) => return self.length(it),
            _ => return None,
        }
        Some(Known::Nothing)
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Option<Known> {
        use BinOp::*;
        for side in [&*binary.left, &*binary.right] {
            match binary.op {
                And(_) | Or(_) => _ = self.inert(side)?,
                Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => {
                    if !matches!(side, Expr::Lit(_)) && self.inert(side)? == Known::Nothing {
                        self.ask(side, "is_plain()");
                    }
                }
                Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) => _ = self.primitive(side)?,
                BitAnd(_) | BitOr(_) | BitXor(_) | Shl(_) | Shr(_) => _ = self.primitive(side)?,
                _ => return None,
            }
        }
        Some(Known::Primitive)
    }

    /// On a collection of std, its own method is found before that of any trait, unless that takes
    /// the collection by value. Then the borrow that follows it here does not compile.
    fn length(&mut self, call: &syn::ExprMethodCall) -> Option<Known> {
        (call.args.is_empty() && (call.method == "len" || call.method == "is_empty"))
            .then_some(())?;
        self.inert(&call.receiver)?;
        self.ask_after(&call.to_token_stream().to_string(), &call.receiver, "is_collection()");
        Some(Known::Primitive)
    }

    fn primitive(&mut self, expr: &Expr) -> Option<Known> {
        if self.inert(expr)? == Known::Nothing {
            self.ask(expr, "is_primitive()");
        }
        Some(Known::Primitive)
    }

    fn operand(&mut self, expr: &Expr, question: &str) -> Option<()> {
        self.inert(expr).map(|_| self.ask(expr, question))
    }

    /// What follows an endless loop has a type, but borrows nothing.
    fn ask(&mut self, subject: &Expr, question: &str) {
        self.ask_after("loop{}", subject, question);
    }

    fn ask_after(&mut self, statement: &str, subject: &Expr, question: &str) {
        let subject = subject.to_token_stream();
        let text = format!(
            "(if true{{mbt_rt::TypeOf::IT}}else{{{statement};mbt_rt::TypeOf::new(&({subject}))}}).{question}"
        );
        if !self.0.contains(&text) {
            self.0.push(text);
        }
    }
}

fn is_text(literal: &Lit) -> bool {
    matches!(literal, Lit::Str(_) | Lit::ByteStr(_) | Lit::CStr(_))
}

/// Such as `None`, which alone has no type that could be asked.
fn may_be_a_variant(path: &syn::Path) -> bool {
    let name = path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

fn bare(expr: &Expr) -> &Expr {
    if let Expr::Paren(inner) = expr { bare(&inner.expr) } else { expr }
}

#[cfg(test)]
mod tests {
    fn questions(condition: &str) -> String {
        let proof = super::of(condition).replace(' ', "").replace("&&", " ").replace("()", "");
        let proof = proof.replace("(iftrue{mbt_rt::TypeOf::IT}else{", "").replace("loop{};", "");
        proof.replace("mbt_rt::TypeOf::new(&(", "").replace("))}).", ":")
    }

    #[test]
    fn each_operand_that_could_run_code_is_asked() {
        for (condition, expected) in [
            ("a && (b || C)", "true"),
            ("!a", "a:is_primitive"),
            ("a + 1 < a * b", "a:is_primitive b:is_primitive"),
            ("name == \"x\"", "name:is_plain"),
            ("**l", "l:is_pointer *l:is_pointer"),
            ("self.on", "self:target.has_own_fields"),
            ("(A).on", "(A):target.has_own_fields (A):needs_no_drop"),
            ("v[i] > 0", "v:target.is_sequence i:is_primitive v[i]:is_plain"),
            ("v.len() > 0", "v.len;v:is_collection"),
            ("a as T > 0", "a:is_primitive aasT:is_plain"),
        ] {
            assert_eq!(questions(condition), expected, "{condition}");
        }
    }

    #[test]
    fn what_no_type_could_clear_is_not_asked() {
        for condition in ["f(a)", "a.is_some()", "a == None", "$a > 1", "m!()", "(a += 1) == b"] {
            assert_eq!(questions(condition), "false", "{condition}");
        }
    }
}
