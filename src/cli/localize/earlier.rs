//! Takes the cells of the last run, if nothing has changed since.

use std::collections::HashMap;

use crate::execute::Session;
use crate::record::{Record, Test};

const OPTION: &str = "files";

pub fn mark(record: &mut Record, stamp: String) {
    record.run.options.insert(OPTION.to_owned(), stamp);
}

/// `earlier` must be a run of the same sources.
pub fn adopt(session: &mut Session, mut earlier: Record, stamp: &str) {
    let now = session.record();
    let is_same = |(then, now): (&Test, &Test)| {
        then.qualified_name() == now.qualified_name()
            && then.is_trusted() == now.is_trusted()
            && then.baseline.outcome == now.baseline.outcome
            && (now.output_varies || then.baseline.failure == now.baseline.failure)
    };
    if earlier.run.options.remove(OPTION).as_deref() != Some(stamp)
        || earlier.run.options != now.run.options
        || earlier.tests.len() != now.tests.len()
        || !earlier.tests.iter().zip(&now.tests).all(is_same)
    {
        return;
    }
    let ids: HashMap<_, _> = now.mutant_ids().map(|id| (now[id].key.clone(), id)).collect();
    for mutant in
        earlier.mutants.into_iter().filter(|it| it.row.rebuilt || !it.row.cells.is_empty())
    {
        if let Some(&id) = ids.get(&mutant.key) {
            session.adopt(id, mutant.row);
        }
    }
}
