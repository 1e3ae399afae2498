use std::path::Path;

use super::*;
use crate::record::import::Matrix;
use crate::record::{Outcome, Row, Shard, TestId};
use crate::select::Selection;

fn whole(random: &mut fastrand::Rng) -> Record {
    let mut row = || (0..4).map(|_| if random.bool() { '1' } else { '0' }).collect::<String>();
    let rows: Vec<String> = (0..9).map(|_| row()).collect();
    let mut record = Matrix::from_bits(&rows);
    record.probes = (0..5)
        .map(|line| Probe {
            lines: vec![line],
            reached_by: vec![TestId(line % 4)],
            file: "a.rs".into(),
        })
        .collect();
    record.mutants.truncate(random.usize(4..=9));
    for mutant in &mut record.mutants {
        mutant.probe = random.bool().then(|| ProbeId(random.u32(..5)));
    }
    record
}

/// A shard as `mutate` makes it: with only its own probes, and no tests or options if it has no mutants.
fn shard(whole: &Record, index: u32, count: u32) -> Part {
    let mut record = Record { probes: Vec::new(), ..whole.clone() };
    let selection = Selection { shard: Some(Shard { index, count }), ..Selection::default() };
    selection.apply(&mut record, Path::new("")).unwrap();
    for probe in record.mutants.iter_mut().filter_map(|mutant| mutant.probe.as_mut()) {
        record.probes.push(whole.probes[probe.0 as usize].clone());
        *probe = ProbeId(record.probes.len() as u32 - 1);
    }
    if record.mutants.is_empty() {
        record.tests.clear();
        (record.run.first_kill, record.run.options) = Default::default();
    }
    Part { name: format!("run-{index}"), record }
}

fn three_shards() -> Vec<Part> {
    let whole = whole(&mut fastrand::Rng::with_seed(1));
    (0..3).map(|index| shard(&whole, index, 3)).collect()
}

#[test]
fn shards_in_any_order_give_back_the_whole_run() {
    let mut random = fastrand::Rng::with_seed(6);
    for count in (1..12).cycle().take(100) {
        let mut whole = whole(&mut random);
        whole.run.first_kill = true;
        whole.run.options.insert("timeout".into(), "3".into());
        let mut parts: Vec<_> = (0..count).map(|index| shard(&whole, index, count)).collect();
        random.shuffle(&mut parts);
        let Merged { record, warnings } = merge(parts).unwrap();
        assert_eq!((&record.tests, record.run.shard, warnings.len()), (&whole.tests, None, 0));
        assert!(record.run.first_kill && record.run.options == whole.run.options);
        let rows = |r: &Record| -> Vec<_> {
            let row = |m: crate::record::MutantId| {
                (r[m].key.clone(), r[m].row.clone(), r.reaching(m).map(<[_]>::to_vec))
            };
            r.mutant_ids().map(row).collect()
        };
        assert_eq!(rows(&record), rows(&whole));
    }
}

#[test]
fn shards_of_another_run_are_refused() {
    let check = |change: fn(&mut Record), said: &str| {
        let mut parts = three_shards();
        change(&mut parts[2].record);
        let message = merge(parts).unwrap_err().message;
        assert!(message.contains(said) && message.contains("run-2"), "{message}");
    };
    check(|r| r.run.sources_digest.push('x'), "sources differ");
    check(|r| drop(r.run.options.insert("features".into(), "x".into())), r#"features: "" and "x""#);
    check(|r| r.run.first_kill = true, "first-kill");
    check(|r| r.run.tool_version.push('1'), "cargo-mbt: ");
    check(|r| r.run.shard = Some(Shard { index: 2, count: 4 }), "number of shards");
    check(|r| r.run.shard = Some(Shard { index: 3, count: 3 }), "damaged");
    check(|r| r.run.shard = None, "not a shard");
    check(|r| r.tests[1].name = "other".into(), "against other");
    check(|r| r.tests.truncate(3), "against none");
}

#[test]
fn missing_shards_are_named() {
    let mut parts = three_shards();
    parts.drain(..2);
    assert!(merge(parts).unwrap_err().message.starts_with("2 of 3 shards are missing: 0/3, 1/3."));
}

#[test]
fn a_finished_try_beats_an_interrupted_one_on_either_side() {
    for place in [0, 3] {
        let (mut parts, mut cut) = (three_shards(), three_shards().remove(1));
        (cut.name, cut.record.mutants[0].row) = ("cut".into(), Row::default());
        parts.insert(place, cut);
        let merged = merge(parts).unwrap();
        assert_eq!(merged.record, merge(three_shards()).unwrap().record);
        assert_eq!(merged.warnings, ["shard 1/3 was given twice: run-1 is used, and cut is not"]);
    }
}

#[test]
fn an_interrupted_shard_leaves_the_run_unfinished() {
    let mut parts = three_shards();
    parts[1].record.mutants[0].row = Row::default();
    let Merged { record, warnings } = merge(parts).unwrap();
    assert_eq!(record.mutants[1].row.state, State::Pending);
    assert!(warnings[0].contains("shard 1/3 in run-1 was interrupted"));
}

#[test]
fn a_test_is_as_unsteady_as_any_shard_found_it() {
    let mut parts = three_shards();
    parts[0].record.tests[0].stability = Stability::Flaky;
    parts[0].record.tests[0].baseline.outcome = Outcome::Fail;
    parts[1].record.tests[1].stability = Stability::Varies;
    parts[2].record.tests[2].baseline.output = Some("on this machine".into());
    let Merged { record, warnings } = merge(parts).unwrap();
    let found = record.tests.iter().map(|test| (test.stability, test.output_varies));
    use Stability::*;
    assert!(found.eq([(Flaky, false), (Varies, false), (Stable, true), (Stable, false)]));
    assert_eq!(record.tests[0].baseline.outcome, Outcome::Pass);
    assert_eq!(warnings.len(), 1);
}
