//! The jobs.

use std::sync::Mutex;

use cargo_mbt::job::{Cancel, Error, Event, Localize, Mutate, Phase, Reused, Verify};
use cargo_mbt::space::{ByOutcome, Verdicts};

use crate::{Crate, DOUBLE};

pub fn mutate_tells_its_events_and_gives_the_record() {
    let (sample, events) = (Crate::new(DOUBLE), Mutex::new(Vec::new()));
    let job = Mutate::new(sample.manifest());
    let done = job.run(&|event| events.lock().unwrap().push(event), &Cancel::new()).unwrap();
    let (tally, events) =
        (Verdicts::new(&done.record, &ByOutcome).tally(), events.into_inner().unwrap());
    let survivors = events.iter().filter_map(|event| match event {
        Event::Survived(mutant) => Some(&*mutant.replacement),
        _ => None,
    });
    assert_eq!((Vec::from_iter(survivors), tally.survived, tally.pending), (vec!["+"], 1, 0));
    assert_eq!(events.last(), Some(&Event::Phase(Phase::Done)));

    let again = job.run(&|_| {}, &Cancel::new()).unwrap();
    assert_eq!(
        (again.reused, again.replaced.unwrap().mutants),
        (Reused::Everything, done.record.mutants)
    );
    let verified =
        Verify::new(sample.manifest()).sample(1, 0).run(&|_| {}, &Cancel::new()).unwrap();
    assert_eq!((verified.comparison.equal_cells, verified.comparison.differences.len()), (2, 0));
}

pub fn one_job_is_cancelled_and_the_next_goes_on() {
    let (sample, cancel) = (Crate::new(DOUBLE), Cancel::new());
    let cancel_after_the_verdicts = |event| {
        if let Event::VerdictsKnown { .. } = event {
            cancel.cancel();
        }
    };
    let job = Mutate::new(sample.manifest());
    let Err(Error::Cancelled { so_far: Some(record), .. }) =
        job.run(&cancel_after_the_verdicts, &cancel)
    else {
        panic!("it was not cancelled with a record");
    };
    assert_eq!(Verdicts::new(&record, &ByOutcome).tally().pending, 0);
    assert!(record.require_whole_rows().is_err());

    let filled = job.run(&|_| {}, &Cancel::new()).unwrap().record;
    assert_eq!(filled.require_whole_rows(), Ok(()));
    assert_eq!(filled.run.timings.cells_reused, record.run.timings.cells_run);
}

pub fn errors_can_be_told_apart() {
    let sample = Crate::new(DOUBLE);
    let localized = Localize::new(sample.manifest()).run(&|_| {}, &Cancel::new());
    assert!(matches!(localized, Err(Error::NoTestFails(_))), "{localized:?}");
    let error = |source: &str| {
        sample.write(source);
        Mutate::new(sample.manifest()).run(&|_| {}, &Cancel::new()).unwrap_err()
    };
    assert!(matches!(error("pub fn one() -> u8 { 1 }"), Error::NoTests(_)));
    assert!(matches!(error("pub fn one() -> u8 { 1 + \"\" }"), Error::DoesNotBuild(_)));
    let failing = error(&DOUBLE.replacen("4)", "5)", 1));
    assert!(
        matches!(&failing, Error::TestsFail { tests, .. } if tests == &["sample lib two"]),
        "{failing:?}"
    );
    let missing = Mutate::new(sample.root().join("none/Cargo.toml")).run(&|_| {}, &Cancel::new());
    assert!(matches!(missing, Err(Error::Input(_))));
}

pub fn localize_finds_a_fix() {
    let sample = Crate::new(
        "pub fn double(n: u8) -> u8 { n + 2 }\n#[test] fn doubles() { assert_eq!([3, 4].map(double), [6, 8]); }",
    );
    let job = Localize::new(sample.manifest());
    let record = job.run(&|_| {}, &Cancel::new()).unwrap().record;
    let localization = job.read(&record).unwrap();
    let fix = localization.fixes()[0];
    assert_eq!((&*record[fix.mutant].replacement, fix.is_confirmed), ("*", true));
}
