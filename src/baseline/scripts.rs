//! Finds out which mutants change what a build script does, by running it with each of them on.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::Result;
use crate::build::{Measures, SchemaBuild};
use crate::record::{MutantId, Record, Row, State};
use crate::run::{Ending, ScriptRunner, Switch, Worker};

/// What a mutant does to a script, if anything. The later kind wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    MayChange,
    Fails,
}

/// A mutant that fails a script is unviable, and one that may change its work needs a build.
pub(super) fn settle(
    record: &mut Record,
    build: &mut SchemaBuild,
    measures: &Measures,
    worker: &mut Worker,
) -> Result<()> {
    let is_open =
        |&it: &MutantId| record[it].row.state == State::Pending && build.schema.is_in_a_script(it);
    let mutants = Vec::from_iter(record.mutant_ids().filter(is_open));
    for (mutant, effect) in effects(&mutants, build, measures, worker)? {
        let own = &mut record.mutants[mutant.index()];
        if effect == Effect::Fails {
            let reason = Some("the build script fails".to_owned());
            own.row = Row { reason, ..Row::new(State::Unviable) };
        } else {
            let (file, line) = (&own.file, own.start.line);
            tracing::debug!("no switch in a build script: {file}:{line}: {}", own.description);
            build.schema.changing_scripts.insert(mutant);
        }
    }
    Ok(())
}

fn effects(
    mutants: &[MutantId],
    build: &SchemaBuild,
    measures: &Measures,
    worker: &mut Worker,
) -> Result<BTreeMap<MutantId, Effect>> {
    let unknown = || mutants.iter().map(|&it| (it, Effect::MayChange)).collect();
    let Some(scripts) = measures.scripts.as_ref().filter(|_| !mutants.is_empty()) else {
        return Ok(unknown());
    };
    let (options, mut effects) = (&build.site.options, BTreeMap::new());
    for script in scripts {
        let (began, mut runner) = (Instant::now(), ScriptRunner::new(worker, build, script));
        // A script that takes much longer than a build has nothing to save.
        let patience = measures.build_time + options.time_for(Default::default());
        let Ending::Made(original) = runner.run(Switch::Probing, patience)? else {
            return Ok(unknown());
        };
        let (time, seen) = (options.time_for(began.elapsed()), runner.seen()?);
        for &mutant in mutants.iter().filter(|&&it| build.schema.may_matter_to(it, &seen)) {
            let run = build.is_switched(mutant).then(|| runner.run(Switch::On(mutant), time));
            let effect = match run.transpose()? {
                Some(Ending::Made(made)) if made.is_like(&original) => continue,
                Some(Ending::Failed) => Effect::Fails,
                _ => Effect::MayChange,
            };
            let known = effects.entry(mutant).or_insert(effect);
            *known = effect.max(*known);
        }
    }
    Ok(effects)
}
