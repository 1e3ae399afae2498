//! Has the compiler compare a mutated constant with the original, where it cannot be switched.
//! If the two are equal, the programs are, and there is nothing to build or run.
//!
//! The answer picks one of two deprecated constants, whose note is a marker.

use cargo_mbt_mutators::tokens::one_line;

use super::weave::{Layer, MARKER, Splices};
use super::woven::{Maker, Woven};
use super::{Rung, SchemaFile};
use crate::record::MutantId;
use crate::runtime::memory::CAPACITY;

/// Beyond the markers of `cfg` predicates.
pub(super) fn marker(mutant: MutantId, is_equal: bool) -> usize {
    CAPACITY + 2 * mutant.index() + usize::from(is_equal)
}

pub(super) fn splice(file: &SchemaFile, splices: &mut Splices) {
    let (source, outline) = (&file.source.text, &file.source.outline);
    for candidate in file.candidates.iter().filter(|candidate| candidate.rung == Rung::Compared) {
        let mutant = file.mutant(candidate);
        let Some(constant) = mutant.constant.map(|index| &outline.constants[index]) else {
            continue;
        };
        let (name, end) = (&source[constant.name.clone()], constant.span.end);
        let rest = [
            &source[constant.name.end..mutant.span.start],
            &mutant.replacement,
            &source[mutant.span.end..end],
        ];
        let answer = |is_equal| {
            format!(
                "impl MbtIs<{is_equal}>{{#[deprecated=\"{MARKER}{}\"]const SO:()=();}}",
                marker(candidate.id, is_equal)
            )
        };
        let scaffold = |text: &mut Woven, code: &str| {
            text.add(code, end, Maker::Switch([candidate.id].into()))
        };
        let mut text = Woven::default();
        scaffold(&mut text, &format!("#[cfg({})]const _:()={{", outline.cfgs[mutant.cfg]));
        text.add_variant(candidate.id, |text| {
            text.add(&format!("const MBT_MUTATED{}", one_line(&rest.concat())), end, Maker::Other)
        });
        let answers = answer(true) + &answer(false);
        scaffold(
            &mut text,
            &format!(
                "struct MbtIs<const EQUAL:bool>;{answers}MbtIs::<{{MBT_MUTATED=={name}}}>::SO}};"
            ),
        );
        splices.insert(end, Layer::Entry, text);
    }
}
