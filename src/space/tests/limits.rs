//! Where each differentiator draws its line, what it refuses, and what it says it cannot see.

use std::sync::Arc;

use clap::ValueEnum;

use crate::record::*;
use crate::space::*;

/// One test, and one mutant whose cell is the baseline after `change`.
fn record(baseline: Behaviour, change: impl FnOnce(&mut Behaviour)) -> Record {
    let mut behaviour = baseline.clone();
    change(&mut behaviour);
    let row = Row {
        cells: vec![Cell { test: TestId(0), behaviour, unstable: false }],
        ..Row::new(State::Complete)
    };
    Record {
        tests: vec![Test { baseline, ..Test::default() }],
        mutants: vec![Mutant { row, ..Mutant::default() }],
        ..Record::default()
    }
}

fn kills(kind: Kind, tolerance: Option<f64>, record: &Record) -> bool {
    Verdicts::new(record, &*kind.build(tolerance)).status(MutantId(0)) == Status::Killed
}

fn refusal(kind: Kind, record: &Record, origin: Origin) -> String {
    kind.build(None).check(record, origin).err().map(|error| error.message).unwrap_or_default()
}

fn caveats(kind: Kind, record: &Record) -> String {
    Verdicts::new(record, &*kind.build(None))
        .caveats()
        .iter()
        .map(|caveat| format!("{caveat}."))
        .collect()
}

#[test]
fn memory_differs_beyond_the_noise_and_the_tolerance() {
    for (before, after, rebuilt, differs) in [
        (1, 2049, false, false),
        (1, 2050, false, true),
        (1, 8193, true, false),
        (1, 8194, true, true),
        (0, 9000, false, false),
        (100_000, 110_000, false, false),
        (100_000, 110_001, false, true),
        (110_001, 100_000, false, true),
    ] {
        let mut record = record(Behaviour { peak_kib: before, ..Behaviour::default() }, |cell| {
            cell.peak_kib = after
        });
        record.mutants[0].row.rebuilt = rebuilt;
        assert_eq!(kills(Kind::Memory, None, &record), differs, "{before} to {after}");
    }
}

#[test]
fn a_tolerance_is_a_share_of_the_larger_number_or_of_one() {
    for (before, after, differs) in [
        ("4", "8", false),
        ("8", "4", false),
        ("3", "8", true),
        ("-4.0", "-8.0", false),
        ("-8.0", "-4.0", false),
        ("0.0", "0.5", false),
        ("0.0", "0.75", true),
        ("1 1", "1 9", true),
    ] {
        let record =
            record(Behaviour { output: Some(before.into()), ..Behaviour::default() }, |cell| {
                cell.output = Some(after.into())
            });
        assert_eq!(kills(Kind::Output, Some(0.5), &record), differs, "{before} and {after}");
    }
    let silent = record(Behaviour::default(), |cell| cell.output = Some("".into()));
    assert!(!kills(Kind::Output, None, &silent));
}

#[test]
fn how_far_a_stopped_test_got_is_not_behaviour() {
    let ended = |outcome, text: &str| Behaviour {
        outcome,
        output: Some(text.into()),
        failure: Some(Arc::new(Failure { message: text.into(), place: None })),
        ..Behaviour::default()
    };
    let hangs = record(ended(Outcome::Hang, "a"), |cell| *cell = ended(Outcome::Hang, "b"));
    assert!(!kills(Kind::Failure, None, &hangs) && !kills(Kind::Output, None, &hangs));
    let crashes = record(ended(Outcome::Fail, "a"), |cell| cell.outcome = Outcome::Crash);
    assert!(kills(Kind::Failure, None, &crashes) && !kills(Kind::Outcome, None, &crashes));
}

#[test]
fn a_run_that_cannot_answer_is_refused() {
    let mut run = record(Behaviour { peak_kib: 1, ..Behaviour::default() }, |_| {});
    run.tests.push(Test::default());
    for &kind in Kind::value_variants() {
        assert_eq!(refusal(kind, &run, Origin::Original), "");
        assert_eq!(refusal(kind, &Record::default(), Origin::Original), "");
        assert_eq!(
            refusal(kind, &run, Origin::Mutant(MutantId(0))).contains("two mutants"),
            kind == Kind::Weak
        );
        let imported =
            Record { run: Run { purpose: Purpose::Imported, ..Run::default() }, ..run.clone() };
        assert_eq!(
            refusal(kind, &imported, Origin::Original)
                .contains(&format!("under `{}`", kind.name())),
            kind != Kind::Outcome
        );
        assert_eq!(kind.takes_tolerance(), ["output", "steps", "memory"].contains(&&*kind.name()));
    }
    run.run.engine = Engine::Rebuild;
    assert!(refusal(Kind::Steps, &run, Origin::Original).contains("counts no steps"));
    run.tests.remove(0);
    assert!(refusal(Kind::Memory, &run, Origin::Original).contains("peak memory"));
}

#[test]
fn rows_that_were_cut_short_give_no_positions() {
    let mut run = record(Behaviour::default(), |_| {});
    run.mutants[0].row.state = State::Partial;
    let refusal = |run: &Record| run.require_whole_rows().unwrap_err().message;
    assert!(refusal(&run).contains("again to finish it"));
    run.run.purpose = crate::record::Purpose::Localize;
    assert!(refusal(&run).contains("no need of") && refusal(&run).contains("once the tests pass"));
    run.run.first_kill = true;
    assert!(
        refusal(&run).contains("made with --first-kill")
            && refusal(&run).contains("without --first-kill")
    );
    run.run.purpose = Purpose::Imported;
    assert!(refusal(&run).contains("this matrix stops") && refusal(&run).contains("disableBail"));
}

#[test]
fn what_is_not_compared_is_said() {
    let mut run = record(Behaviour::default(), |_| {});
    run.mutants[0].row.infected_by = Some(Vec::new());
    run.probes.push(Probe::default());
    let mutant = |state, rebuilt, probe| Mutant {
        probe,
        row: Row { rebuilt, ..Row::new(state) },
        ..Mutant::default()
    };
    run.mutants.extend([
        mutant(State::Unviable, true, None),
        mutant(State::Complete, false, Some(ProbeId(0))),
    ]);
    assert!(Kind::value_variants().iter().all(|&kind| caveats(kind, &run).is_empty()));
    run.mutants.push(mutant(State::Complete, true, None));
    assert!(caveats(Kind::Weak, &run).starts_with("for 1 mutant only reach"));
    assert_eq!(caveats(Kind::Steps, &run), "steps are not counted for 1 mutant built separately.");

    let test = |name: &str, stability| Test {
        name: name.into(),
        stability,
        output_varies: true,
        ..Test::default()
    };
    run.tests.extend(["a", "b", "c"].map(|name| test(name, Stability::Varies)));
    run.tests.push(test("flaky", Stability::Flaky));
    for kind in [Kind::Steps, Kind::Memory, Kind::Output] {
        assert!(caveats(kind, &run).ends_with(r#": "a", "b", "c"."#), "{}", caveats(kind, &run));
    }
    run.tests.extend(["d", "e"].map(|name| test(name, Stability::Varies)));
    assert!(caveats(Kind::Memory, &run).ends_with(r#": "a", "b", "c" and 2 more."#));
}
