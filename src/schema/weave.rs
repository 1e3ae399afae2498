//! Splices switches, probes and step counters into one file.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write;

use cargo_mbt_mutators::{Slot, Span, Switch};

use super::copy::{Copier, Counter};
use super::switches::Site;
use super::woven::{Maker, Woven};
use super::{Candidate, Infection, SchemaFile, Strategy, Treatment, inlining};

/// The name of a lint that does not exist. rustc warns of it if, and only if, it compiles the item
/// that allows it, which shows what `cfg` leaves in.
pub(crate) const MARKER: &str = "mbt_is_compiled_";

/// Of things around the same text, an earlier layer goes outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    Entry,
    Iterator,
    Step,
    Probe,
    Statement,
    Condition,
    Copy,
    Operator,
    Arm,
}

/// All that is to be put into a file.
#[derive(Default)]
pub(super) struct Splices(Vec<Splice>);

struct Splice {
    replaced: Span,
    /// At one offset: what closes, inner first; then statements; then what opens, outer first.
    order: (u8, Reverse<usize>, i8),
    text: Woven,
}

impl Splices {
    pub fn insert(&mut self, at: usize, layer: Layer, text: Woven) {
        self.0.push(Splice { replaced: at..at, order: (1, Reverse(0), layer as i8), text });
    }

    pub fn replace(&mut self, replaced: Span, text: Woven) {
        self.0.push(Splice { replaced, order: (3, Reverse(0), 0), text });
    }

    pub fn wrap(&mut self, span: &Span, layer: Layer, before: Woven, after: Woven) {
        self.0.push(Splice {
            replaced: span.start..span.start,
            order: (2, Reverse(span.end), layer as i8),
            text: before,
        });
        self.0.push(Splice {
            replaced: span.end..span.end,
            order: (0, Reverse(span.start), -(layer as i8)),
            text: after,
        });
    }

    pub fn fill(&mut self, slot: &Slot, layer: Layer, statement: &str) {
        let text = Woven::of;
        match slot {
            Slot::Before(at) => self.insert(*at, layer, text(statement, *at)),
            Slot::Around(span) => self.wrap(
                span,
                layer,
                text(&format!("{{{statement}("), span.start),
                text(")}", span.start),
            ),
            Slot::AroundOperand(span) => self.wrap(
                span,
                layer,
                text(&format!("({{{statement}("), span.start),
                text(")})", span.start),
            ),
        }
    }

    pub fn apply(mut self, source: &str) -> Woven {
        self.0.sort_by_key(|splice| (splice.replaced.start, splice.order));
        let (mut woven, mut at) = (Woven::default(), 0);
        for splice in self.0 {
            woven.copy(source, at..splice.replaced.start.max(at));
            woven.append(splice.text);
            at = splice.replaced.end.max(at);
        }
        woven.copy(source, at..source.len());
        woven
    }
}

/// `add_constants` puts in the switches that span files.
pub(super) fn file(
    file: &SchemaFile,
    probes_everything: bool,
    calls_of_copies: Option<&HashSet<usize>>,
    add_constants: impl FnOnce(&Copier, &mut Splices),
    flavour: &str,
) -> Woven {
    let mut splices = Splices::default();
    let (source, outline) = (&file.source.text, &file.source.outline);
    let runtime = |function: usize| match file.treatments[function] {
        _ if file.is_lean => "mbt_rt::inlined",
        // One that took no switches may have been made `const` by an attribute.
        Treatment::Full if !outline.functions[function].may_be_const => "mbt_rt::watched",
        _ => "mbt_rt",
    };
    let mut counters = Vec::new();
    for slot in &outline.steps {
        let counted = match slot {
            Slot::Before(at) => *at..*at,
            Slot::Around(span) | Slot::AroundOperand(span) => span.clone(),
        };
        if let Some(function) = file.function_at(counted.start)
            && file.treatments[function] != Treatment::Untouched
        {
            let step = format!("{}::step();", runtime(function));
            splices.fill(slot, Layer::Step, &step);
            let texts = if counted.is_empty() {
                vec![(counted.start, step.clone())]
            } else {
                vec![(counted.start, format!("{{{step}(")), (counted.end, ")}".to_owned())]
            };
            counters.extend(texts.into_iter().map(|(at, text)| Counter {
                at,
                text,
                counted: counted.clone(),
            }));
        }
    }
    let entries: Vec<_> = (0..outline.functions.len())
        .filter_map(|function| Some((function, file.entry_of(function)?)))
        .collect();
    let enter =
        |function| format!("{}::enter({});", runtime(function), file.first_function + function);
    for &(function, at) in &entries {
        // A copy of a function's own body has been counted already, but not the functions inside it.
        counters.push(Counter {
            at,
            text: enter(function),
            counted: outline.functions[function].body.clone(),
        });
        splices.fill(&Slot::Before(at), Layer::Entry, &enter(function));
        if probes_everything && !file.is_lean {
            splices.fill(&Slot::Before(at), Layer::Entry, &file.probe_of_expansions(function));
        }
    }
    for region in file.probed_regions(probes_everything).into_iter().filter(|_| !file.is_lean) {
        if file.probe_number(region) == Some(file.first_region + region) {
            let probe = file.probe(file.first_region + region);
            splices.fill(&outline.regions[region].slot, Layer::Probe, &probe);
        }
    }
    let copier = Copier::new(source, counters, calls_of_copies);
    add_constants(&copier, &mut splices);
    let sites = sites(file);
    let switched = sites.values().flatten().filter_map(|candidate| file.mutant(candidate).function);
    for function in BTreeSet::from_iter(switched) {
        inlining::soften(&outline.functions[function], source, &copier.leaves, &mut splices);
    }
    for ((layer, start, end), candidates) in sites {
        Site { file, copier: &copier, span: start..end, candidates }.splice(layer, &mut splices);
    }
    let mut woven = splices.apply(source);
    let mut markers = format!("\n// {flavour}\n");
    for (index, predicate) in outline.cfgs.iter().enumerate() {
        let _ = writeln!(
            markers,
            "#[cfg({predicate})] #[allow({MARKER}{})] const _: () = ();",
            file.first_cfg + index
        );
    }
    woven.add(&markers, source.len(), Maker::Other);
    woven
}

/// The mutants that share each switch.
fn sites(file: &SchemaFile) -> BTreeMap<(Layer, usize, usize), Vec<&Candidate>> {
    let mut sites: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for candidate in file.candidates.iter().filter(|candidate| !candidate.is_idle) {
        let mutant = file.mutant(candidate);
        let (layer, span) = match (&candidate.strategy, &mutant.switch) {
            (Strategy::BodyCopy, _) | (Strategy::InPlace, Some(Switch::Return)) => {
                let Some(at) = mutant.function.and_then(|function| file.entry_of(function)) else {
                    continue;
                };
                (Layer::Entry, at..at)
            }
            (Strategy::InPlace, Some(Switch::Statement)) => (Layer::Statement, mutant.span.clone()),
            (Strategy::InPlace, Some(Switch::Condition { .. })) => {
                (Layer::Condition, mutant.span.clone())
            }
            (Strategy::InPlace, Some(Switch::Copy(host))) => (Layer::Copy, host.clone()),
            (Strategy::InPlace, Some(Switch::Literal)) => (Layer::Operator, mutant.span.clone()),
            (
                Strategy::InPlace,
                Some(Switch::Binary { whole, .. } | Switch::Logical { whole, .. }),
            ) => (Layer::Operator, whole.clone()),
            (Strategy::InPlace, Some(Switch::Arm(at))) => (Layer::Arm, *at..*at),
            _ => continue,
        };
        sites.entry((layer, span.start, span.end)).or_default().push(candidate);
        // An operand is watched where its operator is applied.
        if let Some(Switch::Binary { whole, .. }) = file.operation(candidate)
            && (layer, &mutant.switch) == (Layer::Operator, &Some(Switch::Literal))
            && file.infection(candidate) == Infection::Watched
            && !file.is_lean
        {
            sites.entry((layer, whole.start, whole.end)).or_default().push(candidate);
        }
    }
    sites
}

impl SchemaFile {
    /// The innermost function around an offset of the source.
    pub(super) fn function_at(&self, offset: usize) -> Option<usize> {
        let functions = &self.source.outline.functions;
        let begun = functions.partition_point(|function| function.span.start <= offset);
        functions[..begun].iter().rposition(|function| offset < function.span.end)
    }

    /// Nothing, unless a macro defines the function.
    fn probe_of_expansions(&self, function: usize) -> String {
        let can_have_one = self.treatments[function] == Treatment::Full
            && !self.source.outline.functions[function].may_be_const;
        if !can_have_one || self.source.macro_around(function).is_none() {
            return String::new();
        }
        let number = self.first_function + function;
        format!(
            "{{struct MbtItem;static MBT_EXPANSION:mbt_rt::Expansion=mbt_rt::Expansion::unentered();\
             MBT_EXPANSION.enter::<MbtItem>({number});}};"
        )
    }

    fn entry_of(&self, function: usize) -> Option<usize> {
        let outline = &self.source.outline;
        match outline.regions[outline.functions[function].entry?].slot {
            Slot::Before(at) if self.treatments[function] != Treatment::Untouched => Some(at),
            _ => None,
        }
    }
}
