//! The rows file: one JSON value a line. Equal texts are written once and then referred to by number.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::BufRead;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::record::{Behaviour, Cell, Failure, MutantId, Outcome, Record, Row, State, TestId};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Line {
    Failure(Arc<Failure>),
    Output(Arc<str>),
    Row(StoredRow),
}

#[derive(Serialize, Deserialize)]
struct StoredRow {
    mutant: MutantId,
    state: State,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    infected_by: Option<Vec<TestId>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cells: Vec<StoredCell>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    rebuilt: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    executed: Option<Vec<u32>>,
}

/// Test, outcome, failure, output, steps, microseconds, peak KiB, unstable.
type StoredCell = (TestId, Outcome, Option<usize>, Option<usize>, Option<u64>, u64, u32, bool);

/// Remembers which texts the file already has.
#[derive(Default)]
pub(super) struct Encoder {
    failures: HashMap<Arc<Failure>, usize>,
    outputs: HashMap<Arc<str>, usize>,
}

impl Encoder {
    /// The lines that add `row` to the file.
    pub fn encode(&mut self, mutant: MutantId, row: &Row) -> Vec<u8> {
        let mut lines = Vec::new();
        let mut cells = Vec::new();
        for Cell { test, behaviour, unstable } in &row.cells {
            let Behaviour { outcome, failure, output, steps, micros, peak_kib } = behaviour;
            let failure = number(&mut self.failures, failure, |new| lines.push(Line::Failure(new)));
            let output = number(&mut self.outputs, output, |new| lines.push(Line::Output(new)));
            cells.push((*test, *outcome, failure, output, *steps, *micros, *peak_kib, *unstable));
        }
        lines.push(Line::Row(StoredRow {
            mutant,
            state: row.state,
            infected_by: row.infected_by.clone(),
            cells,
            rebuilt: row.rebuilt,
            reason: row.reason.clone(),
            executed: row.executed.clone(),
        }));
        let mut bytes = Vec::new();
        for line in &lines {
            serde_json::to_writer(&mut bytes, line).expect("plain data can be written to memory");
            bytes.push(b'\n');
        }
        bytes
    }
}

fn number<T: Clone + Eq + Hash>(
    known: &mut HashMap<T, usize>,
    text: &Option<T>,
    introduce: impl FnOnce(T),
) -> Option<usize> {
    let (text, next) = (text.as_ref()?, known.len());
    Some(*known.entry(text.clone()).or_insert_with(|| {
        introduce(text.clone());
        next
    }))
}

/// Fills in the rows of `record`. A later row of a mutant replaces an earlier one.
pub(super) fn read(mut file: impl BufRead, record: &mut Record) -> Result<(), String> {
    let (mut failures, mut outputs) = (Vec::new(), Vec::new());
    let mut bytes = Vec::new();
    for number in 1.. {
        bytes.clear();
        file.read_until(b'\n', &mut bytes).map_err(|error| error.to_string())?;
        let line = match serde_json::from_slice(&bytes) {
            Ok(line) => line,
            // The end, or a line that the writer was killed in the middle of.
            Err(_) if !bytes.ends_with(b"\n") => break,
            Err(error) => return Err(format!("line {number}: {error}")),
        };
        match line {
            Line::Failure(failure) => failures.push(failure),
            Line::Output(output) => outputs.push(output),
            Line::Row(stored) => {
                let dangling = || format!("line {number} refers to something that is not there");
                let mutant = record.mutants.get_mut(stored.mutant.index()).ok_or_else(dangling)?;
                mutant.row = decode(stored, &failures, &outputs).ok_or_else(dangling)?;
            }
        }
    }
    Ok(())
}

fn decode(stored: StoredRow, failures: &[Arc<Failure>], outputs: &[Arc<str>]) -> Option<Row> {
    fn text<T: Clone>(known: &[T], number: Option<usize>) -> Option<Option<T>> {
        number.map_or(Some(None), |number| known.get(number).cloned().map(Some))
    }
    let StoredRow { state, infected_by, rebuilt, reason, executed, .. } = stored;
    let mut cells = Vec::with_capacity(stored.cells.len());
    for (test, outcome, failure, output, steps, micros, peak_kib, unstable) in stored.cells {
        let (failure, output) = (text(failures, failure)?, text(outputs, output)?);
        let behaviour = Behaviour { outcome, failure, output, steps, micros, peak_kib };
        cells.push(Cell { test, behaviour, unstable });
    }
    Some(Row { state, infected_by, cells, rebuilt, reason, executed })
}
