//! Walks the code that [`grammar`] finds in a macro's arguments, and notes the calls that are left alone.

use std::rc::Rc;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::{Expr, MacroDelimiter};

use super::grammar::{self, Part};
use super::statements::Owner;
use super::{Context, Walker};
use crate::operators::Decides;
use crate::source::{last_name, span};
use crate::{Function, LeftAlone, Returns, Slot, noise};

/// Macros whose arguments are messages, or no code at all.
const WITHOUT_LOGIC: [&str; 17] = [
    "panic",
    "unreachable",
    "todo",
    "unimplemented",
    "compile_error",
    "cfg",
    "concat",
    "stringify",
    "env",
    "option_env",
    "include",
    "include_str",
    "include_bytes",
    "is_x86_feature_detected",
    "addr_of",
    "addr_of_mut",
    "span",
];

impl Walker<'_> {
    /// Walks the arguments if it is known where code stands in them. Returns whether it is.
    pub(super) fn open(&mut self, call: &syn::Macro) -> bool {
        let name = last_name(&call.path);
        let Some(parts) = grammar::parts(&name, &arguments(call), &self.settings.macros) else {
            self.leave_alone(call);
            return false;
        };
        self.scoped(|walker| {
            // Ids count equal changes in one item. Those outside keep theirs, whatever is opened.
            walker.context.item_path += &format!("{name}!()::");
            if let Some(locals) = walker.context.locals_in_macros.clone() {
                walker.context.locals = locals;
            }
            if walker.settings.macros.contains(&name) {
                // It may make a closure, or declare a variable, which a switch around it would hide.
                walker.context.in_closure = true;
                walker.context.root.take_if(|root| *root == span(call));
            }
            parts.iter().for_each(|part| walker.scoped(|walker| walker.macro_part(part)));
        });
        true
    }

    fn macro_part(&mut self, part: &Part) {
        match part {
            Part::Operands(values) => self.list(&Vec::from_iter(values), None),
            Part::Quoted(value) => {
                self.keep_verbatim();
                self.expression(value, None);
            }
            Part::Guard(condition) => self.condition(condition, Decides::Arm),
            Part::Check(condition) => {
                self.keep_verbatim();
                self.condition(condition, Decides::Arm);
            }
            // A macro may take nothing but a block there, so no switch goes around one.
            Part::Handler(_, Expr::Block(handler)) => self.block(&handler.block, Owner::Other),
            Part::Handler(_, handler) => {
                self.enter_region(Slot::Around(span(handler)), span(handler));
                self.root(handler);
            }
            Part::Body(statements) => {
                self.context.in_closure = true;
                self.statements(statements, Owner::Other);
            }
            Part::Lazy(attributes, name, value) => {
                self.attributed(attributes, |walker| walker.lazy_static(name, value))
            }
        }
    }

    /// The value runs wherever the static is first used, as the body of a `macro_rules!` does.
    fn lazy_static(&mut self, name: &syn::Ident, value: &Expr) {
        if matches!(value, Expr::Const(_)) || !self.is_whole(&span(value)) {
            return self.constant(name, value);
        }
        let outer = std::mem::take(&mut self.context);
        self.context = Context {
            item_path: format!("{}{name}::", outer.item_path),
            macro_name: outer.macro_name,
            predicates: outer.predicates,
            skipped: outer.skipped,
            masks: outer.masks,
            function: Some(self.found.outline.functions.len()),
            locals: Rc::new(super::plain::locals_of_value(self.source, value)),
            ..Context::default()
        };
        self.found.outline.functions.push(Function {
            name: self.source.of(name).to_owned(),
            span: span(name).start..span(value).end,
            body: span(value),
            entry: None,
            may_be_const: false,
            in_macro: true,
            returns: Returns::Opaque,
            can_be_copied: false,
        });
        self.enter_region(Slot::Around(span(value)), span(value));
        self.root(value);
    }

    /// Notes a call whose arguments could have had a mutant.
    pub(super) fn leave_alone(&mut self, call: &syn::Macro) {
        let name = last_name(&call.path);
        let statement = syn::StmtMacro { attrs: Vec::new(), mac: call.clone(), semi_token: None };
        let is_of_no_interest = WITHOUT_LOGIC.contains(&name.as_str())
            || name.ends_with("_span")
            || noise::is_noise(&syn::Stmt::Macro(statement))
            || self.context.skipped.is_some()
            || self.context.masks.is_some();
        if !is_of_no_interest && may_hold_code(call.tokens.clone()) {
            self.found.left_alone.push(LeftAlone { name, span: span(&call.tokens) });
        }
    }
}

fn arguments(call: &syn::Macro) -> Group {
    let delimiter = match call.delimiter {
        MacroDelimiter::Paren(_) => Delimiter::Parenthesis,
        MacroDelimiter::Brace(_) => Delimiter::Brace,
        MacroDelimiter::Bracket(_) => Delimiter::Bracket,
    };
    Group::new(delimiter, call.tokens.clone())
}

/// Whether there is more than a list of names and paths.
fn may_hold_code(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Ident(word) => word == "true" || word == "false",
        TokenTree::Punct(mark) => !",;:".contains(mark.as_char()),
        TokenTree::Group(_) | TokenTree::Literal(_) => true,
    })
}
