//! Regular expressions over the names of mutants.
//!
//! A mutant answers to its own name, and to the one that cargo-mutants would give it, so that a
//! filter such as `impl Debug` or `replace < with <= in parse` keeps its meaning.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use regex::RegexSet;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::record::Mutant;
use crate::text::LineColumn;
use crate::{Error, Result};

/// Matches a mutant if any of its expressions is found in one of the mutant's names.
pub struct NameFilter(RegexSet);

impl NameFilter {
    /// `None` if there are no patterns. `flag` is for the error.
    pub fn new(flag: &str, patterns: &[String]) -> Result<Option<NameFilter>> {
        let set = RegexSet::new(patterns).map_err(|error| {
            Error::usage(format!(
                "`{flag}` takes a regular expression; put a `\\` before punctuation that is meant \
                 literally.\n{error}"
            ))
        })?;
        Ok((!patterns.is_empty()).then_some(NameFilter(set)))
    }

    pub(super) fn patterns(&self) -> &[String] {
        self.0.patterns()
    }

    pub(super) fn matches(&self, mutant: &Mutant, namer: &mut Namer<'_>) -> bool {
        let mut own = mutant.function.iter().cloned().chain([name(mutant)]);
        own.any(|name| self.0.is_match(&name))
            || namer.other_names(mutant).iter().any(|name| self.0.is_match(name))
    }
}

/// ``src/lib.rs:41:12: replace `<` with `<=` in `clamp` ``.
pub fn name(mutant: &Mutant) -> String {
    format!("{}: {}", place(mutant), change(mutant))
}

/// ``replace `<` with `<=` in `clamp` ``.
pub fn change(mutant: &Mutant) -> String {
    match &mutant.function {
        Some(function) if !mutant.description.contains(&format!("`{function}`")) => {
            format!("{} in `{function}`", mutant.description)
        }
        _ => mutant.description.clone(),
    }
}

fn place(mutant: &Mutant) -> String {
    format!("{}:{}:{}", mutant.file, mutant.start.line, mutant.start.column)
}

/// Finds the full names of functions, parsing each file at most once.
pub(super) struct Namer<'a> {
    sources: &'a BTreeMap<String, String>,
    signatures: HashMap<String, Vec<Signature>>,
}

struct Signature {
    span: RangeInclusive<LineColumn>,
    /// `module::<impl fmt::Debug for Point>::fmt`, and the same with the trait's last name alone.
    paths: [String; 2],
    /// ` -> fmt::Result`, or nothing.
    returns: String,
}

impl<'a> Namer<'a> {
    pub fn new(sources: &'a BTreeMap<String, String>) -> Namer<'a> {
        Namer { sources, signatures: HashMap::new() }
    }

    fn other_names(&mut self, mutant: &Mutant) -> Vec<String> {
        let signatures = self.signatures.entry(mutant.file.clone()).or_insert_with(|| {
            let mut finder = Finder::default();
            if let Some(Ok(file)) = self.sources.get(&mutant.file).map(|s| syn::parse_file(s)) {
                finder.visit_file(&file);
            }
            finder.found
        });
        let (place, change) = (place(mutant), mutant.description.replace('`', ""));
        // A nested function is found after the one around it.
        let Some(signature) = signatures.iter().rfind(|s| s.span.contains(&mutant.start)) else {
            return vec![format!("{place}: {change}")];
        };
        let body = mutant.replacement.trim();
        let value = body.strip_prefix('{').and_then(|b| b.strip_suffix('}')).unwrap_or(body).trim();
        let value = if value.is_empty() { "()" } else { value };
        let name = |path| match mutant.operator.as_str() {
            "body" => format!("{place}: replace {path}{} with {value}", signature.returns),
            _ => format!("{place}: {change} in {path}"),
        };
        signature.paths.iter().map(name).collect()
    }
}

#[derive(Default)]
struct Finder {
    scopes: Vec<[String; 2]>,
    found: Vec<Signature>,
}

impl Finder {
    fn within(&mut self, scope: [String; 2], visit: impl FnOnce(&mut Finder)) {
        self.scopes.push(scope);
        visit(self);
        self.scopes.pop();
    }

    fn function(&mut self, signature: &syn::Signature, body: &syn::Block) {
        self.within(twice(&signature.ident), |finder| {
            let locate = |at: proc_macro2::LineColumn| LineColumn {
                line: at.line as u32,
                column: at.column as u32 + 1,
            };
            let path = |form: usize| finder.scopes.iter().map(move |scope| scope[form].as_str());
            finder.found.push(Signature {
                span: locate(signature.ident.span().start())
                    ..=locate(body.brace_token.span.close().start()),
                paths: [0, 1].map(|form| path(form).collect::<Vec<_>>().join("::")),
                returns: match &signature.output {
                    syn::ReturnType::Default => String::new(),
                    syn::ReturnType::Type(_, returned) => format!(" -> {}", written(returned)),
                },
            });
            finder.visit_block(body);
        });
    }
}

fn twice(name: &impl ToString) -> [String; 2] {
    [name.to_string(), name.to_string()]
}

/// The source text of a node, on one line.
fn written(node: &impl Spanned) -> String {
    node.span().source_text().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

impl<'ast> Visit<'ast> for Finder {
    fn visit_item_mod(&mut self, module: &'ast syn::ItemMod) {
        self.within(twice(&module.ident), |finder| visit::visit_item_mod(finder, module));
    }

    fn visit_item_trait(&mut self, item: &'ast syn::ItemTrait) {
        self.within(twice(&item.ident), |finder| visit::visit_item_trait(finder, item));
    }

    fn visit_item_impl(&mut self, item: &'ast syn::ItemImpl) {
        let owner = written(&item.self_ty);
        let scope = match &item.trait_ {
            Some((path, ..)) => [written(path), written(&path.segments.last())]
                .map(|name| format!("<impl {name} for {owner}>")),
            None => twice(&owner),
        };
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
}
