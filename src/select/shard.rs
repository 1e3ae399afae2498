//! Shares of a run, for many machines.

use crate::record::Shard;

/// Deals the mutants out like cards, so that each shard gets some of every slow function.
/// `record::merge` picks them up in the same order.
pub(super) fn keep_share<T>(mutants: &mut Vec<T>, shard: Shard) {
    let mut turns = (0..shard.count).cycle();
    mutants.retain(|_| turns.next() == Some(shard.index));
}

/// The variables in which an engine tells a job its place.
struct Engine {
    name: &'static str,
    index: &'static str,
    count: Option<&'static str>,
    first: u32,
}

const SLURM: Engine = Engine {
    name: "a Slurm job array",
    index: "SLURM_ARRAY_TASK_ID",
    count: Some("SLURM_ARRAY_TASK_COUNT"),
    first: 0,
};

/// Schedulers come first: their jobs inherit the variables of a CI job that submits them.
const ENGINES: [Engine; 5] = [
    SLURM,
    Engine {
        name: "a Kubernetes indexed Job",
        index: "JOB_COMPLETION_INDEX",
        count: None,
        first: 0,
    },
    Engine {
        name: "a GitLab parallel job",
        index: "CI_NODE_INDEX",
        count: Some("CI_NODE_TOTAL"),
        first: 1,
    },
    Engine {
        name: "a CircleCI parallel job",
        index: "CIRCLE_NODE_INDEX",
        count: Some("CIRCLE_NODE_TOTAL"),
        first: 0,
    },
    Engine {
        name: "a Buildkite parallel job",
        index: "BUILDKITE_PARALLEL_JOB",
        count: Some("BUILDKITE_PARALLEL_JOB_COUNT"),
        first: 0,
    },
];

/// Reads `K/N`, `auto` or `auto/N`. `variable` looks up the environment.
pub fn parse_shard(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Shard, String> {
    let malformed = || "write K/N, such as 0/4 for the first of four shards, or `auto`".to_owned();
    let number = |text: &str| text.trim().parse::<u32>().map_err(|_| malformed());
    let (index, count) = match text.split_once('/') {
        None if text == "auto" => detect(None, variable)?,
        None => return Err(malformed()),
        Some(("auto", count)) => detect(Some(number(count)?), variable)?,
        Some((index, count)) => (number(index)?, number(count)?),
    };
    match count.checked_sub(1) {
        None => Err("there must be at least one shard".to_owned()),
        Some(last) if index > last => Err(format!(
            "there is no shard {index}/{count}: shards count from 0, so the last is {last}/{count}"
        )),
        Some(_) => Ok(Shard { index, count }),
    }
}

fn detect(
    given_count: Option<u32>,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<(u32, u32), String> {
    let variable = |name: &str| variable(name).filter(|value| !value.trim().is_empty());
    let number = |name: &str| match variable(name) {
        None => Ok(None),
        Some(value) => match value.trim().parse::<u32>() {
            Ok(number) => Ok(Some(number)),
            Err(_) => Err(format!("{name} is `{value}`, which is not a whole number")),
        },
    };
    let Some(engine) = ENGINES.iter().find(|engine| variable(engine.index).is_some()) else {
        let names: Vec<_> = ENGINES.iter().map(|engine| engine.index).collect();
        return Err(format!("none of {} is set. Give the shard as K/N", names.join(", ")));
    };
    let told_count = engine.count.map(number).transpose()?.flatten();
    let count = given_count.or(told_count).ok_or_else(|| {
        format!("{} does not tell how many shards there are. Write `--shard auto/N`", engine.name)
    })?;
    let task = number(engine.index)?.unwrap_or_default();
    // A Slurm array may start anywhere and take any step. With `auto/N` the task's number is the
    // index as it stands, so that `--array=2` runs shard 2 again.
    if engine.index == SLURM.index && given_count.is_none() {
        let first = number("SLURM_ARRAY_TASK_MIN")?.unwrap_or(0);
        let step = number("SLURM_ARRAY_TASK_STEP")?.unwrap_or(1).max(1);
        let place = |task: u32| Some(task.checked_sub(first).filter(|n| n % step == 0)? / step);
        let last = number("SLURM_ARRAY_TASK_MAX")?;
        let is_even = last.is_none_or(|last| place(last) == count.checked_sub(1));
        return place(task).filter(|_| is_even).map(|index| (index, count)).ok_or_else(|| {
            "the Slurm array has gaps. Number its tasks from 0, and write `--shard auto/N`"
                .to_owned()
        });
    }
    let index = task.checked_sub(engine.first).ok_or_else(|| {
        format!("{} is {task}, but {} counts from {}", engine.index, engine.name, engine.first)
    })?;
    Ok((index, count))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, environment: &str) -> Result<(u32, u32), String> {
        let variable = |name: &str| {
            let mut pairs = environment.split(' ').filter_map(|pair| pair.split_once('='));
            pairs.find(|(key, _)| *key == name).map(|(_, value)| value.to_owned())
        };
        parse_shard(text, variable).map(|shard| (shard.index, shard.count))
    }

    fn slurm(task: u32, first: u32, last: u32, step: u32, count: u32) -> String {
        [("ID", task), ("MIN", first), ("MAX", last), ("STEP", step), ("COUNT", count)]
            .map(|(name, value)| format!("SLURM_ARRAY_TASK_{name}={value}"))
            .join(" ")
    }

    #[test]
    fn each_engine_counts_from_its_own_base() {
        for environment in [
            &slurm(1, 0, 2, 1, 3),
            &slurm(2, 1, 3, 1, 3),
            &slurm(20, 10, 30, 10, 3),
            "CI_NODE_INDEX=2 CI_NODE_TOTAL=3",
            "CIRCLE_NODE_INDEX=1 CIRCLE_NODE_TOTAL=3",
            "CI_NODE_INDEX= BUILDKITE_PARALLEL_JOB=1 BUILDKITE_PARALLEL_JOB_COUNT=3",
        ] {
            assert_eq!(parse("auto", environment), Ok((1, 3)), "{environment}");
        }
        assert_eq!(parse("auto/3", "JOB_COMPLETION_INDEX=1"), Ok((1, 3)));
    }

    #[test]
    fn one_task_of_a_slurm_array_can_be_run_again() {
        assert_eq!(parse("auto/4", &slurm(2, 2, 2, 1, 1)), Ok((2, 4)));
    }

    #[test]
    fn what_cannot_be_a_shard_is_refused() {
        for (text, environment, said) in [
            ("3/3", "", "the last is 2/3"),
            ("0/0", "", "at least one"),
            ("2", "", "write K/N"),
            ("-1/2", "", "write K/N"),
            ("auto", "", "none of SLURM_ARRAY_TASK_ID"),
            ("auto", "JOB_COMPLETION_INDEX=1", "auto/N"),
            ("auto", "CI_NODE_INDEX=0 CI_NODE_TOTAL=2", "counts from 1"),
            ("auto", "CI_NODE_INDEX=x CI_NODE_TOTAL=2", "CI_NODE_INDEX is `x`"),
            ("auto", &slurm(1, 0, 5, 1, 3), "gaps"),
        ] {
            let message = parse(text, environment).unwrap_err();
            assert!(message.contains(said), "{text} in {environment}: {message}");
        }
    }

    #[test]
    fn shards_are_even_and_hold_each_mutant_once() {
        for (total, count) in (0..20).flat_map(|total| (1..7).map(move |count| (total, count))) {
            let mut all = Vec::new();
            for index in 0..count {
                let mut share: Vec<u32> = (0..total).collect();
                keep_share(&mut share, Shard { index, count });
                assert!((total / count..=total.div_ceil(count)).contains(&(share.len() as u32)));
                all.extend(share);
            }
            all.sort();
            assert_eq!(all, Vec::from_iter(0..total));
        }
    }
}
