//! Joins the shards of one run into the record that one machine would have made.

use std::collections::{BTreeMap, HashMap};

use super::{Mutant, Probe, ProbeId, Record, Run, Stability, State, Test, Timings};
use crate::{Error, Result};

/// A shard, and what to call it in messages.
pub struct Part {
    /// Its folder.
    pub name: String,
    /// Its record.
    pub record: Record,
}

/// The whole run.
#[derive(Debug)]
pub struct Merged {
    /// Its record.
    pub record: Record,
    /// Shards that were set aside or are unfinished, and tests on which shards disagree.
    pub warnings: Vec<String>,
}

/// Joins `parts`, in any order. Of two tries at one shard, the more finished is taken, or else the later.
pub fn merge(parts: Vec<Part>) -> Result<Merged> {
    check_alike(&parts)?;
    let mut warnings = Vec::new();
    let shards = one_of_each(parts, &mut warnings)?;
    // A shard with nothing to run has no tests, and does not say how it would have run them.
    let model = shards.iter().find(|shard| !shard.tests.is_empty()).unwrap_or(&shards[0]);
    let mut record = Record {
        run: Run { shard: None, timings: Timings::default(), ..model.run.clone() },
        tests: join_tests(&shards, &mut warnings),
        functions: model.functions.clone(),
        ..Record::default()
    };
    let mut known_probes = HashMap::new();
    let mut hands = Vec::new();
    for mut shard in shards {
        let probes = adopt_probes(shard.probes, &mut record.probes, &mut known_probes);
        let has_same_functions = shard.functions == record.functions;
        for mutant in &mut shard.mutants {
            mutant.probe = mutant.probe.map(|probe| probes[probe.0 as usize]);
            mutant.row.executed.take_if(|_| !has_same_functions);
        }
        hands.push(shard.mutants.into_iter());
        record.sources.extend(shard.sources);
        add(&mut record.run.timings, &shard.run.timings);
        if record.run.repository_prefix.is_empty() {
            record.run.repository_prefix = shard.run.repository_prefix;
        }
    }
    // The mutants were dealt out in turn.
    while hands.iter().any(|hand| hand.len() > 0) {
        record.mutants.extend(hands.iter_mut().filter_map(Iterator::next));
    }
    Ok(Merged { record, warnings })
}

fn check_alike(parts: &[Part]) -> Result<()> {
    if let Some(Part { name, .. }) = parts.iter().find(|part| part.record.run.shard.is_none()) {
        return Err(Error::usage(format!(
            "{name} is a whole run, not a shard. Make shards with `cargo mbt mutate --shard K/N`"
        )));
    }
    let with_tests = parts.iter().find(|part| !part.record.tests.is_empty());
    let Some(model) = with_tests.or(parts.first()) else {
        return Err(Error::usage("there are no shards to merge"));
    };
    for part in parts {
        if let Some(difference) = difference(&model.record, &part.record) {
            return Err(Error::usage(format!(
                "{} and {} are not shards of the same run: {difference}. Run every shard on the \
                 same commit, with the same flags and toolchain",
                model.name, part.name
            )));
        }
    }
    Ok(())
}

fn difference(model: &Record, other: &Record) -> Option<String> {
    let settings = |run: &Run| {
        let mut settings = BTreeMap::from([
            ("number of shards".to_owned(), run.shard.map_or(0, |shard| shard.count).to_string()),
            ("cargo-mbt".to_owned(), run.tool_version.clone()),
        ]);
        if !other.tests.is_empty() {
            settings.extend(run.options.clone());
            settings.insert("engine".to_owned(), format!("{:?}", run.engine).to_lowercase());
            settings.insert("first-kill".to_owned(), run.first_kill.to_string());
        }
        settings
    };
    let (ours, theirs) = (settings(&model.run), settings(&other.run));
    if let Some(name) = ours.keys().chain(theirs.keys()).find(|n| ours.get(*n) != theirs.get(*n)) {
        let [ours, theirs] = [&ours, &theirs].map(|all| all.get(name).map_or("", String::as_str));
        return Some(format!("their options differ ({name}: {ours:?} and {theirs:?})"));
    }
    if model.run.sources_digest != other.run.sources_digest {
        let differs = |(file, text): &(&String, &String)| {
            other.sources.get(*file).is_some_and(|other| other != *text)
        };
        return Some(match model.sources.iter().find(differs) {
            Some((file, _)) => format!("their sources differ, as in {file}"),
            None => "their sources differ, or the filters that chose their mutants".to_owned(),
        });
    }
    let [ours, theirs] =
        [model, other].map(|r| Vec::from_iter(r.tests.iter().map(Test::qualified_name)));
    let place = (0..ours.len().max(theirs.len())).find(|&at| ours.get(at) != theirs.get(at))?;
    let [ours, theirs] =
        [&ours, &theirs].map(|names| names.get(place).map_or("none", String::as_str));
    (!other.tests.is_empty()).then(|| format!("their tests differ ({ours}, against {theirs})"))
}

/// The shards by index. There is at least one.
fn one_of_each(parts: Vec<Part>, warnings: &mut Vec<String>) -> Result<Vec<Record>> {
    let is_pending = |mutant: &&Mutant| mutant.row.state == State::Pending;
    let pending = |part: &Part| part.record.mutants.iter().filter(is_pending).count();
    let mut chosen: BTreeMap<u32, Part> = BTreeMap::new();
    let mut count = 0;
    for mut part in parts {
        let shard = part.record.run.shard.expect("whole runs were refused");
        if shard.index >= shard.count {
            return Err(Error::usage(format!("the run in {} is damaged. Run it again", part.name)));
        }
        count = shard.count;
        if let Some(mut other) = chosen.remove(&shard.index) {
            let lacks = |part: &Part| (pending(part), part.record.lacks_killers());
            if lacks(&other) < lacks(&part) {
                std::mem::swap(&mut other, &mut part);
            }
            warnings.push(format!(
                "shard {}/{count} was given twice: {} is used, and {} is not",
                shard.index, part.name, other.name
            ));
        }
        chosen.insert(shard.index, part);
    }
    const NAMED: usize = 50;
    let missing = (0..count).filter(|index| !chosen.contains_key(index));
    let missing: Vec<_> = missing.take(NAMED).map(|index| format!("{index}/{count}")).collect();
    if let Some(first) = missing.first() {
        let number = count as usize - chosen.len();
        return Err(Error::usage(format!(
            "{number} of {count} shards {} missing: {}{}. Run what is missing, as with `cargo mbt \
             mutate --shard {first}`, and merge again",
            if number == 1 { "is" } else { "are" },
            missing.join(", "),
            if number > NAMED { " and more" } else { "" },
        )));
    }
    for (index, part) in chosen.iter().filter(|(_, part)| pending(part) > 0) {
        warnings.push(format!(
            "shard {index}/{count} in {} was interrupted, with {} pending. No gate passes until it \
             is finished and merged again",
            part.name,
            pending(part)
        ));
    }
    let is_unfilled = |part: &Part| {
        pending(part) == 0 && !part.record.run.first_kill && part.record.lacks_killers()
    };
    for (index, part) in chosen.iter().filter(|(_, part)| is_unfilled(part)) {
        warnings.push(format!(
            "shard {index}/{count} in {} was stopped after its verdicts. `analyze` needs it finished and merged again",
            part.name
        ));
    }
    Ok(chosen.into_values().map(|part| part.record).collect())
}

/// A test is as unsteady as any shard found it, or as the shards' baselines show it to be.
fn join_tests(shards: &[Record], warnings: &mut Vec<String>) -> Vec<Test> {
    let lists: Vec<_> = shards.iter().map(|s| &s.tests).filter(|tests| !tests.is_empty()).collect();
    let join = |index: usize| {
        let seen = || lists.iter().map(|tests| &tests[index]);
        let steadiest = seen().min_by_key(|test| test.stability).expect("a list has this index");
        let mut joined = steadiest.clone();
        for Test { stability, output_varies, baseline, .. } in seen() {
            joined.stability = joined.stability.max(*stability);
            if baseline.outcome.passed() != joined.baseline.outcome.passed() {
                joined.stability = Stability::Flaky;
            }
            joined.output_varies |= *output_varies
                || baseline.output != joined.baseline.output
                || baseline.failure != joined.baseline.failure;
        }
        if steadiest.is_trusted() && !joined.is_trusted() {
            let name = joined.qualified_name();
            warnings.push(format!("{name} was flaky in some shards, so its kills count in none"));
        }
        joined
    };
    (0..lists.first().map_or(0, |tests| tests.len())).map(join).collect()
}

type ProbeKey = (String, Vec<u32>, Vec<super::TestId>);

/// The place in `all` of each of a shard's probes. Equal probes are kept once.
fn adopt_probes(
    probes: Vec<Probe>,
    all: &mut Vec<Probe>,
    known: &mut HashMap<ProbeKey, ProbeId>,
) -> Vec<ProbeId> {
    let adopt = |probe: Probe| {
        let key = (probe.file.clone(), probe.lines.clone(), probe.reached_by.clone());
        *known.entry(key).or_insert_with(|| {
            all.push(probe);
            ProbeId(all.len() as u32 - 1)
        })
    };
    probes.into_iter().map(adopt).collect()
}

fn add(total: &mut Timings, shard: &Timings) {
    total.preparation += shard.preparation;
    total.builds += shard.builds;
    total.baseline += shard.baseline;
    total.cells += shard.cells;
    total.hangs += shard.hangs;
    total.fallback += shard.fallback;
    total.build_rounds += shard.build_rounds;
    total.cells_run += shard.cells_run;
    total.cells_reused += shard.cells_reused;
}

#[cfg(test)]
mod tests;
