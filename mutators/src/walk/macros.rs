//! Arguments of std's macros, `cfg_if!`, and the bodies of `macro_rules!`.

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Expr, Item, Stmt, Token};

use super::statements::Owner;
use super::{Context, Walker};
use crate::source::{last_name, span};
use crate::transcriber::{Code, transcribers};
use crate::{Call, Function, Module, Returns, Slot, attributes, purity};

/// Those of std's macros that take a list of expressions.
pub(super) const OF_STD: [&str; 12] = [
    "vec",
    "try",
    "r#try",
    "format",
    "format_args",
    "print",
    "println",
    "write",
    "writeln",
    "assert",
    "assert_eq",
    "assert_ne",
];

impl Walker<'_> {
    pub(super) fn macro_arguments(&mut self, call: &syn::Macro) {
        let name = last_name(&call.path);
        if name == "matches" {
            return self.matches(call);
        }
        if !OF_STD.contains(&name.as_str()) {
            self.open(call);
            return;
        }
        let Ok(arguments) = call.parse_body_with(arguments) else { return self.leave_alone(call) };
        let arguments: Vec<&Expr> = arguments.iter().collect();
        self.scoped(|walker| match name.as_str() {
            "vec" | "try" | "r#try" => walker.list(&arguments, None),
            "format" | "format_args" | "print" | "println" => walker.formatted(&arguments),
            "write" | "writeln" => walker.formatted(arguments.get(1..).unwrap_or_default()),
            _ => {
                // The message quotes the condition, and what follows it is a message too.
                walker.keep_verbatim();
                let checked = if name == "assert" { 1 } else { 2 };
                arguments
                    .iter()
                    .take(checked)
                    .for_each(|argument| walker.expression(argument, None));
            }
        });
    }

    fn formatted(&mut self, arguments: &[&Expr]) {
        let Some((template, values)) = arguments.split_first() else { return };
        if !self.source.of(template).contains('{') {
            self.scoped(|walker| {
                walker.keep_verbatim();
                walker.expression(template, None);
            });
        }
        for value in values {
            self.expression(
                if let Expr::Assign(named) = value { &named.right } else { value },
                None,
            );
        }
    }

    fn matches(&mut self, call: &syn::Macro) {
        let Ok((value, guard)) = call.parse_body_with(of_matches) else { return };
        self.expression(&value, None);
        if let Some(guard) = guard {
            self.scoped(|walker| walker.guard(&guard));
        }
    }

    pub(super) fn item_macro(&mut self, item: &syn::ItemMacro) {
        match (last_name(&item.mac.path).as_str(), &item.ident) {
            ("macro_rules", Some(name)) if self.context.masks.is_none() => {
                self.definition(name, &item.mac)
            }
            ("cfg_if", _) => self.cfg_if(&item.mac),
            ("include", _) if let Ok(path) = item.mac.parse_body::<syn::LitStr>() => {
                self.bring_in(Module {
                    paths: vec![path.value()],
                    span: span(item),
                    ..Module::default()
                });
            }
            _ => self.unknown_macro(&item.mac),
        }
    }

    /// It may declare modules. The compiler tells later which files it read.
    fn unknown_macro(&mut self, call: &syn::Macro) {
        if !self.open(call) {
            let items = call.parse_body::<syn::File>().map(|file| file.items).unwrap_or_default();
            let is_file = |item: &&Item| matches!(item, Item::Mod(it) if it.content.is_none());
            items.iter().filter(is_file).for_each(|item| self.item(item));
        }
        self.note_call(call);
    }

    pub(super) fn note_call(&mut self, call: &syn::Macro) {
        let site = self.placed_here(Module { span: span(call), ..Module::default() });
        let (name, words) = (last_name(&call.path), module_names(call.tokens.clone()));
        self.found.outline.calls.push(Call { name, words, site });
    }

    fn cfg_if(&mut self, call: &syn::Macro) {
        let branches = call.parse_body_with(|input: ParseStream| {
            let mut branches = Vec::new();
            while !input.is_empty() {
                input.parse::<Option<Token![else]>>()?;
                input.parse::<Option<Token![if]>>()?;
                let (attributes, items);
                attributes = input.call(syn::Attribute::parse_outer)?;
                syn::braced!(items in input);
                branches.push((attributes, items.parse::<syn::File>()?.items));
            }
            Ok(branches)
        });
        for (attributes, items) in branches.unwrap_or_default() {
            self.attributed(&attributes, |walker| items.iter().for_each(|item| walker.item(item)));
            self.context
                .predicates
                .extend(attributes::predicates(&attributes).map(|taken| format!("not({taken})")));
        }
    }

    fn definition(&mut self, name: &syn::Ident, rules: &syn::Macro) {
        let body = rules.delimiter.span().join().byte_range();
        let outer = std::mem::take(&mut self.context);
        self.context = Context {
            item_path: format!("{}{name}!::", outer.item_path),
            macro_name: Some(name.to_string()),
            predicates: outer.predicates,
            skipped: outer.skipped,
            function: Some(self.found.outline.functions.len()),
            ..Context::default()
        };
        self.found.outline.functions.push(Function {
            name: format!("{name}!"),
            span: span(name).start..body.end,
            body,
            entry: None,
            may_be_const: true,
            in_macro: true,
            returns: Returns::Opaque,
            can_be_copied: false,
        });
        // Their survivors would fail the gates whose baselines were saved without them.
        let takes_parts = self.settings.options.repairs;
        let read = transcribers(rules, self.source.0).into_iter();
        for transcriber in read.filter(|it| takes_parts || !it.is_partial) {
            let first = self.found.outline.mutants.len();
            self.scoped(|walker| {
                walker.context.masks = Some(transcriber.masks.into());
                match &transcriber.code {
                    Code::Methods(methods) => {
                        methods.iter().for_each(|method| walker.impl_item(method))
                    }
                    Code::Statements(statements) => walker.expansion(statements),
                }
            });
            let mutants = self.found.outline.mutants.iter().enumerate().skip(first);
            let breaking = mutants.filter(|(_, mutant)| {
                transcriber.repetitions.iter().any(|repetition| repetition.is_broken_by(mutant))
            });
            self.found.impossible.extend(breaking.map(|(index, _)| index));
            if transcriber.is_partial {
                self.found.late.extend(first..self.found.outline.mutants.len());
            }
        }
    }

    /// A macro may stand for items, statements, an expression, a pattern or a type.
    fn expansion(&mut self, statements: &[Stmt]) {
        let is_own_code = |statement: &Stmt| {
            !matches!(statement, Stmt::Item(_) | Stmt::Macro(_) | Stmt::Expr(Expr::Macro(_), _))
        };
        match statements {
            [Stmt::Expr(Expr::Block(block), _)] => self.block(&block.block, Owner::Other),
            [Stmt::Expr(expr, _)] if purity::is_place(expr) || purity::is_promotable(expr) => {}
            [Stmt::Expr(expr, _)] => {
                self.enter_region(Slot::Around(span(expr)), span(expr));
                self.root(expr);
            }
            _ if statements.iter().any(is_own_code) => self.statements(statements, Owner::Other),
            _ => {
                for statement in statements {
                    match statement {
                        Stmt::Item(item) => self.item(item),
                        Stmt::Macro(call) => {
                            self.attributed(&call.attrs, |walker| walker.unknown_macro(&call.mac))
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}

/// The words in a macro's arguments, but for those in attributes and those marked as test code.
fn module_names(arguments: TokenStream) -> Vec<String> {
    let read = |input: ParseStream| {
        let (mut words, mut is_test) = (Vec::new(), false);
        while !input.is_empty() {
            if input.peek(Token![#]) && input.fork().call(syn::Attribute::parse_outer).is_ok() {
                is_test = attributes::is_test(&input.call(syn::Attribute::parse_outer)?);
                continue;
            }
            match input.parse()? {
                TokenTree::Punct(mark) => is_test &= !",;".contains(mark.as_char()),
                TokenTree::Ident(word) if !is_test => words.push(word.unraw().to_string()),
                TokenTree::Group(group) if !is_test => words.extend(module_names(group.stream())),
                _ => {}
            }
        }
        Ok(words)
    };
    syn::parse::Parser::parse2(read, arguments).unwrap_or_default()
}

/// The value of `matches!`, and its guard.
pub(super) fn of_matches(input: ParseStream) -> syn::Result<(Expr, Option<Expr>)> {
    let value: Expr = input.parse()?;
    input.parse::<Token![,]>()?;
    syn::Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((value, guard))
}

/// Expressions between commas, or those of `vec![value; length]`.
pub(super) fn arguments(input: ParseStream) -> syn::Result<Vec<Expr>> {
    let repeated = input.fork();
    if repeated.parse::<Expr>().is_ok() && repeated.peek(Token![;]) {
        return Ok(Punctuated::<Expr, Token![;]>::parse_terminated(input)?.into_iter().collect());
    }
    Ok(Punctuated::<Expr, Token![,]>::parse_terminated(input)?.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn a_mark_of_test_code_hides_words_up_to_a_comma_or_semicolon() {
        for (arguments, expected) in [
            ("a, b; c", "a b c"),
            ("#[cfg(test)] a, b", "b"),
            ("#[cfg(test)] mod a; b", "b"),
            ("#[cfg(test)] a = b, c => d", "c d"),
        ] {
            assert_eq!(super::module_names(arguments.parse().unwrap()).join(" "), expected);
        }
    }

    #[test]
    fn values_are_mutated_but_not_the_message_of_an_assertion() {
        for name in ["format", "format_args", "print", "println"] {
            let source = format!("fn f() {{ g({name}!(\"{{}} {{}} {{}}\", x, y, «a << b»)) }}");
            check("shift", &source, &["a >> b"]);
        }
        check("shift", "fn f() { try!(g(«a << b»)) }", &["a >> b"]);
        check("string", "fn f() { assert_eq!(a, b, \"why\") }", &[]);
    }
}
