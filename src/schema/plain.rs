//! One mutant as a plain edit.

use cargo_mbt_mutators::Mutant;
use cargo_mbt_mutators::tokens::one_line;

use super::woven::{Maker, Woven};

/// The source with the mutant's change, on as many lines as before.
pub(crate) fn plain_edit(source: &str, mutant: &Mutant) -> Woven {
    let mut edited = Woven::default();
    let lines_lost = source[mutant.span.clone()].matches('\n').count();
    edited.copy(source, 0..mutant.span.start);
    edited.add(
        &(one_line(&mutant.replacement) + &"\n".repeat(lines_lost)),
        mutant.span.start,
        Maker::Other,
    );
    edited.copy(source, mutant.span.end..source.len());
    edited
}
