//! What the killing tests did. Their messages can outweigh all the rest of a run, so they are rationed.

use std::borrow::Cow;

use serde::Serialize;

use super::Pool;
use crate::record::{self, MutantId, Record};
use crate::space::Verdicts;

/// Bytes that all behaviours may take together. Each mutant's first killer is kept regardless.
const BUDGET: usize = 3_000_000;

/// Bytes of one message, or of one test's output.
const LONGEST_TEXT: usize = 600;

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Behaviour<'a> {
    outcome: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<Cow<'a, str>>,
}

impl<'a> Behaviour<'a> {
    pub fn new(behaviour: &'a record::Behaviour) -> Behaviour<'a> {
        let failure = behaviour.failure.as_deref();
        Behaviour {
            outcome: behaviour.outcome.to_string(),
            message: failure.map(|failure| cut(&failure.message)),
            place: failure.and_then(|failure| failure.place.as_ref()).map(ToString::to_string),
            output: behaviour.output.as_deref().map(cut),
        }
    }
}

/// The distinct behaviours, and for each mutant those of its first killers.
///
/// Every mutant gets its second killer before any gets its third, and so on.
pub fn of_killers<'a>(
    record: &'a Record,
    verdicts: &Verdicts,
) -> (Vec<Behaviour<'a>>, Vec<Vec<usize>>) {
    let (mut pool, mut spent) = (Pool::new(), 0);
    let mut kept = vec![Vec::new(); record.mutants.len()];
    let mut waiting: Vec<MutantId> = record.mutant_ids().collect();
    while !waiting.is_empty() {
        waiting.retain(|&mutant| {
            let kept = &mut kept[mutant.index()];
            let next = verdicts.killed_by(mutant).get(kept.len());
            let Some(&test) = next.filter(|_| kept.is_empty() || spent < BUDGET) else {
                return false;
            };
            let known = pool.values.len();
            kept.push(pool.index(Behaviour::new(record.behaviour(mutant, test))));
            let added = pool.values.get(known).and_then(|new| serde_json::to_vec(new).ok());
            spent += "12345,".len() + added.map_or(0, |json| json.len());
            true
        });
    }
    (pool.values, kept)
}

/// The start and the end of a long text.
pub fn cut(text: &str) -> Cow<'_, str> {
    if text.len() <= LONGEST_TEXT {
        return text.into();
    }
    let head = text.floor_char_boundary(LONGEST_TEXT * 2 / 3);
    let tail = text.ceil_char_boundary(text.len() - LONGEST_TEXT / 3);
    format!("{} [… {} bytes left out …] {}", &text[..head], tail - head, &text[tail..]).into()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::record::Failure;
    use crate::record::import::Matrix;
    use crate::space::ByOutcome;

    #[test]
    fn long_messages_are_shared_out_evenly() {
        let row = "1".repeat(100);
        let mut record = Matrix::from_bits(&[row.as_str(); 100]);
        let cells = record.mutants.iter_mut().flat_map(|mutant| &mut mutant.row.cells);
        for (index, cell) in cells.enumerate() {
            let message = format!("{index}{}", "é".repeat(1000));
            cell.behaviour.failure = Some(Arc::new(Failure { message, place: None }));
        }
        let (behaviours, kept) = of_killers(&record, &Verdicts::new(&record, &ByOutcome));
        let size = serde_json::to_vec(&behaviours).unwrap().len();
        assert!((BUDGET * 9 / 10..BUDGET + 1000).contains(&size), "{size}");
        assert!(kept[0].len() - kept[99].len() <= 1);
    }
}
