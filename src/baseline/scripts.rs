//! Finds out which mutants change what a build script does, by running it with each of them on.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::Result;
use crate::build::{Measures, SchemaBuild};
use crate::record::{MutantId, Record, Row, State};
use crate::run::{Ending, ScriptRunner, Switch, Worker};

/// A script is run for each mutant if it takes at most this part of a build, or next to no time.
const PART_OF_A_BUILD: u32 = 10;
const QUICK: Duration = Duration::from_millis(500);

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
    let is_watched = worker.is_watchful();
    for script in scripts {
        let (began, mut runner) = (Instant::now(), ScriptRunner::new(worker, build, script));
        let patience = measures.build_time + options.time_for(Default::default());
        let Ending::Made(original) = runner.run(Switch::Probing, patience)? else {
            return Ok(unknown());
        };
        let (time, seen) = (options.time_for(began.elapsed()), runner.seen()?);
        let is_quick = began.elapsed() <= QUICK.max(measures.build_time / PART_OF_A_BUILD);
        for &mutant in mutants.iter().filter(|&&it| build.schema.may_matter_to(it, &seen)) {
            let is_tried = is_quick && build.is_switched(mutant);
            let run = is_tried.then(|| runner.run(Switch::On(mutant), time));
            let effect = match run.transpose()? {
                Some(Ending::Made(made)) if made == original => continue,
                Some(Ending::Failed) => Effect::Fails,
                _ => Effect::MayChange,
            };
            let known = effects.entry(mutant).or_insert(effect);
            *known = effect.max(*known);
        }
        // What nothing has seen it write must not stay as a mutant has left it.
        if is_quick && !is_watched {
            runner.run(Switch::Off, time)?;
        }
    }
    Ok(effects)
}
