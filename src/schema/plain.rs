//! One mutant as a plain edit.

use cargo_mbt_mutators::tokens::one_line;
use cargo_mbt_mutators::{Mutant, Slot};

use super::weave::{Layer, Splices};
use super::woven::{Maker, Woven};
use super::{SchemaFile, Treatment};

impl SchemaFile {
    /// The source with a mutant's change, if any, on as many lines as before. With `counts_steps`,
    /// fuel can end a hang long before the timeout would.
    pub fn edited(&self, mutant: Option<&Mutant>, counts_steps: bool) -> Woven {
        let (source, outline, mut splices) =
            (&self.source.text, &self.source.outline, Splices::default());
        let entries = outline
            .functions
            .iter()
            .filter_map(|function| Some(&outline.regions[function.entry?].slot));
        for slot in outline.steps.iter().chain(entries).filter(|_| counts_steps) {
            let (start, end) = match slot {
                Slot::Before(at) => (*at, *at),
                Slot::Around(span) | Slot::AroundOperand(span) => (span.start, span.end),
            };
            let is_replaced =
                mutant.is_some_and(|mutant| mutant.span.start < start && end <= mutant.span.end);
            // A mutant may make the compiler run a `const fn` that it did not run before.
            let can_count = |function: usize| {
                self.treatments[function] != Treatment::Untouched
                    && !outline.functions[function].may_be_const
            };
            if !is_replaced && self.function_at(start).is_some_and(can_count) {
                splices.fill(slot, Layer::Step, "mbt_rt::step();");
            }
        }
        if let Some(mutant) = mutant {
            let breaks = |text: &str| text.matches('\n').count();
            let (old, new) = (breaks(&source[mutant.span.clone()]), &mutant.replacement);
            let new = if breaks(new) <= old { new.clone() } else { one_line(new) };
            let mut replacement = Woven::default();
            let lost = "\n".repeat(old - breaks(&new));
            replacement.add(&(new + &lost), mutant.span.start, Maker::Other);
            splices.replace(mutant.span.clone(), replacement);
        }
        splices.apply(source)
    }
}
