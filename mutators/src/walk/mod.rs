//! Walks a file, shows each place to the operators, and notes the structure. It knows no operator.

mod expressions;
mod grammar;
mod items;
#[cfg(test)]
mod macro_tests;
mod macros;
mod opened;
mod plain;
pub(crate) mod statements;
#[cfg(test)]
mod structure_tests;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::rc::Rc;

use syn::Attribute;

use crate::locals::Locals;
use crate::operators::repair::Declarations;
use crate::operators::{self, Change, Site, Target};
use crate::source::{Source, span};
use crate::{
    LeftAlone, Mutant, Outline, Region, Settings, Slot, Span, Switch, attributes, transcriber,
};

/// An outline, with what is needed to finish it.
#[derive(Default)]
pub(crate) struct Found {
    pub outline: Outline,
    /// For each mutant, the text that its id is made from.
    pub identities: Vec<String>,
    /// Items, statements and arms; an outer one comes before those inside it.
    pub nodes: Vec<Node>,
    pub left_alone: Vec<LeftAlone>,
    /// Where the mutants of code for verifiers start. They count towards ids, and are then dropped.
    pub for_verifiers: HashSet<usize>,
    /// The indexes of mutants that cannot compile, though their switches would. They go the same way.
    pub impossible: HashSet<usize>,
    /// Those of a macro's rule that is read only in part. They are numbered last, and take no id away.
    pub late: HashSet<usize>,
}

pub(crate) struct Node {
    pub span: Span,
    pub after_attributes: usize,
}

pub(crate) fn file(file: &syn::File, source: &str, settings: &Settings) -> Found {
    let mut walker = Walker {
        source: Source(source),
        settings,
        declarations: match settings.options.repairs {
            true => Declarations::of(Source(source), file),
            false => Declarations::default(),
        },
        found: Found::default(),
        context: Context::default(),
    };
    walker.attributed(&file.attrs, |walker| file.items.iter().for_each(|item| walker.item(item)));
    walker.found
}

struct Walker<'a> {
    source: Source<'a>,
    settings: &'a Settings,
    declarations: Declarations,
    found: Found,
    context: Context,
}

/// What holds at the place being walked.
#[derive(Clone, Default)]
struct Context {
    /// The modules, `impl` blocks and functions around it.
    item_path: String,
    folders: Vec<String>,
    macro_name: Option<String>,
    self_type: Option<String>,
    trait_name: Option<String>,
    predicates: Vec<String>,
    skipped: Option<String>,
    function: Option<usize>,
    region: Option<usize>,
    constant: Option<usize>,
    locals: Rc<Locals>,
    /// The same with those in the function's macros, if it has any that are opened.
    locals_in_macros: Option<Rc<Locals>>,
    /// The expression whose end drops the temporaries made here, if it can be copied.
    root: Option<Span>,
    mode: Mode,
    literals: Literals,
    in_closure: bool,
    /// Inside `macro_rules!`, what stands for repetitions and blocks.
    masks: Option<Rc<[(Span, Span)]>>,
}

/// What may be woven into the code.
#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Anything,
    /// Nothing: its exact text or form matters. The root can be copied.
    Verbatim,
    /// Nothing: the compiler evaluates it.
    CompileTime,
}

/// Whether a literal in the value of a constant or a static can be switched where it stands.
#[derive(Clone, Copy, Default, PartialEq)]
enum Literals {
    #[default]
    Evaluated,
    /// It can: the program runs it, as it does what `LazyLock::new` is given.
    InAClosure,
    Verbatim,
}

impl Walker<'_> {
    /// Walks with a context that is put back afterwards.
    fn scoped(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.context.clone();
        walk(self);
        self.context = outer;
    }

    /// Walks code under its attributes, unless it is test code.
    fn attributed(&mut self, attributes: &[Attribute], walk: impl FnOnce(&mut Self)) {
        if attributes::is_test(attributes) {
            return;
        }
        self.scoped(|walker| {
            // What a macro's caller fills in means nothing outside the macro.
            let fixed =
                attributes.iter().filter(|attribute| !walker.source.of(attribute).contains('$'));
            walker
                .context
                .predicates
                .extend(attributes::predicates(&fixed.cloned().collect::<Vec<_>>()));
            if attributes::is_skipped(attributes) {
                walker.context.skipped = Some("#[mutants::skip]".to_owned());
            }
            match attributes::is_for_verifiers(attributes) {
                true => walker.only_for_ids(walk),
                false => walk(walker),
            }
        });
    }

    /// Walks code that gets no mutants, but whose twin under the opposite `cfg` must keep its ids.
    fn only_for_ids(&mut self, walk: impl FnOnce(&mut Self)) {
        let mutants = std::mem::take(&mut self.found.outline.mutants);
        let (before, left_alone) = (self.found.outline.clone(), self.found.left_alone.len());
        walk(self);
        let dropped = std::mem::replace(&mut self.found.outline, before).mutants;
        self.found.for_verifiers.extend(dropped.iter().map(|mutant| mutant.span.start));
        self.found.outline.mutants = mutants.into_iter().chain(dropped).collect();
        self.found.left_alone.truncate(left_alone);
    }

    /// Walks an item, statement or arm under its leading attributes.
    fn node(&mut self, node: &impl quote::ToTokens, walk: impl FnOnce(&mut Self)) {
        let whole = span(node);
        let attributes = attributes::leading(node);
        let own = attributes.last().map_or(whole.start, |last| span(last).end);
        let code = self.source.at(own..whole.end);
        let first = (!attributes.is_empty())
            .then(|| crate::tokens::leaves(code)?.into_iter().next())
            .flatten();
        self.found
            .nodes
            .push(Node { after_attributes: own + first.map_or(0, |leaf| leaf.start), span: whole });
        self.attributed(&attributes, walk);
    }

    fn is_whole(&self, span: &Span) -> bool {
        self.context.masks.as_ref().is_none_or(|masks| transcriber::is_whole(masks, span))
    }

    fn can_weave_at(&self, slot: &Slot) -> bool {
        self.context.mode == Mode::Anything
            && match slot {
                Slot::Before(at) => self.is_whole(&(*at..*at)),
                Slot::Around(span) | Slot::AroundOperand(span) => self.is_whole(span),
            }
    }

    /// Makes the rest of the current scope a region of its own, where a probe fits.
    fn enter_region(&mut self, slot: Slot, span: Span) {
        if let Some(function) =
            self.context.function.filter(|_| self.can_weave_at(&slot) && self.is_whole(&span))
        {
            self.context.region = Some(self.found.outline.regions.len());
            self.found.outline.regions.push(Region { slot, span, function, lines: Vec::new() });
        }
    }

    fn count_step(&mut self, slot: Slot) {
        if self.can_weave_at(&slot) {
            self.found.outline.steps.push(slot);
        }
    }

    /// Shows a place to every operator.
    fn offer(&mut self, target: Target) {
        let locals = Rc::clone(&self.context.locals);
        let site = Site {
            target,
            source: self.source,
            locals: &locals,
            errors: &self.settings.errors,
            declarations: &self.declarations,
            in_closure: self.context.in_closure,
        };
        for (operator, change) in operators::changes(&site, &self.settings.options) {
            self.add(operator, change);
        }
    }

    fn add(&mut self, operator: &'static str, change: Change) {
        let is_whole = match &change.switch {
            Some(Switch::Binary { whole, .. } | Switch::Logical { whole, .. }) => {
                self.is_whole(whole)
            }
            _ => true,
        };
        let empties_a_repetition = change.replacement.is_empty()
            && self.context.masks.iter().flat_map(|masks| masks.iter()).any(|(_, code)| {
                self.source.at(code.clone()).trim() == self.source.at(change.span.clone())
                    && code.contains(&change.span.start)
            });
        if !is_whole || !self.is_whole(&change.span) || empties_a_repetition {
            return;
        }
        let context = &self.context;
        let copy = context.root.clone().filter(|root| self.is_whole(root)).map(Switch::Copy);
        let switch = match context.mode {
            Mode::Anything => change.switch.or(copy),
            Mode::Verbatim => copy,
            Mode::CompileTime => change.switch.filter(|switch| {
                (switch, context.literals) == (&Switch::Literal, Literals::InAClosure)
            }),
        };
        let predicate = format!("all({})", context.predicates.join(", "));
        let cfgs = &mut self.found.outline.cfgs;
        let cfg = cfgs.iter().position(|known| *known == predicate).unwrap_or_else(|| {
            cfgs.push(predicate);
            cfgs.len() - 1
        });
        self.found
            .identities
            .push(format!("{}\0{operator}\0{}", context.item_path, change.identity));
        let mut lost = context
            .locals
            .needs
            .iter()
            .filter(|need| need.is_lost_by(&change.span, &change.replacement));
        let reaches_further = change.reaches_further || lost.clone().next().is_some();
        let matters_unreached = lost.any(|need| need.is_silent);
        self.found.outline.mutants.push(Mutant {
            id: String::new(),
            operator: if context.mode == Mode::CompileTime {
                operators::CONSTANT
            } else {
                operator
            },
            span: change.span,
            replacement: change.replacement,
            description: change.description,
            function: context.function,
            region: context.region,
            cfg,
            constant: context.constant,
            skipped: context.skipped.clone(),
            switch,
            reaches_further,
            matters_unreached,
        });
    }
}
