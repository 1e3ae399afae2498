//! What each differentiator sees, and what it must not.

use std::sync::Arc;

use clap::ValueEnum;

use crate::record::*;
use crate::space::*;

/// One test and one mutant that behave alike until `change` is made.
fn record(change: impl FnOnce(&mut Test, &mut Row)) -> Record {
    let baseline = Behaviour {
        steps: Some(100),
        peak_kib: 4000,
        output: Some("0.5".into()),
        ..Behaviour::default()
    };
    let cell = Cell {
        test: TestId(0),
        behaviour: Behaviour { micros: 9, ..baseline.clone() },
        unstable: false,
    };
    let mut test = Test { baseline, ..Test::default() };
    let mut row = Row { cells: vec![cell], ..Row::new(State::Complete) };
    change(&mut test, &mut row);
    Record {
        tests: vec![test],
        mutants: vec![Mutant { row, ..Mutant::default() }],
        ..Record::default()
    }
}

fn cell(row: &mut Row) -> &mut Behaviour {
    &mut row.cells[0].behaviour
}

fn fail(behaviour: &mut Behaviour, message: &str, line: u32) {
    let place = Some(Place { line, ..Place::default() });
    behaviour.outcome = Outcome::Fail;
    behaviour.failure = Some(Arc::new(Failure { message: message.to_owned(), place }));
}

#[track_caller]
fn seen_by(names: &str, tolerance: Option<f64>, change: impl FnOnce(&mut Test, &mut Row)) {
    let record = record(change);
    let all =
        Kind::value_variants().iter().map(|kind| Verdicts::new(&record, &*kind.build(tolerance)));
    let killing = all.filter(|verdicts| verdicts.status(MutantId(0)) == Status::Killed);
    assert_eq!(Vec::from_iter(killing.map(|v| v.differentiator().to_owned())).join(" "), names);
}

#[test]
fn each_sees_its_own_kind_of_difference() {
    seen_by("", None, |_, _| {});
    seen_by("outcome failure output weak steps memory", None, |_, row| fail(cell(row), "a", 1));
    for (message, line, names) in
        [("a", 1, ""), ("b", 1, "failure output"), ("a", 2, "failure output")]
    {
        seen_by(names, None, |test, row| {
            fail(&mut test.baseline, "a", 1);
            fail(cell(row), message, line);
        });
    }
    seen_by("output", None, |_, row| cell(row).output = None);
    seen_by("weak", None, |_, row| (row.infected_by, row.cells) = (Some(vec![TestId(0)]), vec![]));
    seen_by("steps", None, |_, row| cell(row).steps = Some(99));
    seen_by("memory", None, |_, row| cell(row).peak_kib = 8000);
}

#[test]
fn a_tolerance_hides_small_differences() {
    for (tolerance, names) in [(0.01, "output steps memory"), (0.2, "memory"), (1.0, "")] {
        seen_by(names, Some(tolerance), |_, row| {
            let changed = cell(row);
            (changed.output, changed.steps, changed.peak_kib) =
                (Some("0.6".into()), Some(120), 8000);
        });
    }
}

#[test]
fn noise_kills_nothing() {
    seen_by("", None, |test, row| (test.output_varies, cell(row).output) = (true, None));
    seen_by("", None, |test, row| (test.stability, cell(row).steps) = (Stability::Varies, Some(7)));
    seen_by("", None, |test, row| (test.stability, cell(row).peak_kib) = (Stability::Varies, 9000));
    seen_by("", Some(0.0), |_, row| cell(row).peak_kib = 4900);
    seen_by("", None, |_, row| cell(row).peak_kib = 0);
    seen_by("", None, |_, row| {
        row.rebuilt = true;
        (cell(row).steps, cell(row).peak_kib) = (None, 8000);
    });
    seen_by("", None, |test, row| {
        (test.stability, row.infected_by) = (Stability::Flaky, Some(vec![TestId(0)]));
        fail(cell(row), "a", 1);
    });
}

#[test]
fn what_a_run_cannot_tell_is_said() {
    let mut record = record(|test, _| test.output_varies = true);
    assert!(ByInfection.caveats(&record)[0].contains("for 1 mutant only reach is known"));
    assert!(ByOutput::default().caveats(&record)[0].contains("varies"));
    let from_mutant = Origin::Mutant(MutantId(0));
    assert!(ProgramSpace::new(&record, from_mutant, &ByInfection).is_err());
    assert!(ProgramSpace::new(&record, from_mutant, &ByOutcome).is_ok());
    record.mutants[0].row.state = State::Partial;
    assert!(ProgramSpace::new(&record, from_mutant, &ByOutcome).is_err());
    assert!(SubsumptionGraph::new(&record, &Verdicts::new(&record, &ByOutcome)).is_err());
    record.run.engine = Engine::Rebuild;
    assert!(Kind::Steps.build(None).check(&record, Origin::Original).is_err());
}
