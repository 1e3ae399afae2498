use super::*;
use crate::record::import::Matrix;
use crate::record::{Row, State};
use crate::space::ByOutcome;

/// A mutant for each character: `1` is killed, `0` survives.
fn run(kills: &str) -> Record {
    let mut record = Matrix::from_bits(&Vec::from_iter(kills.chars().map(String::from)));
    for (index, mutant) in record.mutants.iter_mut().enumerate() {
        mutant.key = format!("{index:016x}");
    }
    record
}

fn gate(threshold: &str) -> Gate {
    Gate { thresholds: vec![threshold.parse().unwrap()], baseline: None }
}

fn judge(gate: &Gate, record: &Record) -> Judgement {
    gate.judge(record, &Verdicts::new(record, &ByOutcome), LoneShard::MeetsItsShare)
}

#[test]
fn a_score_is_never_rounded_up_to_its_limit() {
    let record = run(&("1".repeat(1999) + &"0".repeat(501)));
    assert_eq!(
        judge(&gate("min-score = 80"), &record).findings[0].message,
        "min-score 80%: the score is 79.96% (1999 of 2500 killed); kill 1 more"
    );
    assert!(judge(&gate("min-score = 79.96"), &record).passes());
    assert_eq!(Percent::rounded_down(99_999, 100_000).to_string(), "99.99%");
}

#[test]
fn a_score_that_equals_its_limit_passes() {
    for tenths in 0..=1000 {
        let limit: Percent = format!("{}.{}%", tenths / 10, tenths % 10).parse().unwrap();
        assert_eq!(limit.of(1000), tenths);
    }
}

#[test]
fn a_threshold_that_makes_no_sense_is_refused() {
    for (text, said) in [
        ("min-score = 101", "from 0 to 100"),
        ("min-score = nan", "from 0 to 100"),
        ("max-survivors = -1", "-1"),
        ("path = 'a'", "needs `min-score`"),
        ("min_score = 1", "`min-score`"),
        ("path = '[', min-score = 1", "unclosed"),
    ] {
        let message = text.parse::<Threshold>().unwrap_err();
        assert!(message.contains(said), "{text}: {message}");
    }
}

#[test]
fn a_baseline_lets_only_its_own_survivors_pass() {
    let old = run("0011");
    let text = Baseline::file_text(&old, &Verdicts::new(&old, &ByOutcome));
    let mut gate = Gate { thresholds: Vec::new(), baseline: Baseline::parse(&text).ok() };
    assert!(judge(&gate, &old).passes());
    let traded = judge(&gate, &run("0101"));
    assert_eq!(traded.findings[0].to_kill, [MutantId(2)]);
    assert!(traded.notes[0].contains("now kill 1 survivor"));
    gate.thresholds.push("max-survivors = 1".parse().unwrap());
    assert!(judge(&gate, &run("0001")).passes());
    assert!(!judge(&gate, &run("0000")).passes());
}

#[test]
fn a_run_that_proves_nothing_never_passes() {
    let lenient = gate("min-score = 0");
    for state in [State::Pending, State::Unviable, State::Inactive, State::Skipped] {
        let mut record = run("1");
        record.mutants[0].row = Row::new(state);
        assert!(!judge(&lenient, &record).passes(), "{state:?}");
        record.run.chosen_by_diff = true;
        assert_eq!(judge(&lenient, &record).passes(), state != State::Pending, "{state:?}");
    }
}

#[test]
fn if_every_shard_passes_so_does_the_whole() {
    let (mut random, mut all_passed) = (fastrand::Rng::with_seed(6), 0);
    for _ in 0..500 {
        let kills: String = (0..12).map(|_| if random.u8(..4) == 0 { '0' } else { '1' }).collect();
        let limits = format!("min-score = {}, max-survivors = {}", random.u8(..80), random.u8(..9));
        let (gate, count) = (gate(&limits), random.u32(1..15));
        let passes = |index: u32| {
            let mut shard =
                run(&String::from_iter(kills.chars().skip(index as usize).step_by(count as usize)));
            shard.run.shard = Some(Shard { index, count });
            judge(&gate, &shard).passes()
        };
        if (0..count).all(passes) {
            assert!(judge(&gate, &run(&kills)).passes(), "{kills} in {count} under {limits}");
            all_passed += 1;
        }
    }
    assert!(all_passed > 50, "{all_passed}");
}

#[test]
fn a_threshold_takes_the_spellings_of_the_flags() {
    for (score, survivors) in [("30", "2"), ("30.0", "'2'"), ("'30'", "+2"), ("' 30 %'", "'+2'")] {
        let threshold: Threshold =
            format!("min-score = {score}, max-survivors = {survivors}").parse().unwrap();
        assert_eq!((threshold.min_score, threshold.max_survivors), ("30".parse().ok(), Some(2)));
    }
    for wrong in ["min-score = 'most'", "min-score = true", "max-survivors = -1"] {
        assert!(wrong.parse::<Threshold>().unwrap_err().contains("does not take"), "{wrong}");
    }
}
