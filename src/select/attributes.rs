//! The attributes of cargo-mutants that go by a mutant's name: `#[mutants::exclude_re("…")]`.
//!
//! `#[mutants::skip]` on items and statements is the mutators' job. Here it is also found on any
//! expression, and inside a function or an `impl`.

use std::ops::Range;

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Meta, Token};

use super::names::{NameFilter, Namer};
use super::places::{extent, parse};
use crate::record::{Record, Row, State};
use crate::text::LineColumn;
use crate::{Error, Result};

/// Marks the mutants that the attributes leave out as skipped.
pub fn skip(record: &mut Record) -> Result<()> {
    let Record { mutants, sources, .. } = record;
    let mut namer = Namer::new(sources);
    for (path, source) in sources.iter().filter(|(_, source)| source.contains("mutants::")) {
        let Some(file) = parse(source) else { continue };
        let mut finder = Finder { nodes: vec![&file], found: Vec::new() };
        finder.visit_file(&file);
        for (covered, meta) in finder.found {
            let filter = filter_of(&meta).map_err(|error| {
                Error::usage(format!("{path}:{}: {error}", extent(&meta).start.line))
            })?;
            let reason = format!("#[{}]", meta.to_token_stream())
                .replace(" :: ", "::")
                .replacen(" (", "(", 1);
            for mutant in mutants.iter_mut().filter(|it| it.file == *path) {
                let is_inside = covered.start <= mutant.start && mutant.end <= covered.end;
                if is_inside
                    && mutant.row.state == State::Pending
                    && filter.as_ref().is_none_or(|filter| filter.matches(mutant, &mut namer))
                {
                    mutant.row = Row { reason: Some(reason.clone()), ..Row::new(State::Skipped) };
                }
            }
        }
    }
    Ok(())
}

/// `None` for `skip`, which takes every mutant.
fn filter_of(meta: &Meta) -> Result<Option<NameFilter>> {
    if is_named(meta, "skip") {
        return Ok(None);
    }
    let pattern: syn::LitStr =
        meta.require_list().and_then(|it| it.parse_args()).map_err(|_| {
            Error::usage(
                "`#[mutants::exclude_re]` takes one string, as in `exclude_re(\"with 0\")`",
            )
        })?;
    NameFilter::of_both_tools("#[mutants::exclude_re]", &[], &[pattern.value()])
}

fn is_named(meta: &Meta, name: &str) -> bool {
    meta.path().segments.iter().map(|segment| &segment.ident).eq(["mutants", name].iter())
}

struct Finder<'ast> {
    /// The nodes that are being visited; the last holds the attributes that are met.
    nodes: Vec<&'ast dyn ToTokens>,
    found: Vec<(Range<LineColumn>, Meta)>,
}

impl Finder<'_> {
    /// Like cargo-mutants, it takes the condition of a `cfg_attr` to hold.
    fn note(&mut self, meta: &Meta) {
        if let Meta::List(list) = meta
            && list.path.is_ident("cfg_attr")
        {
            let inner = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
            inner.iter().flatten().for_each(|meta| self.note(meta));
        } else if is_named(meta, "skip") || is_named(meta, "exclude_re") {
            self.found.extend(self.nodes.last().map(|node| (extent(node), meta.clone())));
        }
    }
}

macro_rules! holds_attributes {
    ($($visit:ident: $node:ident),*) => {$(
        fn $visit(&mut self, node: &'ast syn::$node) {
            self.nodes.push(node);
            visit::$visit(self, node);
            self.nodes.pop();
        }
    )*};
}

impl<'ast> Visit<'ast> for Finder<'ast> {
    holds_attributes!(
        visit_item: Item, visit_impl_item: ImplItem, visit_trait_item: TraitItem, visit_stmt: Stmt,
        visit_expr: Expr, visit_arm: Arm, visit_field_value: FieldValue, visit_fn_arg: FnArg
    );

    fn visit_attribute(&mut self, attribute: &'ast syn::Attribute) {
        self.note(&attribute.meta);
    }
}
