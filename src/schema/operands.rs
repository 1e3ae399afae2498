//! Literals that are an operand of a switched operator. Their mutants infect only where they change
//! its result: `age > 64` is `age > 65` for all but one age.

use std::collections::HashMap;

use cargo_mbt_mutators::{Mutant, Switch};

use crate::workspace::SourceFile;

/// What a mutant makes of an operand.
pub(super) struct Operand {
    /// The index in the outline of any mutant of the operator.
    pub operation: usize,
    pub is_left: bool,
    pub value: i128,
}

/// By the mutant's index in the outline.
pub(super) fn of(source: &SourceFile) -> HashMap<usize, Operand> {
    let (text, mutants) = (&source.text, &source.outline.mutants);
    let mut sides = HashMap::new();
    for (index, mutant) in mutants.iter().enumerate() {
        if let Some(Switch::Binary { whole, operator, .. }) = &mutant.switch {
            let left = text[whole.start..operator.start].trim_end().len();
            let right = text[operator.end..whole.end].trim_start().len();
            sides.insert(whole.start..whole.start + left, (index, true));
            sides.insert(whole.end - right..whole.end, (index, false));
        }
    }
    let operand = |(index, mutant): (usize, &Mutant)| {
        let &(operation, is_left) = sides.get(&mutant.span)?;
        Some((index, Operand { operation, is_left, value: value_of(mutant)? }))
    };
    mutants.iter().enumerate().filter_map(operand).collect()
}

fn value_of(mutant: &Mutant) -> Option<i128> {
    (mutant.switch == Some(Switch::Literal)).then_some(())?;
    match syn::parse_str(&mutant.replacement).ok()? {
        syn::Lit::Int(integer) => integer.base10_parse().ok(),
        syn::Lit::Byte(byte) => Some(byte.value().into()),
        syn::Lit::Char(character) => Some(u32::from(character.value()).into()),
        _ => None,
    }
}
